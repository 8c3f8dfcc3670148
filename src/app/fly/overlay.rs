//! The text over the picture: frame time, key help and the profile.

use egui::{Align2, Color32, Grid, Rect, TextStyle, Ui};

use super::controls::HELP;
use super::dynamic_resolution::FRAMES_KEPT;
use super::loaded_scene::LoadedScene;
use super::touch::{Fingers, STICK_RADIUS, TOUCH_HELP};
use crate::base::platform::IN_BROWSER;
use crate::gpu::{Gpu, total_by_name};
use crate::render::LEVEL_NAMES;

const MARGIN: f32 = 10.0;
const PADDING: f32 = 8.0;

pub struct Overlay {
    pub shows_help: bool,
    pub shows_profile: bool,
    pub error: Option<String>,
}

impl Overlay {
    pub fn show(&self, ui: &Ui, gpu: &Gpu, loaded: &LoadedScene, fingers: &Fingers) {
        let status_rect = panel(ui, Align2::LEFT_TOP, |ui| {
            status(ui, loaded, self.shows_help);
            if let Some(error) = &self.error {
                ui.set_max_width(ui.ctx().content_rect().width() - 4.0 * MARGIN);
                ui.add(egui::Label::new(egui::RichText::new(error).monospace()).wrap());
            }
        });
        if self.shows_help {
            help(ui, if fingers.are_used { &TOUCH_HELP } else { &HELP }, status_rect.bottom());
        }
        if self.shows_profile {
            panel(ui, Align2::RIGHT_TOP, |ui| profile(ui, loaded, gpu));
        }
        if let Some((_, centre, finger)) = fingers.stick {
            ui.painter().circle_stroke(centre, STICK_RADIUS, (2.0, Color32::from_white_alpha(90)));
            ui.painter().circle_filled(finger, 0.4 * STICK_RADIUS, Color32::from_white_alpha(90));
        }
    }
}

pub fn show_waiting(ui: &Ui, text: &str) {
    panel(ui, Align2::CENTER_CENTER, |ui| drop(ui.heading(text)));
}

/// Shows as many rows as fit below `top`, since a short window or a long error leaves little room.
fn help(ui: &Ui, rows: &[(&str, &str)], top: f32) -> Option<Rect> {
    let room = ui.ctx().content_rect().bottom() - top - 2.0 * (MARGIN + PADDING);
    let row_height = ui.text_style_height(&TextStyle::Body).ceil() + ui.spacing().item_spacing.y;
    let shown = match (room / row_height) as usize {
        fitting if fitting >= rows.len() => rows.to_vec(),
        0 | 1 => return None,
        fitting => [&rows[..fitting - 1], &[("…", "more in a taller window")]].concat(),
    };
    Some(panel(ui, Align2::LEFT_BOTTOM, |ui| table(ui, "help", shown)))
}

fn panel(ui: &Ui, corner: Align2, contents: impl FnOnce(&mut Ui)) -> Rect {
    let area = egui::Area::new(egui::Id::unique(corner))
        .anchor(corner, -MARGIN * corner.to_sign())
        .interactable(false);
    let shown = area.show(ui.ctx(), |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        egui::Frame::new()
            .fill(Color32::from_black_alpha(150))
            .inner_margin(PADDING)
            .corner_radius(4)
            .show(ui, contents);
    });
    shown.response.rect
}

fn table<A: ToString, B: ToString>(ui: &mut Ui, name: &str, rows: impl IntoIterator<Item = (A, B)>) {
    Grid::new(name).min_row_height(0.0).show(ui, |ui| {
        for (left, right) in rows {
            ui.label(left.to_string());
            ui.label(right.to_string());
            ui.end_row();
        }
    });
}

fn status(ui: &mut Ui, loaded: &LoadedScene, shows_help: bool) {
    let (frame_ms, statistics, minutes) =
        (loaded.resolution.frame_ms(), loaded.renderer.statistics(), (loaded.hour * 60.0) as u32);
    let quality = format!("{:?}", loaded.quality).to_lowercase();
    ui.label(format!(
        "{frame_ms:.1} ms, {:.0} fps; {quality} quality at {:.0}%",
        1e3 / frame_ms.max(0.1),
        100.0 * loaded.resolution.scale()
    ));
    let gait = if loaded.controller.walks { "walking" } else { "flying" };
    let hint = if shows_help { "" } else { "; H for help" };
    ui.label(format!(
        "{gait} at {:.1} m/s; {:02}:{:02}{hint}",
        loaded.controller.speed_m_per_s(),
        minutes / 60,
        minutes % 60
    ));
    if statistics.pending_levels > 0 {
        ui.label(format!("baking {} detail levels", statistics.pending_levels));
    }
    if statistics.refused_levels > 0 {
        let hint = if IN_BROWSER { "" } else { "; raise --memory" };
        ui.label(format!("{} detail levels do not fit{hint}", statistics.refused_levels));
    }
    if let Some(notice) = loaded.notice() {
        ui.monospace(notice);
    }
}

fn profile(ui: &mut Ui, loaded: &LoadedScene, gpu: &Gpu) {
    let (statistics, intervals) = (loaded.renderer.statistics(), &loaded.resolution.intervals_ms);
    let (graph, _) = ui.allocate_exact_size(egui::vec2(2.0 * FRAMES_KEPT as f32, 50.0), egui::Sense::hover());
    let slowest_ms = intervals.iter().copied().fold(1.0, f32::max);
    for (index, interval_ms) in intervals.iter().enumerate() {
        let top = graph.bottom() - graph.height() * interval_ms / slowest_ms;
        ui.painter().vline(
            graph.left() + 2.0 * index as f32,
            top..=graph.bottom(),
            (1.5, Color32::LIGHT_GREEN),
        );
    }
    ui.label(format!("frame times, up to {slowest_ms:.0} ms"));
    if statistics.passes.is_empty() {
        ui.label("no GPU timestamps: wall time only");
    }
    table(
        ui,
        "passes",
        total_by_name(&statistics.passes).into_iter().map(|(name, ms)| (name, format!("{ms:.2} ms"))),
    );
    ui.add_space(6.0);
    table(ui, "levels", LEVEL_NAMES.into_iter().zip(statistics.trees_per_level));
    ui.add_space(6.0);
    ui.label(format!("{} triangles, {} draw calls", statistics.triangles, statistics.draw_calls));
    ui.label(format!("{} MiB on the GPU", gpu.allocated_bytes() >> 20));
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOP: f32 = 60.0;

    fn help_in_window(height: f32) -> Option<Rect> {
        let (context, mut rect) = (egui::Context::default(), None);
        let screen_rect = Some(Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(640.0, height)));
        // An anchored panel takes a few frames to learn its size.
        for _ in 0..4 {
            let input = egui::RawInput { screen_rect, ..Default::default() };
            context.run_ui(input, |ui| rect = help(ui, &HELP, TOP)).textures_delta.clear();
        }
        rect
    }

    #[test]
    fn the_help_fills_the_room_under_the_status_and_never_covers_it() {
        assert_eq!(help_in_window(100.0), None);
        for height in (140..380).step_by(17) {
            let top = help_in_window(height as f32).unwrap().top();
            assert!((TOP..TOP + 50.0).contains(&top), "{top} in a window of {height}");
        }
        let [whole, taller] = [400.0, 1000.0].map(|height| help_in_window(height).unwrap().height());
        assert_eq!(whole, taller);
    }
}

//! The picture of the plant, and the camera that orbits it.

use std::time::Duration;

use egui::{Color32, PointerButton, Pos2, Rect, Sense, TextureId, Ui};
use glam::{UVec2, Vec2, Vec3};

use crate::app::studio::preview::{Display, Preview};
use crate::base::error::Result;
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::render::{PlantPreview, Shot, Target};
use crate::skeleton::Bounds;
use crate::world::Camera;

const FOV_DEG: f32 = 30.0;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
/// After this many frames of the same view, temporal averaging has converged and drawing stops.
const FRAMES_TO_SETTLE: u32 = 20;
const SWEEP_SECONDS: f32 = 14.0;
/// How many times the sweep doubles the distance: enough to shrink a framed plant to a few pixels.
const SWEEP_DOUBLINGS: f32 = 7.0;

pub struct Viewport {
    pub pictures: Vec<Texture>,
    /// Seconds into the sweep, which moves the camera away and back through every detail level.
    pub sweep_s: Option<f32>,
    target: Vec3,
    /// The camera's azimuth from +Z and its elevation, in radians.
    angles: Vec2,
    distance_m: f32,
    size: UVec2,
    frames_left: u32,
    drawn: Option<Camera>,
    hour: Option<f32>,
}

impl Viewport {
    pub fn new() -> Self {
        let angles = Vec2::new(0.0, 0.06);
        Self {
            pictures: Vec::new(),
            sweep_s: None,
            target: Vec3::ZERO,
            angles,
            distance_m: 10.0,
            size: UVec2::ONE,
            frames_left: 0,
            drawn: None,
            hour: None,
        }
    }

    pub fn frame(&mut self, bounds: Bounds) {
        let size = bounds.size();
        let half_m = 0.56 * size.y.max(size.x.max(size.z) * self.size.y as f32 / self.size.x as f32);
        (self.target, self.distance_m) =
            (bounds.centre(), (half_m / (FOV_DEG.to_radians() / 2.0).tan() + 0.3 * size.z).max(0.1));
    }

    /// Forces a redraw. Call it when the preview has been replaced.
    pub fn forget(&mut self) {
        (self.drawn, self.hour) = (None, None);
    }

    pub fn camera(&self) -> Camera {
        let farther = self
            .sweep_s
            .map_or(0.0, |seconds| 0.5 - 0.5 * (seconds / SWEEP_SECONDS * std::f32::consts::TAU).cos());
        let ((east, south), (rise, run)) = (self.angles.x.sin_cos(), self.angles.y.sin_cos());
        let eye = self.target
            + Vec3::new(east * run, rise, south * run) * self.distance_m * (SWEEP_DOUBLINGS * farther).exp2();
        Camera::looking_at(eye.with_y(eye.y.max(0.01 * self.distance_m)), self.target, FOV_DEG)
    }

    /// Shows `count` pictures side by side, handles the mouse, and returns the first picture's rectangle.
    pub fn show(&mut self, ui: &mut Ui, count: usize) -> Rect {
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let first = whole.with_max_x(whole.left() + whole.width() / count as f32);
        self.size = (Vec2::new(first.width(), first.height()) * ui.pixels_per_point())
            .round()
            .as_uvec2()
            .max(UVec2::ONE);
        for index in 0..count.min(self.pictures.len()) {
            let place = first.translate(egui::vec2(first.width() * index as f32, 0.0));
            ui.painter().image(
                TextureId::User(index as u64),
                place,
                Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y) / whole.height();
        let (pans, zoom, elapsed_s) = ui.input(|input| {
            (
                input.modifiers.shift,
                input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp(),
                input.unstable_dt,
            )
        });
        if response.dragged_by(PointerButton::Primary) && !pans {
            self.angles =
                Vec2::new(self.angles.x - 4.0 * drag.x, (self.angles.y + 3.0 * drag.y).clamp(-1.2, 1.55));
        } else {
            let camera = self.camera();
            self.target += (camera.right().cross(camera.forward) * drag.y - camera.right() * drag.x)
                * 0.54
                * self.distance_m;
        }
        if response.hovered() {
            self.distance_m = (self.distance_m / zoom).clamp(0.06, 1e5);
        }
        self.sweep_s = self.sweep_s.map(|seconds| seconds + elapsed_s.min(0.3));
        first
    }

    pub fn project(&self, point: Vec3, picture: Rect) -> Option<Pos2> {
        let camera = self.camera();
        let (offset, right) = (point - camera.position, camera.right());
        let scale = 0.5 * picture.height() / (FOV_DEG.to_radians() / 2.0).tan() / offset.dot(camera.forward);
        let place = picture.center()
            + scale * egui::vec2(offset.dot(right), -offset.dot(right.cross(camera.forward)));
        (scale > 0.0 && picture.contains(place)).then_some(place)
    }

    /// Returns whether more frames would improve the picture.
    pub fn render(&mut self, gpu: &Gpu, preview: &mut Preview, hour: f32, life: f32) -> Result<bool> {
        let (shot, size) = (
            Shot { camera: self.camera(), time_s: 0.0 },
            self.size.min(UVec2::splat(gpu.largest_texture_side())),
        );
        let mut has_changed =
            preview.show_life(gpu, life)? | (self.drawn.replace(shot.camera) != Some(shot.camera));
        if self.pictures.len() != preview.renderers.len() || self.pictures[0].shape.size != size {
            let picture = |_| {
                gpu.texture(
                    "viewport",
                    TextureShape::flat(size, FORMAT),
                    wgpu::TextureUsages::RENDER_ATTACHMENT,
                )
            };
            (self.pictures, has_changed) = (preview.renderers.iter().map(picture).collect(), true);
        }
        if self.hour.replace(hour) != Some(hour) {
            preview.renderers.iter_mut().for_each(|plant| plant.renderer.set_hour(hour));
            has_changed = true;
        }
        let is_baking = preview.renderers.iter().any(|plant| plant.renderer.statistics().pending_levels > 0);
        let is_lines = !matches!(preview.request.display, Display::Level(_));
        if has_changed || is_baking {
            self.frames_left = if is_lines && !preview.request.beside_mesh { 1 } else { FRAMES_TO_SETTLE };
        }
        let Some(left) = self.frames_left.checked_sub(1) else { return Ok(false) };
        self.frames_left = left;
        for (index, (PlantPreview { renderer }, picture)) in
            preview.renderers.iter_mut().zip(&self.pictures).enumerate()
        {
            let target = Target { view: &picture.view, format: FORMAT, size };
            if index > 0 || !is_lines {
                renderer.update(Duration::from_millis(if gpu.is_software() { 120 } else { 8 }))?;
                renderer.draw(&shot, target, 1.0)?;
            }
            if index == 0 {
                preview.lines.draw(gpu, &shot.camera, target, is_lines);
            }
        }
        Ok(true)
    }
}

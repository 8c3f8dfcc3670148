//! The baked atlas, by channel and mip, with the time that each level took.

use std::sync::Arc;

use egui::{Color32, ColorImage, TextureHandle, Ui};

use crate::app::studio::preview::{Preview, PreviewRequest};
use crate::app::task::Task;
use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::impostor::{Atlas, AtlasBuilder, AtlasOptions, Pictures};
use crate::mesh::{Materials, Specimen};
use crate::species::Species;

const CHANNELS: [&str; 6] = ["cut out", "colour", "coverage", "normal", "depth", "foliage"];

struct Baked {
    mips: Vec<Pictures>,
    /// For each level: its name, its number of tiles, and the milliseconds of planning and of GPU work.
    timings: Vec<[String; 4]>,
}

#[derive(Default)]
pub struct AtlasView {
    channel: usize,
    mip: usize,
    hides_dilation: bool,
    zoom: f32,
    pub requested: Option<PreviewRequest>,
    task: Option<Task<Baked>>,
    baked: Option<Result<Baked>>,
    shown: Option<((usize, usize, bool), TextureHandle)>,
}

fn bake(gpu: &Gpu, species: &Arc<Species>, request: &PreviewRequest) -> Result<Baked> {
    let materials = Materials::new(gpu, vec![species.textures(request.season)])?;
    let specimen = Specimen::new(species.grow_to_draw(&request.growth())?, Materials::FIRST_OWN_LAYER);
    let set = AtlasBuilder::new(gpu).bake(&specimen, &materials, AtlasOptions::default())?;
    let timings = set.levels.iter().enumerate().map(|(index, level)| {
        let gpu_ms: f64 = level.passes.iter().map(|pass| pass.duration_ms).sum();
        [
            level.name(index),
            level.sheet.tiles.len().to_string(),
            format!("{:.1}", level.plan_ms),
            format!("{gpu_ms:.1}"),
        ]
    });
    Ok(Baked {
        timings: timings.collect(),
        mips: (0..Atlas::MIPS).map(|mip| set.atlas.read(gpu, mip)).collect::<Result<_>>()?,
    })
}

impl AtlasView {
    pub fn show(&mut self, ui: &mut Ui, gpu: &Gpu, preview: &Preview) {
        if let Some(baked) = Task::finished(&mut self.task) {
            (self.baked, self.shown) = (Some(baked), None);
        }
        if self.task.is_none() && self.requested.as_ref() != Some(&preview.request) {
            let (gpu, species, request) = (
                gpu.clone(),
                preview.species.clone(),
                self.requested.insert(preview.request.clone()).clone(),
            );
            self.task = Some(Task::start("baking", move |_| bake(&gpu, &species, &request)));
        }
        ui.horizontal_wrapped(|ui| {
            for (index, name) in CHANNELS.into_iter().enumerate() {
                ui.selectable_value(&mut self.channel, index, name);
            }
        });
        ui.horizontal(|ui| {
            ui.add(egui::Slider::new(&mut self.mip, 0..=Atlas::MIPS as usize - 1).text("mip"));
            if ui
                .checkbox(&mut self.hides_dilation, "without dilation")
                .on_hover_text("Empty texels stay black, and would bleed into the edges")
                .changed()
            {
                self.channel = self.channel.max(1);
            }
            ui.add(egui::Slider::new(&mut self.zoom, 0.0..=5.0).show_value(false).text("zoom"));
            self.task.iter().for_each(|_| drop(ui.spinner()));
        });
        let baked = match &self.baked {
            Some(Ok(baked)) => baked,
            Some(Err(error)) => return drop(ui.label(error.to_string())),
            None => return drop(ui.label("Baking…")),
        };
        egui::Grid::new("timings").striped(true).spacing([14.0, 3.0]).min_row_height(0.0).show(ui, |ui| {
            for (row, title) in ["level", "tiles", "planning, ms", "GPU, ms"].into_iter().enumerate() {
                ui.strong(title);
                baked.timings.iter().for_each(|cells| drop(ui.label(&cells[row])));
                ui.end_row();
            }
        });
        let choice = (self.channel, self.mip, self.hides_dilation);
        let texture = match &self.shown {
            Some((shown, texture)) if *shown == choice => texture,
            _ => {
                &self
                    .shown
                    .insert((
                        choice,
                        ui.ctx().load_texture(
                            "atlas",
                            picture(&baked.mips[self.mip], choice),
                            egui::TextureOptions::NEAREST,
                        ),
                    ))
                    .1
            }
        };
        let size = texture.resolution_vec2() * (ui.available_width() - 4.0) / texture.resolution_vec2().x
            * self.zoom.exp2();
        egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| ui.image((texture.id(), size)));
    }
}

fn picture(
    Pictures { colour, normal, foliage }: &Pictures,
    (channel, _, hides_dilation): (usize, usize, bool),
) -> ColorImage {
    let texels =
        colour.pixels().zip(normal.pixels()).zip(foliage.pixels()).map(|((colour, normal), foliage)| {
            match CHANNELS[channel] {
                "cut out" => Color32::from_gray(200).lerp_to_gamma(
                    Color32::from_rgb(colour[0], colour[1], colour[2]),
                    f32::from(colour[3]) / 255.0,
                ),
                _ if hides_dilation && colour[3] == 0 => Color32::BLACK,
                "colour" => Color32::from_rgb(colour[0], colour[1], colour[2]),
                "coverage" => Color32::from_gray(colour[3]),
                "normal" => Color32::from_rgb(normal[0], normal[1], normal[2]),
                "depth" => Color32::from_gray(normal[3]),
                _ => Color32::from_gray(foliage[0]),
            }
        });
    ColorImage::new([colour.width() as usize, colour.height() as usize], texels.collect())
}

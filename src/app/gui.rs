//! Runs egui, and paints what it shows.

use glam::Vec2;

use crate::gpu::{Attachments, Gpu, Recorder, Texture, Timing};
use crate::render::Target;

/// Any smaller, and no text could be read.
const MIN_FIT: f32 = 0.5;

pub struct Gui {
    pub context: egui::Context,
    gpu: Gpu,
    painter: egui_wgpu::Renderer,
    /// How many of our own textures egui knows.
    registered: usize,
    /// How much `run` has shrunk the panels, on top of the user's own zoom.
    fit: f32,
}

impl Gui {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.set_visuals(egui::Visuals {
            override_text_color: Some(egui::Color32::from_gray(225)),
            ..egui::Visuals::dark()
        });
        let painter = egui_wgpu::Renderer::new(&gpu.device, format, Default::default());
        Self { context, gpu: gpu.clone(), painter, registered: 0, fit: 1.0 }
    }

    /// Shrinks the panels if the target has fewer logical pixels than they need. A small display or a
    /// tiling window manager can make it so, whatever minimum was asked for.
    pub fn run(
        &mut self,
        mut input: egui::RawInput,
        target: Target<'_>,
        needed: Vec2,
        contents: impl FnMut(&mut egui::Ui),
    ) -> egui::FullOutput {
        let logical_size = target.size.as_vec2() / input.viewport().native_pixels_per_point.unwrap_or(1.0);
        let fit = (logical_size / needed).min_element().clamp(MIN_FIT, 1.0);
        if fit != self.fit {
            self.context
                .set_zoom_factor(self.context.zoom_factor() * fit / std::mem::replace(&mut self.fit, fit));
        }
        input.max_texture_side = Some(self.gpu.largest_texture_side() as usize);
        self.context.run_ui(input, contents)
    }

    /// Makes these the textures that `TextureId::User` indexes.
    pub fn show_textures(&mut self, textures: &[Texture]) {
        let (device, filter) = (&self.gpu.device, wgpu::FilterMode::Linear);
        for (index, texture) in textures.iter().enumerate() {
            if index < self.registered {
                self.painter.update_egui_texture_from_wgpu_texture(
                    device,
                    &texture.view,
                    filter,
                    egui::TextureId::User(index as u64),
                );
            } else {
                self.painter.register_native_texture(device, &texture.view, filter);
                self.registered += 1;
            }
        }
    }

    pub fn paint(&mut self, mut output: egui::FullOutput, target: Target<'_>, clear: bool) {
        let gpu = &self.gpu;
        let shapes = self.context.tessellate(output.shapes, output.pixels_per_point);
        let descriptor = egui_wgpu::ScreenDescriptor {
            size_in_pixels: target.size.into(),
            pixels_per_point: output.pixels_per_point,
        };
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(&gpu.device, &gpu.queue, id, delta));
        }
        let mut recorder = Recorder::new(gpu, Timing::Off);
        self.painter.update_buffers(&gpu.device, &gpu.queue, &mut recorder.encoder, &shapes, &descriptor);
        let attachments =
            Attachments { colours: &[target.view], clear_colours: clear, ..Attachments::default() };
        self.painter.render(
            &mut recorder.render("panels", attachments).forget_lifetime(),
            &shapes,
            &descriptor,
        );
        recorder.submit();
        output.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
    }
}

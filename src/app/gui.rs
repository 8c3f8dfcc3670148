//! Joins egui to the window.

use glam::Vec2;
use winit::event::WindowEvent;

use super::window::AppWindow;
use crate::gpu::{Attachments, Recorder, Texture, Timing};
use crate::render::Target;

/// Any smaller, and no text could be read.
const MIN_FIT: f32 = 0.5;

pub struct Gui {
    state: egui_winit::State,
    painter: egui_wgpu::Renderer,
    /// How many of our own textures egui knows.
    registered: usize,
    /// How much `fit_to` has shrunk the panels, on top of the user's own zoom.
    fit: f32,
}

impl Gui {
    pub fn new(window: &AppWindow) -> Self {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.set_visuals(egui::Visuals {
            override_text_color: Some(egui::Color32::from_gray(225)),
            ..egui::Visuals::dark()
        });
        let largest_side = Some(window.gpu.largest_texture_side() as usize);
        Self {
            state: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &window.raw,
                None,
                None,
                largest_side,
            ),
            painter: egui_wgpu::Renderer::new(
                &window.gpu.device,
                window.configuration.format,
                Default::default(),
            ),
            registered: 0,
            fit: 1.0,
        }
    }

    /// Returns whether the event calls for a new frame.
    pub fn handle_event(&mut self, window: &AppWindow, event: &WindowEvent) -> bool {
        self.state.on_window_event(&window.raw, event).repaint
    }

    /// Shrinks the panels if the window has fewer logical pixels than they need. A small display or a
    /// tiling window manager can make it so, whatever minimum was asked for.
    pub fn fit_to(&mut self, window: &AppWindow, needed: Vec2) {
        let fit = (window.logical_size() / needed).min_element().clamp(MIN_FIT, 1.0);
        if fit != self.fit {
            let context = self.state.egui_ctx();
            context.set_zoom_factor(context.zoom_factor() * fit / std::mem::replace(&mut self.fit, fit));
        }
    }

    pub fn run(&mut self, window: &AppWindow, contents: impl FnMut(&mut egui::Ui)) -> egui::FullOutput {
        let mut output =
            self.state.egui_ctx().clone().run_ui(self.state.take_egui_input(&window.raw), contents);
        self.state.handle_platform_output(&window.raw, std::mem::take(&mut output.platform_output));
        output
    }

    /// Makes these the textures that `TextureId::User` indexes.
    pub fn show_textures(&mut self, window: &AppWindow, textures: &[Texture]) {
        let (device, filter) = (&window.gpu.device, wgpu::FilterMode::Linear);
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

    pub fn paint(
        &mut self,
        window: &AppWindow,
        mut output: egui::FullOutput,
        target: Target<'_>,
        clear: bool,
    ) {
        let gpu = &window.gpu;
        let shapes = self.state.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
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

//! Joins egui to the window.

use winit::event::WindowEvent;

use super::window::AppWindow;
use crate::gpu::{Attachments, Recorder, Texture, Timing};
use crate::render::Target;

pub struct Gui {
    state: egui_winit::State,
    painter: egui_wgpu::Renderer,
    /// How many of our own textures egui knows.
    registered: usize,
}

impl Gui {
    pub fn new(screen: &AppWindow) -> Self {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.set_visuals(egui::Visuals {
            override_text_color: Some(egui::Color32::from_gray(225)),
            ..egui::Visuals::dark()
        });
        let largest_side = Some(screen.gpu.largest_texture_side() as usize);
        Self {
            state: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &screen.window,
                None,
                None,
                largest_side,
            ),
            painter: egui_wgpu::Renderer::new(
                &screen.gpu.device,
                screen.configuration.format,
                Default::default(),
            ),
            registered: 0,
        }
    }

    /// Returns whether the event calls for a new frame.
    pub fn handle_event(&mut self, screen: &AppWindow, event: &WindowEvent) -> bool {
        self.state.on_window_event(&screen.window, event).repaint
    }

    pub fn run(&mut self, screen: &AppWindow, contents: impl FnMut(&mut egui::Ui)) -> egui::FullOutput {
        let mut output =
            self.state.egui_ctx().clone().run_ui(self.state.take_egui_input(&screen.window), contents);
        self.state.handle_platform_output(&screen.window, std::mem::take(&mut output.platform_output));
        output
    }

    /// Makes these the textures that `TextureId::User` counts through.
    pub fn show_textures(&mut self, screen: &AppWindow, textures: &[Texture]) {
        let (device, filter) = (&screen.gpu.device, wgpu::FilterMode::Linear);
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
        screen: &AppWindow,
        mut output: egui::FullOutput,
        target: Target<'_>,
        clear: bool,
    ) {
        let gpu = &screen.gpu;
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
        let attachments = Attachments { colours: &[target.view], clear, ..Attachments::default() };
        self.painter.render(
            &mut recorder.render("panels", attachments).forget_lifetime(),
            &shapes,
            &descriptor,
        );
        recorder.submit();
        output.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
    }
}

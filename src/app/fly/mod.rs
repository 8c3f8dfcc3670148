//! `wildwood fly`: loads a scene on another thread, and reloads it when its files change.

mod camera_controller;
mod controls;
mod dynamic_resolution;
mod loaded_scene;
mod options;
mod overlay;

use glam::Vec2;
use winit::event::WindowEvent;

pub use options::FlyOptions;

use super::gui::Gui;
use super::task::Task;
use super::watch::Watch;
use super::window::{AppWindow, IDLE_FRAME};
use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::render::Target;
use controls::{Action, Controls};
use loaded_scene::LoadedScene;
use overlay::Overlay;

/// In logical pixels.
pub const MIN_WINDOW_SIZE: Vec2 = Vec2::new(320.0, 180.0);

pub struct FlyMode {
    pub controls: Controls,
    options: FlyOptions,
    overlay: Overlay,
    watch: Watch,
    planting: Option<Task<LoadedScene>>,
    loaded: Option<LoadedScene>,
    needs_replanting: bool,
    refresh_rate_hz: Option<f32>,
}

impl FlyMode {
    pub fn new(window: &AppWindow, options: FlyOptions) -> Result<Self> {
        let overlay = Overlay { shows_help: true, shows_profile: false };
        let mut fly_mode = Self {
            controls: Controls::default(),
            options,
            overlay,
            watch: Watch::default(),
            planting: None,
            loaded: None,
            needs_replanting: false,
            refresh_rate_hz: window.refresh_rate_hz(),
        };
        fly_mode.plant(&window.gpu)?;
        Ok(fly_mode)
    }

    fn plant(&mut self, gpu: &Gpu) -> Result<()> {
        let (gpu, options, scene) = (gpu.clone(), self.options.clone(), (self.options.read_scene)()?);
        self.watch = Watch::new(scene.files());
        self.planting = Some(Task::start("planting", move |_| LoadedScene::new(&gpu, &options, &scene)));
        Ok(())
    }

    /// Returns false if the user asked to quit.
    pub fn handle_event(&mut self, window: &AppWindow, event: &WindowEvent) -> bool {
        // The window may now be on another display.
        if matches!(
            event,
            WindowEvent::Moved(_) | WindowEvent::Resized(_) | WindowEvent::ScaleFactorChanged { .. }
        ) {
            self.refresh_rate_hz = window.refresh_rate_hz();
        }
        match (self.controls.handle_event(event, &window.raw), &mut self.loaded) {
            (Some(Action::Quit), _) => return false,
            (Some(Action::FullScreen), _) => window.toggle_full_screen(),
            (Some(Action::Help), _) => self.overlay.shows_help ^= true,
            (Some(Action::Profile), _) => self.overlay.shows_profile ^= true,
            (Some(action), Some(loaded)) => loaded.act(action, window.size()),
            _ => {}
        }
        true
    }

    pub fn shaders_changed(&mut self, paths: &[&str]) {
        // Shaders outside `render/` build meshes and atlases, so a change to one needs the scene reloaded.
        self.needs_replanting |= paths.iter().any(|path| !path.starts_with("render/"));
        self.loaded.iter_mut().for_each(|loaded| loaded.renderer.forget_earlier_frames());
    }

    /// Reloads the scene when a file has changed. If that fails, the old forest stays, with the error
    /// shown over it.
    fn follow_files(&mut self, gpu: &Gpu) -> Result<()> {
        let has_changed = self.planting.is_none()
            && (self.watch.has_changed() | std::mem::take(&mut self.needs_replanting));
        let outcome =
            if has_changed { self.plant(gpu).err().map(Err) } else { Task::finished(&mut self.planting) };
        match (outcome, self.loaded.take()) {
            (Some(Ok(mut fresh)), old) => {
                fresh.controller = old.map_or(fresh.controller, |old| old.controller);
                self.loaded = Some(fresh);
            }
            (Some(Err(error)), Some(old)) => self.loaded.insert(old).complain(&error),
            (Some(Err(error)), None) => return Err(error),
            (None, old) => self.loaded = old,
        }
        Ok(())
    }

    pub fn draw(&mut self, window: &AppWindow, gui: &mut Gui, target: Target<'_>) -> Result<()> {
        self.follow_files(&window.gpu)?;
        match &mut self.loaded {
            Some(loaded) => loaded.draw(self.controls.take_input(), target, self.refresh_rate_hz)?,
            None => std::thread::sleep(IDLE_FRAME),
        }
        let output = gui.run(window, |ui| self.overlay.show(ui, &window.gpu, self.loaded.as_ref()));
        gui.paint(window, output, target, self.loaded.is_none());
        Ok(())
    }
}

//! `wildwood fly`: a scene that is planted on another thread, and again when its files change.

mod camera_controller;
mod controls;
mod dynamic_resolution;
mod loaded_scene;
mod overlay;

use std::sync::Arc;

use winit::event::WindowEvent;

use super::gui::Gui;
use super::task::{Task, Watch};
use super::window::{AppWindow, IDLE_FRAME};
use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::render::{Quality, Settings, Target};
use crate::world::Scene;
use controls::{Action, Controls};
use loaded_scene::LoadedScene;
use overlay::Overlay;

/// What to fly through, and how.
#[derive(Clone)]
pub struct FlyOptions {
    pub read_scene: Arc<dyn Fn() -> Result<Scene> + Send + Sync>,
    pub camera: Option<String>,
    pub settings: Settings,
    /// Replaces the quality in `settings`; with none, the adapter decides.
    pub quality: Option<Quality>,
    pub tints_levels: bool,
    pub time_s: f32,
}

pub struct FlyMode {
    pub controls: Controls,
    fly_options: FlyOptions,
    overlay: Overlay,
    watch: Watch,
    planting: Option<Task<LoadedScene>>,
    loaded: Option<LoadedScene>,
}

impl FlyMode {
    pub fn new(gpu: &Gpu, fly_options: FlyOptions) -> Result<Self> {
        let overlay = Overlay { shows_help: true, shows_profile: false };
        let mut fly_mode = Self {
            controls: Controls::default(),
            fly_options,
            overlay,
            watch: Watch::default(),
            planting: None,
            loaded: None,
        };
        fly_mode.plant(gpu)?;
        Ok(fly_mode)
    }

    fn plant(&mut self, gpu: &Gpu) -> Result<()> {
        let (gpu, fly_options, scene) =
            (gpu.clone(), self.fly_options.clone(), (self.fly_options.read_scene)()?);
        self.watch = Watch::new(scene.files());
        self.planting = Some(Task::start("planting", move |_| LoadedScene::new(&gpu, &fly_options, &scene)));
        Ok(())
    }

    /// Returns whether to go on.
    pub fn handle_event(&mut self, screen: &AppWindow, event: &WindowEvent) -> bool {
        match (self.controls.handle_event(event, &screen.window), &mut self.loaded) {
            (Some(Action::Quit), _) => return false,
            (Some(Action::FullScreen), _) => screen.toggle_full_screen(),
            (Some(Action::Help), _) => self.overlay.shows_help ^= true,
            (Some(Action::Profile), _) => self.overlay.shows_profile ^= true,
            (Some(action), Some(loaded)) => loaded.act(action, screen.size()),
            _ => {}
        }
        true
    }

    /// Once a forest stands, a fault in a changed file is shown over it and ends nothing.
    fn follow_files(&mut self, gpu: &Gpu) -> Result<()> {
        let has_changed = self.planting.is_none() && self.watch.has_changed();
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

    pub fn draw(&mut self, screen: &AppWindow, gui: &mut Gui, target: Target<'_>) -> Result<()> {
        self.follow_files(&screen.gpu)?;
        match &mut self.loaded {
            Some(loaded) => loaded.draw(self.controls.take_input(), target)?,
            None => std::thread::sleep(IDLE_FRAME),
        }
        let output = gui.run(screen, |ui| self.overlay.show(ui, &screen.gpu, self.loaded.as_ref()));
        gui.paint(screen, output, target, self.loaded.is_none());
        Ok(())
    }
}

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
use super::window::{IDLE_FRAME, Screen};
use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::render::{Quality, Settings, Target};
use crate::world::Scene;
use controls::{Action, Controls};
use loaded_scene::Session;
use overlay::Overlay;

/// What to fly through, and how.
#[derive(Clone)]
pub struct Flight {
    pub read_scene: Arc<dyn Fn() -> Result<Scene> + Send + Sync>,
    pub camera: Option<String>,
    pub settings: Settings,
    /// Replaces the quality in `settings`; with none, the adapter decides.
    pub quality: Option<Quality>,
    pub tints_levels: bool,
    pub time_s: f32,
}

pub struct Flying {
    pub controls: Controls,
    flight: Flight,
    overlay: Overlay,
    watch: Watch,
    planting: Option<Task<Session>>,
    session: Option<Session>,
}

impl Flying {
    pub fn new(gpu: &Gpu, flight: Flight) -> Result<Self> {
        let overlay = Overlay { shows_help: true, shows_profile: false };
        let mut flying = Self {
            controls: Controls::default(),
            flight,
            overlay,
            watch: Watch::default(),
            planting: None,
            session: None,
        };
        flying.plant(gpu)?;
        Ok(flying)
    }

    fn plant(&mut self, gpu: &Gpu) -> Result<()> {
        let (gpu, flight, scene) = (gpu.clone(), self.flight.clone(), (self.flight.read_scene)()?);
        self.watch = Watch::new(scene.files());
        self.planting = Some(Task::start("planting", move |_| Session::new(&gpu, &flight, &scene)));
        Ok(())
    }

    /// Returns whether to go on.
    pub fn hear(&mut self, screen: &Screen, event: &WindowEvent) -> bool {
        match (self.controls.hear(event, &screen.window), &mut self.session) {
            (Some(Action::Quit), _) => return false,
            (Some(Action::FullScreen), _) => screen.toggle_full_screen(),
            (Some(Action::Help), _) => self.overlay.shows_help ^= true,
            (Some(Action::Profile), _) => self.overlay.shows_profile ^= true,
            (Some(action), Some(session)) => session.act(action, screen.size()),
            _ => {}
        }
        true
    }

    /// Once a forest stands, a fault in a changed file is shown over it and ends nothing.
    fn follow_files(&mut self, gpu: &Gpu) -> Result<()> {
        let has_changed = self.planting.is_none() && self.watch.has_changed();
        let outcome =
            if has_changed { self.plant(gpu).err().map(Err) } else { Task::finished(&mut self.planting) };
        match (outcome, self.session.take()) {
            (Some(Ok(mut fresh)), old) => {
                fresh.pilot = old.map_or(fresh.pilot, |old| old.pilot);
                self.session = Some(fresh);
            }
            (Some(Err(error)), Some(old)) => self.session.insert(old).complain(&error),
            (Some(Err(error)), None) => return Err(error),
            (None, old) => self.session = old,
        }
        Ok(())
    }

    pub fn draw(&mut self, screen: &Screen, gui: &mut Gui, target: Target<'_>) -> Result<()> {
        self.follow_files(&screen.gpu)?;
        match &mut self.session {
            Some(session) => session.draw(self.controls.take_input(), target)?,
            None => std::thread::sleep(IDLE_FRAME),
        }
        let output = gui.run(screen, |ui| self.overlay.show(ui, &screen.gpu, self.session.as_ref()));
        gui.paint(screen, output, target, self.session.is_none());
        Ok(())
    }
}

//! `wildwood fly`: loads a scene on another thread, and reloads it when its files change.

mod camera_controller;
mod controls;
mod dynamic_resolution;
mod loaded_scene;
mod options;
mod overlay;
mod touch;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::Duration;

use glam::{UVec2, Vec2};

pub use options::FlyOptions;

use super::gui::Gui;
use super::shell::Requests;
use super::task::Task;
use super::watch::Watch;
use crate::base::error::{Error, Result};
use crate::gpu::Gpu;
use crate::render::Target;
use controls::{Action, Controls};
use loaded_scene::LoadedScene;
use overlay::Overlay;

/// In logical pixels.
pub const MIN_WINDOW_SIZE: Vec2 = Vec2::new(320.0, 180.0);
/// How long to rest between frames while there is no forest to draw.
const WAITING_FRAME: Duration = Duration::from_millis(50);

pub struct FlyMode {
    pub controls: Controls,
    pub options: FlyOptions,
    pub loaded: Option<LoadedScene>,
    gpu: Gpu,
    overlay: Overlay,
    files: Vec<PathBuf>,
    watch: Watch,
    planting: Option<Task<LoadedScene>>,
    /// Has the scene while it takes a picture of it.
    photographer: Option<Task<LoadedScene>>,
    /// Actions that wait for the photographer.
    actions: VecDeque<Action>,
    needs_replanting: bool,
}

impl FlyMode {
    pub fn new(gpu: &Gpu, options: FlyOptions) -> Result<Self> {
        let mut fly_mode = Self {
            controls: Controls::default(),
            options,
            loaded: None,
            gpu: gpu.clone(),
            overlay: Overlay { shows_help: true, shows_profile: false, error: None },
            files: Vec::new(),
            watch: Watch::default(),
            planting: None,
            photographer: None,
            actions: VecDeque::new(),
            needs_replanting: false,
        };
        fly_mode.plant()?;
        Ok(fly_mode)
    }

    fn plant(&mut self) -> Result<()> {
        let (gpu, options, scene) = (self.gpu.clone(), self.options.clone(), (self.options.read_scene)()?);
        self.files = scene.files();
        self.watch = Watch::new(self.files.clone());
        self.planting = Some(Task::start("planting", move |_| LoadedScene::new(&gpu, &options, &scene)));
        Ok(())
    }

    /// Whether the scene is made from this file, and so follows its changes.
    pub fn uses(&self, name: &str) -> bool {
        self.files.iter().any(|file| file == Path::new(name))
    }

    /// A wood of the studio's plant is not: the plant will have changed by the next visit.
    pub fn is_worth_keeping(&self) -> bool {
        self.options.species.is_none()
    }

    /// Shows the error until the scene is next loaded, or Esc is pressed.
    pub fn complain(&mut self, error: &Error) {
        self.overlay.error = Some(format!("error: {error}"));
    }

    pub fn shaders_changed(&mut self, paths: &[&str]) {
        // Shaders outside `render/` build meshes and atlases, so a change to one needs the scene reloaded.
        self.needs_replanting |= paths.iter().any(|path| !path.starts_with("render/"));
        self.loaded.iter_mut().for_each(|loaded| loaded.renderer.forget_earlier_frames());
    }

    /// Reloads the scene when a file has changed. If that fails, the old forest stays, with the error
    /// shown over it.
    fn follow_files(&mut self) -> Result<()> {
        let has_changed = self.planting.is_none()
            && (self.watch.has_changed() | std::mem::take(&mut self.needs_replanting));
        let outcome =
            if has_changed { self.plant().err().map(Err) } else { Task::finished(&mut self.planting) };
        match outcome {
            Some(Ok(mut fresh)) => {
                if let Some(old) = self.loaded.take() {
                    (fresh.controller, self.overlay.error) = (old.controller, None);
                }
                self.loaded = Some(fresh);
            }
            Some(Err(error)) if self.loaded.is_some() => self.complain(&error),
            Some(Err(error)) => return Err(error),
            None => {}
        }
        Ok(())
    }

    fn act(&mut self, action: Action, size: UVec2, requests: &mut Requests) {
        match action {
            Action::Quit => requests.quits = self.overlay.error.take().is_none(),
            Action::FullScreen => requests.toggles_full_screen ^= true,
            Action::Help => self.overlay.shows_help ^= true,
            Action::Profile => self.overlay.shows_profile ^= true,
            Action::PrintCamera => requests.printed = self.loaded.as_mut().map(LoadedScene::print_camera),
            Action::Screenshot => {
                let Some(mut loaded) = self.loaded.take() else { return };
                self.photographer = Some(Task::start("taking the picture", move |_| {
                    loaded.save_screenshot(size);
                    Ok(loaded)
                }));
            }
            action => self.loaded.iter_mut().for_each(|loaded| loaded.act(action)),
        }
    }

    pub fn draw(
        &mut self,
        gui: &mut Gui,
        raw_input: egui::RawInput,
        target: Target<'_>,
        refresh_rate_hz: Option<f32>,
    ) -> Result<Requests> {
        if let Some(loaded) = Task::finished(&mut self.photographer) {
            self.loaded = Some(loaded?);
        }
        if self.photographer.is_none() {
            self.follow_files()?;
        }
        let mut requests =
            Requests { title: format!("Wildwood - {}", self.options.name), ..Requests::default() };
        let (input, actions) = self.controls.read(&raw_input);
        self.actions.extend(actions);
        while let Some(action) = self.actions.pop_front_if(|_| self.photographer.is_none()) {
            self.act(action, target.size, &mut requests);
        }
        match &mut self.loaded {
            Some(loaded) => loaded.draw(input, target, refresh_rate_hz)?,
            None => requests.next_frame_in = WAITING_FRAME,
        }
        let waiting =
            if self.photographer.is_some() { "Taking the picture…" } else { "Planting the forest…" };
        let mut output = gui.run(raw_input, target, MIN_WINDOW_SIZE, |ui| match &self.loaded {
            Some(loaded) => self.overlay.show(ui, &self.gpu, loaded, &self.controls.fingers),
            None => overlay::show_waiting(ui, waiting),
        });
        (requests.egui, requests.holds_mouse) =
            (std::mem::take(&mut output.platform_output), self.controls.has_mouse);
        if requests.holds_mouse {
            requests.egui.cursor_icon = egui::CursorIcon::None;
        }
        gui.paint(output, target, self.loaded.is_none());
        Ok(requests)
    }
}

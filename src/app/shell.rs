//! Shows the flight or the studio, and moves between them. It takes its input as egui's events.

use std::path::PathBuf;
use std::time::Duration;

use web_time::Instant;

use super::fly::{FlyMode, FlyOptions};
use super::gui::Gui;
use super::opening::main_file;
use super::studio::files::Leaving;
use super::studio::{self, Document, Studio, StudioExit, StudioOptions};
use super::surface::Surface;
use crate::base::error::{Error, Result};
use crate::gpu::Gpu;
use crate::render::Target;
use crate::world::Scene;

/// How often an idle shell looks for changes to its files.
pub const IDLE_WAKE: Duration = Duration::from_millis(400);

pub enum Start {
    Fly(Box<FlyOptions>),
    Studio(Box<StudioOptions>),
}

/// What a frame asks of the host.
#[derive(Default)]
pub struct Requests {
    /// Unless input comes sooner.
    pub next_frame_in: Duration,
    pub title: String,
    pub holds_mouse: bool,
    pub toggles_full_screen: bool,
    pub quits: bool,
    /// Text for the user to take elsewhere.
    pub printed: Option<String>,
    pub egui: egui::PlatformOutput,
}

pub struct Shell {
    /// While there is one, it hides the studio.
    pub flight: Option<FlyMode>,
    /// The flight before. It comes back if a scene that should replace it fails to load.
    pub left_flight: Option<FlyMode>,
    pub studio: Option<Studio>,
    pub gui: Gui,
    pub refresh_rate_hz: Option<f32>,
    gpu: Gpu,
    /// Whether `flight` was opened from `left_flight`, and not from the studio.
    replaces_flight: bool,
    shaders_checked: Instant,
    /// Why the last shader reload failed, so that it is logged once.
    shader_fault: Option<String>,
}

impl Shell {
    /// It shows nothing until something is opened.
    pub fn new(surface: &Surface) -> Self {
        Self {
            flight: None,
            left_flight: None,
            studio: None,
            gui: Gui::new(&surface.gpu, surface.format()),
            refresh_rate_hz: None,
            gpu: surface.gpu.clone(),
            replaces_flight: false,
            shaders_checked: Instant::now(),
            shader_fault: None,
        }
    }

    /// A studio with unsaved work asks first.
    pub fn open(&mut self, start: Start) -> Result<()> {
        match start {
            Start::Fly(options) => match FlyMode::new(&self.gpu, *options) {
                Ok(flight) => {
                    self.replaces_flight = self.flight.is_some();
                    self.leave_flight();
                    self.flight = Some(flight);
                }
                Err(error) => self.complain(error)?,
            },
            Start::Studio(options) => {
                self.leave_flight();
                match &mut self.studio {
                    Some(studio) => studio.ask_to_start_over(*options),
                    None => self.studio = Some(Studio::new(&self.gpu, *options)),
                }
            }
        }
        Ok(())
    }

    /// Opens the main one of some dropped files: a scene or map as a flight, and a plant in the studio.
    pub fn open_files(&mut self, paths: &[PathBuf]) -> Result<()> {
        let Some(name) = main_file(paths) else { return Ok(()) };
        let takes_them = match (&mut self.flight, &mut self.studio) {
            (Some(flight), _) => flight.uses(&name),
            (None, Some(studio)) => studio.reloads_for(&name),
            (None, None) => false,
        };
        if takes_them {
            return Ok(());
        }
        if Scene::is_named_by(&name) {
            return self.open(Start::Fly(FlyOptions::of_scene(name).into()));
        }
        match (Document::open(&name), &mut self.studio) {
            (Err(error), _) => self.complain(error),
            (Ok(document), None) => self.open(Start::Studio(StudioOptions::of(document).into())),
            (Ok(_), Some(studio)) => {
                studio.ask_to_leave(Leaving::Open(name));
                self.leave_flight();
                Ok(())
            }
        }
    }

    pub fn leave_flight(&mut self) {
        if let Some(mut flight) = self.flight.take().filter(FlyMode::is_worth_keeping) {
            flight.controls.release();
            self.left_flight = Some(flight);
        }
    }

    /// Shows the error over whatever is open. With nothing open, it is returned.
    fn complain(&mut self, error: Error) -> Result<()> {
        match (&mut self.flight, &mut self.studio) {
            (Some(flight), _) => flight.complain(&error),
            (None, Some(studio)) => studio.complain(&error),
            (None, None) => return Err(error),
        }
        Ok(())
    }

    pub fn draw(&mut self, input: egui::RawInput, target: Target<'_>) -> Result<Requests> {
        if self.gpu.reloads_shaders() && self.shaders_checked.elapsed() >= IDLE_WAKE {
            self.reload_shaders();
            self.shaders_checked = Instant::now();
        }
        let Some(flight) = &mut self.flight else { return self.draw_studio(input, target) };
        match flight.draw(&mut self.gui, input, target, self.refresh_rate_hz) {
            Ok(mut requests) => {
                self.left_flight.take_if(|_| flight.loaded.is_some() && flight.is_worth_keeping());
                if requests.quits && self.studio.is_some() {
                    self.leave_flight();
                    requests.quits = false;
                }
                Ok(requests)
            }
            Err(error) => {
                self.flight = self.left_flight.take_if(|_| self.replaces_flight);
                self.complain(error).map(|()| Requests::default())
            }
        }
    }

    fn draw_studio(&mut self, input: egui::RawInput, target: Target<'_>) -> Result<Requests> {
        let Some(studio) = &mut self.studio else { return Ok(Requests::default()) };
        let mut output = self.gui.run(input, target, studio::MIN_WINDOW_SIZE, |ui| studio.show(ui));
        let delays = output.viewport_output.values().map(|viewport| viewport.repaint_delay);
        let mut requests = Requests {
            next_frame_in: if studio.render()? {
                Duration::ZERO
            } else {
                delays.fold(IDLE_WAKE, Duration::min)
            },
            title: studio.title(),
            egui: std::mem::take(&mut output.platform_output),
            ..Requests::default()
        };
        self.gui.show_textures(studio.pictures());
        self.gui.paint(output, target, true);
        match studio.exit.take() {
            Some(StudioExit::Quit) => requests.quits = true,
            Some(StudioExit::Fly(options)) => {
                requests.next_frame_in = Duration::ZERO;
                self.open(Start::Fly(options))?;
            }
            None => {}
        }
        Ok(requests)
    }

    /// Picks up edits to the shaders, which are read from a folder. A broken edit changes nothing.
    fn reload_shaders(&mut self) {
        match self.gpu.reload_shaders() {
            Ok(changed) => {
                self.shader_fault = None;
                if !changed.is_empty() {
                    log::info!("reloaded {}", changed.join(", "));
                    self.flight.iter_mut().for_each(|flight| flight.shaders_changed(&changed));
                    self.studio.iter_mut().for_each(Studio::regrow);
                }
            }
            Err(error) => {
                let fault = error.to_string();
                if self.shader_fault.as_ref() != Some(&fault) {
                    log::warn!("{}", self.shader_fault.insert(fault));
                }
            }
        }
    }
}

//! The window, which shows a flight, the plant studio, or a flight on top of the studio.

mod fly;
mod gui;
mod studio;
mod task;
mod window;

use std::time::{Duration, Instant};

use glam::UVec2;
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub use fly::FlyOptions;
pub use studio::{Document, StudioOptions};

use crate::base::error::{Error, Result};
use fly::FlyMode;
use gui::Gui;
use studio::{Studio, StudioExit};
use window::AppWindow;

/// How often a studio with nothing to do looks for changes on disk.
const IDLE_WAKE: Duration = Duration::from_millis(400);

pub enum Start {
    Fly(FlyOptions),
    Studio(StudioOptions),
}

/// `subject` is the scene's or the plant's name, as the user gave it.
pub fn open(subject: &str, size: UVec2, start: Start) -> Result<()> {
    let event_loop = EventLoop::new().map_err(|error| {
        log::info!("{error}");
        Error::Window(format!(
            "there is no display to open a window on. Run `wildwood render {subject} -o picture.png` for a picture instead, \
            or `xvfb-run wildwood` for a virtual display (Debian: `apt-get install xvfb`)"
        ))
    })?;
    let mut app =
        App { title: format!("Wildwood - {subject}"), size, start: Some(start), open: None, outcome: Ok(()) };
    event_loop.run_app(&mut app).map_err(|error| Error::Window(format!("the window failed: {error}")))?;
    app.outcome
}

struct App {
    title: String,
    size: UVec2,
    start: Option<Start>,
    open: Option<Open>,
    outcome: Result<()>,
}

/// Workers end before the screen does, since fields are dropped in order.
struct Open {
    fly_mode: Option<FlyMode>,
    studio: Option<Studio>,
    gui: Gui,
    screen: AppWindow,
}

impl Open {
    fn new(screen: AppWindow, start: Start) -> Result<Self> {
        let (fly_mode, studio) = match start {
            Start::Fly(fly_options) => (Some(FlyMode::new(&screen.gpu, fly_options)?), None),
            Start::Studio(options) => (None, Some(Studio::new(&screen.gpu, options))),
        };
        Ok(Self { fly_mode, studio, gui: Gui::new(&screen), screen })
    }

    /// Returns whether to go on.
    fn handle(&mut self, event: &WindowEvent) -> Result<bool> {
        let wants_frame = match (event, &mut self.fly_mode, &mut self.studio) {
            (WindowEvent::RedrawRequested, ..) => return self.redraw(),
            (WindowEvent::CloseRequested, fly_mode, Some(studio)) => {
                *fly_mode = None;
                studio.ask_to_quit();
                true
            }
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, ..) => return Ok(false),
            (_, Some(fly_mode), studio) => {
                if !fly_mode.handle_event(&self.screen, event) {
                    self.fly_mode = None;
                    if studio.is_none() {
                        return Ok(false);
                    }
                }
                true
            }
            (_, None, _) => self.gui.handle_event(&self.screen, event),
        };
        if wants_frame {
            self.screen.window.request_redraw();
        }
        Ok(true)
    }

    fn redraw(&mut self) -> Result<bool> {
        let Self { screen, gui, .. } = self;
        // A minimised window asks for no more frames; restoring it does.
        if screen.is_minimised() {
            return Ok(true);
        }
        let Some(frame) = screen.acquire()? else {
            screen.window.request_redraw();
            return Ok(true);
        };
        let mut wants_frame = true;
        if let Some(fly_mode) = &mut self.fly_mode {
            match (fly_mode.draw(screen, gui, frame.target()), &mut self.studio) {
                (Err(error), Some(studio)) => (studio.notice, self.fly_mode) = (error.to_string(), None),
                (outcome, _) => outcome?,
            }
        } else if let Some(studio) = &mut self.studio {
            let output = gui.run(screen, |ui| studio.show(ui));
            wants_frame = studio.render()?
                || output.viewport_output.values().any(|viewport| viewport.repaint_delay < IDLE_WAKE / 4);
            gui.show_textures(screen, studio.pictures());
            gui.paint(screen, output, frame.target(), true);
            screen.window.set_title(&studio.title());
            match studio.exit.take() {
                Some(StudioExit::Quit) => return Ok(false),
                Some(StudioExit::Fly(fly_options)) => {
                    (self.fly_mode, wants_frame) = (Some(FlyMode::new(&screen.gpu, fly_options)?), true)
                }
                None => {}
            }
        }
        if wants_frame {
            screen.window.request_redraw();
        }
        screen.present(frame).map(|()| true)
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            let open = AppWindow::open(event_loop, &self.title, self.size)
                .and_then(|screen| Open::new(screen, start));
            self.outcome = open.map(|open| self.open = Some(open));
        }
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if matches!(cause, StartCause::Init | StartCause::ResumeTimeReached { .. }) {
            event_loop.set_control_flow(ControlFlow::WaitUntil(Instant::now() + IDLE_WAKE));
            self.open.iter().for_each(|open| open.screen.window.request_redraw());
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else { return };
        let goes_on = open.handle(&event);
        if !matches!(goes_on, Ok(true)) {
            // When the GPU fails, nobody can be asked about unsaved work.
            if goes_on.is_err() {
                open.studio.iter().for_each(Studio::rescue);
            }
            self.outcome = goes_on.map(drop);
            event_loop.exit();
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(Open { fly_mode: Some(fly_mode), .. }), DeviceEvent::MouseMotion { delta }) =
            (&mut self.open, event)
        {
            fly_mode.controls.handle_mouse_motion(delta);
        }
    }

    /// The surface has to go before the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open.take().iter().for_each(|open| open.screen.window.set_visible(false));
    }
}

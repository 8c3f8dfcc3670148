//! Runs the shell in a window.

mod window;
mod window_size;

use std::time::Instant;

use glam::UVec2;
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use crate::app::shell::Start;
use crate::app::{fly, studio};
use crate::base::error::{Error, Result};
use window::AppWindow;
use window_size::WindowSize;

/// `subject` is the scene's or the plant's name, as the user gave it. `size` is in physical pixels.
pub fn open(subject: &str, size: Option<UVec2>, start: Start) -> Result<()> {
    let minimum = if matches!(start, Start::Fly(_)) { fly::MIN_WINDOW_SIZE } else { studio::MIN_WINDOW_SIZE };
    let event_loop = EventLoop::new().map_err(|error| {
        log::info!("{error}");
        Error::Window(format!(
            "there is no display to open a window on. Run `wildwood render {subject} -o picture.png` for a picture instead, \
            or `xvfb-run wildwood` for a virtual display (Debian: `apt-get install xvfb`)"
        ))
    })?;
    let size = WindowSize { asked: size, minimum };
    let mut app = App {
        title: format!("Wildwood - {subject}"),
        size,
        start: Some(start),
        window: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut app).map_err(|error| Error::Window(format!("the window failed: {error}")))?;
    app.outcome
}

struct App {
    title: String,
    size: WindowSize,
    start: Option<Start>,
    window: Option<AppWindow>,
    outcome: Result<()>,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            let window = AppWindow::open(event_loop, &self.title, self.size, start);
            self.outcome = window.map(|window| self.window = Some(window));
        }
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, _: StartCause) {
        // The cause is no guide: other events may come just when the timer is due.
        if let Some(window) = &mut self.window {
            window.wake_if_due(Instant::now());
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(window) = &self.window {
            event_loop.set_control_flow(ControlFlow::WaitUntil(window.next_frame));
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = self.window.as_mut().filter(|_| !event_loop.exiting()) else { return };
        let goes_on = window.handle(&event);
        if !matches!(goes_on, Ok(true)) {
            self.outcome = goes_on.map(drop);
            event_loop.exit();
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(window), DeviceEvent::MouseMotion { delta }) = (&mut self.window, event) {
            window.handle_mouse_motion(delta);
        }
    }

    /// The surface has to go before the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.window.take().iter().for_each(|window| window.raw.set_visible(false));
    }
}

//! The window: passes its events to the shell, and does what the shell asks of it.

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{CursorGrabMode, Fullscreen, Window};

use super::window_size::WindowSize;
use crate::app::shell::{IDLE_WAKE, Requests, Shell, Start};
use crate::app::studio::files::Leaving;
use crate::app::surface::{Surface, cannot_open};
use crate::base::error::Result;

/// How long to rest when the surface gives no texture.
const RETRY_DELAY: Duration = Duration::from_millis(50);

/// Workers end before the window does, since fields are dropped in order.
pub struct AppWindow {
    shell: Shell,
    input: egui_winit::State,
    surface: Surface,
    pub raw: Arc<Window>,
    pub next_frame: Instant,
    title: String,
    holds_mouse: bool,
}

impl AppWindow {
    pub fn open(event_loop: &ActiveEventLoop, title: &str, size: WindowSize, start: Start) -> Result<Self> {
        let monitor = event_loop.primary_monitor().or_else(|| event_loop.available_monitors().next());
        let display_px =
            monitor.as_ref().map(|monitor| UVec2::new(monitor.size().width, monitor.size().height));
        let [size, minimum] =
            size.on_display(display_px, monitor.map_or(1.0, |monitor| monitor.scale_factor() as f32));
        let attributes =
            Window::default_attributes().with_title(title).with_inner_size(size).with_min_inner_size(minimum);
        let raw = Arc::new(event_loop.create_window(attributes).map_err(cannot_open)?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let window = raw.clone();
        let surface = pollster::block_on(Surface::open(instance, move || window.clone().into()))?;
        let mut shell = Shell::new(&surface);
        shell.open(start)?;
        let (context, viewport) = (shell.gui.context.clone(), egui::ViewportId::ROOT);
        let input = egui_winit::State::new(context, viewport, &raw, None, None, None);
        let mut window = Self {
            shell,
            input,
            surface,
            raw,
            next_frame: Instant::now(),
            title: title.into(),
            holds_mouse: false,
        };
        window.read_refresh_rate();
        Ok(window)
    }

    fn read_refresh_rate(&mut self) {
        let millihertz = self.raw.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
        self.shell.refresh_rate_hz = millihertz.map(|millihertz| millihertz as f32 / 1000.0);
    }

    /// Returns whether to go on.
    pub fn handle(&mut self, event: &WindowEvent) -> Result<bool> {
        match event {
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::Destroyed => return Ok(false),
            WindowEvent::CloseRequested => {
                let Some(studio) = &mut self.shell.studio else { return Ok(false) };
                studio.ask_to_leave(Leaving::Quit);
                self.shell.flight = None;
            }
            // The window may now be on another display.
            WindowEvent::Moved(_) | WindowEvent::Resized(_) | WindowEvent::ScaleFactorChanged { .. } => {
                self.read_refresh_rate()
            }
            _ => {}
        }
        if self.input.on_window_event(&self.raw, event).repaint {
            self.raw.request_redraw();
        }
        Ok(true)
    }

    pub fn handle_mouse_motion(&mut self, (x, y): (f64, f64)) {
        if self.holds_mouse {
            self.input.egui_input_mut().events.push(egui::Event::MouseMoved(egui::vec2(x as f32, y as f32)));
        }
    }

    pub fn wake_if_due(&mut self, now: Instant) {
        if now >= self.next_frame {
            self.next_frame = now + IDLE_WAKE;
            self.raw.request_redraw();
        }
    }

    fn redraw(&mut self) -> Result<bool> {
        let size = UVec2::new(self.raw.inner_size().width, self.raw.inner_size().height);
        if size.min_element() == 0 || self.raw.is_minimized() == Some(true) {
            return Ok(true);
        }
        let Some(frame) = self.surface.acquire(size)? else {
            self.next_frame = Instant::now() + RETRY_DELAY;
            return Ok(true);
        };
        let mut input = self.input.take_egui_input(&self.raw);
        let dropped: Vec<_> = input.dropped_files.drain(..).map(|file| file.path().to_owned()).collect();
        self.shell.open_files(&dropped)?;
        let requests = self.shell.draw(input, frame.target())?;
        if requests.quits {
            return Ok(false);
        }
        self.grant(requests);
        self.raw.pre_present_notify();
        self.surface.present(frame).map(|()| true)
    }

    fn grant(&mut self, requests: Requests) {
        self.next_frame = Instant::now() + requests.next_frame_in;
        if requests.next_frame_in.is_zero() {
            self.raw.request_redraw();
        }
        if requests.toggles_full_screen {
            self.raw.set_fullscreen(self.raw.fullscreen().xor(Some(Fullscreen::Borderless(None))));
        }
        if requests.title != self.title {
            self.title = requests.title;
            self.raw.set_title(&self.title);
        }
        if let Some(text) = requests.printed {
            let _ = writeln!(std::io::stdout(), "{text}");
        }
        self.input.handle_platform_output(&self.raw, requests.egui);
        if std::mem::replace(&mut self.holds_mouse, requests.holds_mouse) != requests.holds_mouse {
            // Some platforms support only one of the two grab modes. Mouse look works even if both fail.
            let modes: &[_] = match self.holds_mouse {
                true => &[CursorGrabMode::Locked, CursorGrabMode::Confined],
                false => &[CursorGrabMode::None],
            };
            let _ = modes.iter().any(|&mode| self.raw.set_cursor_grab(mode).is_ok());
        }
    }
}

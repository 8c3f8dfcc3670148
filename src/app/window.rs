//! The window and its surface, through resizing, minimising and loss.

use std::sync::Arc;
use std::time::Duration;

use glam::{UVec2, Vec2};
use wgpu::CurrentSurfaceTexture;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Fullscreen, Window};

use super::window_size::WindowSize;
use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, choose_adapter};
use crate::render::Target;

/// How long to rest when there is nothing to draw.
pub const IDLE_FRAME: Duration = Duration::from_millis(50);

pub struct AppWindow {
    pub raw: Arc<Window>,
    pub gpu: Gpu,
    pub configuration: wgpu::SurfaceConfiguration,
    instance: wgpu::Instance,
    /// `None` once lost.
    surface: Option<wgpu::Surface<'static>>,
    is_configured: bool,
}

pub struct SurfaceFrame {
    texture: wgpu::SurfaceTexture,
    view: wgpu::TextureView,
}

impl SurfaceFrame {
    pub fn target(&self) -> Target<'_> {
        let texture = &self.texture.texture;
        Target {
            view: &self.view,
            format: texture.format(),
            size: UVec2::new(texture.width(), texture.height()),
        }
    }
}

fn cannot_open(error: impl std::fmt::Display) -> Error {
    Error::Window(format!("cannot open a window: {error}. `wildwood render` needs none"))
}

impl AppWindow {
    pub fn open(event_loop: &ActiveEventLoop, title: &str, size: WindowSize) -> Result<Self> {
        let monitor = event_loop.primary_monitor().or_else(|| event_loop.available_monitors().next());
        let display_px =
            monitor.as_ref().map(|monitor| UVec2::new(monitor.size().width, monitor.size().height));
        let [size, minimum] =
            size.on_display(display_px, monitor.map_or(1.0, |monitor| monitor.scale_factor() as f32));
        let attributes =
            Window::default_attributes().with_title(title).with_inner_size(size).with_min_inner_size(minimum);
        let window = Arc::new(event_loop.create_window(attributes).map_err(cannot_open)?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        // The adapter's error comes first: with no driver the surface fails too, but the driver is the cause.
        let surface = instance.create_surface(window.clone());
        let adapter = choose_adapter(&instance, surface.as_ref().ok())?;
        let surface = surface.map_err(cannot_open)?;
        // `acquire` sets the size.
        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| cannot_open("the adapter cannot draw to it"))?;
        // Prefers a non-sRGB format, because egui blends in gamma space. The renderer takes either.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = surface
            .get_capabilities(&adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        Ok(Self {
            raw: window,
            gpu: Gpu::open(&adapter)?,
            configuration,
            instance,
            surface: Some(surface),
            is_configured: false,
        })
    }

    pub fn size(&self) -> UVec2 {
        let size = self.raw.inner_size();
        UVec2::new(size.width, size.height).min(UVec2::splat(self.gpu.largest_texture_side()))
    }

    pub fn logical_size(&self) -> Vec2 {
        self.size().as_vec2() / self.raw.scale_factor() as f32
    }

    /// The refresh rate of the window's display, if the system reports it.
    pub fn refresh_rate_hz(&self) -> Option<f32> {
        let millihertz = self.raw.current_monitor()?.refresh_rate_millihertz()?;
        Some(millihertz as f32 / 1000.0)
    }

    pub fn is_minimised(&self) -> bool {
        self.size().min_element() == 0 || self.raw.is_minimized() == Some(true)
    }

    pub fn toggle_full_screen(&self) {
        self.raw.set_fullscreen(self.raw.fullscreen().xor(Some(Fullscreen::Borderless(None))));
    }

    /// `None` skips this frame; whatever was wrong is put right before the next.
    pub fn acquire(&mut self) -> Result<Option<SurfaceFrame>> {
        let surface = match self.surface.take() {
            Some(surface) => surface,
            None => self.instance.create_surface(self.raw.clone()).map_err(cannot_open)?,
        };
        let size = self.size().max(UVec2::ONE);
        if !self.is_configured || size != UVec2::new(self.configuration.width, self.configuration.height) {
            (self.configuration.width, self.configuration.height) = size.into();
            self.gpu.without_submissions(|| surface.configure(&self.gpu.device, &self.configuration));
            // wgpu panics if a surface that failed to configure is asked for a texture.
            self.gpu.check()?;
        }
        let acquired = surface.get_current_texture();
        let Recovery { reconfigure, recreate } = Recovery::after(&acquired);
        (self.is_configured, self.surface) = (!reconfigure, (!recreate).then_some(surface));
        self.gpu.check()?;
        let (CurrentSurfaceTexture::Success(texture) | CurrentSurfaceTexture::Suboptimal(texture)) = acquired
        else {
            std::thread::sleep(IDLE_FRAME);
            return Ok(None);
        };
        Ok(Some(SurfaceFrame { view: texture.texture.create_view(&Default::default()), texture }))
    }

    pub fn present(&self, frame: SurfaceFrame) -> Result<()> {
        self.raw.pre_present_notify();
        self.gpu.queue.present(frame.texture);
        self.gpu.check()
    }
}

#[derive(Debug, PartialEq)]
struct Recovery {
    reconfigure: bool,
    recreate: bool,
}

impl Recovery {
    fn after(acquired: &CurrentSurfaceTexture) -> Self {
        use CurrentSurfaceTexture::{Lost, Outdated, Suboptimal};
        Self {
            reconfigure: matches!(acquired, Suboptimal(_) | Outdated | Lost),
            recreate: matches!(acquired, Lost),
        }
    }
}

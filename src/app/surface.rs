//! The surface that frames are drawn on, through resizing and loss.

use glam::UVec2;
use wgpu::CurrentSurfaceTexture;

use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, choose_adapter};
use crate::render::Target;

pub struct Surface {
    pub gpu: Gpu,
    configuration: wgpu::SurfaceConfiguration,
    instance: wgpu::Instance,
    window: Box<dyn Fn() -> wgpu::SurfaceTarget<'static>>,
    /// `None` once lost.
    raw: Option<wgpu::Surface<'static>>,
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

pub fn cannot_open(error: impl std::fmt::Display) -> Error {
    Error::Window(format!("cannot open a window: {error}. `wildwood render` needs none"))
}

impl Surface {
    /// `window` is called again whenever the surface has been lost.
    pub async fn open(
        instance: wgpu::Instance,
        window: impl Fn() -> wgpu::SurfaceTarget<'static> + 'static,
    ) -> Result<Self> {
        // The adapter's error comes first: with no driver the surface fails too, but the driver is the cause.
        let surface = instance.create_surface(window());
        let adapter = choose_adapter(&instance, surface.as_ref().ok()).await?;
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
        let (gpu, window) = (Gpu::open(&adapter).await?, Box::new(window));
        Ok(Self { gpu, configuration, instance, window, raw: Some(surface), is_configured: false })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// `None` skips this frame; whatever was wrong is put right before the next.
    pub fn acquire(&mut self, size: UVec2) -> Result<Option<SurfaceFrame>> {
        let surface = match self.raw.take() {
            Some(surface) => surface,
            None => self.instance.create_surface((self.window)()).map_err(cannot_open)?,
        };
        let size = size.clamp(UVec2::ONE, UVec2::splat(self.gpu.largest_texture_side()));
        if !self.is_configured || size != UVec2::new(self.configuration.width, self.configuration.height) {
            (self.configuration.width, self.configuration.height) = size.into();
            self.gpu.without_submissions(|| surface.configure(&self.gpu.device, &self.configuration));
            // wgpu panics if a surface that failed to configure is asked for a texture.
            self.gpu.check()?;
        }
        let acquired = surface.get_current_texture();
        let Recovery { reconfigure, recreate } = Recovery::after(&acquired);
        (self.is_configured, self.raw) = (!reconfigure, (!recreate).then_some(surface));
        self.gpu.check()?;
        let (CurrentSurfaceTexture::Success(texture) | CurrentSurfaceTexture::Suboptimal(texture)) = acquired
        else {
            return Ok(None);
        };
        Ok(Some(SurfaceFrame { view: texture.texture.create_view(&Default::default()), texture }))
    }

    pub fn present(&self, frame: SurfaceFrame) -> Result<()> {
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

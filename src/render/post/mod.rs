//! From lit frames to a finished picture: real-time frames go through `taa`, and stills through `accumulate`.

#[cfg(feature = "cli")]
pub mod accumulate;
pub mod sampling;
pub mod taa;
#[cfg(feature = "cli")]
pub mod tonemap;

use glam::UVec2;

use crate::gpu::{Gpu, RasterPipeline, Texture, TextureShape};

/// A colour attachment to draw into.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: wgpu::TextureFormat,
    pub size: UVec2,
}

impl Target<'_> {
    /// Whether the shader has to apply the sRGB curve. An sRGB format applies it in hardware, and float
    /// and 16-bit formats hold linear light.
    pub fn needs_srgb_encoding(&self) -> bool {
        use wgpu::TextureFormat::{Bgra8Unorm, R8Unorm, Rg8Unorm, Rgb10a2Unorm, Rgba8Unorm};
        matches!(self.format, R8Unorm | Rg8Unorm | Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm)
    }
}

pub fn draw_fullscreen(mut pass: wgpu::RenderPass<'_>, pipeline: &RasterPipeline, inputs: &wgpu::BindGroup) {
    pass.set_pipeline(&pipeline.current());
    pass.set_bind_group(0, inputs, &[]);
    pass.draw(0..3, 0..1);
}

/// Two textures that take turns: a frame writes `current`, and reads what the frame before wrote.
struct PingPong {
    label: &'static str,
    current: Texture,
    previous: Texture,
}

impl PingPong {
    fn new(gpu: &Gpu, label: &'static str, format: wgpu::TextureFormat) -> Self {
        let [current, previous] = [(); 2].map(|()| gpu.render_target(label, UVec2::ONE, format));
        Self { label, current, previous }
    }

    /// Only `current` takes the new size, so a change of size loses nothing.
    fn advance(&mut self, gpu: &Gpu, size: UVec2) {
        std::mem::swap(&mut self.current, &mut self.previous);
        let TextureShape { size: old_size, format, .. } = self.current.shape;
        if old_size != size {
            self.current = gpu.render_target(self.label, size, format);
        }
    }
}

//! The textures that a frame is drawn into.

use glam::UVec2;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::gpu::{Buffer, Gpu, Texture, TextureShape};
use crate::render::shaders::HIZ_BLOCK;

/// See `shaders/render/bindings/gbuffer.inc.wgsl`.
pub const GBUFFER_FORMATS: [TextureFormat; 3] = [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8Unorm, TextureFormat::Rg8Sint];
pub const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
const HIZ_MIPS: u32 = 5;

pub struct Targets {
    pub size: UVec2,
    /// These four are the G-buffer.
    pub albedo: Texture,
    pub normal: Texture,
    pub motion: Texture,
    pub depth: Texture,
    /// Lighting tests against `depth` and reads this copy. Doing both with one texture is a
    /// synchronisation hazard on wgpu's Vulkan backend.
    pub depth_copy: Texture,
    pub hiz: Texture,
    /// Two words for each pixel, which the specks are splatted into.
    pub splats: Buffer,
    /// The lit frame, in HDR.
    pub light: Texture,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: UVec2, has_specks: bool) -> Self {
        let target = |label, format| gpu.render_target(label, size, format);
        // Padded so that every mip halves exactly. Otherwise the coarser ones would miss the last pixels.
        let hiz_size = size.map(|side| side.div_ceil(HIZ_BLOCK).next_multiple_of(1 << (HIZ_MIPS - 1)));
        let hiz = TextureShape { mips: HIZ_MIPS, ..TextureShape::flat(hiz_size, TextureFormat::R32Float) };
        let speck_pixels = if has_specks { size.element_product() as usize } else { 1 };
        Self {
            size,
            albedo: target("albedo", GBUFFER_FORMATS[0]),
            normal: target("normal", GBUFFER_FORMATS[1]),
            motion: target("motion", GBUFFER_FORMATS[2]),
            depth: target("depth", TextureFormat::Depth32Float),
            depth_copy: target("depth copy", TextureFormat::Depth32Float),
            hiz: gpu.texture("depth pyramid", hiz, TextureUsages::STORAGE_BINDING),
            splats: gpu.buffer::<UVec2>("specks", speck_pixels, BufferUsages::empty()),
            light: target("light", HDR_FORMAT),
        }
    }
}

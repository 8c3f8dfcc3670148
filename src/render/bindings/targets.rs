//! The textures that a frame is drawn into.

use glam::UVec2;
use wgpu::{BufferUsages, TextureFormat};

use crate::gpu::{Buffer, Gpu, Texture};
use crate::render::cull::hiz::HiZ;
use crate::render::shaders::VISIBILITY_HEADER_WORDS;

/// See `shaders/render/bindings/gbuffer.inc.wgsl`.
pub const GBUFFER_FORMATS: [TextureFormat; 3] =
    [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8Unorm, TextureFormat::Rgba8Sint];
pub const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

pub struct Targets {
    pub size: UVec2,
    pub has_specks: bool,
    /// These four are the G-buffer.
    pub albedo: Texture,
    pub normal: Texture,
    pub motion: Texture,
    pub depth: Texture,
    /// Lighting tests against `depth` and reads this copy. Doing both with one texture is a
    /// synchronisation hazard on wgpu's Vulkan backend.
    pub depth_copy: Texture,
    pub hiz: HiZ,
    /// Which far tree each pixel shows; see `shaders/render/far/visibility.inc.wgsl`.
    pub visibility: Buffer,
    /// The lit frame, in HDR.
    pub light: Texture,
    /// What water reflects, and what shows through it.
    pub light_copy: Texture,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: UVec2, has_specks: bool, has_water: bool) -> Self {
        let target = |label, format| gpu.render_target(label, size, format);
        let speck_pixels = if has_specks { size.element_product() } else { 0 };
        Self {
            size,
            has_specks,
            albedo: target("albedo", GBUFFER_FORMATS[0]),
            normal: target("normal", GBUFFER_FORMATS[1]),
            motion: target("motion", GBUFFER_FORMATS[2]),
            depth: target("depth", TextureFormat::Depth32Float),
            depth_copy: target("depth copy", TextureFormat::Depth32Float),
            hiz: HiZ::new(gpu, size),
            visibility: gpu.buffer::<u32>(
                "far visibility",
                (VISIBILITY_HEADER_WORDS + speck_pixels) as usize,
                BufferUsages::empty(),
            ),
            light: target("light", HDR_FORMAT),
            light_copy: gpu.render_target(
                "light copy",
                if has_water { size } else { UVec2::ONE },
                HDR_FORMAT,
            ),
        }
    }
}

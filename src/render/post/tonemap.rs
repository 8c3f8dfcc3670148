//! Tone-maps a finished HDR picture onto the caller's target, scaling it down by a whole number to fit.

use encase::ShaderType;
use glam::{Mat4, UVec2, Vec2};
use wgpu::{CompareFunction, TextureFormat};

use super::draw_fullscreen;
use crate::gpu::{Attachments, Gpu, Layout, Raster, Recorder, Texture};
use crate::render::bindings::targets::Targets;
use crate::render::bindings::uniforms::NEAR_M;
use crate::render::shaders;

/// See `shaders/render/post/tonemap.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct ToneMapping {
    pub size: Vec2,
    pub samples_per_side: u32,
    pub encodes_srgb: u32,
    pub callers_depth: Vec2,
}

/// A colour attachment to draw into.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: TextureFormat,
    pub size: UVec2,
}

impl Target<'_> {
    /// Whether the shader has to apply the sRGB curve. An sRGB format applies it in hardware, and float
    /// and 16-bit formats hold linear light.
    pub(super) fn needs_srgb_encoding(&self) -> bool {
        use TextureFormat::{Bgra8Unorm, R8Unorm, Rg8Unorm, Rgb10a2Unorm, Rgba8Unorm};
        matches!(self.format, R8Unorm | Rg8Unorm | Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm)
    }
}

/// A depth attachment that already holds someone else's scene, with their projection.
#[derive(Clone, Copy)]
pub struct CallersDepth<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: TextureFormat,
    pub clip_from_view: Mat4,
}

pub struct ToneMapper {
    gpu: Gpu,
    layout: Layout,
}

impl ToneMapper {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), layout: Layout::new(gpu, &[shaders::TONEMAP], 0) }
    }

    pub fn tone_map(
        &self,
        recorder: &mut Recorder,
        picture: &Texture,
        targets: &Targets,
        target: Target<'_>,
        depth: Option<CallersDepth<'_>>,
    ) {
        let callers_depth = depth.map_or(Vec2::ZERO, |depth| {
            Vec2::new(-depth.clip_from_view.z_axis.z, depth.clip_from_view.w_axis.z / NEAR_M)
        });
        let uniform = recorder.uniform(&ToneMapping {
            size: target.size.as_vec2(),
            samples_per_side: picture.shape.size.y.div_ceil(target.size.y),
            encodes_srgb: target.needs_srgb_encoding().into(),
            callers_depth,
        });
        let inputs =
            self.layout.bind(&[("tone_mapping", &uniform), ("picture", picture), ("depths", &targets.depth)]);
        let mut raster = Raster::new(shaders::TONEMAP, &[&self.layout], &[target.format]);
        if let Some(depth) = depth {
            let is_reversed = callers_depth.y > 0.0;
            raster = Raster {
                fragment: "layered",
                blend: Some(wgpu::BlendState::ALPHA_BLENDING),
                depth_format: depth.format,
                depth: Some((
                    if is_reversed { CompareFunction::Greater } else { CompareFunction::Less },
                    true,
                )),
                ..raster
            };
        }
        let attachments = Attachments {
            colours: &[target.view],
            depth: depth.map(|depth| depth.view),
            ..Attachments::default()
        };
        draw_fullscreen(recorder.render("tone map", attachments), &raster.build(&self.gpu), &inputs);
    }
}

//! Blends a view's picture over the caller's scene.

use encase::ShaderType;
use glam::{Mat4, UVec2, Vec2, Vec4};
use wgpu::CompareFunction;

use super::EmbeddedView;
use crate::gpu::{Attachments, Gpu, Layout, Raster, Recorder};
use crate::render::bindings::uniforms::NEAR_M;
use crate::render::post::draw_fullscreen;
use crate::render::{Target, shaders};

/// See `shaders/render/embedded/composite.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Compositing {
    pub callers_depth: Vec4,
    pub origin: Vec2,
    pub size: Vec2,
    pub tone_maps: u32,
    pub encodes_srgb: u32,
}

/// Attachments that already hold someone else's scene.
pub struct CallersTarget<'a> {
    /// Its size is the picture's.
    pub colour: Target<'a>,
    pub depth: &'a wgpu::TextureView,
    pub origin: UVec2,
    pub clip_from_view: Mat4,
    pub tone_maps: bool,
}

/// A point that shows at (x, y) in clip space lies along ((x + P20) / P00, (y + P21) / P11, -1).
fn callers_depth(clip_from_view: Mat4) -> Vec4 {
    let [x, y, z] = [0, 1, 2].map(|row| clip_from_view.row(row));
    let slopes = Vec2::new(z.x / x.x, z.y / y.y);
    let at_top_left = slopes.dot(Vec2::new(x.z - 1.0, y.z + 1.0)) - z.z;
    Vec4::new(2.0 * slopes.x, -2.0 * slopes.y, z.w / NEAR_M, at_top_left)
}

impl EmbeddedView {
    pub fn composite(&self, gpu: &Gpu, recorder: &mut Recorder, target: &CallersTarget<'_>) {
        let &CallersTarget { colour, depth, origin, clip_from_view, tone_maps } = target;
        let callers_depth = callers_depth(clip_from_view);
        let uniform = recorder.uniform(&Compositing {
            callers_depth,
            origin: origin.as_vec2(),
            size: colour.size.as_vec2(),
            tone_maps: tone_maps.into(),
            encodes_srgb: colour.needs_srgb_encoding().into(),
        });
        let layout = Layout::new(gpu, &[shaders::COMPOSITE], 0);
        let inputs = layout.bind(&[
            ("compositing", &uniform),
            ("picture", self.viewer.taa.picture()),
            ("depths", &self.viewer.targets.depth),
        ]);
        let raster = Raster {
            blend: Some(wgpu::BlendState::ALPHA_BLENDING),
            depth_format: depth.texture().format(),
            depth: Some((
                if callers_depth.z > 0.0 { CompareFunction::Greater } else { CompareFunction::Less },
                true,
            )),
            samples: depth.texture().sample_count(),
            ..Raster::new(shaders::COMPOSITE, &[&layout], &[colour.format])
        };
        let attachments = Attachments {
            colours: &[colour.view],
            depth: Some(depth),
            viewport: Some((origin, colour.size)),
            ..Attachments::default()
        };
        draw_fullscreen(recorder.render("composite", attachments), &raster.build(gpu), &inputs);
    }
}

//! Adds the trees' shadows to the caller's shadow maps.

use encase::ShaderType;
use glam::{Mat4, Vec3, Vec4};
use wgpu::{CompareFunction, TextureViewDimension};

use super::EmbeddedView;
use crate::gpu::{Attachments, Gpu, Layout, Raster, Recorder};
use crate::render::bindings::uniforms::Frame;
use crate::render::post::draw_fullscreen;
use crate::render::shaders;

/// See `shaders/render/embedded/cast_shadows.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Casting {
    pub world_from_texel: Mat4,
    pub depth_from_world: Vec4,
}

pub struct CallersShadows<'a> {
    pub texture: &'a wgpu::Texture,
    /// Each map's layer and its parallel view from the sun, finest first.
    pub maps: Vec<(u32, Mat4)>,
}

impl CallersShadows<'_> {
    pub fn all_layers(&self) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(TextureViewDimension::D2Array),
            aspect: wgpu::TextureAspect::DepthOnly,
            ..Default::default()
        })
    }

    fn layer(&self, layer: u32) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(TextureViewDimension::D2),
            base_array_layer: layer,
            array_layer_count: Some(1),
            mip_level_count: Some(1),
            ..Default::default()
        })
    }
}

impl EmbeddedView {
    pub fn cast_shadows(&self, gpu: &Gpu, recorder: &mut Recorder, shadows: &CallersShadows<'_>) {
        let Some(((shot, _), (_, toward_sun))) = self.viewer.last_drawn else { return };
        let (mut frame, texture) = (Frame::default(), shadows.texture);
        self.viewer.shadows.describe(&mut frame, shot.camera.position);
        let (frame, layout) = (recorder.uniform(&frame), Layout::new(gpu, &[shaders::CAST_SHADOWS], 0));
        let clip_from_texel = Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0))
            * Mat4::from_scale(Vec3::new(2.0 / texture.width() as f32, -2.0 / texture.height() as f32, 1.0));
        for &(layer, clip_from_world) in &shadows.maps {
            let depth_from_world = clip_from_world.row(2);
            let world_from_texel =
                (clip_from_world.as_dmat4().inverse() * clip_from_texel.as_dmat4()).as_mat4();
            let casting = recorder.uniform(&Casting { world_from_texel, depth_from_world });
            let is_reversed = depth_from_world.truncate().dot(toward_sun) > 0.0;
            let raster = Raster {
                depth_format: texture.format(),
                depth: Some((
                    if is_reversed { CompareFunction::Greater } else { CompareFunction::Less },
                    true,
                )),
                ..Raster::new(shaders::CAST_SHADOWS, &[&layout], &[])
            };
            let inputs = layout.bind(&[
                ("frame", &frame),
                ("casting", &casting),
                ("shadow_maps", &self.viewer.shadows.maps),
            ]);
            let attachments = Attachments { depth: Some(&shadows.layer(layer)), ..Attachments::default() };
            draw_fullscreen(recorder.render("cast shadows", attachments), &raster.build(gpu), &inputs);
        }
    }
}

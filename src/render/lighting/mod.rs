//! Deferred lighting: lights the G-buffer, fills in the sky, and blends water over both.

pub mod canopy;
pub mod cascades;
mod clipmap;
pub mod sky;

use wgpu::CompareFunction;

use super::bindings::globals::Globals;
use super::bindings::targets::{HDR_FORMAT, Targets};
use super::shaders;
use crate::gpu::{Attachments, Buffer, Gpu, Layout, Raster, RasterPipeline, Recorder};
use cascades::ShadowCascades;

pub struct DeferredLighting {
    layout: Layout,
    surfaces: RasterPipeline,
    sky: Option<RasterPipeline>,
    water: Option<RasterPipeline>,
}

impl DeferredLighting {
    pub fn new(
        gpu: &Gpu,
        globals_layout: &Layout,
        has_sky: bool,
        has_water: bool,
        has_near_canopy: bool,
    ) -> Self {
        let layout = Layout::new(gpu, &[shaders::DEFERRED, shaders::WATER], 1);
        // The full-screen triangle lies on the far plane, so the depth test alone tells sky from surface.
        let raster = |shader, fragment, test| Raster {
            fragment,
            depth: Some((test, false)),
            ..Raster::new(shader, &[globals_layout, &layout], &[HDR_FORMAT])
        };
        let surfaces = if has_near_canopy { "surfaces_with_near_canopy" } else { "surfaces" };
        let blend = Some(wgpu::BlendState::ALPHA_BLENDING);
        Self {
            surfaces: raster(shaders::DEFERRED, surfaces, CompareFunction::Less).build(gpu),
            sky: has_sky.then(|| raster(shaders::DEFERRED, "sky", CompareFunction::Equal).build(gpu)),
            water: has_water.then(|| {
                Raster { blend, ..raster(shaders::WATER, "fragment", CompareFunction::Greater) }.build(gpu)
            }),
            layout,
        }
    }

    /// Returns the number of draw calls.
    pub fn draw(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        targets: &Targets,
        shadows: &ShadowCascades,
        quad_indices: &Buffer,
    ) -> u32 {
        targets.depth.copy_into(&targets.depth_copy, &mut recorder.encoder);
        let inputs = self.layout.bind(&[
            ("albedos", &targets.albedo),
            ("normals", &targets.normal),
            ("motions", &targets.motion),
            ("depths", &targets.depth_copy),
            ("shadow_maps", &shadows.maps),
            ("shadow_sampler", &shadows.sampler),
        ]);
        let steps = [
            ("light", Some(&self.surfaces), 3),
            ("sky", self.sky.as_ref(), 3),
            ("water", self.water.as_ref(), 6),
        ];
        let mut calls = 0;
        for (name, pipeline, indices) in steps {
            let Some(pipeline) = pipeline else { continue };
            let attachments = Attachments {
                colours: &[&targets.light.view],
                depth: Some(&targets.depth.view),
                clear_colours: calls == 0,
                ..Attachments::default()
            };
            let mut pass = globals.begin(recorder, name, attachments);
            pass.set_pipeline(&pipeline.current());
            pass.set_bind_group(1, &inputs, &[]);
            pass.set_index_buffer(quad_indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..indices, 0, 0..1);
            calls += 1;
        }
        calls
    }
}

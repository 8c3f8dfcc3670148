//! Deferred lighting: lights the G-buffer, fills in the sky, and blends water over both.

pub mod canopy;
pub mod cascades;
mod clipmap;
pub mod sky;

use wgpu::CompareFunction;

use super::bindings::globals::Globals;
use super::bindings::targets::HDR_FORMAT;
use super::shaders;
use super::viewer::Viewer;
use crate::gpu::{Attachments, Buffer, Gpu, Layout, Named, Raster, RasterPipeline, Recorder, Shader};

pub struct DeferredLighting {
    layout: Layout,
    surfaces: RasterPipeline,
    sky: Option<RasterPipeline>,
    water: Option<RasterPipeline>,
}

/// The full-screen triangle lies on the far plane, so the depth test alone tells sky from surface.
fn full_screen(shader: Shader, fragment: &'static str, test: CompareFunction, layouts: &[&Layout]) -> Raster {
    Raster { fragment, depth: Some((test, false)), ..Raster::new(shader, layouts, &[HDR_FORMAT]) }
}

impl DeferredLighting {
    /// With another program's fog and shadows, and no sky.
    pub fn embedded(gpu: &Gpu, globals_layout: &Layout) -> Self {
        let layout = Layout::new(gpu, &[shaders::EMBEDDED_LIGHTING], 1);
        let raster = full_screen(
            shaders::EMBEDDED_LIGHTING,
            "fragment",
            CompareFunction::Less,
            &[globals_layout, &layout],
        );
        Self { surfaces: raster.build(gpu), sky: None, water: None, layout }
    }

    pub fn new(
        gpu: &Gpu,
        globals_layout: &Layout,
        has_sky: bool,
        has_water: bool,
        has_near_canopy: bool,
    ) -> Self {
        let layout = Layout::new(gpu, &[shaders::DEFERRED, shaders::WATER], 1);
        let raster = |shader, fragment, test| full_screen(shader, fragment, test, &[globals_layout, &layout]);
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
        Viewer { targets, shadows, .. }: &Viewer,
        quad_indices: &Buffer,
        more_inputs: &[Named<'_>],
    ) -> u32 {
        targets.depth.copy_into(&targets.depth_copy, &mut recorder.encoder);
        let inputs: [Named<'_>; 6] = [
            ("albedos", &targets.albedo),
            ("normals", &targets.normal),
            ("motions", &targets.motion),
            ("depths", &targets.depth_copy),
            ("shadow_maps", &shadows.maps),
            ("shadow_sampler", &shadows.sampler),
        ];
        let inputs = self.layout.bind(&[&inputs, more_inputs].concat());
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

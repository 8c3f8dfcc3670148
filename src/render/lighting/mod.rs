//! Turns the surface buffer into light: surfaces, then sky, then water over both.

pub mod canopy;
pub mod cascades;
pub mod sky;

use wgpu::{BindingResource, CompareFunction, RenderPipeline};

use crate::gpu::{Attachments, Buffer, Gpu, Raster, Recorder, Slot, Texture};
use crate::render::bindings::targets::{HDR_FORMAT, Targets};
use crate::render::shaders;

pub struct DeferredLighting {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    shadow_sampler: wgpu::Sampler,
    gbuffer: RenderPipeline,
    sky: Option<RenderPipeline>,
    water: Option<RenderPipeline>,
}

impl DeferredLighting {
    pub fn new(gpu: &Gpu, world_layout: &wgpu::BindGroupLayout, has_sky: bool, has_water: bool) -> Self {
        let layout = gpu.layout(
            "surfaces",
            &[Slot::Unfiltered, Slot::Unfiltered, Slot::Unfiltered, Slot::DepthArray, Slot::Comparison],
        );
        let layouts = [world_layout, &layout];

        // The full-screen triangle lies on the far plane, so the depth test alone parts sky from surface.
        let raster = |shader, fragment, test| Raster {
            fragment,
            depth: Some((test, false)),
            ..Raster::new(shader, &layouts, &[HDR_FORMAT])
        };
        let blend = Some(wgpu::BlendState::ALPHA_BLENDING);
        Self {
            gpu: gpu.clone(),
            shadow_sampler: gpu.sampler(
                wgpu::AddressMode::ClampToEdge,
                wgpu::MipmapFilterMode::Nearest,
                Some(CompareFunction::GreaterEqual),
            ),
            gbuffer: raster(shaders::DEFERRED, "surfaces", CompareFunction::Less).build(gpu),
            sky: has_sky.then(|| raster(shaders::DEFERRED, "sky", CompareFunction::Equal).build(gpu)),
            water: has_water.then(|| {
                Raster { blend, ..raster(shaders::WATER, "fragment", CompareFunction::Greater) }.build(gpu)
            }),
            layout,
        }
    }

    /// Returns the number of draw calls.
    pub fn light(
        &self,
        recorder: &mut Recorder,
        world: &wgpu::BindGroup,
        targets: &Targets,
        shadow_maps: &Texture,
        quad_indices: &Buffer,
    ) -> u32 {
        let inputs = [
            targets.albedo.binding(),
            targets.normal.binding(),
            targets.depth.binding(),
            shadow_maps.binding(),
            BindingResource::Sampler(&self.shadow_sampler),
        ];
        let inputs = self.gpu.bind(&self.layout, &inputs);
        let steps = [
            ("light", Some(&self.gbuffer), 3),
            ("sky", self.sky.as_ref(), 3),
            ("water", self.water.as_ref(), 6),
        ];
        let mut calls = 0;
        for (name, pipeline, indices) in steps {
            let Some(pipeline) = pipeline else { continue };
            let attachments = Attachments {
                colours: &[&targets.light.view],
                depth: Some(&targets.depth.view),
                clear: calls == 0,
                depth_read_only: true,
            };
            let mut pass = recorder.render(name, attachments);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, world, &[]);
            pass.set_bind_group(1, &inputs, &[]);
            pass.set_index_buffer(quad_indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..indices, 0, 0..1);
            calls += 1;
        }
        calls
    }
}

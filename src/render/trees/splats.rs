//! Draws the smallest trees from a compute shader; see `shaders/render/trees/splat_packing.inc.wgsl` for why.

use wgpu::{CompareFunction, RenderPass};

use crate::gpu::{Buffer, Gpu, Kernel, Raster, Recorder, Slot};
use crate::render::bindings::targets::{GBUFFER_FORMATS, Targets};
use crate::render::cull::{Culler, SPECK_GROUPS_OFFSET};
use crate::render::lod::{Batch, LodStreamer};
use crate::render::shaders::{self, SPECK_BATCH};

pub struct Splats {
    gpu: Gpu,
    splat: Kernel,
    layout: wgpu::BindGroupLayout,
    resolve: wgpu::RenderPipeline,
    triangle: Buffer,
}

impl Splats {
    pub fn new(gpu: &Gpu, world_layout: &wgpu::BindGroupLayout) -> Self {
        let layout = gpu.layout("specks", &[Slot::Storage]);
        let resolve = Raster {
            depth: Some((CompareFunction::Greater, true)),
            ..Raster::new(shaders::SPLAT_RESOLVE, &[world_layout, &layout], &GBUFFER_FORMATS)
        }
        .build(gpu);
        let triangle = gpu.upload_as("triangle", &[0u32, 1, 2], wgpu::BufferUsages::INDEX);
        Self { gpu: gpu.clone(), splat: Kernel::new(gpu, &shaders::SPLAT), layout, resolve, triangle }
    }

    pub fn splat(
        &self,
        recorder: &mut Recorder,
        uniforms: [&Buffer; 2],
        culler: &Culler,
        streamer: &LodStreamer,
        targets: &Targets,
    ) {
        recorder.encoder.clear_buffer(&targets.splats, 0, None);
        let buffers = [
            uniforms[0],
            uniforms[1],
            &culler.sorted,
            &streamer.resident.batches,
            &streamer.resident.variants,
        ]
        .map(Buffer::binding);
        let rest = [
            streamer.atlas.colour.binding(),
            streamer.atlas.normal_depth.binding(),
            targets.splats.binding(),
        ];
        self.splat.run_indirect(
            &mut recorder.compute("specks"),
            &[&buffers[..], &rest].concat(),
            &culler.groups,
            SPECK_GROUPS_OFFSET,
        );
    }

    pub fn resolve(&self, pass: &mut RenderPass<'_>, streamer: &LodStreamer, targets: &Targets) -> u32 {
        pass.set_pipeline(&self.resolve);
        pass.set_bind_group(1, &self.gpu.bind(&self.layout, &[targets.splats.binding()]), &[]);
        pass.set_index_buffer(self.triangle.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&streamer.resident.batches, Batch::offsets(SPECK_BATCH)[1]);
        1
    }
}

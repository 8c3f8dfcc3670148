//! Draws the smallest trees from a compute shader; see `shaders/render/trees/splat_packing.inc.wgsl` for why.

use wgpu::{CompareFunction, RenderPass};

use crate::gpu::{Buffer, Gpu, Kernel, Raster, Recorder, Slot};
use crate::render::bindings::targets::{SURFACE_FORMATS, Targets};
use crate::render::cull::{Culler, SPECK_GROUPS_OFFSET};
use crate::render::lod::{Batch, Nursery};
use crate::render::shaders::{self, SPECK_BATCH};

pub struct Specks {
    gpu: Gpu,
    splat: Kernel,
    layout: wgpu::BindGroupLayout,
    gather: wgpu::RenderPipeline,
    triangle: Buffer,
}

impl Specks {
    pub fn new(gpu: &Gpu, world_layout: &wgpu::BindGroupLayout) -> Self {
        let layout = gpu.layout("specks", &[Slot::Storage]);
        let gather = Raster {
            depth: Some((CompareFunction::Greater, true)),
            ..Raster::new(shaders::GATHER_SPECKS, &[world_layout, &layout], &SURFACE_FORMATS)
        }
        .build(gpu);
        let triangle = gpu.upload_as("triangle", &[0u32, 1, 2], wgpu::BufferUsages::INDEX);
        Self { gpu: gpu.clone(), splat: Kernel::new(gpu, &shaders::SPLAT_SPECKS), layout, gather, triangle }
    }

    pub fn splat(
        &self,
        recorder: &mut Recorder,
        uniforms: [&Buffer; 2],
        culler: &Culler,
        nursery: &Nursery,
        targets: &Targets,
    ) {
        recorder.encoder.clear_buffer(&targets.specks, 0, None);
        let buffers =
            [uniforms[0], uniforms[1], &culler.sorted, &nursery.stock.batches, &nursery.stock.variants]
                .map(Buffer::binding);
        let rest = [nursery.atlas.colour.binding(), nursery.atlas.detail.binding(), targets.specks.binding()];
        self.splat.run_indirect(
            &mut recorder.compute("specks"),
            &[&buffers[..], &rest].concat(),
            &culler.groups,
            SPECK_GROUPS_OFFSET,
        );
    }

    pub fn gather(&self, pass: &mut RenderPass<'_>, nursery: &Nursery, targets: &Targets) -> u32 {
        pass.set_pipeline(&self.gather);
        pass.set_bind_group(1, &self.gpu.bind(&self.layout, &[targets.specks.binding()]), &[]);
        pass.set_index_buffer(self.triangle.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&nursery.stock.batches, Batch::offsets(SPECK_BATCH)[1]);
        1
    }
}

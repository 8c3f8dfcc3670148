//! Draws *specks*: trees only a few pixels tall. A compute shader splats their impostors into a
//! buffer, and one full-screen triangle moves that into the G-buffer.

use wgpu::{CompareFunction, RenderPass};

use crate::gpu::{Buffer, Gpu, Kernel, Layout, Raster, RasterPipeline, Recorder};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::{GBUFFER_FORMATS, Targets};
use crate::render::cull::{Culler, SPECK_GROUPS_OFFSET};
use crate::render::lod::{Part, ResidentLods};
use crate::render::shaders::{self, SPECK_BATCH};

pub struct Splats {
    splat: Kernel,
    layout: Layout,
    resolve: RasterPipeline,
    triangle: Buffer,
}

impl Splats {
    pub fn new(gpu: &Gpu, globals_layout: &Layout) -> Self {
        let layout = Layout::new(gpu, &[shaders::SPLAT_RESOLVE], 1);
        let resolve = Raster {
            depth: Some((CompareFunction::Greater, true)),
            ..Raster::new(shaders::SPLAT_RESOLVE, &[globals_layout, &layout], &GBUFFER_FORMATS)
        };
        let triangle = gpu.upload_as("triangle", &[0u32, 1, 2], wgpu::BufferUsages::INDEX);
        Self { splat: Kernel::new(gpu, &shaders::SPLAT), resolve: resolve.build(gpu), layout, triangle }
    }

    pub fn splat(&self, recorder: &mut Recorder, globals: &Globals<'_>, culler: &Culler, targets: &Targets) {
        recorder.encoder.clear_buffer(&targets.splats, 0, None);
        let resources = globals.with(&[("splats", &targets.splats)]);
        self.splat.run_indirect(
            &mut recorder.compute("specks"),
            &resources,
            &culler.groups,
            SPECK_GROUPS_OFFSET,
        );
    }

    /// The draw is indirect, so that a frame with no specks skips it.
    pub fn resolve(&self, pass: &mut RenderPass<'_>, resident: &ResidentLods, targets: &Targets) {
        pass.set_pipeline(&self.resolve.current());
        pass.set_bind_group(1, &self.layout.bind(&[("splats", &targets.splats)]), &[]);
        pass.set_index_buffer(self.triangle.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&resident.batches, Part::Foliage.offset_in(SPECK_BATCH));
    }
}

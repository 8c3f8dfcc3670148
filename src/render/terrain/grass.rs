//! Grass and herbs round the eye, placed afresh each frame by a compute pass.

use encase::ShaderType;
use wgpu::{BufferUsages, CompareFunction};

use crate::gpu::{Attachments, Buffer, Gpu, Kernel, Layout, Raster, RasterPipeline, Recorder, groups_for};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::GBUFFER_FORMATS;
use crate::render::settings::Preset;
use crate::render::shaders;

/// Only shaders touch a tuft, so only its size matters here.
pub type Tuft = [f32; 16];

#[derive(Debug, Default, ShaderType)]
pub struct GrassGrid {
    pub cells_per_side: u32,
    pub cell_m: f32,
    pub count: u32,
}

pub struct Grass {
    place: Kernel,
    layout: Layout,
    pipeline: RasterPipeline,
    cell_count: usize,
    grid: Buffer,
    tufts: Buffer,
    arguments: Buffer,
}

impl Grass {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, preset: &Preset, is_mapped: bool) -> Self {
        let layout = Layout::new(gpu, &[shaders::GRASS], 1);
        let instances = wgpu::VertexBufferLayout {
            array_stride: size_of::<Tuft>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &const {
                wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Float32x4]
            },
        };
        let cell_count = (preset.grass_grids * preset.grass_cells.pow(2)) as usize;
        Self {
            place: Kernel::new(
                gpu,
                if is_mapped { &shaders::GRASS_PLACE_MAPPED } else { &shaders::GRASS_PLACE },
            ),
            pipeline: Raster {
                vertex_layout: Some(instances),
                depth: Some((CompareFunction::Greater, true)),
                ..Raster::new(shaders::GRASS, &[globals_layout, &layout], &GBUFFER_FORMATS)
            }
            .build(gpu),
            layout,
            cell_count,
            grid: gpu.uniform(
                "grass grid",
                &GrassGrid {
                    cells_per_side: preset.grass_cells,
                    cell_m: preset.grass_cell_m,
                    count: preset.grass_grids,
                },
            ),
            tufts: gpu.buffer::<Tuft>("tufts", cell_count, BufferUsages::VERTEX),
            arguments: gpu.upload_as("grass draw", &[6u32, 0, 0, 0, 0], BufferUsages::INDIRECT),
        }
    }

    fn place(&self, recorder: &mut Recorder, globals: &Globals<'_>) {
        recorder.encoder.clear_buffer(&self.arguments, 4, Some(4));
        let resources =
            globals.with(&[("grid", &self.grid), ("tufts", &self.tufts), ("draw", &self.arguments)]);
        self.place.run(&mut recorder.compute("grass"), &resources, groups_for(self.cell_count));
    }

    pub fn draw(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        gbuffer: Attachments<'_>,
        quad_indices: &Buffer,
    ) {
        self.place(recorder, globals);
        let mut pass = globals.begin(recorder, "grass", gbuffer);
        pass.set_bind_group(1, &self.layout.bind(&globals.resources), &[]);
        pass.set_pipeline(&self.pipeline.current());
        pass.set_vertex_buffer(0, self.tufts.slice(..));
        pass.set_index_buffer(quad_indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&self.arguments, 0);
    }
}

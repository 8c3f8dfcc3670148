//! Tufts of grass round the eye, placed afresh each frame by a compute pass.

use encase::ShaderType;
use wgpu::{BufferUsages, CompareFunction};

use crate::gpu::{Buffer, Gpu, Kernel, Layout, Raster, RasterPipeline, Recorder, groups_for};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::GBUFFER_FORMATS;
use crate::render::settings::Preset;
use crate::render::shaders;

/// Only shaders touch a tuft, so only its size matters here.
pub type Tuft = [f32; 12];

#[derive(Debug, Default, ShaderType)]
pub struct GrassGrid {
    pub cells_per_side: u32,
    pub cell_m: f32,
}

pub struct Grass {
    place: Kernel,
    pipeline: RasterPipeline,
    cell_count: usize,
    grid: Buffer,
    tufts: Buffer,
    arguments: Buffer,
}

impl Grass {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, preset: &Preset, is_mapped: bool) -> Self {
        let layout = wgpu::VertexBufferLayout {
            array_stride: size_of::<Tuft>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &const {
                wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x3, 3 => Float16x2]
            },
        };
        let cell_count = preset.grass_cells.pow(2) as usize;
        Self {
            place: Kernel::new(
                gpu,
                if is_mapped { &shaders::GRASS_PLACE_MAPPED } else { &shaders::GRASS_PLACE },
            ),
            pipeline: Raster {
                vertex_layout: Some(layout),
                depth: Some((CompareFunction::Greater, true)),
                ..Raster::new(shaders::GRASS, &[globals_layout], &GBUFFER_FORMATS)
            }
            .build(gpu),
            cell_count,
            grid: gpu.uniform(
                "grass grid",
                &GrassGrid { cells_per_side: preset.grass_cells, cell_m: preset.grass_cell_m },
            ),
            tufts: gpu.buffer::<Tuft>("tufts", cell_count, BufferUsages::VERTEX),
            arguments: gpu.upload_as("grass draw", &[6u32, 0, 0, 0, 0], BufferUsages::INDIRECT),
        }
    }

    pub fn place(&self, recorder: &mut Recorder, globals: &Globals<'_>) {
        recorder.encoder.clear_buffer(&self.arguments, 4, Some(4));
        let resources =
            globals.with(&[("grid", &self.grid), ("tufts", &self.tufts), ("draw", &self.arguments)]);
        self.place.run(&mut recorder.compute("grass"), &resources, groups_for(self.cell_count));
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, quad_indices: &Buffer) {
        pass.set_pipeline(&self.pipeline.current());
        pass.set_vertex_buffer(0, self.tufts.slice(..));
        pass.set_index_buffer(quad_indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&self.arguments, 0);
    }
}

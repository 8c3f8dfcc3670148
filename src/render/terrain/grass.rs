//! Tufts of grass round the eye, sown afresh each frame by a compute pass.

use encase::ShaderType;
use wgpu::{BindingResource, BufferUsages, CompareFunction};

use crate::gpu::{Buffer, Gpu, Kernel, Raster, Recorder, groups_for};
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
    pipeline: wgpu::RenderPipeline,
    cell_count: usize,
    grid: Buffer,
    tufts: Buffer,
    arguments: Buffer,
}

impl Grass {
    pub fn new(gpu: &Gpu, world_layout: &wgpu::BindGroupLayout, preset: &Preset) -> Self {
        let layout = wgpu::VertexBufferLayout {
            array_stride: size_of::<Tuft>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
        };
        let cell_count = preset.grass_cells.pow(2) as usize;
        Self {
            place: Kernel::new(gpu, &shaders::GRASS_PLACE),
            pipeline: Raster {
                vertex_layout: Some(&layout),
                depth: Some((CompareFunction::Greater, true)),
                ..Raster::new(shaders::GRASS, &[world_layout], &GBUFFER_FORMATS)
            }
            .build(gpu),
            cell_count,
            grid: gpu.uniform(
                "meadow",
                &GrassGrid { cells_per_side: preset.grass_cells, cell_m: preset.grass_cell_m },
            ),
            tufts: gpu.buffer::<Tuft>("tufts", cell_count, BufferUsages::VERTEX),
            arguments: gpu.upload_as("grass draw", &[6u32, 0, 0, 0, 0], BufferUsages::INDIRECT),
        }
    }

    /// `ground` is the two samplers and the three ground textures.
    pub fn place(
        &self,
        recorder: &mut Recorder,
        [frame, view]: [&Buffer; 2],
        ground: [BindingResource<'_>; 5],
    ) {
        recorder.encoder.clear_buffer(&self.arguments, 4, Some(4));
        let resources = [
            &[frame, view, &self.grid].map(Buffer::binding)[..],
            &ground,
            &[self.tufts.binding(), self.arguments.binding()],
        ]
        .concat();
        self.place.run(&mut recorder.compute("grass"), &resources, groups_for(self.cell_count));
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, quad_indices: &Buffer) {
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, self.tufts.slice(..));
        pass.set_index_buffer(quad_indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&self.arguments, 0);
    }
}

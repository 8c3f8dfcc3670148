//! Draws the trees that culling listed: one indirect instanced draw for each part of each batch.

pub mod splats;

use wgpu::{BufferUsages, CompareFunction, IndexFormat, RenderPass, RenderPipeline};

use crate::gpu::{Buffer, Gpu, Raster, Slot};
use crate::mesh::Vertex;
use crate::render::bindings::targets::GBUFFER_FORMATS;
use crate::render::cull::Culler;
use crate::render::lod::levels::FIRST_SECTIONS;
use crate::render::lod::{Batch, Draws, ResidentLods};
use crate::render::shaders;
use crate::skeleton::MAX_GROUPS;

#[derive(Clone, Copy)]
pub enum Purpose {
    GBuffer,
    Shadows,
}

/// One of each for every [`Purpose`].
struct Pipelines {
    wood: RenderPipeline,
    foliage: RenderPipeline,
    sections: RenderPipeline,
    impostors: RenderPipeline,
}

pub struct TreePass {
    gpu: Gpu,
    list_layout: wgpu::BindGroupLayout,
    pipelines: [Pipelines; 2],
    /// Two triangles for each four vertices.
    pub quad_indices: Buffer,
    octagon_indices: Buffer,
}

impl TreePass {
    pub fn new(gpu: &Gpu, world_layout: &wgpu::BindGroupLayout, resident: &ResidentLods) -> Self {
        let list_layout = gpu.layout("tree list", &[Slot::Storage; 3]);
        let layouts = [world_layout, &list_layout, &resident.batch_layout];

        let pipelines = [
            (&GBUFFER_FORMATS[..], ["wood", "foliage", "fragment"]),
            (&[], ["wood_shadow", "foliage_shadow", "shadow"]),
        ];
        let pipelines = pipelines.map(|(targets, [wood, foliage, billboard])| {
            let raster = |shader, fragment| Raster {
                fragment,
                depth: Some((CompareFunction::Greater, true)),
                ..Raster::new(shader, &layouts, targets)
            };
            Pipelines {
                wood: Raster {
                    vertex_layout: Some(&Vertex::LAYOUT),
                    cull_back: true,
                    ..raster(shaders::MESHES, wood)
                }
                .build(gpu),
                foliage: Raster { vertex_layout: Some(&Vertex::LAYOUT), ..raster(shaders::MESHES, foliage) }
                    .build(gpu),
                sections: raster(shaders::SECTIONS, billboard).build(gpu),
                impostors: raster(shaders::IMPOSTORS, billboard).build(gpu),
            }
        });
        let quads: Vec<_> = (0..2 * MAX_GROUPS as u32)
            .map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner))
            .collect();
        let octagon: [[u32; 3]; 6] = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 7], [4, 5, 7], [5, 6, 7]];
        Self {
            gpu: gpu.clone(),
            list_layout,
            pipelines,
            quad_indices: gpu.upload_as("quad indices", &quads, BufferUsages::INDEX),
            octagon_indices: gpu.upload_as("octagon indices", &octagon, BufferUsages::INDEX),
        }
    }

    fn bind_list(&self, pass: &mut RenderPass<'_>, culler: &Culler, resident: &ResidentLods) {
        let list = [&culler.sorted, &resident.batches, &resident.variants].map(Buffer::binding);
        pass.set_bind_group(1, &self.gpu.bind(&self.list_layout, &list), &[]);
    }

    /// Meshes and sections. Returns the number of draw calls.
    pub fn draw_near(
        &self,
        pass: &mut RenderPass<'_>,
        purpose: Purpose,
        culler: &Culler,
        resident: &ResidentLods,
    ) -> u32 {
        let pipelines = &self.pipelines[purpose as usize];
        self.bind_list(pass, culler, resident);
        let mut calls = 0;
        // Foliage first: it hides far more wood than wood hides of it.
        let sweeps = [
            (&pipelines.foliage, 0..FIRST_SECTIONS, 1),
            (&pipelines.sections, FIRST_SECTIONS..usize::MAX, 1),
            (&pipelines.wood, 0..usize::MAX, 0),
        ];
        for (pipeline, levels, part) in sweeps {
            pass.set_pipeline(pipeline);
            let is_cards = levels.start == FIRST_SECTIONS;
            pass.set_index_buffer(self.quad_indices.slice(..), IndexFormat::Uint32);
            for (level, draws) in resident
                .residents
                .iter()
                .filter(|(key, _)| levels.contains(&key.level))
                .map(|(_, entry)| entry)
            {
                let Some((mesh, draws)) = level.mesh.as_ref().zip(draws.as_ref()) else { continue };
                if [draws.arguments.wood, draws.arguments.foliage][part].index_count == 0 {
                    continue;
                }
                if !is_cards {
                    pass.set_vertex_buffer(0, mesh.vertices.slice(..));
                    pass.set_index_buffer(mesh.indices.slice(..), IndexFormat::Uint32);
                }
                calls += draw(pass, resident, draws, part);
            }
        }
        calls
    }

    /// Every variant's impostors, in one draw call.
    pub fn draw_far(
        &self,
        pass: &mut RenderPass<'_>,
        purpose: Purpose,
        culler: &Culler,
        resident: &ResidentLods,
    ) -> u32 {
        self.bind_list(pass, culler, resident);
        pass.set_pipeline(&self.pipelines[purpose as usize].impostors);
        pass.set_index_buffer(self.octagon_indices.slice(..), IndexFormat::Uint32);
        draw(pass, resident, &resident.impostor_draws, 1)
    }
}

fn draw(pass: &mut RenderPass<'_>, resident: &ResidentLods, draws: &Draws, part: usize) -> u32 {
    pass.set_bind_group(2, &draws.bindings, &[]);
    pass.draw_indexed_indirect(&resident.batches, Batch::offsets(draws.batch)[part]);
    1
}

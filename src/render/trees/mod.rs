//! Draws the trees that culling listed: one indirect instanced draw for each part of each batch.

pub mod overdraw;
pub mod splats;

use wgpu::{BufferUsages, CompareFunction, IndexFormat, RenderPass};

use super::bindings::globals::Globals;
use super::bindings::targets::GBUFFER_FORMATS;
use super::lod::levels::FIRST_SECTIONS;
use super::lod::{Draws, Part, ResidentLods};
use super::shaders;
use crate::gpu::{Buffer, Gpu, Layout, Raster, RasterPipeline};
use crate::mesh::Vertex;
use crate::skeleton::MAX_GROUPS;

/// How each kind of geometry is drawn into one kind of target.
pub struct Pipelines {
    wood: Option<RasterPipeline>,
    foliage: RasterPipeline,
    sections: RasterPipeline,
    impostors: RasterPipeline,
}

impl Pipelines {
    /// `base` gives the layouts, targets and depth test. The rest are fragment entry points.
    fn new(
        gpu: &Gpu,
        base: Raster,
        wood: Option<&'static str>,
        foliage: &'static str,
        billboard: &'static str,
    ) -> Self {
        let raster = |shader, fragment| Raster { shader, fragment, ..base.clone() };
        let mesh =
            |fragment| Raster { vertex_layout: Some(Vertex::LAYOUT), ..raster(shaders::MESHES, fragment) };
        Self {
            wood: wood.map(|wood| Raster { cull_back: true, ..mesh(wood) }.build(gpu)),
            foliage: mesh(foliage).build(gpu),
            sections: raster(shaders::SECTIONS, billboard).build(gpu),
            impostors: raster(shaders::IMPOSTORS, billboard).build(gpu),
        }
    }
}

pub struct TreePass {
    list_layout: Layout,
    pub gbuffer: Pipelines,
    pub shadows: Pipelines,
    /// Indices for a run of quads: two triangles for every four vertices.
    pub quad_indices: Buffer,
    octagon_indices: Buffer,
}

impl TreePass {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, resident: &ResidentLods) -> Self {
        let list_layout = Layout::new(gpu, shaders::TREES, 1);
        let base = |targets| Raster {
            depth: Some((CompareFunction::Greater, true)),
            ..Raster::new(shaders::MESHES, &[globals_layout, &list_layout, &resident.batch_layout], targets)
        };
        let quads: Vec<_> = (0..2 * MAX_GROUPS as u32)
            .map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner))
            .collect();
        let octagon: [[u32; 3]; 6] = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 7], [4, 5, 7], [5, 6, 7]];
        Self {
            gbuffer: Pipelines::new(gpu, base(&GBUFFER_FORMATS), Some("wood"), "foliage", "fragment"),
            shadows: Pipelines::new(gpu, base(&[]), Some("wood_shadow"), "foliage_shadow", "shadow"),
            list_layout,
            quad_indices: gpu.upload_as("quad indices", &quads, BufferUsages::INDEX),
            octagon_indices: gpu.upload_as("octagon indices", &octagon, BufferUsages::INDEX),
        }
    }

    /// Draws meshes and sections. Returns the number of draw calls.
    pub fn draw_near(
        &self,
        pass: &mut RenderPass<'_>,
        pipelines: &Pipelines,
        globals: &Globals<'_>,
        resident: &ResidentLods,
    ) -> u32 {
        pass.set_bind_group(1, &self.list_layout.bind(&globals.resources), &[]);
        let mut calls = 0;
        // Foliage goes first: it hides far more wood than wood hides foliage.
        let sweeps = [
            (Some(&pipelines.foliage), 0..FIRST_SECTIONS, Part::Foliage),
            (Some(&pipelines.sections), FIRST_SECTIONS..usize::MAX, Part::Foliage),
            (pipelines.wood.as_ref(), 0..usize::MAX, Part::Wood),
        ];
        for (pipeline, levels, part) in sweeps {
            let Some(pipeline) = pipeline else { continue };
            pass.set_pipeline(&pipeline.current());
            let is_cards = levels.start == FIRST_SECTIONS;
            pass.set_index_buffer(self.quad_indices.slice(..), IndexFormat::Uint32);
            for (_, (level, draws)) in
                resident.residents.iter().filter(|(key, _)| levels.contains(&key.level))
            {
                let Some((mesh, draws)) = level.mesh.as_ref().zip(draws.as_ref()) else { continue };
                if draws.arguments.index_count(part) == 0 {
                    continue;
                }
                if !is_cards {
                    pass.set_vertex_buffer(0, mesh.vertices.slice(..));
                    pass.set_index_buffer(mesh.indices.slice(..), IndexFormat::Uint32);
                }
                draw(pass, resident, draws, part);
                calls += 1;
            }
        }
        calls
    }

    /// Draws the impostors of every variant. Returns the number of draw calls, which is one.
    pub fn draw_far(
        &self,
        pass: &mut RenderPass<'_>,
        pipelines: &Pipelines,
        globals: &Globals<'_>,
        resident: &ResidentLods,
    ) -> u32 {
        pass.set_bind_group(1, &self.list_layout.bind(&globals.resources), &[]);
        pass.set_pipeline(&pipelines.impostors.current());
        pass.set_index_buffer(self.octagon_indices.slice(..), IndexFormat::Uint32);
        draw(pass, resident, &resident.impostor_draws, Part::Foliage);
        1
    }
}

fn draw(pass: &mut RenderPass<'_>, resident: &ResidentLods, draws: &Draws, part: Part) {
    pass.set_bind_group(2, &draws.bindings, &[]);
    pass.draw_indexed_indirect(&resident.batches, part.offset_in(draws.batch));
}

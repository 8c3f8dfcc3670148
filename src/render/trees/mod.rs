//! Draws what culling listed: one indirect instanced draw for each list, whatever the species.

#[cfg(feature = "cli")]
pub mod overdraw;

use wgpu::{BufferUsages, CompareFunction, IndexFormat, RenderPass};

use super::bindings::globals::Globals;
use super::bindings::targets::GBUFFER_FORMATS;
use super::cull::lists::{DrawLists, Drawn, List};
use super::shaders;
use crate::gpu::{Buffer, Gpu, Layout, Raster, RasterPipeline};
use crate::mesh::MESHLET_QUADS;

/// See `Instance` in `shaders/render/trees/drawn.inc.wgsl`.
const INSTANCES: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
    array_stride: size_of::<Drawn>() as u64,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Uint32x4, 2 => Uint32x4, 3 => Uint32],
};

/// How each list is drawn into one kind of target.
pub struct Pipelines([RasterPipeline; List::ALL.len()]);

impl Pipelines {
    /// `base` gives the layouts, targets and depth test, and `fragment_of` each list's entry point.
    fn new(gpu: &Gpu, base: Raster, fragment_of: impl Fn(List) -> &'static str) -> Self {
        Self(List::ALL.map(|list| {
            let (shader, vertex) = match list {
                List::Foliage if fragment_of(list) == "bumped_foliage" => (shaders::MESHES, "bumped_vertex"),
                List::Foliage => (shaders::MESHES, "vertex"),
                List::Wood => (shaders::MESHES, "wood_vertex"),
                List::ShallowCards | List::DeepCards => (shaders::SECTIONS, "vertex"),
                List::Impostors => (shaders::IMPOSTORS, "vertex"),
            };
            let (fragment, cull_back) = (fragment_of(list), list == List::Wood);
            Raster { shader, vertex, fragment, cull_back, vertex_layout: Some(INSTANCES), ..base.clone() }
                .build(gpu)
        }))
    }
}

pub struct TreePass {
    layout: Layout,
    pub gbuffer: Pipelines,
    pub shadows: Pipelines,
    /// Indices for a run of quads, with corners in the order of a strip.
    pub quad_indices: Buffer,
    /// The same, with corners in order round each quad.
    meshlet_indices: Buffer,
    octagon_indices: Buffer,
}

impl TreePass {
    /// Normal maps cost every leaf a second texture read, so a scene pays for them only if it has any.
    pub fn new(gpu: &Gpu, globals_layout: &Layout, has_leaf_normals: bool) -> Self {
        let layout = Layout::new(gpu, shaders::TREES, 1);
        let base = |targets| Raster {
            depth: Some((CompareFunction::Greater, true)),
            ..Raster::new(shaders::MESHES, &[globals_layout, &layout], targets)
        };
        let quads = |count: usize, corners: [u32; 6]| {
            let indices: Vec<_> =
                (0..count as u32).map(|quad| corners.map(|corner| 4 * quad + corner)).collect();
            gpu.upload_as("quad indices", &indices, BufferUsages::INDEX)
        };
        let octagon: [[u32; 3]; 6] = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 7], [4, 5, 7], [5, 6, 7]];
        Self {
            gbuffer: Pipelines::new(gpu, base(&GBUFFER_FORMATS), |list| match list {
                List::Foliage if has_leaf_normals => "bumped_foliage",
                List::Foliage => "foliage",
                List::Wood => "wood",
                List::ShallowCards => "shallow",
                List::DeepCards => "deep",
                List::Impostors => "fragment",
            }),
            shadows: Pipelines::new(gpu, base(&[]), |list| match list {
                List::Foliage => "foliage_shadow",
                List::Wood => "wood_shadow",
                _ => "shadow",
            }),
            layout,
            quad_indices: quads(2, [0, 1, 2, 2, 1, 3]),
            meshlet_indices: quads(MESHLET_QUADS, [0, 1, 2, 0, 2, 3]),
            octagon_indices: gpu.upload_as("octagon indices", &octagon, BufferUsages::INDEX),
        }
    }

    /// Returns the number of draw calls.
    pub fn draw(
        &self,
        pass: &mut RenderPass<'_>,
        pipelines: &Pipelines,
        globals: &Globals<'_>,
        lists: &DrawLists,
        which: &[List],
    ) -> u32 {
        pass.set_bind_group(1, &self.layout.bind(&globals.resources), &[]);
        for &list in which {
            let indices = match list {
                List::Foliage | List::Wood => &self.meshlet_indices,
                List::ShallowCards | List::DeepCards => &self.quad_indices,
                List::Impostors => &self.octagon_indices,
            };
            pass.set_pipeline(&pipelines.0[list as usize].current());
            pass.set_index_buffer(indices.slice(..), IndexFormat::Uint32);
            lists.draw(pass, list);
        }
        which.len() as u32
    }
}

//! Chooses and draws the terrain's patches; `shaders/render/terrain/terrain.wgsl` blends their levels.

#[cfg(feature = "cli")]
mod albedo;
pub mod grass;
mod herbs;
pub mod layers;
pub mod maps;
mod soils;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use wgpu::{BufferUsages, CompareFunction};

use crate::gpu::{Attachments, Buffer, Gpu, Layout, Raster, RasterPipeline, Recorder};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::GBUFFER_FORMATS;
use crate::render::bindings::uniforms::View;
use crate::render::shaders::{self, NEAR_TERRAIN_M, PATCH_QUADS};
use crate::world::World;

/// The sea bed cannot be seen through water this deep, so it is not drawn.
const OPAQUE_WATER_M: f32 = 9.0;
const PATCH_INDICES: u32 = 6 * PATCH_QUADS * PATCH_QUADS;

/// Whether the land has relief or an aerial picture, and so needs the shaders that read those.
pub fn is_mapped(world: &World) -> bool {
    world.terrain.relief.is_some() || world.photo.is_some()
}

/// Lengths are in the finest quads.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Patch {
    pub corner: Vec2,
    pub quad: f32,
    pub range: f32,
    /// The eye's height above the ground. It adds to each distance, so a high eye gets coarser levels.
    pub altitude: f32,
}

/// Sorted from near to far.
pub struct Patches {
    all: Vec<Patch>,
    near_count: usize,
}

pub struct Terrain {
    /// For the near patches, and for the far.
    pipelines: [RasterPipeline; 2],
    layout: Layout,
    indices: Buffer,
}

impl Terrain {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, world: &World) -> Self {
        let layout = Layout::new(gpu, &[shaders::TERRAIN], 1);
        let instances = wgpu::VertexBufferLayout {
            array_stride: size_of::<Patch>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &const { wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32] },
        };

        let (vertex, fragments) = if is_mapped(world) {
            ("mapped_vertex", ["mapped_near", "mapped_far"])
        } else {
            ("vertex", ["near", "far"])
        };
        let pipelines = fragments.map(|fragment| {
            Raster {
                vertex,
                fragment,
                vertex_layout: Some(instances.clone()),
                depth: Some((CompareFunction::Greater, true)),
                cull_back: true,
                ..Raster::new(shaders::TERRAIN, &[globals_layout, &layout], &GBUFFER_FORMATS)
            }
            .build(gpu)
        });
        let row = PATCH_QUADS + 1;
        let quads = (0..PATCH_QUADS * PATCH_QUADS).map(|quad| quad / PATCH_QUADS * row + quad % PATCH_QUADS);
        let indices: Vec<_> =
            quads.map(|first| [0, row + 1, 1, 0, row, row + 1].map(|corner| first + corner)).collect();
        Self { pipelines, layout, indices: gpu.upload_as("patch indices", &indices, BufferUsages::INDEX) }
    }

    /// Returns the number of triangles.
    pub fn draw(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        gbuffer: Attachments<'_>,
        patches: &Patches,
    ) -> u64 {
        let (near_count, count) = (patches.near_count as u32, patches.all.len() as u32);
        let instances = recorder.vertices(&patches.all);
        let mut pass = globals.begin(recorder, "terrain", gbuffer);
        pass.set_bind_group(1, &self.layout.bind(&globals.resources), &[]);
        pass.set_vertex_buffer(0, instances.slice());
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        for (pipeline, range) in self.pipelines.iter().zip([0..near_count, near_count..count]) {
            pass.set_pipeline(&pipeline.current());
            pass.draw_indexed(0..PATCH_INDICES, 0, range);
        }
        u64::from(count) * u64::from(PATCH_INDICES / 3)
    }

    /// Walks a quadtree that tiles the whole plane. A square that lies within a finer level's range is
    /// split in four.
    pub fn choose_patches(&self, world: &World, view: &View, reach: f32) -> Patches {
        let [low_m, high_m] = world.terrain.bounds_m;
        let (cell_m, half_m) =
            (world.terrain.cell_m() / world.terrain.steps() as f32, world.terrain.size_m / 2.0);
        let eye = (view.eye.xz() + half_m) / cell_m;
        let altitude = (view.eye.y - world.terrain.height_at(view.eye)).max(0.0) / cell_m.max_element();
        let (horizon, quads) = (world.view_distance_m / cell_m.min_element(), PATCH_QUADS as f32);
        let range_of = |quad: f32| reach * 2.0 * quads * quad;
        let ground_distance =
            |corner: Vec2, quad: f32| eye.distance(eye.clamp(corner, corner + quads * quad));

        // A map that is not mirrored has ground at height 0 beyond it, so `water_m` is the depth there.
        let is_deep_sea =
            !world.terrain.mirrors && world.water_m.is_some_and(|water_m| water_m >= OPAQUE_WATER_M);
        let mut root_quad = 1.0;
        while range_of(root_quad) < 2.0 * horizon.hypot(altitude) {
            root_quad *= 2.0;
        }
        let root_side = quads * root_quad;
        let (first, last) = (
            ((eye - horizon) / root_side).floor().as_ivec2(),
            ((eye + horizon) / root_side).floor().as_ivec2(),
        );
        let roots = (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| IVec2::new(x, z)));
        let mut open: Vec<(Vec2, f32)> = roots.map(|root| (root.as_vec2() * root_side, root_quad)).collect();

        let mut patches = Vec::new();
        while let Some((corner, quad)) = open.pop() {
            let point = |corner: Vec2, height_m: f32| (corner * cell_m - half_m).extend(height_m).xzy();
            let (low, high): (Vec3, Vec3) = (point(corner, low_m), point(corner + quads * quad, high_m));
            let distance = ground_distance(corner, quad);
            let is_off_map = low.xz().cmpgt(half_m).any() || high.xz().cmplt(-half_m).any();
            if distance > horizon || !view.sees_box(low, high) || (is_off_map && is_deep_sea) {
                continue;
            }
            if quad > 1.0 && distance.hypot(altitude) < range_of(quad / 2.0) {
                open.extend(
                    [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
                        .map(|step| (corner + step * quads * quad / 2.0, quad / 2.0)),
                );
            } else {
                patches.push(Patch { corner, quad, range: range_of(quad), altitude });
            }
        }
        patches
            .sort_by(|a, b| ground_distance(a.corner, a.quad).total_cmp(&ground_distance(b.corner, b.quad)));
        let is_near = |patch: &Patch| {
            ground_distance(patch.corner, patch.quad).hypot(altitude) * cell_m.min_element() < NEAR_TERRAIN_M
        };
        Patches { near_count: patches.partition_point(is_near), all: patches }
    }
}

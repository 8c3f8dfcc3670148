//! Packs every tree into 12 bytes, in clusters of near neighbours that can be culled as one.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use crate::base::random::Key;
use crate::gpu::{Buffer, GROUP_SIZE, Gpu};
use crate::render::shaders::SCALE_STEPS_PER_DOUBLING;
use crate::skeleton::Bounds;
use crate::world::{Instance, World};

/// See `shaders/render/bindings/instances.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Cluster {
    pub low: Vec3,
    pub first_tree: u32,
    pub extent: Vec3,
    pub members: u32,
}

pub struct InstanceBuffers {
    pub clusters: Buffer,
    pub cluster_count: usize,
    pub trees: Buffer,
}

impl InstanceBuffers {
    pub fn new(gpu: &Gpu, world: &World) -> Self {
        let (mut clusters, mut packed) = (Vec::new(), Vec::with_capacity(world.tree_count()));
        let mut first_variant = 0;
        for (planting_index, planting) in (0..).zip(&world.plantings) {
            let mut trees = planting.trees.clone();
            group_neighbours(&mut trees);
            for members in trees.chunks(GROUP_SIZE as usize) {
                let bounds: Bounds = members.iter().map(|tree| tree.position).collect();
                clusters.push(Cluster {
                    low: bounds.min,
                    first_tree: packed.len() as u32,
                    extent: bounds.size(),
                    members: planting_index | (members.len() as u32) << 16,
                });
                packed.extend(members.iter().map(|tree| pack(tree, bounds, first_variant)));
            }
            first_variant += planting.variants;
        }
        Self {
            clusters: gpu.upload("clusters", &clusters),
            cluster_count: clusters.len(),
            trees: gpu.upload("trees", &packed),
        }
    }
}

/// Orders the trees as a k-d tree would: splits them across the longer side, at a multiple of the
/// cluster size, until each part is one cluster.
fn group_neighbours(trees: &mut [Instance]) {
    let clusters = trees.len().div_ceil(GROUP_SIZE as usize);
    if clusters > 1 {
        let size = trees.iter().map(|tree| tree.position).collect::<Bounds>().size();
        let (axis, middle) = (if size.x > size.z { 0 } else { 2 }, clusters / 2 * GROUP_SIZE as usize);
        trees.select_nth_unstable_by(middle, |a, b| a.position[axis].total_cmp(&b.position[axis]));
        let (low, high) = trees.split_at_mut(middle);
        [low, high].into_par_iter().for_each(group_neighbours);
    }
}

fn pack(tree: &Instance, bounds: Bounds, first_variant: u32) -> [u32; 3] {
    let place =
        ((tree.position - bounds.min) / bounds.size().max(Vec3::splat(1e-9)) * 65535.0).round().as_uvec3();
    let UVec2 { x, y: z } = place.xz();
    [x | z << 16, place.y | (first_variant + u32::from(tree.variant)) << 16, pack_scale_yaw_and_seed(tree)]
}

/// The shaders also hash this word to get the tree's random tint, lean and level thresholds.
pub fn pack_scale_yaw_and_seed(tree: &Instance) -> u32 {
    let scale = (tree.scale.log2() * SCALE_STEPS_PER_DOUBLING + 128.5) as u8;
    let seed =
        Key::default().cell(tree.position.x.to_bits() as i32, tree.position.z.to_bits() as i32).bits() as u16;
    u32::from(scale) | u32::from(tree.yaw) << 8 | u32::from(seed) << 16
}

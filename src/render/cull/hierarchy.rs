//! Packs every tree into 12 bytes, under a hierarchy of boxes that can each be culled or drawn as one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::moments::Moments;
use crate::base::neighbours::group_neighbours;
use crate::base::random::Key;
use crate::gpu::GROUP_SIZE;
use crate::render::shaders::{HAS_NO_TREES, IS_CLUSTER, SCALE_STEPS_PER_DOUBLING};
use crate::skeleton::Bounds;
use crate::world::{Instance, World};

pub type PackedTree = [u32; 3];

pub const CLUSTER_TREES: usize = GROUP_SIZE as usize;
const CHILDREN: usize = 8;
/// Each level of the hierarchy costs a dispatch, so a planting's top level is left this wide.
const MAX_ROOTS: usize = 512;
/// A tile has fewer, and so stays on the thread that plants it.
const NODES_PER_THREAD: usize = 128;

/// See `shaders/render/bindings/instances.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub low: Vec3,
    pub first: u32,
    pub extent: Vec3,
    pub members: u32,
    pub ground: Vec3,
    pub tree_count: u32,
    pub scales: Vec2,
    pub roughness_m: f32,
    pub padding: u32,
}

#[derive(Default)]
pub struct Hierarchy {
    pub nodes: Vec<Node>,
    pub roots: Vec<u32>,
    /// How many nodes lie at each depth below the roots, starting from depth 1.
    pub widths: Vec<usize>,
    pub trees: Vec<PackedTree>,
}

/// Variants are numbered through all the plantings.
pub fn first_variant_of(world: &World, planting: usize) -> u32 {
    world.plantings[..planting].iter().map(|planting| planting.variants).sum()
}

impl Hierarchy {
    /// Of the trees that are not planted by tile.
    pub fn new(world: &World) -> Self {
        let mut hierarchy = Self::default();
        for (index, planting) in world.plantings.iter().enumerate() {
            hierarchy.add_planting(
                planting.trees.clone(),
                index as u32,
                first_variant_of(world, index),
                MAX_ROOTS,
            );
        }
        hierarchy
    }

    pub fn add_planting(
        &mut self,
        mut trees: Vec<Instance>,
        planting: u32,
        first_variant: u32,
        most_roots: usize,
    ) {
        group_neighbours(&mut trees, CLUSTER_TREES, &|tree| tree.position.with_y(0.0));
        let clusters = self.add_level(&trees, CLUSTER_TREES, self.trees.len(), 1, planting | IS_CLUSTER);
        let members =
            trees.par_chunks(CLUSTER_TREES).zip(&self.nodes[clusters.clone()]).with_min_len(NODES_PER_THREAD);
        self.trees.par_extend(members.flat_map_iter(|(members, cluster)| {
            members.iter().map(move |tree| {
                pack(
                    tree.position,
                    cluster,
                    first_variant + u32::from(tree.variant),
                    pack_scale_yaw_and_seed(tree),
                )
            })
        }));

        let (mut levels, mut trees_per_node) = (vec![clusters], CLUSTER_TREES);
        while let Some(below) = levels.last().filter(|level| level.len() > most_roots) {
            levels.push(self.add_level(
                &trees,
                CHILDREN * trees_per_node,
                below.start,
                trees_per_node,
                planting,
            ));
            trees_per_node *= CHILDREN;
        }
        self.roots.extend(levels.pop().into_iter().flatten().map(|root| root as u32));
        self.widen(levels.iter().rev().map(Range::len));
    }

    /// Adds up to 255 groups that have no trees, under one root.
    pub fn add_groups(&mut self, groups: &[Node], planting: u32) {
        let bounds: Bounds = groups.iter().flat_map(|group| [group.low, group.low + group.extent]).collect();
        self.roots.push(self.nodes.len() as u32);
        self.nodes.push(Node {
            low: bounds.min,
            first: self.nodes.len() as u32 + 1,
            extent: bounds.size(),
            members: planting | HAS_NO_TREES | (groups.len() as u32) << 16,
            tree_count: groups.iter().fold(0, |sum, group| sum.saturating_add(group.tree_count)),
            ..Node::default()
        });
        self.widen([groups.len()].into_iter());
        self.nodes.extend(groups);
    }

    fn widen(&mut self, widths: impl ExactSizeIterator<Item = usize>) {
        self.widths.resize(self.widths.len().max(widths.len()), 0);
        self.widths.iter_mut().zip(widths).for_each(|(sum, width)| *sum += width);
    }

    /// Adds a node for each run of trees. Its members each hold `trees_per_member`, and are numbered
    /// from `first_member`. Returns the new nodes.
    fn add_level(
        &mut self,
        trees: &[Instance],
        trees_per_node: usize,
        first_member: usize,
        trees_per_member: usize,
        flags: u32,
    ) -> Range<usize> {
        let start = self.nodes.len();
        let runs = trees
            .par_chunks(trees_per_node)
            .with_min_len(NODES_PER_THREAD * CLUSTER_TREES / trees_per_node + 1);
        self.nodes.par_extend(runs.enumerate().map(|(number, trees)| Node {
            first: (first_member + number * trees_per_node / trees_per_member) as u32,
            members: flags | (trees.len().div_ceil(trees_per_member) as u32) << 16,
            ..Moments::of(trees.iter().map(|tree| (tree.position, tree.scale))).node()
        }));
        start..self.nodes.len()
    }
}

pub fn pack(position: Vec3, cluster: &Node, variant: u32, scale_yaw_and_seed: u32) -> PackedTree {
    let place = ((position - cluster.low) / cluster.extent.max(Vec3::splat(1e-9)) * 65535.0 + 0.5).as_uvec3();
    [place.x | place.z << 16, place.y | variant << 16, scale_yaw_and_seed]
}

/// The shaders also hash this word to get the tree's random tint, lean and level thresholds.
pub fn pack_scale_yaw_and_seed(tree: &Instance) -> u32 {
    let scale = (tree.scale.log2() * SCALE_STEPS_PER_DOUBLING + 128.5) as u8;
    let seed =
        Key::default().cell(tree.position.x.to_bits() as i32, tree.position.z.to_bits() as i32).bits() as u16;
    u32::from(scale) | u32::from(tree.yaw) << 8 | u32::from(seed) << 16
}

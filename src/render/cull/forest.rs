//! The forest on the GPU: hierarchies that can be added and removed one by one, and the queues that walk them.

use std::ops::Range;

use wgpu::BufferUsages;

use super::hierarchy::{Hierarchy, Node, PackedTree};
use crate::gpu::{Buffer, GROUP_SIZE, Gpu, Recorder, Rows, Timing};
use crate::render::shaders::IS_CLUSTER;

/// Where one hierarchy lies in the buffers.
pub struct Placed {
    nodes: Range<u32>,
    trees: Range<u32>,
    roots: Roots,
    /// None of its trees stands higher.
    pub highest_foot_m: f32,
}

/// Where culling starts, and how many nodes it can meet at each depth below.
#[derive(Default)]
pub struct Roots {
    pub nodes: Vec<u32>,
    pub widths: Vec<usize>,
}

impl Roots {
    fn joined<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut joined = Self::default();
        for Self { nodes, widths } in all {
            joined.nodes.extend(nodes);
            joined.widths.resize(joined.widths.len().max(widths.len()), 0);
            joined.widths.iter_mut().zip(widths).for_each(|(sum, width)| *sum += width);
        }
        joined
    }
}

pub struct Forest {
    gpu: Gpu,
    pub nodes: Buffer,
    pub trees: Buffer,
    /// One for each depth of the hierarchies. The first holds the roots, and the last stays empty.
    pub queues: Vec<Buffer>,
    pub picked_bits: Buffer,
    pub picked: Buffer,
    pub node_rows: Rows,
    pub tree_rows: Rows,
    /// What the pages show, and what the grove does.
    shown: [Roots; 2],
}

impl Forest {
    pub fn new(gpu: &Gpu) -> Self {
        let [nodes, trees, picked_bits, picked] = ["nodes", "trees", "picked bits", "picked nodes"]
            .map(|name| gpu.buffer::<u32>(name, 1, BufferUsages::empty()));
        let [node_rows, tree_rows] = [size_of::<Node>(), size_of::<PackedTree>()]
            .map(|row| Rows::new(gpu.largest_binding() / row as u64));
        let (queues, shown) = Default::default();
        Self { gpu: gpu.clone(), nodes, trees, queues, picked_bits, picked, node_rows, tree_rows, shown }
    }

    pub fn most_trees(&self) -> usize {
        self.gpu.largest_binding() as usize / size_of::<PackedTree>()
    }

    /// Uploads them all, with `None` for one that does not fit. They are drawn once [`Self::show`] lists them.
    pub fn add(&mut self, hierarchies: Vec<Hierarchy>) -> Vec<Option<Placed>> {
        let mut allocate = |it: &Hierarchy| match (
            self.node_rows.allocate(it.nodes.len() as u32),
            self.tree_rows.allocate(it.trees.len() as u32),
        ) {
            (Some(nodes), Some(trees)) => Some((nodes, trees)),
            (nodes, trees) => {
                self.node_rows.free(nodes);
                self.tree_rows.free(trees);
                None
            }
        };
        let rows: Vec<_> = hierarchies.iter().map(&mut allocate).collect();
        // The copies into longer buffers must reach the queue before the writes below.
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        self.lengthen(&mut recorder);
        recorder.submit();

        let upload = |(mut hierarchy, rows): (Hierarchy, Option<(Range<u32>, _)>)| {
            let (nodes, trees): (_, Range<u32>) = rows?;
            for node in &mut hierarchy.nodes {
                node.first += if node.members & IS_CLUSTER != 0 { trees.start } else { nodes.start };
            }
            self.gpu.write(&self.nodes, nodes.start as usize, &hierarchy.nodes);
            self.gpu.write(&self.trees, trees.start as usize, &hierarchy.trees);
            let clusters = hierarchy.nodes.iter().filter(|node| node.members & IS_CLUSTER != 0);
            let highest_foot_m = clusters.map(|node| node.low.y + node.extent.y).fold(f32::MIN, f32::max);
            let roots = hierarchy.roots.iter().map(|root| root + nodes.start).collect();
            Some(Placed {
                nodes,
                trees,
                roots: Roots { nodes: roots, widths: hierarchy.widths },
                highest_foot_m,
            })
        };
        hierarchies.into_iter().zip(rows).map(upload).collect()
    }

    pub fn remove(&mut self, placed: Placed) {
        self.node_rows.free(Some(placed.nodes));
        self.tree_rows.free(Some(placed.trees));
    }

    /// Makes the buffers long enough for the rows that have been handed out.
    pub fn lengthen(&mut self, recorder: &mut Recorder) {
        self.node_rows.lengthen::<Node>(&self.gpu, recorder, &mut self.nodes);
        self.tree_rows.lengthen::<PackedTree>(&self.gpu, recorder, &mut self.trees);
        // Each thread of the compacting pass takes as many words as the next.
        let node_count = self.node_rows.len() as usize;
        let bit_words = (2 * node_count.div_ceil(32)).next_multiple_of(GROUP_SIZE as usize);
        if self.picked.size() < 4 * (2 + node_count) as u64 {
            self.picked_bits = self.gpu.buffer::<u32>("picked bits", bit_words, BufferUsages::empty());
            self.picked = self.gpu.buffer::<u32>("picked nodes", 2 + node_count, BufferUsages::empty());
        }
    }

    /// Makes these the hierarchies that are drawn, beside the grove.
    pub fn show<'a>(&mut self, shown: impl Iterator<Item = &'a Placed>) {
        self.shown[0] = Roots::joined(shown.map(|placed| &placed.roots));
        self.make_queues();
    }

    pub fn show_grove(&mut self, roots: Roots) {
        self.shown[1] = roots;
        self.make_queues();
    }

    fn make_queues(&mut self) {
        let Roots { nodes: roots, widths } = Roots::joined(self.shown.iter());
        let queue = |room: usize| self.gpu.buffer::<u32>("node queue", 4 + room, BufferUsages::INDIRECT);
        self.queues = [roots.len()].into_iter().chain(widths).chain([0]).map(queue).collect();
        for (depth, queue) in self.queues.iter().enumerate() {
            let nodes = if depth == 0 { &roots[..] } else { &[] };
            let count = nodes.len() as u32;
            self.gpu.write(queue, 0, &[&[count, count.div_ceil(GROUP_SIZE), 1, 1], nodes].concat());
        }
    }
}

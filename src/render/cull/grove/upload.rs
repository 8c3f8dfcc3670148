//! Sends the grove's changed cells to the GPU.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::rtree::{CHILDREN, Cell, CellKey, RTree, TOP_HEIGHT};
use super::{Changes, Grove};
use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, Kernel, Recorder, Resource, Rows, groups_for};
use crate::render::cull::forest::{Forest, Roots};
use crate::render::cull::hierarchy::{CLUSTER_TREES, Node, PackedTree, pack};
use crate::render::cull::moments::Moments;
use crate::render::shaders::{self, IS_CLUSTER, PATCH_WORDS};

/// Keeps a buffer of them well within a binding.
const PATCHES_PER_DISPATCH: usize = 1 << 19;
const MOST_IN_ARENA: usize = 4096;

/// See `shaders/render/cull/patch.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Patch {
    pub first_word: u32,
    pub word_count: u32,
    pub words: [u32; PATCH_WORDS],
}

/// Where the grove's plantings stand among the renderer's. Each has one variant.
#[derive(Clone, Copy)]
pub struct Numbering {
    pub first_planting: usize,
    pub first_variant: usize,
    /// How many the renderer knows so far. The trees of the rest wait.
    pub count: usize,
}

pub struct Patcher {
    gpu: Gpu,
    kernel: Kernel,
}

impl Patcher {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), kernel: Kernel::new(gpu, &shaders::PATCH) }
    }
}

struct Upload<'a> {
    forest: &'a mut Forest,
    numbering: Numbering,
    nodes: Vec<Patch>,
    trees: Vec<Patch>,
}

fn first_of(held: &mut Option<Range<u32>>, rows: &mut Rows, count: usize) -> Result<u32> {
    *held = held.take().or_else(|| rows.allocate(count as u32));
    let full = || Error::Limit("the forest's trees do not fit this GPU's buffers; remove some".into());
    held.as_ref().map(|rows| rows.start).ok_or_else(full)
}

impl Patch {
    fn new(first_word: u32, words: &[u32]) -> Self {
        let mut patch = Self { first_word, word_count: words.len() as u32, words: [0; PATCH_WORDS] };
        patch.words[..words.len()].copy_from_slice(words);
        patch
    }
}

impl Upload<'_> {
    fn send_node(&mut self, cell: &mut Cell, row: u32) {
        cell.row = Some(row);
        self.nodes.push(Patch::new(row * PATCH_WORDS as u32, bytemuck::cast_slice(&[cell.node])));
    }

    fn send_members(&mut self, cell: &mut Cell) {
        let variant = (self.numbering.first_variant + cell.planting) as u32;
        let mut changed = std::mem::take(&mut cell.changed_members);
        while let first = changed.trailing_zeros() as usize
            && first < cell.members.len()
        {
            let count = ((changed >> first).trailing_ones() as usize)
                .min(PATCH_WORDS / 3)
                .min(cell.members.len() - first);
            let mut packed = [PackedTree::default(); PATCH_WORDS / 3];
            for (row, member) in packed.iter_mut().zip(&cell.members[first..first + count]) {
                *row = pack(member.position, &cell.node, variant, member.scale_yaw_and_seed);
            }
            self.trees.push(Patch::new(3 * (cell.node.first + first as u32), packed[..count].as_flattened()));
            changed &= !(((1 << count) - 1) << first);
        }
    }

    /// Measures a parent by its children, and sends them to the rows that they now have.
    fn fit_parent(&mut self, rtree: &mut RTree, key: CellKey) -> Result<()> {
        let first = first_of(&mut rtree.cells[key].block, &mut self.forest.node_rows, CHILDREN)?;
        let (mut children, mut moments) =
            (std::mem::take(&mut rtree.cells[key].children), Moments::default());
        for (row, (child, bounds)) in (first..).zip(&mut children) {
            let child = &mut rtree.cells[*child];
            self.forest.node_rows.free(child.root_row.take());
            self.send_node(child, row);
            (moments, *bounds) = (moments.union(child.moments), child.moments.bounds);
        }
        (rtree.cells[key].children, rtree.cells[key].moments) = (children, moments);
        Ok(())
    }

    /// Its children must have been sent already.
    fn send(&mut self, rtree: &mut RTree, key: CellKey) -> Result<()> {
        let Some(cell) = rtree.cells.get_mut(key) else { return Ok(()) };
        let (is_cluster, parent) = (cell.height == 0, cell.parent);
        cell.is_marked = false;
        match std::mem::take(&mut cell.needs_fit) {
            true if is_cluster => {
                first_of(&mut cell.block, &mut self.forest.tree_rows, CLUSTER_TREES)?;
                cell.moments = Moments::of(cell.members.iter().map(|member| (member.position, member.scale)));
                cell.changed_members = u64::MAX;
            }
            true => self.fit_parent(rtree, key)?,
            false => {}
        }
        let is_sent_by_parent = parent.is_some_and(|parent| rtree.cells[parent].needs_fit);
        let cell = &mut rtree.cells[key];
        let (count, kind) =
            if is_cluster { (cell.members.len(), IS_CLUSTER) } else { (cell.children.len(), 0) };
        cell.node = Node {
            first: cell.block.as_ref().map_or(0, |rows| rows.start),
            members: (self.numbering.first_planting + cell.planting) as u32 | (count as u32) << 16 | kind,
            ..cell.moments.node()
        };
        if is_cluster {
            self.send_members(cell);
        }
        if parent.is_none() {
            cell.row = Some(first_of(&mut cell.root_row, &mut self.forest.node_rows, 1)?);
        }
        // Patches run in any order, so no row may get two.
        if let Some(row) = cell.row.filter(|_| !is_sent_by_parent) {
            self.send_node(cell, row);
        }
        Ok(())
    }

    fn record(self, patcher: &Patcher, recorder: &mut Recorder) {
        if self.nodes.is_empty() {
            return;
        }
        self.forest.lengthen(recorder);
        for (patches, table) in [(&self.nodes, &self.forest.nodes), (&self.trees, &self.forest.trees)] {
            for patches in patches.chunks(PATCHES_PER_DISPATCH) {
                // The arena keeps its buffers, so it is given no large ones.
                let buffer: &dyn Resource = match patches.len() {
                    ..MOST_IN_ARENA => &recorder.vertices(patches),
                    _ => &patcher.gpu.upload("patches", patches),
                };
                let resources = [("patches", buffer), ("table", table)];
                patcher.kernel.run(
                    &mut recorder.compute("edit trees"),
                    &resources,
                    groups_for(patches.len()),
                );
            }
        }
    }
}

impl Grove {
    /// After an error, call [`Self::forget_rows`] and start on a new forest.
    pub fn upload(
        &mut self,
        patcher: &Patcher,
        recorder: &mut Recorder,
        forest: &mut Forest,
        numbering: Numbering,
    ) -> Result<Changes> {
        // After `forget_rows`, the R-tree holds plantings that a new renderer has yet to learn.
        if numbering.count < self.uploaded_plantings {
            return Ok(Changes::default());
        }
        self.uploaded_plantings = numbering.count;
        self.settle(numbering.count);
        let rtree = &mut self.rtree;
        for cell in rtree.removed.drain(..) {
            let rows = if cell.height == 0 { &mut forest.tree_rows } else { &mut forest.node_rows };
            rows.free(cell.block);
            forest.node_rows.free(cell.root_row);
        }
        let mut upload = Upload { forest, numbering, nodes: Vec::new(), trees: Vec::new() };
        for height in 0..=TOP_HEIGHT {
            std::mem::take(&mut rtree.marked[height])
                .into_iter()
                .try_for_each(|key| upload.send(rtree, key))?;
        }
        upload.record(patcher, recorder);

        if std::mem::take(&mut rtree.has_new_roots) || rtree.cells.len() > self.queue_room {
            let roots = || rtree.roots.iter().flatten().map(|&root| &rtree.cells[root]);
            self.queue_room = 2 * rtree.cells.len();
            let widths = vec![self.queue_room; roots().map(|root| root.height).max().unwrap_or(0)];
            forest.show_grove(Roots { nodes: roots().filter_map(|root| root.row).collect(), widths });
        }
        Ok(std::mem::take(&mut self.changes))
    }

    /// Makes the next upload send everything, as a new forest needs.
    pub fn forget_rows(&mut self) {
        let rtree = &mut self.rtree;
        (rtree.marked, rtree.removed, rtree.has_new_roots) = (Default::default(), Vec::new(), true);
        for (key, cell) in &mut rtree.cells {
            (cell.block, cell.root_row, cell.row) = (None, None, None);
            (cell.is_marked, cell.needs_fit) = (true, true);
            rtree.marked[cell.height].push(key);
        }
        self.changes = Changes { trees: Vec::new(), has_more: true, has_new_trees: true };
    }
}

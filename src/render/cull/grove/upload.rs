//! Sends the grove's changed cells to the GPU.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::rtree::{CHILDREN, Cell, CellKey, RTree, TOP_HEIGHT};
use super::{Changes, Grove};
use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, Kernel, Named, Recorder, Rows, Timing, groups_for};
use crate::render::cull::forest::{Forest, Roots};
use crate::render::cull::hierarchy::{CLUSTER_TREES, Node, PackedTree, pack};
use crate::render::cull::moments::Moments;
use crate::render::shaders::{self, IS_CLUSTER, PATCH_WORDS};

/// Keeps a buffer of them well within a binding.
const PATCHES_PER_DISPATCH: usize = 1 << 19;

/// See `shaders/render/cull/patch.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Patch {
    pub first_word: u32,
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

impl Upload<'_> {
    fn send_node(&mut self, cell: &mut Cell, row: u32) {
        if cell.row.replace(row) != Some(row) {
            self.nodes.push(Patch { first_word: row * PATCH_WORDS as u32, words: bytemuck::cast(cell.node) });
        }
    }

    fn refit_cluster(&mut self, cell: &mut Cell) -> Result<()> {
        let first = first_of(&mut cell.block, &mut self.forest.tree_rows, CLUSTER_TREES)?;
        cell.moments = Moments::of(cell.members.iter().map(|member| (member.position, member.scale)));
        cell.node =
            Node { first, members: IS_CLUSTER | (cell.members.len() as u32) << 16, ..cell.moments.node() };
        let variant = (self.numbering.first_variant + cell.planting) as u32;
        let mut packed = [PackedTree::default(); CLUSTER_TREES];
        for (row, member) in packed.iter_mut().zip(&*cell.members) {
            *row = pack(member.position, &cell.node, variant, member.scale_yaw_and_seed);
        }
        let used = (3 * cell.members.len()).div_ceil(PATCH_WORDS);
        let runs = (3 * first..).step_by(PATCH_WORDS).zip(&packed.as_flattened().as_chunks().0[..used]);
        self.trees.extend(runs.map(|(first_word, &words)| Patch { first_word, words }));
        Ok(())
    }

    fn refit_parent(&mut self, rtree: &mut RTree, key: CellKey) -> Result<()> {
        let first = first_of(&mut rtree.cells[key].block, &mut self.forest.node_rows, CHILDREN)?;
        let (children, mut moments) = (std::mem::take(&mut rtree.cells[key].children), Moments::default());
        for (row, &child) in (first..).zip(&children) {
            let child = &mut rtree.cells[child];
            self.forest.node_rows.free(child.root_row.take());
            self.send_node(child, row);
            moments = moments.union(child.moments);
        }
        let cell = &mut rtree.cells[key];
        cell.node = Node { first, members: (children.len() as u32) << 16, ..moments.node() };
        (cell.children, cell.moments) = (children, moments);
        Ok(())
    }

    fn refit(&mut self, rtree: &mut RTree, key: CellKey) -> Result<()> {
        match rtree.cells.get_mut(key) {
            None => return Ok(()),
            Some(cell) if cell.height == 0 => self.refit_cluster(cell)?,
            Some(_) => self.refit_parent(rtree, key)?,
        }
        let cell = &mut rtree.cells[key];
        cell.node.members |= (self.numbering.first_planting + cell.planting) as u32;
        (cell.is_marked, cell.row) = (false, None);
        match cell.parent {
            Some(parent) => rtree.mark(parent),
            None => {
                let row = first_of(&mut cell.root_row, &mut self.forest.node_rows, 1)?;
                self.send_node(cell, row);
            }
        }
        Ok(())
    }

    fn submit(self, gpu: &Gpu) {
        if self.nodes.is_empty() {
            return;
        }
        let (kernel, mut recorder) = (Kernel::new(gpu, &shaders::PATCH), Recorder::new(gpu, Timing::Off));
        self.forest.lengthen(&mut recorder);
        for (patches, table) in [(&self.nodes, &self.forest.nodes), (&self.trees, &self.forest.trees)] {
            for patches in patches.chunks(PATCHES_PER_DISPATCH) {
                let (buffer, count) =
                    (gpu.upload("patches", patches), recorder.uniform(&(patches.len() as u32)));
                let resources: [Named<'_>; 3] =
                    [("patches", &buffer), ("patch_count", &count), ("table", table)];
                kernel.run(&mut recorder.compute("edit trees"), &resources, groups_for(patches.len()));
            }
        }
        recorder.submit();
    }
}

impl Grove {
    /// After an error, call [`Self::forget_rows`] and start on a new forest.
    pub fn upload(&mut self, gpu: &Gpu, forest: &mut Forest, numbering: Numbering) -> Result<Changes> {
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
                .try_for_each(|key| upload.refit(rtree, key))?;
        }
        upload.submit(gpu);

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
            (cell.block, cell.root_row, cell.row, cell.is_marked) = (None, None, None, true);
            rtree.marked[cell.height].push(key);
        }
        self.changes = Changes { trees: Vec::new(), has_more: true, has_new_trees: true };
    }
}

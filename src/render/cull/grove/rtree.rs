//! The grove's R-tree. Each planting has roots of its own, and all leaves under a root lie at one depth.

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};
use slotmap::SlotMap;

use super::{Member, TreeKey};
use crate::base::neighbours::group_neighbours;
use crate::render::cull::hierarchy::{CLUSTER_TREES, Node};
use crate::render::cull::moments::Moments;
use crate::skeleton::Bounds;

pub const CHILDREN: usize = 16;
/// Each level costs a dispatch, so a root of this height splits into two roots.
pub const TOP_HEIGHT: usize = 2;
/// Feet are packed as 16 bits of their cluster's box. In one this wide, they shift by 2 mm at most when it changes.
pub const WIDEST_CLUSTER_M: f32 = 256.0;

slotmap::new_key_type! {
    pub struct CellKey;
}

/// A node, as the CPU keeps it.
#[derive(Default)]
pub struct Cell {
    pub planting: usize,
    /// 0 for a cluster, which has members. The rest have children.
    pub height: usize,
    pub parent: Option<CellKey>,
    pub children: Vec<CellKey>,
    pub members: Arc<Vec<Member>>,
    /// Until the next upload, only its bounds are kept up, and those may be too large.
    pub moments: Moments,
    pub is_marked: bool,
    /// The GPU's rows for its children or trees, and a root's own row.
    pub block: Option<Range<u32>>,
    pub root_row: Option<Range<u32>>,
    /// What it is on the GPU, and the row that holds that. The row is `None` until it is sent.
    pub node: Node,
    pub row: Option<u32>,
}

#[derive(Default)]
pub struct RTree {
    pub cells: SlotMap<CellKey, Cell>,
    /// For each planting.
    pub roots: Vec<Vec<CellKey>>,
    /// By height, the cells that have changed. Some may be gone since.
    pub marked: [Vec<CellKey>; TOP_HEIGHT + 1],
    /// Cells that are gone, and still hold rows.
    pub removed: Vec<Cell>,
    pub has_new_roots: bool,
}

type Placer<'a> = &'a mut dyn FnMut(TreeKey, CellKey);

fn is_too_wide(bounds: Bounds) -> bool {
    bounds.size().max_element() > WIDEST_CLUSTER_M
}

impl RTree {
    pub fn add_planting(&mut self) {
        self.roots.push(Vec::new());
    }

    pub fn clusters(&self) -> impl Iterator<Item = (usize, Arc<Vec<Member>>)> {
        self.cells.values().filter(|cell| cell.height == 0).map(|cell| (cell.planting, cell.members.clone()))
    }

    pub fn mark(&mut self, key: CellKey) {
        let cell = &mut self.cells[key];
        if !std::mem::replace(&mut cell.is_marked, true) {
            self.marked[cell.height].push(key);
        }
    }

    fn add_cell(&mut self, cell: Cell, bounds: Bounds) -> CellKey {
        let key = self.cells.insert(cell);
        self.cells[key].moments.bounds = bounds;
        self.mark(key);
        key
    }

    fn add_cluster(&mut self, planting: usize, members: Vec<Member>, place: Placer<'_>) -> CellKey {
        let bounds = members.iter().map(|member| member.position).collect();
        let key = self.add_cell(Cell { planting, members: members.into(), ..Cell::default() }, bounds);
        self.cells[key].members.iter().for_each(|member| place(member.key, key));
        key
    }

    fn bounds_of(&self, cells: &[CellKey]) -> Bounds {
        cells.iter().map(|&key| self.cells[key].moments.bounds).fold(Bounds::default(), Bounds::union)
    }

    fn add_parent(&mut self, children: Vec<CellKey>) -> CellKey {
        let (&Cell { planting, height, .. }, bounds) = (&self.cells[children[0]], self.bounds_of(&children));
        let key = self.add_cell(Cell { planting, height: height + 1, ..Cell::default() }, bounds);
        children.iter().for_each(|&child| self.cells[child].parent = Some(key));
        self.cells[key].children = children;
        key
    }

    fn sort_cells(&self, cells: &mut [CellKey], run: usize) {
        group_neighbours(cells, run, &|&key| self.cells[key].moments.bounds.centre().with_y(0.0));
    }

    /// Builds new roots over many trees at once, with full clusters.
    pub fn load(&mut self, planting: usize, mut members: Vec<Member>, place: Placer<'_>) {
        group_neighbours(&mut members, CLUSTER_TREES, &|member| member.position.with_y(0.0));
        let mut level = Vec::new();
        for run in members.chunks_mut(CLUSTER_TREES) {
            let is_split = is_too_wide(run.iter().map(|member| member.position).collect());
            let cube = |member: &Member| {
                is_split.then(|| (member.position / WIDEST_CLUSTER_M).floor().as_ivec3().to_array())
            };
            run.sort_by_key(cube);
            let parts = run.chunk_by(|a, b| cube(a) == cube(b));
            level.extend(parts.map(|part| self.add_cluster(planting, part.into(), place)));
        }
        for _ in 0..TOP_HEIGHT {
            if level.len() > 1 {
                self.sort_cells(&mut level, CHILDREN);
                level = level.chunks(CHILDREN).map(|children| self.add_parent(children.into())).collect();
            }
        }
        self.roots[planting].extend(level);
        self.has_new_roots = true;
    }

    /// The one that would grow least, or among those that hold the point, whose middle is nearest.
    fn nearest(&self, cells: &[CellKey], point: Vec3) -> Option<CellKey> {
        let cost = |&key: &CellKey| {
            let Bounds { min, max } = self.cells[key].moments.bounds;
            let (outside, off_middle) = (point - point.max(min).min(max), point - min.midpoint(max));
            (1000.0 * outside.length_squared() + off_middle.xz().length_squared()).to_bits()
        };
        cells.iter().copied().min_by_key(cost)
    }

    pub fn insert(&mut self, planting: usize, member: Member, place: Placer<'_>) {
        let Some(mut key) = self.nearest(&self.roots[planting], member.position) else {
            return self.load(planting, vec![member], place);
        };
        while let Some(child) = self.nearest(&self.cells[key].children, member.position) {
            let bounds = &mut self.cells[key].moments.bounds;
            (*bounds, key) = (bounds.with(member.position), child);
        }
        let cluster = &mut self.cells[key];
        let bounds = cluster.moments.bounds.with(member.position);
        let others = if is_too_wide(bounds) {
            vec![member]
        } else {
            let members = Arc::make_mut(&mut cluster.members);
            members.push(member);
            place(member.key, key);
            cluster.moments.bounds = bounds;
            if members.len() <= CLUSTER_TREES {
                return self.mark(key);
            }
            let half = members.len().div_ceil(2);
            group_neighbours(members, half, &|member| member.position.with_y(0.0));
            let others = members.split_off(half);
            cluster.moments.bounds = members.iter().map(|member| member.position).collect();
            self.mark(key);
            others
        };
        let sibling = self.add_cluster(planting, others, place);
        self.add_beside(key, sibling);
    }

    /// Gives `new` the parent of `old`, and splits that if it is then too full.
    fn add_beside(&mut self, old: CellKey, new: CellKey) {
        let Cell { planting, height, parent, .. } = self.cells[old];
        let Some(parent) = parent else {
            let root = if height == TOP_HEIGHT { new } else { self.add_parent(vec![old, new]) };
            self.roots[planting].retain(|&root| self.cells[root].parent.is_none());
            self.roots[planting].push(root);
            self.has_new_roots = true;
            return;
        };
        self.cells[new].parent = Some(parent);
        self.mark(parent);
        let mut children = std::mem::take(&mut self.cells[parent].children);
        children.push(new);
        let others = (children.len() > CHILDREN).then(|| {
            let half = children.len().div_ceil(2);
            self.sort_cells(&mut children, half);
            children.split_off(half)
        });
        self.cells[parent].moments.bounds = self.bounds_of(&children);
        self.cells[parent].children = children;
        if let Some(others) = others {
            let sibling = self.add_parent(others);
            self.add_beside(parent, sibling);
        }
    }

    /// Cells are never merged, and go when they are empty. As in a B-tree, that wastes little.
    pub fn remove(&mut self, cluster: CellKey, tree: TreeKey) -> Member {
        let members = Arc::make_mut(&mut self.cells[cluster].members);
        let index = members.iter().position(|member| member.key == tree);
        let member = members.swap_remove(index.expect("a tree is in the cluster that its slot names"));
        self.prune(cluster);
        member
    }

    fn prune(&mut self, key: CellKey) {
        let Cell { planting, parent, ref children, ref members, .. } = self.cells[key];
        if !children.is_empty() || !members.is_empty() {
            return self.mark(key);
        }
        self.removed.extend(self.cells.remove(key));
        match parent {
            Some(parent) => {
                self.cells[parent].children.retain(|&child| child != key);
                self.prune(parent);
            }
            None => {
                self.roots[planting].retain(|&root| root != key);
                self.has_new_roots = true;
            }
        }
    }
}

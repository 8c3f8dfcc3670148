//! The grove's R-tree. Each planting has roots of its own, and all leaves under a root lie at one depth.
//!
//! Cache misses set an edit's cost, so a usual one touches one tree, and one cell at each height.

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
const WIDEST_CLUSTER_M: f32 = 256.0;
/// A cluster's box shrinks to fit again once this many trees have left it.
const REMOVALS_PER_FIT: u8 = 16;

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
    /// Each with a copy of its box, so that a search need not visit them.
    pub children: Vec<(CellKey, Bounds)>,
    pub members: Arc<Vec<Member>>,
    /// Its bounds may be too large.
    pub moments: Moments,
    removals: u8,
    pub is_marked: bool,
    /// Whether it must be measured again, and all its children or members sent.
    pub needs_fit: bool,
    /// Otherwise, a bit for each member to send.
    pub changed_members: u64,
    /// The GPU's rows for its children or trees, and a root's own row.
    pub block: Option<Range<u32>>,
    pub root_row: Option<Range<u32>>,
    /// What it is on the GPU, and where. The row is `None` until it is first sent.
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

/// Is told a tree's cluster and its index there.
type Placer<'a> = &'a mut dyn FnMut(TreeKey, CellKey, usize);

fn is_too_wide(bounds: Bounds) -> bool {
    bounds.size().max_element() > WIDEST_CLUSTER_M
}

/// Least for the box that would grow least, or among those that hold the point, whose middle is nearest.
fn cost_of_joining(Bounds { min, max }: Bounds, point: Vec3) -> u32 {
    let (outside, off_middle) = (point - point.max(min).min(max), point - min.midpoint(max));
    (1000.0 * outside.length_squared() + off_middle.xz().length_squared()).to_bits()
}

impl RTree {
    pub fn add_planting(&mut self) {
        self.roots.push(Vec::new());
    }

    pub fn clusters(&self) -> impl Iterator<Item = (usize, Arc<Vec<Member>>)> {
        self.cells.values().filter(|cell| cell.height == 0).map(|cell| (cell.planting, cell.members.clone()))
    }

    fn mark(&mut self, key: CellKey) -> &mut Cell {
        let cell = &mut self.cells[key];
        if !std::mem::replace(&mut cell.is_marked, true) {
            self.marked[cell.height].push(key);
        }
        cell
    }

    fn set_members(&mut self, key: CellKey, members: Vec<Member>, place: Placer<'_>) {
        members.iter().enumerate().for_each(|(index, member)| place(member.key, key, index));
        let cell = self.mark(key);
        cell.moments.bounds = members.iter().map(|member| member.position).collect();
        (cell.members, cell.needs_fit) = (members.into(), true);
    }

    fn add_cluster(&mut self, planting: usize, members: &[Member], place: Placer<'_>) -> CellKey {
        let (key, mut owned) = (self.cells.insert(Cell { planting, ..Cell::default() }), Vec::new());
        owned.reserve_exact(members.len().next_power_of_two());
        owned.extend(members);
        self.set_members(key, owned, place);
        key
    }

    fn set_children(&mut self, key: CellKey, children: &[CellKey]) {
        let adopt = |&child: &CellKey| {
            self.cells[child].parent = Some(key);
            (child, self.cells[child].moments.bounds)
        };
        let children: Vec<_> = children.iter().map(adopt).collect();
        let cell = self.mark(key);
        cell.moments.bounds = children.iter().map(|child| child.1).fold(Bounds::default(), Bounds::union);
        (cell.children, cell.needs_fit) = (children, true);
    }

    fn add_parent(&mut self, children: &[CellKey]) -> CellKey {
        let Cell { planting, height, .. } = self.cells[children[0]];
        let key = self.cells.insert(Cell { planting, height: height + 1, ..Cell::default() });
        self.set_children(key, children);
        key
    }

    fn sort_cells(&self, cells: &mut [CellKey], run: usize) {
        group_neighbours(cells, run, &|&key| self.cells[key].moments.bounds.centre().with_y(0.0));
    }

    /// Builds new roots over many trees at once, with `fill` of them to a cluster.
    pub fn load(&mut self, planting: usize, mut members: Vec<Member>, fill: usize, place: Placer<'_>) {
        group_neighbours(&mut members, fill, &|member| member.position.with_y(0.0));
        let mut level = Vec::new();
        for run in members.chunks_mut(fill) {
            let is_split = is_too_wide(run.iter().map(|member| member.position).collect());
            let cube = |member: &Member| {
                is_split.then(|| (member.position / WIDEST_CLUSTER_M).floor().as_ivec3().to_array())
            };
            run.sort_by_key(cube);
            level.extend(
                run.chunk_by(|a, b| cube(a) == cube(b)).map(|part| self.add_cluster(planting, part, place)),
            );
        }
        for _ in 0..TOP_HEIGHT {
            if level.len() > 1 {
                self.sort_cells(&mut level, CHILDREN);
                level = level.chunks(CHILDREN).map(|children| self.add_parent(children)).collect();
            }
        }
        self.roots[planting].extend(level);
        self.has_new_roots = true;
    }

    pub fn insert(&mut self, planting: usize, member: Member, place: Placer<'_>) {
        let (point, own) = (member.position, member.moments());
        let nearest = self.roots[planting]
            .iter()
            .min_by_key(|&&root| cost_of_joining(self.cells[root].moments.bounds, point));
        let Some(mut key) = nearest.copied() else { return self.load(planting, vec![member], 1, place) };
        let cluster = loop {
            let cell = self.mark(key);
            let Some((child, bounds)) =
                cell.children.iter_mut().min_by_key(|it| cost_of_joining(it.1, point))
            else {
                break cell;
            };
            (key, *bounds, cell.moments) = (*child, bounds.with(point), cell.moments.union(own));
        };
        let (grown, count) = (cluster.moments.union(own), cluster.members.len());
        let others = if is_too_wide(grown.bounds) {
            vec![member]
        } else if count < CLUSTER_TREES {
            Arc::make_mut(&mut cluster.members).push(member);
            // Its trees are packed within its box, so a larger box changes them all.
            cluster.needs_fit |= grown.bounds != cluster.moments.bounds;
            (cluster.moments, cluster.changed_members) = (grown, cluster.changed_members | 1 << count);
            return place(member.key, key, count);
        } else {
            let (mut members, half) = ([&cluster.members[..], &[member]].concat(), count / 2 + 1);
            group_neighbours(&mut members, half, &|member| member.position.with_y(0.0));
            let others = members.split_off(half);
            self.set_members(key, members, place);
            others
        };
        let sibling = self.add_cluster(planting, &others, place);
        self.add_beside(key, sibling);
    }

    /// Gives `new` the parent of `old`, and splits that if it is then too full.
    fn add_beside(&mut self, old: CellKey, new: CellKey) {
        let Cell { planting, height, parent, .. } = self.cells[old];
        let Some(parent) = parent else {
            let root = if height == TOP_HEIGHT { new } else { self.add_parent(&[old, new]) };
            self.roots[planting].retain(|&root| self.cells[root].parent.is_none());
            self.roots[planting].push(root);
            self.has_new_roots = true;
            return;
        };
        let mut children: Vec<CellKey> =
            self.cells[parent].children.iter().map(|child| child.0).chain([new]).collect();
        if children.len() <= CHILDREN {
            return self.set_children(parent, &children);
        }
        let half = children.len().div_ceil(2);
        self.sort_cells(&mut children, half);
        self.set_children(parent, &children[..half]);
        let sibling = self.add_parent(&children[half..]);
        self.add_beside(parent, sibling);
    }

    /// Cells are never merged, and go when they are empty. As in a B-tree, that wastes little.
    pub fn remove(&mut self, key: CellKey, index: usize, place: Placer<'_>) -> Member {
        let cluster = &mut self.cells[key];
        let member = Arc::make_mut(&mut cluster.members).swap_remove(index);
        cluster.members.get(index).into_iter().for_each(|last| place(last.key, key, index));
        cluster.changed_members |= 1 << index;
        cluster.removals = (cluster.removals + 1) % REMOVALS_PER_FIT;
        cluster.needs_fit |= cluster.removals == 0;

        let mut next = Some(key);
        while let Some(key) = next {
            let cell = self.mark(key);
            (cell.moments, next) = (cell.moments.without(member.moments()), cell.parent);
            if cell.children.is_empty() && (cell.height > 0 || cell.members.is_empty()) {
                self.prune(key);
            }
        }
        member
    }

    fn prune(&mut self, key: CellKey) {
        let Some(cell) = self.cells.remove(key) else { return };
        match cell.parent {
            Some(parent) => {
                self.cells[parent].children.retain(|child| child.0 != key);
                self.cells[parent].needs_fit = true;
            }
            None => {
                self.roots[cell.planting].retain(|&root| root != key);
                self.has_new_roots = true;
            }
        }
        self.removed.push(cell);
    }
}

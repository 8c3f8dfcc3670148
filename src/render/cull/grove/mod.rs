//! The *grove*: trees that can be added, moved and removed one by one.
//!
//! They are kept in an R-tree (Guttman, 1984) of the same nodes that the culling passes walk. An edit
//! marks one cluster, and `upload` sends only the marked clusters and their ancestors.

mod rtree;
#[cfg(test)]
mod tests;
pub mod upload;

use std::sync::Arc;

use glam::Vec3;
use slotmap::SlotMap;

use super::hierarchy::{CLUSTER_TREES, pack_scale_yaw_and_seed};
use super::moments::Moments;
use crate::world::Instance;
use rtree::{CellKey, RTree};

/// This many new trees of one planting are sorted into clusters of their own, which is faster.
const BULK_TREES: usize = 4096;
/// Those clusters have room for more, unless the GPU's buffer would then be too small for the forest.
const ROOMY_FILL: usize = CLUSTER_TREES * 7 / 8;
const MOST_WITH_ROOM: usize = 8_000_000;
/// Beyond this many, changes are not told apart.
const MOST_LISTED_CHANGES: usize = 1024;
const SEED_BITS: u32 = 0xffff_0000;

slotmap::new_key_type! {
    pub struct TreeKey;
}

#[derive(Debug, Clone, Copy)]
pub struct Member {
    pub position: Vec3,
    pub scale: f32,
    scale_yaw_and_seed: u32,
    key: TreeKey,
}

impl Member {
    fn moments(&self) -> Moments {
        Moments::of([(self.position, self.scale)].into_iter())
    }

    fn new(tree: &Instance, key: TreeKey) -> Self {
        Self {
            position: tree.position,
            scale: tree.scale,
            scale_yaw_and_seed: pack_scale_yaw_and_seed(tree),
            key,
        }
    }
}

#[derive(Clone, Copy)]
enum Place {
    Waiting(Member),
    /// A cluster, and its index there.
    In(CellKey, usize),
}

struct Slot {
    planting: usize,
    place: Place,
}

/// Where trees came or went since the last upload.
#[derive(Default)]
pub struct Changes {
    /// Each tree's planting and foot.
    pub trees: Vec<(usize, Vec3)>,
    pub has_more: bool,
    pub has_new_trees: bool,
}

impl Changes {
    fn note(&mut self, planting: usize, member: &Member) {
        if self.trees.len() < MOST_LISTED_CHANGES {
            self.trees.push((planting, member.position));
        } else {
            self.has_more = true;
        }
    }
}

#[derive(Default)]
pub struct Grove {
    slots: SlotMap<TreeKey, Slot>,
    /// Not in the R-tree yet. Some may have been removed since.
    waiting: Vec<TreeKey>,
    rtree: RTree,
    changes: Changes,
    /// How many plantings the last upload could send, and how many nodes the culling queues have room for.
    uploaded_plantings: usize,
    queue_room: usize,
    /// For each planting.
    pub tree_counts: Vec<u64>,
    pub largest_scales: Vec<f32>,
    /// No tree has stood higher, nor does this fall below 0.
    pub highest_foot_m: f32,
}

impl Grove {
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn contains(&self, key: TreeKey) -> bool {
        self.slots.contains_key(key)
    }

    /// Returns its index.
    pub fn add_planting(&mut self) -> usize {
        self.tree_counts.push(0);
        self.largest_scales.push(0.0);
        self.rtree.add_planting();
        self.tree_counts.len() - 1
    }

    pub fn add(&mut self, planting: usize, tree: &Instance) -> TreeKey {
        let key = self
            .slots
            .insert_with_key(|key| Slot { planting, place: Place::Waiting(Member::new(tree, key)) });
        self.waiting.push(key);
        self.tree_counts[planting] += 1;
        self.allow_for(planting, tree);
        key
    }

    fn allow_for(&mut self, planting: usize, tree: &Instance) {
        self.largest_scales[planting] = self.largest_scales[planting].max(tree.scale);
        self.highest_foot_m = self.highest_foot_m.max(tree.position.y);
    }

    /// The tree keeps its seed, and so its tint and lean. A key that was removed is ignored, here and below.
    pub fn move_to(&mut self, key: TreeKey, tree: &Instance) {
        let Some(&Slot { planting, place }) = self.slots.get(key) else { return };
        self.allow_for(planting, tree);
        let moved = |old: Member| {
            let new = Member::new(tree, key);
            let scale_yaw_and_seed =
                (new.scale_yaw_and_seed & !SEED_BITS) | (old.scale_yaw_and_seed & SEED_BITS);
            Member { scale_yaw_and_seed, ..new }
        };
        match place {
            Place::Waiting(old) => self.slots[key].place = Place::Waiting(moved(old)),
            Place::In(cluster, index) => {
                let old = self.rtree.remove(cluster, index, &mut placer(&mut self.slots));
                let new = moved(old);
                [old, new].iter().for_each(|member| self.changes.note(planting, member));
                self.rtree.insert(planting, new, &mut placer(&mut self.slots));
            }
        }
    }

    pub fn remove(&mut self, key: TreeKey) {
        let Some(Slot { planting, place }) = self.slots.remove(key) else { return };
        self.tree_counts[planting] -= 1;
        if let Place::In(cluster, index) = place {
            let member = self.rtree.remove(cluster, index, &mut placer(&mut self.slots));
            self.changes.note(planting, &member);
        }
    }

    /// Puts the waiting trees of the first `plantings` into the R-tree.
    fn settle(&mut self, plantings: usize) {
        let mut ready = Vec::new();
        self.waiting.retain(|&key| match self.slots.get(key) {
            Some(&Slot { planting, place: Place::Waiting(member) }) if planting < plantings => {
                ready.push((planting, member));
                false
            }
            slot => slot.is_some(),
        });
        ready.sort_by_key(|&(planting, _)| planting);
        ready.iter().for_each(|(planting, member)| self.changes.note(*planting, member));
        self.changes.has_new_trees |= !ready.is_empty();
        let fill = if self.len() < MOST_WITH_ROOM { ROOMY_FILL } else { CLUSTER_TREES };
        for batch in ready.chunk_by(|a, b| a.0 == b.0) {
            let (planting, members) = (batch[0].0, batch.iter().map(|&(_, member)| member));
            if batch.len() >= BULK_TREES || batch.len() as u64 == self.tree_counts[planting] {
                self.rtree.load(planting, members.collect(), fill, &mut placer(&mut self.slots));
            } else {
                members.for_each(|member| self.rtree.insert(planting, member, &mut placer(&mut self.slots)));
            }
        }
    }

    /// Each cluster's planting and trees. It copies none of them, and later edits leave it as it is.
    pub fn snapshot(&self) -> Vec<(usize, Arc<Vec<Member>>)> {
        self.rtree.clusters().collect()
    }
}

/// Records which cluster a tree is in.
fn placer(slots: &mut SlotMap<TreeKey, Slot>) -> impl FnMut(TreeKey, CellKey, usize) {
    |tree, cluster, index| slots[tree].place = Place::In(cluster, index)
}

//! Streams the forest that is planted by tile, so that memory follows the view and not the map.
//!
//! Each stratum is a quadtree of square *pages*. Near the eye a page is a tile of real trees. Further off,
//! where trees are smaller than a pixel, it holds only groups, whose numbers come from the planting rules.
//! A worker thread chooses the pages for a view and makes those that are new. They then replace the old
//! ones all at once, so the forest never has a hole or a page drawn twice.

mod cut;
mod page;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

pub use cut::Vantage;

use super::forest::{Forest, Placed};
use super::hierarchy::Hierarchy;
use crate::base::background::Background;
use crate::base::platform::checkpoint;
use crate::world::{Stratum, World};
use cut::{PageKey, SHADOW_REACH_M};

/// At most 72 MB of trees.
const MAX_TILES: usize = 1500;

struct Change {
    vantage: Vantage,
    wanted: BTreeSet<PageKey>,
    made: Vec<(PageKey, Hierarchy)>,
}

pub struct Pages {
    world: Arc<World>,
    /// The size of each stratum's largest plants.
    plant_sizes_m: Arc<[f32]>,
    most_tiles: usize,
    /// The trees that are not planted by tile.
    fixed: Option<Placed>,
    resident: BTreeMap<PageKey, Placed>,
    /// The latest view, and the one that the resident pages were chosen for.
    wanted: Option<Vantage>,
    shown: Option<Vantage>,
    /// Whether they were all uploaded at once, and so lie in the buffers in their own order.
    is_fresh: bool,
    changing: Background<Change>,
    /// No tree that could shade the eye's surroundings stands higher.
    pub highest_foot_m: f32,
    /// Goes up when the pages change, and when those within reach of the shadow maps do.
    pub revision: u64,
    pub caster_revision: u64,
}

impl Pages {
    /// `sizes_m` has the size of each planting's plants at a scale of 1.
    pub fn new(world: Arc<World>, sizes_m: &[f32], forest: &mut Forest) -> Self {
        let hierarchy = Hierarchy::new(&world);
        // Freed rows leave gaps, so not all of the room can be used.
        let room = forest.most_trees().saturating_sub(hierarchy.trees.len()) * 2 / 3;
        let fixed = forest.add(vec![hierarchy]).pop().flatten();
        forest.show(fixed.iter());
        let largest = |stratum: &crate::world::Stratum| {
            stratum
                .members
                .iter()
                .map(|member| sizes_m[member.planting] * member.scales[1])
                .fold(1e-3, f32::max)
        };
        Self {
            plant_sizes_m: world.strata.iter().map(largest).collect(),
            most_tiles: (room / world.strata.iter().map(Stratum::most_in_tile).max().unwrap_or(1))
                .min(MAX_TILES),
            highest_foot_m: fixed.as_ref().map_or(f32::MIN, |fixed| fixed.highest_foot_m),
            world,
            fixed,
            resident: BTreeMap::new(),
            wanted: None,
            shown: None,
            is_fresh: false,
            changing: Background::nothing(),
            revision: 0,
            caster_revision: 0,
        }
    }

    pub fn want(&mut self, vantage: Vantage) {
        self.wanted = Some(vantage).filter(|_| !self.world.strata.is_empty());
    }

    pub fn is_pending(&self) -> bool {
        self.changing.is_pending() || self.stale_vantage().is_some()
    }

    fn stale_vantage(&self) -> Option<Vantage> {
        self.wanted.filter(|wanted| self.shown.is_none_or(|shown| !shown.is_near(wanted)))
    }

    fn change_for(&self, vantage: Vantage) -> impl FnOnce() -> Change + use<> {
        let (world, sizes_m, most_tiles) = (self.world.clone(), self.plant_sizes_m.clone(), self.most_tiles);
        let resident: BTreeSet<PageKey> = self.resident.keys().copied().collect();
        move || {
            let wanted = cut::choose(&world, &sizes_m, &vantage, most_tiles);
            let new: Vec<PageKey> = wanted.difference(&resident).copied().collect();
            Change {
                vantage,
                made: new
                    .into_par_iter()
                    .inspect(|_| checkpoint())
                    .map(|key| (key, page::make(&world, key)))
                    .collect(),
                wanted,
            }
        }
    }

    /// Takes in what the worker has finished, and sets it to work again if the view has moved on.
    pub fn advance(&mut self, forest: &mut Forest) {
        if let Some(change) = self.changing.take(false) {
            self.apply(change, forest);
        }
        if let Some(vantage) = self.stale_vantage().filter(|_| !self.changing.is_pending()) {
            self.changing = Background::new(self.change_for(vantage));
            self.changing.start();
        }
    }

    /// Waits for exactly this view's pages. A node's index seeds its dither, so they are all uploaded
    /// afresh: a still then depends on no earlier one.
    #[cfg(feature = "cli")]
    pub fn settle(&mut self, vantage: Vantage, forest: &mut Forest) {
        self.want(vantage);
        if self.wanted.is_none() || (self.is_fresh && self.shown == self.wanted) {
            return;
        }
        self.changing = Background::nothing();
        std::mem::take(&mut self.resident).into_values().for_each(|placed| forest.remove(placed));
        self.apply(self.change_for(vantage)(), forest);
        self.is_fresh = true;
    }

    fn apply(&mut self, Change { vantage, wanted, made }: Change, forest: &mut Forest) {
        self.resident
            .extract_if(.., |key, _| !wanted.contains(key))
            .for_each(|(_, placed)| forest.remove(placed));
        let world = &self.world;
        let is_near = |key: &PageKey| key.ground_distance_m(world, vantage.eye) < SHADOW_REACH_M;
        let (keys, hierarchies): (Vec<_>, Vec<_>) = made.into_iter().unzip();
        self.caster_revision += u64::from(keys.iter().any(|key| key.is_tile && is_near(key)));
        for (key, placed) in keys.into_iter().zip(forest.add(hierarchies)) {
            match placed {
                Some(placed) => drop(self.resident.insert(key, placed)),
                None => log::warn!("a part of the forest is left out, because this GPU's buffers are full"),
            }
        }
        forest.show(self.fixed.iter().chain(self.resident.values()));
        let near = self.resident.iter().filter(|(key, _)| is_near(key)).map(|(_, placed)| placed);
        self.highest_foot_m =
            self.fixed.iter().chain(near).map(|placed| placed.highest_foot_m).fold(f32::MIN, f32::max);
        (self.shown, self.is_fresh, self.revision) = (Some(vantage), false, self.revision + 1);
    }
}

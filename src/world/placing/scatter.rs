//! Scatters a given `count` of plants over the whole terrain.
//!
//! Candidates come from a jittered low-discrepancy sequence, so any number of them is spread evenly. Each has
//! its own random key, so they are tested in parallel; only the spacing test is sequential.

use std::sync::OnceLock;

use glam::{DVec2, Vec2};
use rayon::prelude::*;

use super::habitat::Habitat;
use super::height_ranges::HeightRanges;
use super::occupancy::Occupancy;
use super::{DEFAULT_SCALE, DEFAULT_SPACING_M, NO_GROUND};
use crate::base::error::{Error, Result};
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::world::scene::Plants;
use crate::world::{Heightfield, Instance};

/// Roberts' R2 sequence: steps of 1/ρ and 1/ρ², where ρ is the plastic number.
pub(super) const R2_STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
const CANDIDATES_PER_ROUND: u64 = 1 << 16;
/// Bounds the search when suitable ground is scarce.
const MAX_CANDIDATES_PER_PLANT: u64 = 200;
const SPARE_CANDIDATES: u64 = 1 << 21;

pub struct Scatter<'a> {
    pub plants: &'a Plants,
    pub habitat: &'a Habitat,
    pub terrain: &'a Heightfield,
    pub ranges: &'a OnceLock<HeightRanges>,
    pub variants: usize,
    pub key: Key,
}

impl Scatter<'_> {
    pub fn fill(&self, taken: &mut Occupancy, warnings: &mut Vec<String>) -> Result<Vec<Instance>> {
        let (plants, wanted) = (self.plants, self.plants.total());
        let mut trees = Vec::with_capacity(wanted);
        for position in &plants.positions {
            trees.push(self.tree(position.point, trees.len(), plants.scale.unwrap_or([1.0; 2])));
        }
        let asked_spacing_m = plants.spacing.unwrap_or(DEFAULT_SPACING_M);
        // The widest spacing at which this many plants could fit, which is that of a hexagonal packing.
        let widest_m = 1.08 * self.terrain.size_m.element_product().sqrt() / (wanted as f32).sqrt();
        let (mut spacing_m, mut tried) = (asked_spacing_m.min(widest_m), 0);
        let mut next_round = None;
        while trees.len() < wanted {
            let is_hopeless = tried > SPARE_CANDIDATES + MAX_CANDIDATES_PER_PLANT * trees.len() as u64;
            if is_hopeless {
                let found = trees.len();
                return Err(Error::Invalid(format!(
                    "{NO_GROUND} {found} of {wanted}; widen `altitude`, `slope` or `above_water`, or check the water level, `clearings`, `stands` and the `density` image"
                )));
            }
            let (suitable, before) =
                (next_round.take().unwrap_or_else(|| self.round_from(tried)), trees.len());
            tried += CANDIDATES_PER_ROUND;
            checkpoint();
            let keep_spaced = || {
                for &point in &suitable {
                    if trees.len() < wanted && taken.is_free(point, spacing_m) {
                        taken.insert(point, spacing_m);
                        trees.push(self.tree(point, trees.len(), plants.scale.unwrap_or(DEFAULT_SCALE)));
                    }
                }
            };
            // Meanwhile the other threads test the next round, if it is sure to be needed.
            let is_short = before + suitable.len() < wanted;
            next_round = rayon::join(keep_spaced, || is_short.then(|| self.round_from(tried))).1;
            // The count takes priority over the spacing: when few candidates still fit, reduce the spacing.
            if trees.len() < wanted && 12 * (trees.len() - before) < suitable.len() {
                spacing_m *= 0.8;
            }
        }
        if spacing_m < asked_spacing_m && plants.spacing.is_some() {
            let species = &plants.species;
            warnings.push(format!("{wanted} of `{species}` do not fit {asked_spacing_m} m apart; some stand {spacing_m:.2} m apart"));
        }
        Ok(trees)
    }

    /// The suitable points among one round of candidates.
    fn round_from(&self, first: u64) -> Vec<Vec2> {
        let start = DVec2::new(self.key.unit().into(), self.key.child(u64::MAX).unit().into());
        let ranges = self.ranges.get_or_init(|| HeightRanges::new(self.terrain));
        let per_side = (self.plants.total() as f32).sqrt();
        let round = (0..CANDIDATES_PER_ROUND as usize).into_par_iter().with_min_len(1024);
        round.filter_map(|offset| self.candidate(first + offset as u64, start, per_side, ranges)).collect()
    }

    fn candidate(&self, index: u64, start: DVec2, per_side: f32, ranges: &HeightRanges) -> Option<Vec2> {
        let key = self.key.child(index);
        // Enough jitter to hide the sequence's rows, and no more.
        let jitter = (Vec2::new(key.child(0).unit(), key.child(1).unit()) - 0.5) / per_side;
        let unwrapped = start + R2_STEP * index as f64 + 0.8 * jitter.as_dvec2();
        let fraction = unwrapped - unwrapped.as_i64vec2().as_dvec2();
        let place = (fraction + DVec2::from(fraction.cmplt(DVec2::ZERO))).as_vec2();
        let point = (place - 0.5) * self.terrain.size_m;
        (self.habitat.may_suit(ranges, place) && self.habitat.suits(self.terrain, point, key.unit()))
            .then_some(point)
    }

    fn tree(&self, point: Vec2, number: usize, scales: [f32; 2]) -> Instance {
        let tree = Instance::random(
            self.terrain,
            point,
            scales,
            self.variants,
            self.key.child(u64::MAX - 1).child(number as u64),
        );
        // The first trees take one variant each, so every variant is used.
        if number < self.variants { Instance { variant: number as u16, ..tree } } else { tree }
    }
}

//! Plants `per_hectare` a tile at a time. A tile depends only on the scene and its own place, so it can be
//! dropped and made again, in any order.

use std::sync::Arc;

use glam::{IVec2, Vec2};

use super::crowding::OtherTrees;
use super::debris::{self, Strewing};
use super::forms::{FormRule, crowding_of};
use super::habitat::Habitat;
use super::occupancy::Occupancy;
use super::scatter::R2_STEP;
use super::{DEFAULT_SCALE, DEFAULT_SPACING_M, poisson};
use crate::base::math::cell_of;
use crate::base::random::Key;
use crate::species::Debris;
use crate::world::scene::Plants;
use crate::world::{Heightfield, Instance, Planting};

/// The most trees that a tile holds. Its size follows from this.
pub const TILE_TREES: usize = (poisson::SIDE * poisson::SIDE) as usize;
/// The least distance between the pattern's points, as a share of their mean spacing.
const USUAL_GAP: f32 = 0.62;
const ESTIMATE_SAMPLES: u32 = 1 << 15;

/// A layer of the forest, such as the canopy or the ferns: the plantings with one `spacing` and
/// `view_distance`. They share out one pattern of points, which keeps them all apart.
pub struct Stratum {
    pub tile_m: f32,
    pub members: Vec<Member>,
    pattern: Vec<Vec2>,
    /// How far each point moves at random, so that the pattern does not repeat exactly.
    jitter_m: f32,
    spacing_m: f32,
    /// The plants that were placed before.
    taken: Arc<Occupancy>,
    key: Key,
    pub(super) others: OtherTrees,
    strewing: Option<Strewing>,
    /// The plantings of [`Debris::ALL`], if it has any.
    pub debris: Vec<usize>,
}

#[derive(Clone)]
pub struct Member {
    /// An index into the world's plantings.
    pub planting: usize,
    pub scales: [f32; 2],
    pub(super) per_m2: f32,
    variants: usize,
    habitat: Arc<Habitat>,
    is_log: bool,
    pub(super) forms: FormRule,
}

impl Member {
    /// The plants expected on a square metre here.
    pub fn density_at(&self, terrain: &Heightfield, point: Vec2) -> f32 {
        self.per_m2 * self.habitat.chance(terrain, point)
    }

    fn estimate_count(&self, terrain: &Heightfield) -> f64 {
        let place = |index: u32| (0.5 + R2_STEP * f64::from(index)).fract().as_vec2();
        let densities = (0..ESTIMATE_SAMPLES)
            .map(|index| self.density_at(terrain, (place(index) - 0.5) * terrain.size_m));
        densities.map(f64::from).sum::<f64>() / f64::from(ESTIMATE_SAMPLES)
            * terrain.size_m.as_dvec2().element_product()
    }
}

impl Stratum {
    /// Sorts the entries into strata, and tells each planting about how many trees it gets.
    pub(super) fn all(
        entries: Vec<(usize, &Plants, Habitat)>,
        plantings: &mut [Planting],
        terrain: &Heightfield,
        taken: Occupancy,
        key: Key,
        warnings: &mut Vec<String>,
    ) -> Vec<Self> {
        let mut groups: Vec<(&Plants, Vec<Member>)> = Vec::new();
        for (planting, plants, habitat) in entries {
            let (scales, variants) =
                (plants.scale.unwrap_or(DEFAULT_SCALE), plantings[planting].variants as usize);
            let member = Member {
                planting,
                scales,
                per_m2: plants.per_hectare.unwrap_or(0.0) / 1e4,
                variants,
                habitat: habitat.into(),
                is_log: plantings[planting].species.debris() == Some(Debris::Log),
                forms: FormRule::NONE,
            };
            let count = member.estimate_count(terrain);
            if count == 0.0 {
                warnings.push(format!(
                    "hardly any ground suits `{}`; check its `altitude`, `slope`, `above_water` and `density`",
                    plants.species
                ));
            }
            plantings[planting].tiled = Some((count.round() as u64, scales));
            let layer = |plants: &Plants| (plants.spacing.unwrap_or(DEFAULT_SPACING_M), plants.view_distance);
            match groups.iter_mut().find(|(first, _)| layer(first) == layer(plants)) {
                Some((_, members)) => members.push(member),
                None => groups.push((plants, vec![member])),
            }
        }
        let taken = Arc::new(taken);
        let stratum = |(index, (first, members)): (u64, (&Plants, Vec<Member>))| {
            let mean_m = members.iter().map(|member| member.per_m2).sum::<f32>().max(1e-12).sqrt().recip();
            let asked_m = first.spacing.unwrap_or(DEFAULT_SPACING_M);
            let spacing_m = asked_m.min(poisson::WIDEST_GAP * mean_m);
            if spacing_m < asked_m && first.spacing.is_some() {
                let species = &first.species;
                warnings.push(format!("at this `per_hectare`, `{species}` do not fit {asked_m} m apart; some stand {spacing_m:.2} m apart"));
            }
            let (gap_m, key) = (spacing_m.max(USUAL_GAP * mean_m), key.child(index));
            Self {
                tile_m: poisson::SIDE as f32 * mean_m,
                members,
                pattern: poisson::pattern(gap_m / mean_m, key)
                    .into_iter()
                    .map(|point| point * mean_m)
                    .collect(),
                // Two neighbours that move toward each other along a diagonal still keep the spacing.
                jitter_m: 0.35 * (gap_m - spacing_m),
                spacing_m,
                taken: taken.clone(),
                key,
                others: OtherTrees::default(),
                strewing: None,
                debris: Vec::new(),
            }
        };
        (0..).zip(groups).map(stratum).collect()
    }

    /// Has its tiles hold debris, in these plantings, which are numbered from `first`.
    pub(super) fn strew(&mut self, strewing: &Strewing, first: usize, plantings: &mut [Planting]) {
        if self.members.iter().any(|member| member.forms.is_canopy) {
            (self.strewing, self.debris) =
                (Some(strewing.clone()), (first..first + plantings.len()).collect());
            for (planting, kind) in plantings.iter_mut().zip(Debris::ALL) {
                planting.tiled = Some((0, debris::scales_of(kind)));
            }
        }
    }

    /// The planting of each list that [`Self::tile`] returns.
    pub fn plantings(&self) -> impl Iterator<Item = usize> + Clone {
        self.members.iter().map(|member| member.planting).chain(self.debris.iter().copied())
    }

    /// The most plants that a tile is likely to hold.
    pub fn most_in_tile(&self) -> usize {
        (TILE_TREES as f32 * (1.0 + self.strewing.as_ref().map_or(0.0, |it| 0.7 * it.amount))) as usize
    }

    /// The tiles whose trees may stand in this box. Tile (0, 0) has its low corner at the origin.
    pub fn tiles_over(&self, terrain: &Heightfield, low: Vec2, high: Vec2) -> Vec<IVec2> {
        let half_m = terrain.size_m / 2.0;
        let first = cell_of((low.max(-half_m) - self.jitter_m) / self.tile_m);
        let last = cell_of((high.min(half_m) + self.jitter_m) / self.tile_m);
        (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| IVec2::new(x, z))).collect()
    }

    /// The trees of each member, and then each kind of debris.
    pub fn tile(&self, terrain: &Heightfield, tile: IVec2) -> Vec<Vec<Instance>> {
        let (mut trees, mut strewn) = (self.trees_in(terrain, tile), vec![Vec::new(); self.debris.len()]);
        let square = [tile, tile + 1].map(|corner| corner.as_vec2() * self.tile_m);
        let crowding = crowding_of(self.members.iter().map(|member| &member.forms).zip(&trees), square);
        for (member, trees) in self.members.iter().zip(&mut trees) {
            member.forms.apply(trees, |point| crowding.surrounds(point, &self.others, terrain));
            trees.iter_mut().filter(|_| member.is_log).for_each(|log| debris::lay_level(log, terrain));
            self.strewing.iter().for_each(|it| it.beside_all(&member.forms, trees, terrain, &mut strewn));
        }
        trees.extend(strewn);
        trees
    }

    /// The trees of each member, before they are given their forms.
    pub fn trees_in(&self, terrain: &Heightfield, tile: IVec2) -> Vec<Vec<Instance>> {
        let mut trees = vec![Vec::new(); self.members.len()];
        let (corner, tile_key) = (tile.as_vec2() * self.tile_m, self.key.cell(tile.x, tile.y));
        let total = self.members.iter().map(|member| member.per_m2).sum::<f32>();
        for (number, offset) in (0..).zip(&self.pattern) {
            let key = tile_key.child(number);
            let [across, down, luck, share] = [1, 2, 3, 4].map(|index| key.child(index).unit());
            let point = corner + (offset + self.jitter_m * (2.0 * Vec2::new(across, down) - 1.0));
            let mut left = share * total;
            let owner = self.members.iter().position(|member| {
                left -= member.per_m2;
                left < 0.0
            });
            let Some((member, trees)) = owner.map(|owner| (&self.members[owner], &mut trees[owner])) else {
                continue;
            };
            if member.habitat.suits(terrain, point, luck) && self.taken.is_free(point, self.spacing_m) {
                trees.push(Instance::random(terrain, point, member.scales, member.variants, key));
            }
        }
        trees
    }
}

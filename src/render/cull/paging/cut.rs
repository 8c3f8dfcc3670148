//! Chooses a view's pages: a cut through each stratum's quadtree, finest where the trees are largest on screen.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::page::GROUPS_PER_SIDE;
use crate::base::random::Key;
use crate::render::bindings::uniforms::box_is_inside;
use crate::world::World;

/// Trees this near may cast into the shadow maps, wherever the eye looks.
pub const SHADOW_REACH_M: f32 = 600.0;
/// Pages out of sight count as this many times as far. They are kept, so that a quick turn shows a forest.
const UNSEEN_DISTANCE: f32 = 3.0;
/// A page is in sight if it is within this angle of the frustum, in radians.
const TURNING_MARGIN: f32 = 0.25;
/// A group is this many times as wide on screen as the largest trees that are drawn in groups, at most.
const WIDEST_GROUP: f32 = 5.6;
const MAX_PAGES: usize = 30_000;

/// What the choice of pages depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vantage {
    pub eye: Vec3,
    pub planes: [Vec4; 6],
    /// A plant this many times as far as it is tall is drawn in a group.
    pub group_distance: f32,
}

impl Vantage {
    /// Whether one's pages still serve the other.
    pub fn is_near(&self, other: &Self) -> bool {
        let is_parallel = |(a, b): (&Vec4, &Vec4)| a.truncate().distance(b.truncate()) < TURNING_MARGIN / 3.0;
        self.eye.distance(other.eye) < 12.0
            && self.planes.iter().zip(&other.planes).all(is_parallel)
            && (self.group_distance / other.group_distance - 1.0).abs() < 0.1
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageKey {
    pub stratum: usize,
    /// Its side is a tile's, doubled this many times.
    pub level: u32,
    pub cell: [i32; 2],
    /// Whether it holds real trees. Only a page of level 0 can.
    pub is_tile: bool,
}

impl PageKey {
    /// Its low corner and its side.
    pub fn square(&self, world: &World) -> (Vec2, f32) {
        let side_m = world.strata[self.stratum].tile_m * (1u32 << self.level) as f32;
        (IVec2::from(self.cell).as_vec2() * side_m, side_m)
    }

    pub fn ground_distance_m(&self, world: &World, eye: Vec3) -> f32 {
        let (low, side_m) = self.square(world);
        eye.xz().distance(eye.xz().clamp(low, low + side_m))
    }

    pub fn random(&self) -> Key {
        Key::new(self.stratum as u64).child(self.level.into()).cell(self.cell[0], self.cell[1])
    }

    fn children(self, first: IVec2) -> [Self; 4] {
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| Self {
            level: self.level - 1,
            cell: (first + step).into(),
            ..self
        })
    }

    /// How far off it counts as being. `None` if none of its plants is in range.
    fn distance_m(&self, world: &World, plant_m: f32, vantage: &Vantage) -> Option<f32> {
        let (stratum, terrain, (low, side_m)) =
            (&world.strata[self.stratum], &world.terrain, self.square(world));
        // Jitter may carry a few trees over a tile's edge.
        let half_m = terrain.size_m / 2.0 + 0.01 * stratum.tile_m;
        let (low, high) = (low.max(-half_m), (low + side_m).min(half_m));
        if low.cmpgt(high).any() {
            return None;
        }
        // A rough box will do: it decides how finely the page is made, and never whether it is drawn.
        let heights = (0..9)
            .map(|n| terrain.surface_at(low + (high - low) * IVec2::new(n % 3, n / 3).as_vec2() / 2.0).0);
        let [bottom, top] = [f32::min, f32::max].map(|pick| heights.clone().fold(f32::NAN, pick));
        let [lowest_m, highest_m] = terrain.bounds_m;
        let low = low.extend((bottom - 0.25 * side_m).max(lowest_m)).xzy();
        let high = high.extend((top + 0.25 * side_m).min(highest_m) + plant_m).xzy();

        let distance_m = vantage.eye.distance(vantage.eye.clamp(low, high));
        let margin_m = TURNING_MARGIN * distance_m;
        let is_seen =
            distance_m < SHADOW_REACH_M || box_is_inside(&vantage.planes, low - margin_m, high + margin_m);
        let view_distance_m = world.plantings[stratum.members[0].planting].view_distance_m;
        (distance_m < 1.1 * view_distance_m + 40.0).then_some(if is_seen {
            distance_m
        } else {
            UNSEEN_DISTANCE * distance_m
        })
    }
}

/// Refines the nearest pages first, so that it is the farthest trees that become groups if tiles run out.
pub fn choose(
    world: &World,
    plant_sizes_m: &[f32],
    vantage: &Vantage,
    most_tiles: usize,
) -> BTreeSet<PageKey> {
    let (mut chosen, mut open, mut tiles) = (BTreeSet::new(), BinaryHeap::new(), 0);
    // Positive floats are in the same order as their bits.
    let entry = |key: PageKey| {
        let plant_m = plant_sizes_m[key.stratum];
        key.distance_m(world, plant_m, vantage)
            .map(|distance_m| (Reverse((distance_m / plant_m).to_bits()), key))
    };
    for (stratum, tile_m) in world.strata.iter().map(|stratum| stratum.tile_m).enumerate() {
        let level = ((world.terrain.size_m.max_element() / tile_m) as u32 + 2).next_power_of_two().ilog2();
        let whole = PageKey { stratum, level, cell: [0; 2], is_tile: false };
        open.extend(whole.children(IVec2::NEG_ONE).into_iter().filter_map(entry));
    }
    while let Some((Reverse(distance), key)) = open.pop() {
        // Each page has its own threshold, so that no ring shows where the groups begin.
        let tree_share =
            vantage.group_distance / f32::from_bits(distance) * (0.85 + 0.3 * key.random().unit());
        let group_m = key.square(world).1 / GROUPS_PER_SIDE as f32;
        let is_too_wide = tree_share * group_m / plant_sizes_m[key.stratum] > WIDEST_GROUP;
        let wants_trees = tree_share > 1.0 && tiles < most_tiles;
        if key.level > 0 && (wants_trees || is_too_wide) && chosen.len() + open.len() < MAX_PAGES {
            open.extend(key.children(2 * IVec2::from(key.cell)).into_iter().filter_map(entry));
        } else {
            let is_tile = key.level == 0 && (wants_trees || is_too_wide) && tiles < most_tiles;
            tiles += usize::from(is_tile);
            chosen.insert(PageKey { is_tile, ..key });
        }
    }
    chosen
}

//! Tells the trees inside a stand from those at its edge or in the open.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec4};

use super::tiles::Member;
use crate::base::math::cell_of;
use crate::world::Heightfield;

const CELL_M: f32 = 3.5;
/// A tree looks this many cells into each of the four quarters round it.
const REACH: i32 = 3;
/// About 130 trees a hectare.
const FEWEST_NEIGHBOURS: f32 = 7.0;
const QUARTER_M2: f32 = (REACH * (REACH + 1)) as f32 * CELL_M * CELL_M;
/// The grid wraps, so that it is small on any map. With this many cells a tree, few are taken by a distant one.
const CELLS_PER_TREE: usize = 48;
const SIDES: [usize; 2] = [512, 16_384];

/// Trees that shade a tree, but are not placed together with it.
#[derive(Default)]
pub struct OtherTrees {
    pub counted: Option<Arc<Crowding>>,
    /// Their tiles are not at hand, so they count by their density.
    pub tiled: Vec<Member>,
}

/// A bit for each cell that holds a tree.
pub struct Crowding {
    side: i32,
    bits: Vec<u64>,
    /// Where trees are known. The wood is taken to go on beyond it.
    known: [Vec2; 2],
}

impl Crowding {
    pub fn new(trees: impl Iterator<Item = Vec2> + Clone, known: [Vec2; 2]) -> Self {
        let side =
            (CELLS_PER_TREE * trees.clone().count()).isqrt().next_power_of_two().clamp(SIDES[0], SIDES[1]);
        let mut crowding = Self { side: side as i32, bits: vec![0; side * side / 64], known };
        for point in trees {
            let index = crowding.index_of(cell_of(point / CELL_M));
            crowding.bits[index / 64] |= 1 << (index % 64);
        }
        crowding
    }

    fn index_of(&self, cell: IVec2) -> usize {
        ((cell.y & (self.side - 1)) * self.side + (cell.x & (self.side - 1))) as usize
    }

    /// Whether the tree here has many neighbours, and no open side.
    pub fn surrounds(&self, point: Vec2, others: &OtherTrees, terrain: &Heightfield) -> bool {
        let expected: f32 = others.tiled.iter().map(|member| member.density_at(terrain, point)).sum();
        let counted = others.counted.as_ref().map_or(Vec4::ZERO, |counted| counted.quarters(point));
        let counts = self.quarters(point) + counted + expected * QUARTER_M2;
        counts.min_element() >= 1.0 && counts.element_sum() >= FEWEST_NEIGHBOURS
    }

    /// The neighbours on each side.
    fn quarters(&self, point: Vec2) -> Vec4 {
        let centre = cell_of(point / CELL_M);
        // Four blocks like a windmill's sails, which cover all the cells but the centre.
        Vec4::from_array([IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|out| {
            let middle = point + (out + out.perp()).as_vec2() * 2.0 * CELL_M;
            if middle.cmplt(self.known[0]).any() || middle.cmpgt(self.known[1]).any() {
                return (FEWEST_NEIGHBOURS / 4.0).ceil();
            }
            let steps =
                (1..=REACH).flat_map(|ahead| (0..=REACH).map(move |aside| ahead * out + aside * out.perp()));
            steps
                .map(|step| self.index_of(centre + step))
                .map(|it| (self.bits[it / 64] >> (it % 64)) as u32 & 1)
                .sum::<u32>() as f32
        }))
    }
}

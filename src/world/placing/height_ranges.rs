//! A coarse map of the terrain's range of heights. It rules out most unsuitable ground without
//! touching the heightfield, which is too large for the processor's caches.

use glam::{IVec2, UVec2, Vec2};

use crate::world::Heightfield;

const BLOCKS: u32 = 128;

pub struct HeightRanges(Vec<[f32; 2]>);

impl HeightRanges {
    pub fn new(terrain: &Heightfield) -> Self {
        let range_of = |block: u32| {
            let [first, last] = [0, 1].map(|end| {
                ((UVec2::new(block % BLOCKS, block / BLOCKS) + end) * terrain.cells / BLOCKS).as_ivec2()
            });
            // One cell more on each side allows for rounding.
            let corners = (first.y - 1..=last.y + 1)
                .flat_map(|y| (first.x - 1..=last.x + 1).map(move |x| IVec2::new(x, y)));
            let heights = corners.map(|corner| terrain.corner(corner));
            heights.fold([f32::MAX, f32::MIN], |[low, high], height| [low.min(height), high.max(height)])
        };
        Self((0..BLOCKS * BLOCKS).map(range_of).collect())
    }

    /// The lowest and highest that the ground can be at a place from 0 to 1 along X and Z.
    pub fn range_at(&self, place: Vec2) -> [f32; 2] {
        let block = (place * BLOCKS as f32).as_uvec2().min(UVec2::splat(BLOCKS - 1));
        self.0[(block.y * BLOCKS + block.x) as usize]
    }
}

//! What the culling passes report back to the CPU.

use crate::render::lod::levels::LEVELS;
use crate::render::shaders::MAX_BATCHES;

/// See `Feedback` in `shaders/render/cull/types.inc.wgsl` for the fields.
pub struct Feedback(pub Vec<u32>);

impl Feedback {
    /// Where each field starts, in words.
    pub const LONGEST_LIST: usize = 0;
    pub const MOST_TRIANGLES: usize = 1;
    pub const TREES_IN_VIEW: usize = 2;
    pub const TREES_PER_LEVEL: usize = 3;
    pub const TREES_PER_BATCH: usize = Self::TREES_PER_LEVEL + LEVELS + 1;
    pub const WANTED_PX: usize = Self::TREES_PER_BATCH + MAX_BATCHES;

    pub fn longest_list(&self) -> usize {
        self.0[Self::LONGEST_LIST] as usize
    }

    pub fn most_triangles(&self) -> f32 {
        f32::from_bits(self.0[Self::MOST_TRIANGLES])
    }

    pub fn trees_in_view(&self) -> u32 {
        self.0[Self::TREES_IN_VIEW]
    }

    pub fn trees_per_level(&self) -> &[u32] {
        &self.0[Self::TREES_PER_LEVEL..Self::TREES_PER_BATCH]
    }

    pub fn trees_per_batch(&self) -> &[u32] {
        &self.0[Self::TREES_PER_BATCH..Self::WANTED_PX]
    }

    pub fn wanted_px(&self) -> &[u32] {
        &self.0[Self::WANTED_PX..]
    }
}

//! What the culling passes report back to the CPU.

use super::lists::List;
#[cfg(feature = "cli")]
use crate::render::lod::levels::LEVEL_NAMES;
use crate::render::lod::levels::LEVELS;
use crate::render::shaders::{ENTRY_KINDS, SPREAD_COUNTERS};

/// See `Feedback` in `shaders/render/cull/types.inc.wgsl` for the fields.
pub struct Feedback(pub Vec<u32>);

impl Feedback {
    /// Where each field starts, in words.
    pub const MOST_ENTRIES: usize = List::ALL.len() + 1 + ENTRY_KINDS;
    pub const TREES_IN_VIEW: usize = Self::MOST_ENTRIES + 1;
    pub const TRIANGLES: usize = Self::TREES_IN_VIEW + 1;
    pub const TREES_PER_LEVEL: usize = Self::TRIANGLES + 2;
    pub const SPECKS: usize = Self::TREES_PER_LEVEL + LEVELS;
    pub const GROUPED_TREES: usize = Self::SPECKS + SPREAD_COUNTERS;
    pub const SPECK_FRAGMENTS: usize = Self::GROUPED_TREES + SPREAD_COUNTERS;
    pub const GROUP_FRAGMENTS: usize = Self::SPECK_FRAGMENTS + SPREAD_COUNTERS;
    pub const WANTED_PX: usize = Self::GROUP_FRAGMENTS + SPREAD_COUNTERS;

    #[cfg(feature = "cli")]
    fn spread_total(&self, first: usize) -> u64 {
        self.0[first..][..SPREAD_COUNTERS].iter().map(|&count| u64::from(count)).sum()
    }

    pub fn most_entries(&self) -> u32 {
        self.0[Self::MOST_ENTRIES]
    }

    #[cfg(feature = "cli")]
    pub fn trees_in_view(&self) -> u32 {
        self.0[Self::TREES_IN_VIEW]
    }

    #[cfg(feature = "cli")]
    pub fn triangles(&self) -> u64 {
        u64::from(self.0[Self::TRIANGLES]) | u64::from(self.0[Self::TRIANGLES + 1]) << 32
    }

    #[cfg(feature = "cli")]
    pub fn trees_per_level(&self) -> [u32; LEVEL_NAMES.len()] {
        std::array::from_fn(|level| match level {
            ..LEVELS => self.0[Self::TREES_PER_LEVEL + level],
            LEVELS => self.spread_total(Self::SPECKS) as u32,
            _ => self.spread_total(Self::GROUPED_TREES) as u32,
        })
    }

    /// Of specks, and of groups.
    #[cfg(feature = "cli")]
    pub fn far_fragments(&self) -> [u64; 2] {
        [Self::SPECK_FRAGMENTS, Self::GROUP_FRAGMENTS].map(|first| self.spread_total(first))
    }

    pub fn wanted_px(&self) -> &[u32] {
        &self.0[Self::WANTED_PX..]
    }
}

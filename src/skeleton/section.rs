//! Vagtborg's tree of sections, and the levels of detail.
//!
//! A *section* is a part of a plant, such as a bough with its twigs and leaves, that is drawn from a
//! distance as two textured quads. Sections nest, and coarser levels merge the inner into the outer.

use glam::Quat;

use super::Skeleton;

pub const SECTION_LEVELS: u32 = 5;

/// A position in the skeleton's three lists.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Cursor {
    pub segments: u32,
    pub leaves: u32,
    pub polygons: u32,
}

/// Everything that a grammar draws between `<` and `>`, nested sections included.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    /// Nesting depth, from 2 upward. Depth 1 is the root section, the whole plant, which is not stored.
    pub depth: u32,
    pub start: Cursor,
    pub end: Cursor,
    /// The turtle's orientation at the section's first step, with +Y along the branch.
    pub frame: Option<Quat>,
}

impl Skeleton {
    pub fn cursor(&self) -> Cursor {
        Cursor {
            segments: self.segments.len() as u32,
            leaves: self.leaves.len() as u32,
            polygons: self.polygons.len() as u32,
        }
    }

    /// How many sections there are at each depth, starting with the root. Empty sections count.
    #[cfg(feature = "cli")]
    pub fn sections_per_depth(&self) -> Vec<usize> {
        let mut counts = vec![1];
        for section in &self.sections {
            counts.resize(counts.len().max(section.depth as usize), 0);
            counts[section.depth as usize - 1] += 1;
        }
        counts
    }

    /// The greatest depth whose sections stay separate at `level` (1 is finest). Deeper ones are merged.
    pub fn depth_kept(&self, level: u32) -> u32 {
        let height = self.sections.iter().map(|section| section.depth).max().unwrap_or(1);
        // Vagtborg's d = (1 − h)·i/4 + 5h/4 − 1/4, in quarters and rounded half up.
        (height * (5 - level) + level - 1 + 2) / 4
    }
}

/// One level of detail of a plant, from the finest to the coarsest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg(feature = "export")]
pub enum LodLevel {
    /// The full mesh (0), or one of its two reductions (1 and 2).
    Mesh(u32),
    /// Section billboards, from level 1 (finest) to [`SECTION_LEVELS`].
    Sections(u32),
    Impostor,
}

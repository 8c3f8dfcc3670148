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

/// Everything drawn between `<` and `>`, nested sections included.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    /// The root section has depth 1, so these start at 2.
    pub depth: u32,
    pub start: Cursor,
    pub end: Cursor,
    /// The turtle's frame at its first step: +Y follows the branch.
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

    /// Root first, empty sections included.
    pub fn sections_per_depth(&self) -> Vec<usize> {
        let mut counts = vec![1];
        for section in &self.sections {
            counts.resize(counts.len().max(section.depth as usize), 0);
            counts[section.depth as usize - 1] += 1;
        }
        counts
    }

    /// The deepest sections that `level` (1 is finest) keeps apart.
    pub fn depth_kept(&self, level: u32) -> u32 {
        let height = self.sections.iter().map(|section| section.depth).max().unwrap_or(1);
        // Vagtborg's d = (1 − h)·i/4 + 5h/4 − 1/4, in quarters and rounded half up.
        (height * (5 - level) + level - 1 + 2) / 4
    }
}

/// One level of detail of a plant, from the finest to the coarsest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LodLevel {
    /// With how many times it is reduced: 0 to 2.
    Mesh(u32),
    /// From 1 to [`SECTION_LEVELS`].
    Sections(u32),
    Impostor,
}

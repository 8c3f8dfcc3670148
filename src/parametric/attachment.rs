//! Where branches and leaves attach to a stem, and how large they come out.

use std::ops::Range;

use glam::Vec3;

use super::parameters::{Conventions, TreeParameters};
use super::stem::{Piece, Stem};
use crate::base::random::Random;
use crate::skeleton::Skeleton;

/// The smallest size as a fraction of the mean. A variation above the mean could otherwise make it negative.
const MIN_SHARE_OF_MEAN: f32 = 0.1;

/// A stem that is in the skeleton, and can carry children and leaves.
pub struct GrownStem {
    pub stem: Stem,
    pub place: f32,
    pub pieces: Vec<(Piece, Range<usize>)>,
}

/// A point on a grown stem.
pub struct Site {
    pub segment: usize,
    pub position: Vec3,
    pub radius: f32,
}

impl Site {
    /// The point `fraction` of the way along a run of the skeleton's segments.
    pub fn on(skeleton: &Skeleton, parts: &Range<usize>, fraction: f32) -> Self {
        let along = fraction * parts.len() as f32;
        let part = (along as usize).min(parts.len() - 1);
        let (segment, within) = (&skeleton.segments[parts.start + part], along - part as f32);
        let position = segment.start + segment.direction() * segment.length * within;
        Self { segment: parts.start + part, position, radius: segment.radius_at(within) }
    }
}

/// The fraction of a stem, from its base, with no branches or leaves. `scale` is the height of this tree.
pub fn bare_share(tree: &TreeParameters, scale: f32, stem: &Stem, start: f32) -> f32 {
    match (stem.level, tree.conventions) {
        (0, Conventions::Arbaro) => tree.bare_base,
        (0, Conventions::WeberPenn) => (tree.bare_base * scale / stem.length).min(1.0),
        _ => 0.0,
    }
    .max(start)
}

pub fn vary_size(mean: f32, variation: f32, random: &mut Random) -> f32 {
    (mean + random.spread(variation)).max(MIN_SHARE_OF_MEAN * mean)
}

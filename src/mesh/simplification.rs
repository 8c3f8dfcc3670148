//! What a reduced mesh leaves out.

use crate::base::random::Key;

/// Thinning keeps at least a quarter of the leaves.
const MAX_GROWTH: f32 = 2.0;

const FIRST_REDUCED_PX: f32 = 830.0;
/// Leaves on reduced meshes grow toward this size.
const REDUCED_LEAF_PX: f32 = 15.0;

/// How much a mesh may leave out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Simplification {
    /// The size of a pixel on the plant where this level is used. Zero keeps everything.
    pub pixel_m: f32,
    /// Leaves smaller than this many pixels are thinned, and the rest grow toward it.
    pub leaf_px: f32,
}

impl Simplification {
    pub const FULL: Self = Self { pixel_m: 0.0, leaf_px: 0.0 };

    /// For the mesh levels. `times` is 0 for the full mesh, and each step after 1 halves the size on
    /// screen that it is made for.
    pub fn reduced(times: u32, plant_size_m: f32) -> Self {
        if times == 0 {
            return Self::FULL;
        }
        Self {
            pixel_m: plant_size_m / FIRST_REDUCED_PX * (1 << (times - 1)) as f32,
            leaf_px: REDUCED_LEAF_PX,
        }
    }

    pub(super) fn leaf_growth(self, span_m: f32, most_thinning: f32) -> f32 {
        (self.leaf_px * self.pixel_m / span_m.max(1e-9)).clamp(1.0, MAX_GROWTH.min(most_thinning.sqrt()))
    }

    /// How far a model's surface may move.
    pub(super) fn surface_error_m(self) -> f32 {
        0.1 * self.leaf_px * self.pixel_m
    }

    /// Twigs with a smaller radius are thinned, and the rest thicken toward it.
    pub fn thinnest_twig_m(self) -> f32 {
        0.035 * self.leaf_px * self.pixel_m
    }
}

/// Keeps a share of a stream of items. Each kept item is drawn at random from its own stretch of
/// the stream, so the total is exact and no pattern in the stream shows through.
pub(super) struct Thinner {
    position: f64,
    key: Key,
}

impl Thinner {
    pub fn new(salt: u64) -> Self {
        Self { position: 0.0, key: Key::new(salt) }
    }

    pub fn keeps(&mut self, share: f32) -> bool {
        if share >= 1.0 {
            return true;
        }
        let stretch = self.position..self.position + f64::from(share);
        self.position = stretch.end;
        let mark = |whole: f64| whole + f64::from(self.key.child(whole as u64).unit());
        stretch.contains(&mark(stretch.start.floor())) || stretch.contains(&mark(stretch.end.floor()))
    }
}

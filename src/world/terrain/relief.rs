//! The hummocks and hollows that a coarse map is too coarse to hold: one tile of noise, added to its heights.

use glam::{UVec2, Vec2};
use half::f16;

use super::heightfield::USUAL_CELL_M;
use crate::base::noise::smooth;
use crate::base::random::Key;

pub const RELIEF_SIDE: u32 = 256;
/// It fades out within this height of the water, so that shores keep their shape.
pub const RELIEF_FADE_M: f32 = 4.0;
/// A map with smaller pixels holds all that the ground's quads can show.
const COARSE_PIXEL_M: f32 = 12.0;
/// A bump's height as a share of its width. The widest are lower, so that the map's altitudes stay true.
const STEEPNESS: f32 = 0.06;
const TALLEST_OCTAVE_M: f32 = 0.7;

pub struct Relief {
    /// Quads along each side of a cell of the heightfield; a power of two.
    pub steps: u32,
    /// One for each quad's corner. They are half floats, so that the GPU has the same values.
    pub heights: Vec<f16>,
    /// The water's level. With no water it is 0, so that a flat sea stays flat.
    pub level_m: f32,
}

impl Relief {
    /// `None` if a map with pixels of this size needs none.
    pub(super) fn new(cell_m: f32, pixel_m: f32, strength: f32, key: Key) -> Option<Self> {
        if pixel_m <= COARSE_PIXEL_M || strength == 0.0 {
            return None;
        }
        let steps = ((cell_m / USUAL_CELL_M).ceil() as u32).next_power_of_two();
        let quad_m = cell_m / steps as f32;
        let widths =
            (1..=5).map(|octave| 1 << octave).filter(|&quads| quads == 2 || quads as f32 * quad_m <= pixel_m);
        let height = |index: u32| {
            let place = UVec2::new(index % RELIEF_SIDE, index / RELIEF_SIDE).as_vec2() / RELIEF_SIDE as f32;
            let octave = |quads: u32| {
                let shift = Vec2::new(key.child(quads.into()).unit(), key.cell(1, quads as i32).unit());
                let noise = smooth(place + shift, UVec2::splat(RELIEF_SIDE / quads).as_ivec2());
                noise * (STEEPNESS * quads as f32 * quad_m).min(TALLEST_OCTAVE_M)
            };
            f16::from_f32(strength * widths.clone().map(octave).sum::<f32>())
        };
        Some(Self { steps, level_m: 0.0, heights: (0..RELIEF_SIDE * RELIEF_SIDE).map(height).collect() })
    }

    #[inline]
    pub fn at(&self, corner: UVec2) -> f32 {
        self.heights[(corner.y % RELIEF_SIDE * RELIEF_SIDE + corner.x % RELIEF_SIDE) as usize].to_f32()
    }
}

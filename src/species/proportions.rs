//! Measures a plant as a forester would, and reshapes it to match a tree that was measured.

use glam::{Vec3, Vec3Swizzles};

use super::Plant;
use crate::skeleton::Bounds;

/// A plant is stretched no further than this, or it would no longer look like its species.
const MOST_WIDENING: f32 = 2.5;
const MOST_THICKENING: f32 = 5.0;
/// Where the trunk is measured, as a share of the height: breast height on a tree of 20 m.
const BREAST_SHARE: f32 = 0.065;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Proportions {
    pub height_m: Option<f32>,
    /// The crown's width and the trunk's diameter, each over the height.
    pub crown: Option<f32>,
    pub trunk: Option<f32>,
}

impl Plant {
    /// The box round its branches' axes, its leaves and its polygons.
    fn extent(&self) -> Bounds {
        let leaves = self.skeleton.leaves.iter().flat_map(|leaf| {
            let rotation = leaf.rotation();
            self.surface(leaf.look)
                .vertices
                .iter()
                .map(move |it| leaf.position + rotation * it.position * leaf.size())
        });
        leaves.collect::<Bounds>().union(self.skeleton.axis_bounds())
    }

    /// From the ground to its top.
    pub fn height_m(&self) -> f32 {
        self.extent().max.y.max(0.0)
    }

    /// The mean of its widths along X and Z.
    pub fn crown_m(&self) -> f32 {
        self.extent().size().xz().element_sum() / 2.0
    }

    /// The diameter of its thickest stem. 0 for a model.
    pub fn trunk_m(&self) -> f32 {
        let level = BREAST_SHARE * self.height_m();
        let crossing = self.skeleton.segments.iter().filter(|it| it.start.y <= level && it.end().y > level);
        crossing
            .map(|it| 2.0 * it.radius_at((level - it.start.y) / (it.end().y - it.start.y)))
            .fold(0.0, f32::max)
    }

    pub(super) fn reshape(&mut self, wanted: Proportions) {
        if wanted == Proportions::default() || self.height_m() < 1e-4 {
            return;
        }
        let limited =
            |factor: f32, most: f32| if factor.is_finite() { factor.clamp(most.recip(), most) } else { 1.0 };
        if let Some(crown) = wanted.crown {
            // Leaves move and keep their size, so it takes a second try.
            let mut so_far = 1.0;
            for _ in 0..2 {
                let total = limited(so_far * crown * self.height_m() / self.crown_m(), MOST_WIDENING);
                self.skeleton.stretch(Vec3::new(total / so_far, 1.0, total / so_far));
                so_far = total;
            }
        }
        if let Some(trunk) = wanted.trunk.filter(|_| self.trunk_m() > 0.0) {
            let radius_m = self.trunk_m() / 2.0;
            let factor = limited(trunk * self.height_m() / self.trunk_m(), MOST_THICKENING);
            // Twigs stay as they are, and thicker wood changes more. A thinner trunk stays the thickest.
            let changed = |it: f32| {
                if factor < 1.0 {
                    it * factor.powf((it / radius_m).powf(0.3).min(1.0))
                } else {
                    it * factor.powf((it / radius_m).sqrt().min(1.0))
                }
            };
            self.skeleton
                .segments
                .iter_mut()
                .for_each(|segment| segment.set_radii(segment.radii().map(changed)));
        }
        if let Some(height_m) = wanted.height_m {
            self.skeleton.scale(height_m / self.height_m());
        }
    }
}

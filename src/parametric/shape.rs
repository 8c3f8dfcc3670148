//! The paper's curves: crown shapes, the pruning envelope and taper.

use std::f32::consts::PI;

use glam::{Vec3, Vec3Swizzles};

use super::parameters::{Conventions, Pruning, Shape, TreeParameters};

impl TreeParameters {
    /// The crown's relative width, where `depth` runs from 0 at its top to 1 at its base.
    pub(super) fn shape_ratio(&self, shape: Shape, depth: f32) -> f32 {
        let r = depth.clamp(0.0, 1.0);
        let flame = if r <= 0.7 { r / 0.7 } else { (1.0 - r) / 0.3 };
        match shape {
            Shape::Conical if self.conventions == Conventions::Arbaro => r,
            Shape::Conical => 0.2 + 0.8 * r,
            Shape::Spherical => 0.2 + 0.8 * (PI * r).sin(),
            Shape::Hemispherical => 0.2 + 0.8 * (PI * r / 2.0).sin(),
            Shape::Cylindrical => 1.0,
            Shape::Tapered => 0.5 + 0.5 * r,
            Shape::Flame => flame,
            Shape::InverseConical => 1.0 - 0.8 * r,
            Shape::TendFlame => 0.5 + 0.5 * flame,
            Shape::Envelope => self.pruning.envelope(depth),
        }
    }

    pub(super) fn is_inside_envelope(&self, point: Vec3, scale: f32) -> bool {
        let depth = (scale - point.y) / (scale * (1.0 - self.bare_base));
        point.xz().length() < self.pruning.width * scale * self.pruning.envelope(depth)
    }
}

impl Pruning {
    fn envelope(&self, depth: f32) -> f32 {
        if !(0.0..=1.0).contains(&depth) {
            0.0
        } else if depth < 1.0 - self.peak {
            (depth / (1.0 - self.peak)).powf(self.power_high)
        } else {
            // The paper divides by 1 − peak here too, which makes the envelope jump.
            ((1.0 - depth) / self.peak.max(f32::EPSILON)).powf(self.power_low)
        }
    }
}

/// The radius at `fraction` of the way along a stem. A `taper` of 0 gives a cylinder, 1 a cone, 2 a
/// round tip and 3 a string of beads.
pub fn tapered_radius(base_radius: f32, length: f32, taper: f32, fraction: f32) -> f32 {
    let narrowing = if taper < 1.0 { taper } else { (2.0 - taper).max(0.0) };
    let radius = base_radius * (1.0 - narrowing * fraction);
    if taper <= 1.0 || radius <= 0.0 {
        return radius.max(0.0);
    }
    let to_tip = (1.0 - fraction) * length;
    let from_waist =
        if taper < 2.0 { to_tip } else { (to_tip - 2.0 * radius * (to_tip / (2.0 * radius)).round()).abs() };
    if from_waist >= radius {
        return radius;
    }
    let depth = if taper < 2.0 || to_tip < radius { 1.0 } else { taper - 2.0 };
    let on_sphere = (radius * radius - (from_waist - radius).powi(2)).max(0.0).sqrt();
    (1.0 - depth) * radius + depth * on_sphere
}

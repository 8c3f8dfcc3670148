//! Sums over trees, from which a node gets its box and what it needs to be drawn as one group.

use glam::{DMat2, DVec2, DVec3, DVec4, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles};

use super::hierarchy::Node;
use crate::skeleton::Bounds;

/// Those of two sets of trees add up, so a parent never has to visit its trees.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    pub bounds: Bounds,
    count: u32,
    /// Of x, y, z and the scale.
    sums: DVec4,
    squares: DVec4,
    /// Of xy, yz and zx.
    products: DVec3,
}

impl Moments {
    /// Takes each tree's foot and scale.
    pub fn of(trees: impl Iterator<Item = (Vec3, f32)>) -> Self {
        let one = |(foot, scale): (Vec3, f32)| {
            let sums = foot.extend(scale).as_dvec4();
            let bounds = Bounds { min: foot, max: foot };
            Self { bounds, count: 1, sums, squares: sums * sums, products: sums.xyz() * sums.yzx() }
        };
        trees.map(one).fold(Self::default(), Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            count: self.count.wrapping_add(other.count),
            sums: self.sums + other.sums,
            squares: self.squares + other.squares,
            products: self.products + other.products,
        }
    }

    /// The bounds stay as they are.
    pub fn without(self, other: Self) -> Self {
        let Self { count, sums, squares, products, .. } = other;
        self.union(Self {
            count: count.wrapping_neg(),
            sums: -sums,
            squares: -squares,
            products: -products,
            ..self
        })
    }

    /// It has no members yet.
    pub fn node(&self) -> Node {
        let (bounds, count) = (self.bounds, f64::from(self.count));
        let mean = self.sums / count;
        let variance = (self.squares / count - mean * mean).max(DVec4::ZERO);
        let [xy, yz, zx] = (self.products / count - mean.xyz() * mean.yzx()).to_array();
        let (spread, rise) = (DMat2::from_cols_array(&[variance.x, zx, zx, variance.z]), DVec2::new(xy, yz));
        // Least squares. The small constant levels the plane across a row of trees.
        let levelling = 1e-3 * f64::from(bounds.size().xz().length_squared()) + 1e-3;
        let slopes = (spread + DMat2::IDENTITY * levelling).inverse() * rise;
        let miss_squared = variance.y - 2.0 * slopes.dot(rise) + slopes.dot(spread * slopes);
        let middle_m = mean.y + slopes.dot(bounds.centre().xz().as_dvec2() - mean.xz());
        // An even spread of this half-width has the same variance.
        let half_width = (3.0 * variance.w).sqrt().min(0.9 * mean.w) as f32;
        Node {
            low: bounds.min,
            extent: bounds.size(),
            ground: DVec3::new(middle_m, slopes.x, slopes.y).as_vec3(),
            tree_count: self.count,
            scales: mean.w as f32 + Vec2::new(-half_width, half_width),
            roughness_m: miss_squared.max(0.0).sqrt() as f32,
            ..Node::default()
        }
    }
}

//! A rectangle of the ground, divided into texels.

use std::ops::{Add, Mul, Sub};

use glam::{IVec2, UVec2, Vec2};

use crate::base::math::cell_of;
use crate::base::platform::checkpoint;

pub trait Blurrable:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f32, Output = Self>
{
}
impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>> Blurrable for T {}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region {
    pub low: Vec2,
    /// They are about square.
    pub texel_m: Vec2,
    pub size: UVec2,
}

impl Region {
    pub fn high(&self) -> Vec2 {
        self.low + self.texel_m * self.size.as_vec2()
    }

    pub fn texel_count(&self) -> usize {
        self.size.element_product() as usize
    }

    pub fn holds(&self, point: Vec2) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.high()).all()
    }

    /// The same ground, with fewer texels if it has more than this along a side.
    pub fn at_most(&self, side: u32) -> Self {
        let size = (self.size * side.min(self.size.max_element()) / self.size.max_element()).max(UVec2::ONE);
        Self { low: self.low, texel_m: (self.high() - self.low) / size.as_vec2(), size }
    }

    /// A tent blur: a box blur, twice over.
    pub fn spread<T: Blurrable>(&self, values: &[T], reach_m: f32) -> Vec<T> {
        let reach = (reach_m / self.texel_m.x).round() as usize;
        blurred(&blurred(values, self.size, reach), self.size, reach)
    }

    pub fn interpolate(&self, values: &[Vec2], point: Vec2) -> Vec2 {
        self.corners_round(point).iter().map(|&(index, weight)| values[index] * weight).sum()
    }

    /// The four nearest texels, with their bilinear weights.
    pub fn corners_round(&self, point: Vec2) -> [(usize, f32); 4] {
        let at = (point - self.low) / self.texel_m - 0.5;
        let (first, within) = (cell_of(at), at - cell_of(at).as_vec2());
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
            let index = self.index_of((first + step).max(IVec2::ZERO).as_uvec2().min(self.size - 1));
            (index, (1.0 - step.as_vec2() - within).abs().element_product())
        })
    }

    /// The nearest, for a point outside.
    pub fn texel_at(&self, point: Vec2) -> UVec2 {
        ((point - self.low) / self.texel_m).as_uvec2().min(self.size - 1)
    }

    pub fn texel_of(&self, index: usize) -> UVec2 {
        UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x)
    }

    pub fn index_of(&self, texel: UVec2) -> usize {
        (texel.y * self.size.x + texel.x) as usize
    }

    pub fn centre_of(&self, texel: UVec2) -> Vec2 {
        self.low + (texel.as_vec2() + 0.5) * self.texel_m
    }
}

/// A box blur along both axes. Each pass writes its rows as columns, ready for the next.
pub fn blurred<T: Blurrable>(values: &[T], size: UVec2, reach: usize) -> Vec<T> {
    let pass = |values: &[T], width: usize| {
        let (mut turned, height) = (vec![T::default(); values.len()], values.len() / width);
        for (row, line) in values.chunks_exact(width).enumerate() {
            checkpoint();
            let (mut sum, mut window) = (T::default(), 0..0);
            for column in 0..width {
                let next = column.saturating_sub(reach)..(column + reach + 1).min(width);
                sum = line[window.end..next.end].iter().fold(sum, |sum, &value| sum + value);
                sum = line[window.start..next.start].iter().fold(sum, |sum, &value| sum - value);
                turned[column * height + row] = sum * (next.len() as f32).recip();
                window = next;
            }
        }
        turned
    };
    if reach == 0 { values.to_vec() } else { pass(&pass(values, size.x as usize), size.y as usize) }
}

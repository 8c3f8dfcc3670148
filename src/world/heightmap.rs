//! Greyscale images with smooth interpolation, for heightmaps and for the density of plants.

use std::collections::VecDeque;
use std::path::Path;

use glam::{IVec2, UVec2, Vec2};
use rayon::prelude::*;

use super::height_files::{self, Samples};
use crate::base::error::{Error, Result};

const SMOOTHING_ROUNDS: u32 = 24;

pub struct Heightmap {
    size: UVec2,
    /// Black is 0 and white 1.
    values: Vec<f32>,
    is_8_bit: bool,
}

impl Heightmap {
    pub fn read(path: &Path) -> Result<Self> {
        let Samples { size, values, is_8_bit } = height_files::read(path)?;
        let mut map = Self { size, values, is_8_bit };
        if map.values.iter().all(|value| value.is_nan()) {
            return Err(Error::Invalid(format!("{} holds no heights, only \"no data\"", path.display())));
        }
        map.fill_holes();
        Ok(map)
    }

    /// Fills pixels that have no data with the mean of their known neighbours, from each hole's rim inward.
    fn fill_holes(&mut self) {
        let size = self.size.as_ivec2();
        let neighbours = move |index: usize| {
            let at = IVec2::new(index as i32 % size.x, index as i32 / size.x);
            let around = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y]
                .map(|step| (at + step).clamp(IVec2::ZERO, size - 1));
            around.map(|at| (at.y * size.x + at.x) as usize)
        };
        let mut open: VecDeque<usize> =
            (0..self.values.len()).filter(|&index| self.values[index].is_nan()).collect();
        open.retain(|&hole| neighbours(hole).iter().any(|&other| !self.values[other].is_nan()));
        while let Some(hole) = open.pop_front() {
            if self.values[hole].is_nan() {
                let known = || {
                    neighbours(hole)
                        .into_iter()
                        .map(|other| self.values[other])
                        .filter(|value| !value.is_nan())
                };
                self.values[hole] = known().sum::<f32>() / known().count() as f32;
                open.extend(neighbours(hole).into_iter().filter(|&other| self.values[other].is_nan()));
            }
        }
    }

    pub fn longer_side(&self) -> u32 {
        self.size.max_element()
    }

    /// Eight bits turn a gentle slope into stairs. This blurs them away, but keeps each value
    /// within half a quantisation step of the original, so ridges stay sharp.
    pub fn without_terraces(mut self) -> Self {
        let stored = if self.is_8_bit { self.values.clone() } else { return self };
        for round in 0..SMOOTHING_ROUNDS {
            // Start with a wide kernel, to smooth the wide terraces.
            let reach = (SMOOTHING_ROUNDS - round).div_ceil(6) as i32;
            let smooth = |(index, &stored): (usize, &f32)| {
                let at = IVec2::new(index as i32 % self.size.x as i32, index as i32 / self.size.x as i32);
                let around: f32 = [IVec2::ZERO, IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y]
                    .map(|step| self.at(at + step * reach))
                    .iter()
                    .sum();
                (around / 5.0).clamp(stored - 0.5 / 255.0, stored + 0.5 / 255.0)
            };
            self.values = stored.par_iter().enumerate().map(smooth).collect();
        }
        self
    }

    fn at(&self, pixel: IVec2) -> f32 {
        let pixel = pixel.clamp(IVec2::ZERO, self.size.as_ivec2() - 1).as_uvec2();
        self.values[(pixel.y * self.size.x + pixel.x) as usize]
    }

    /// Bicubic, with the image stretched over the unit square; its top is toward −Z.
    pub fn sample(&self, place: Vec2) -> f32 {
        let at = place * (self.size - 1).as_vec2();
        let (pixel, within) = (at.floor().as_ivec2(), at - at.floor());
        let [across, down] = within.to_array().map(crate::base::math::catmull_rom_weights);
        (0..16)
            .map(|n| {
                self.at(pixel + IVec2::new(n % 4, n / 4) - 1) * across[n as usize % 4] * down[n as usize / 4]
            })
            .sum()
    }
}

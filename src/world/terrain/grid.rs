//! A raster's values, mended and smoothly interpolated.

use glam::{IVec2, UVec2, Vec2};
use rayon::prelude::*;

use crate::base::math::{catmull_rom_weights, cell_of, mix};

const SMOOTHING_ROUNDS: u32 = 24;
const MOST_SMOOTHED_PIXELS: usize = 1 << 22;
const RELAXING_ROUNDS: u32 = 6;
const NEIGHBOURS: [IVec2; 4] = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];

/// Positions on it are in pixels, and (0, 0) is the centre of the first.
pub struct Grid {
    pub size: UVec2,
    /// NaN where there is no data.
    pub values: Vec<f32>,
}

impl Grid {
    /// `None` if there is no data at all.
    pub fn range(&self) -> Option<[f32; 2]> {
        Some([f32::min, f32::max].map(|pick| self.values.iter().copied().fold(f32::NAN, pick)))
            .filter(|it| !it[0].is_nan())
    }

    fn pixel_of(&self, index: usize) -> IVec2 {
        IVec2::new((index % self.size.x as usize) as i32, (index / self.size.x as usize) as i32)
    }

    /// Spans each hole with a smooth surface. A half-size copy gives the broad shape, and relaxing
    /// joins that to the rim (pull-push, after Gortler et al., 1996).
    pub fn fill_holes(&mut self) {
        let holes: Vec<u32> = (0..).zip(&self.values).filter(|it| it.1.is_nan()).map(|it| it.0).collect();
        if holes.is_empty() || holes.len() == self.values.len() {
            return;
        }
        let mut half = Self { size: (self.size + 1) / 2, values: Vec::new() };
        let mean_of_known = |index: usize| {
            let block = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
                .map(|step| self.at(2 * half.pixel_of(index) + step));
            let known = || block.into_iter().filter(|value| !value.is_nan());
            known().sum::<f32>() / known().count() as f32
        };
        half.values = (0..half.size.element_product() as usize).into_par_iter().map(mean_of_known).collect();
        half.fill_holes();

        for round in 0..=RELAXING_ROUNDS {
            let filled = |&hole: &u32| match self.pixel_of(hole as usize) {
                pixel if round == 0 => half.bilinear((pixel.as_vec2() - 0.5) / 2.0),
                pixel => NEIGHBOURS.map(|step| self.at(pixel + step)).iter().sum::<f32>() / 4.0,
            };
            let values: Vec<f32> = holes.par_iter().map(filled).collect();
            holes.iter().zip(values).for_each(|(&hole, value)| self.values[hole as usize] = value);
        }
    }

    /// Whether it holds whole numbers that change by only a few from pixel to pixel, as fine maps in whole
    /// metres do. A huge one is passed over, since smoothing it would take seconds.
    pub fn has_terraces(&self) -> bool {
        let steps =
            self.values.windows(2).map(|pair| f64::from((pair[1] - pair[0]).abs())).filter(|it| !it.is_nan());
        self.values.len() <= MOST_SMOOTHED_PIXELS
            && self.values.iter().all(|&value| value.is_nan() || value == value as i32 as f32)
            && steps.sum::<f64>() < 4.0 * self.values.len() as f64
    }

    /// Whole numbers turn a gentle slope into stairs. This blurs them away, but keeps each value within
    /// half a step of the original, so ridges stay sharp.
    pub fn smooth_terraces(&mut self) {
        let stored = self.values.clone();
        for round in 0..SMOOTHING_ROUNDS {
            // Start with a wide kernel, to smooth the wide terraces.
            let reach = (SMOOTHING_ROUNDS - round).div_ceil(6) as i32;
            let smooth = |(index, &stored): (usize, &f32)| {
                let at = self.pixel_of(index);
                let around =
                    NEIGHBOURS.iter().fold(self.at(at), |sum, step| sum + self.at(at + step * reach));
                (around / 5.0).clamp(stored - 0.5, stored + 0.5)
            };
            self.values = stored.par_iter().enumerate().map(smooth).collect();
        }
    }

    /// Past an edge, that edge's value.
    #[inline]
    pub fn at(&self, pixel: IVec2) -> f32 {
        let pixel = pixel.clamp(IVec2::ZERO, self.size.as_ivec2() - 1).as_uvec2();
        self.values[(pixel.y * self.size.x + pixel.x) as usize]
    }

    pub fn bilinear(&self, at: Vec2) -> f32 {
        let (pixel, within) = (cell_of(at), at - cell_of(at).as_vec2());
        let row = |down: i32| {
            mix(self.at(pixel + IVec2::new(0, down)), self.at(pixel + IVec2::new(1, down)), within.x)
        };
        mix(row(0), row(1), within.y)
    }

    pub fn bicubic(&self, at: Vec2) -> f32 {
        let at = at.clamp(Vec2::ZERO, (self.size - 1).as_vec2());
        let (pixel, within) = (cell_of(at), at - cell_of(at).as_vec2());
        let [across, down] = within.to_array().map(catmull_rom_weights);
        let clamped =
            |at: i32, side: u32| [-1, 0, 1, 2].map(|step| (at + step).clamp(0, side as i32 - 1) as usize);
        let (columns, rows) = (clamped(pixel.x, self.size.x), clamped(pixel.y, self.size.y));
        let along = |row: usize| {
            let row = &self.values[row * self.size.x as usize..];
            glam::Vec4::from(columns.map(|column| row[column])).dot(across.into())
        };
        glam::Vec4::from(rows.map(along)).dot(down.into())
    }
}

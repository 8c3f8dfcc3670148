//! The ground: a square grid of heights, centred on the origin.

use std::path::Path;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::heightmap::Heightmap;
use super::landform::Land;
use super::scene::{Landform, Terrain};
use crate::base::error::Result;
use crate::base::math::cell_of;
use crate::base::random::Key;

const GENERATED_CELL_M: f32 = 5.5;
const MIN_CELLS: u32 = 256;
const MAX_GENERATED_CELLS: u32 = 2048;
const MAX_CELLS: u32 = 4096;

pub struct Heightfield {
    pub size_m: f32,
    /// The number of cells along each side, a power of two. Each row has `cells + 1` heights.
    pub cells: u32,
    pub heights: Vec<f32>,
    /// Whether the land is mirrored past its edge. If not, the edge's heights extend outward.
    pub mirrors: bool,
}

impl Heightfield {
    pub(super) fn new(terrain: &Terrain, folder: &Path, key: Key) -> Result<Self> {
        let fitting = |wanted: u32, most: u32| wanted.next_power_of_two().clamp(MIN_CELLS, most);
        let usual_cells = fitting((terrain.size / GENERATED_CELL_M) as u32, MAX_GENERATED_CELLS);
        if let Some(path) = &terrain.heightmap {
            let map = Heightmap::read(&folder.join(path))?.without_terraces();
            let cells = fitting(map.longer_side() - 1, MAX_CELLS).max(usual_cells);
            return Ok(Self::from_fn(terrain.size, cells, true, |place| terrain.height * map.sample(place)));
        }
        let land = Land::new(terrain, key);
        Ok(Self::from_fn(terrain.size, usual_cells, terrain.landform != Landform::Island, |place| {
            land.height((place - 0.5) * terrain.size)
        }))
    }

    pub fn flat(size_m: f32) -> Self {
        Self::from_fn(size_m, 16, true, |_| 0.0)
    }

    /// Estimates a ground that lies at or just below all of these points.
    pub(super) fn under(points: impl Iterator<Item = Vec3> + Clone) -> Self {
        let size_m =
            2.0 * points.clone().map(|point| point.xz().abs().max_element()).fold(0.0, f32::max) + 100.0;
        let mut field = Self::from_fn(size_m, MIN_CELLS, false, |_| f32::MAX);
        for point in points.clone() {
            let cell = ((point.xz() / size_m + 0.5) * MIN_CELLS as f32).as_uvec2();
            for step in [0, 1, MIN_CELLS + 1, MIN_CELLS + 2] {
                let height = &mut field.heights[(cell.y * (MIN_CELLS + 1) + cell.x + step) as usize];
                *height = height.min(point.y);
            }
        }
        let lowest = points.map(|point| point.y).reduce(f32::min).unwrap_or(0.0);
        field.heights.iter_mut().filter(|height| **height == f32::MAX).for_each(|height| *height = lowest);
        field
    }

    /// `height` is called with X and Z normalised to the range 0 to 1.
    fn from_fn(size_m: f32, cells: u32, mirrors: bool, height: impl Fn(Vec2) -> f32 + Sync) -> Self {
        let side = cells + 1;
        let place = |index: u32| Vec2::new((index % side) as f32, (index / side) as f32) / cells as f32;
        Self {
            size_m,
            cells,
            heights: (0..side * side).into_par_iter().map(|index| height(place(index))).collect(),
            mirrors,
        }
    }

    pub fn cell_m(&self) -> f32 {
        self.size_m / self.cells as f32
    }

    pub fn range_m(&self) -> [f32; 2] {
        self.heights
            .iter()
            .fold([f32::MAX, f32::MIN], |[low, high], &height| [low.min(height), high.max(height)])
    }

    #[inline]
    pub fn corner(&self, corner: IVec2) -> f32 {
        let cells = self.cells as i32;
        let inside = |at: i32| match at {
            _ if (0..=cells).contains(&at) => at,
            _ if self.mirrors => cells - (at.rem_euclid(2 * cells) - cells).abs(),
            _ => at.clamp(0, cells),
        };
        self.heights[(inside(corner.y) * (cells + 1) + inside(corner.x)) as usize]
    }

    /// The height and its gradient along X and Z, on the same triangles that are drawn near the camera.
    pub fn surface_at(&self, point: Vec2) -> (f32, Vec2) {
        let at = ((point + self.size_m / 2.0) / self.cell_m()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        let (cell, within) = (cell_of(at), at - cell_of(at).as_vec2());
        let (near, far) = (self.corner(cell), self.corner(cell + 1));
        let rise = if within.x > within.y {
            let side = self.corner(cell + IVec2::X);
            Vec2::new(side - near, far - side)
        } else {
            let side = self.corner(cell + IVec2::Y);
            Vec2::new(far - side, side - near)
        };
        (near + rise.dot(within), rise / self.cell_m())
    }

    pub fn height_at(&self, point: Vec3) -> f32 {
        self.surface_at(point.xz()).0
    }
}

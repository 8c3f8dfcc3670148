//! The ground: a grid of heights, centred on the origin.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::landform::Land;
use super::relief::{RELIEF_FADE_M, Relief};
use super::{Elevation, sea_bed};
use crate::base::math::{cell_of, mix};
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::world::scene::{Landform, Terrain};

/// How finely the ground is drawn, unless a map is finer.
pub(super) const USUAL_CELL_M: f32 = 5.5;
const MIN_CELLS: u32 = 256;
const MAX_GENERATED_CELLS: u32 = 2048;
const MAX_CELLS: u32 = 4096;

pub struct Heightfield {
    pub size_m: Vec2,
    /// Along X and Z; they are about square. Each row has `cells.x + 1` heights.
    pub cells: UVec2,
    pub heights: Vec<f32>,
    /// The lowest and highest ground, as the map gives it.
    pub range_m: [f32; 2],
    /// The same as it is drawn, with relief and any sea bed.
    pub bounds_m: [f32; 2],
    /// Whether the land is mirrored past its edge. If not, the edge's heights extend outward.
    pub mirrors: bool,
    pub relief: Option<Relief>,
}

/// `wanted` is along the longer side. It is raised to what generated land of this size would get.
fn cells_for(size_m: Vec2, wanted: u32) -> UVec2 {
    let fitting = |wanted: u32, most: u32| wanted.min(most).next_power_of_two().max(MIN_CELLS);
    let usual = fitting((size_m.max_element() / USUAL_CELL_M) as u32, MAX_GENERATED_CELLS);
    let longer = fitting(wanted, MAX_CELLS).max(usual);
    (size_m / size_m.max_element() * longer as f32).round().as_uvec2().max(UVec2::ONE)
}

fn range_of(heights: &[f32]) -> [f32; 2] {
    heights.iter().fold([f32::MAX, f32::MIN], |[low, high], &height| [low.min(height), high.max(height)])
}

/// The height and its rise along X and Z at a place among the corners. Each cell is two triangles.
#[inline]
pub fn on_triangles(at: Vec2, corner: impl Fn(IVec2) -> f32) -> (f32, Vec2) {
    let at = at.clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
    let (cell, within) = (cell_of(at), at - cell_of(at).as_vec2());
    let (near, far) = (corner(cell), corner(cell + 1));
    let rise = if within.x > within.y {
        let side = corner(cell + IVec2::X);
        Vec2::new(side - near, far - side)
    } else {
        let side = corner(cell + IVec2::Y);
        Vec2::new(far - side, side - near)
    };
    (near + rise.dot(within), rise)
}

impl Heightfield {
    pub(super) fn generated(terrain: &Terrain, key: Key) -> Self {
        let size_m = terrain.size_m();
        let land = Land::new(terrain.landform, size_m, terrain.height_m(), key);
        Self::from_fn(size_m, cells_for(size_m, 0), terrain.landform != Landform::Island, |place| {
            land.height((place - 0.5) * size_m)
        })
    }

    pub(super) fn of_map(map: &Elevation, relief: f32, key: Key) -> Self {
        let pixel_m = map.pixel_m();
        let cells = cells_for(map.size_m, (map.size_m.max_element() / pixel_m.min_element()).round() as u32);
        let field = Self::from_fn(map.size_m, cells, true, |place| map.height_at(place));
        let cell_m = field.cell_m().max_element();
        let relief = Relief::new(cell_m, pixel_m.max_element().max(cell_m), relief, key);
        let bumps = relief.iter().flat_map(|relief| &relief.heights);
        let reach_m = bumps.map(|height| height.to_f32().abs()).fold(0.0, f32::max);
        let bounds_m = [map.range_m[0] - reach_m, map.range_m[1] + reach_m];
        Self { range_m: map.range_m, bounds_m, relief, ..field }
    }

    pub fn share_at_zero(&self) -> f32 {
        self.heights.iter().filter(|&&height| sea_bed::is_sea(height)).count() as f32
            / self.heights.len() as f32
    }

    pub(super) fn dig_sea_bed(&mut self) {
        let cell_m = self.cell_m();
        sea_bed::dig(&mut self.heights, self.cells + 1, cell_m);
        self.bounds_m[0] -= sea_bed::DEEPEST_M;
    }

    #[cfg(feature = "cli")]
    pub fn flat(size_m: f32) -> Self {
        Self::from_fn(Vec2::splat(size_m), UVec2::splat(16), true, |_| 0.0)
    }

    /// Estimates a ground that lies at or just below all of these points.
    pub fn under(points: impl Iterator<Item = Vec3> + Clone) -> Self {
        let size_m =
            2.0 * points.clone().map(|point| point.xz().abs().max_element()).fold(0.0, f32::max) + 100.0;
        let mut field = Self::from_fn(Vec2::splat(size_m), UVec2::splat(MIN_CELLS), false, |_| f32::MAX);
        for point in points.clone() {
            let cell = ((point.xz() / size_m + 0.5) * MIN_CELLS as f32).as_uvec2();
            for step in [0, 1, MIN_CELLS + 1, MIN_CELLS + 2] {
                let height = &mut field.heights[(cell.y * (MIN_CELLS + 1) + cell.x + step) as usize];
                *height = height.min(point.y);
            }
        }
        let lowest = points.map(|point| point.y).reduce(f32::min).unwrap_or(0.0);
        field.heights.iter_mut().filter(|height| **height == f32::MAX).for_each(|height| *height = lowest);
        let range_m = range_of(&field.heights);
        Self { range_m, bounds_m: range_m, ..field }
    }

    /// `height` is called with X and Z normalised to the range 0 to 1.
    fn from_fn(size_m: Vec2, cells: UVec2, mirrors: bool, height: impl Fn(Vec2) -> f32 + Sync) -> Self {
        let mut heights = vec![0.0; (cells + 1).element_product() as usize];
        heights.par_chunks_mut(cells.x as usize + 1).enumerate().for_each(|(z, row)| {
            checkpoint();
            (0..)
                .zip(row)
                .for_each(|(x, it)| *it = height(UVec2::new(x, z as u32).as_vec2() / cells.as_vec2()));
        });
        let range_m = range_of(&heights);
        Self { size_m, cells, range_m, bounds_m: range_m, heights, mirrors, relief: None }
    }

    pub fn cell_m(&self) -> Vec2 {
        self.size_m / self.cells.as_vec2()
    }

    /// How many quads are drawn along each side of a cell, near the eye.
    pub fn steps(&self) -> u32 {
        self.relief.as_ref().map_or(1, |relief| relief.steps)
    }

    pub fn contains(&self, point: Vec2) -> bool {
        point.abs().cmple(self.size_m / 2.0).all()
    }

    /// The corner of a grid with this many cells that a corner past its edge copies.
    #[inline]
    fn wrapped(&self, corner: IVec2, cells: UVec2) -> UVec2 {
        let inside = |at: i32, cells: i32| match at {
            _ if (0..=cells).contains(&at) => at,
            _ if self.mirrors => cells - (at.rem_euclid(2 * cells) - cells).abs(),
            _ => at.clamp(0, cells),
        };
        IVec2::new(inside(corner.x, cells.x as i32), inside(corner.y, cells.y as i32)).as_uvec2()
    }

    #[inline]
    pub fn corner(&self, corner: IVec2) -> f32 {
        let corner = self.wrapped(corner, self.cells);
        self.heights[(corner.y * (self.cells.x + 1) + corner.x) as usize]
    }

    /// The twin of `corner_with_relief` in `shaders/render/terrain/heights.inc.wgsl`.
    #[inline]
    fn corner_with_relief(&self, corner: IVec2, relief: &Relief) -> f32 {
        let corner = self.wrapped(corner, self.cells * relief.steps);
        let low = (corner >> relief.steps.trailing_zeros()).min(self.cells - 1);
        let within = (corner - low * relief.steps).as_vec2() / relief.steps as f32;
        let first = (low.y * (self.cells.x + 1) + low.x) as usize;
        let row = |first: usize| mix(self.heights[first], self.heights[first + 1], within.x);
        let height = mix(row(first), row(first + self.cells.x as usize + 1), within.y);
        height + relief.at(corner) * ((height - relief.level_m).abs() / RELIEF_FADE_M).min(1.0)
    }

    /// The height and its gradient along X and Z, without relief.
    pub fn surface_at(&self, point: Vec2) -> (f32, Vec2) {
        let (height, rise) =
            on_triangles((point + self.size_m / 2.0) / self.cell_m(), |corner| self.corner(corner));
        (height, rise / self.cell_m())
    }

    /// The height of the very triangles that are drawn near the camera.
    pub fn ground_at(&self, point: Vec2) -> f32 {
        let Some(relief) = &self.relief else { return self.surface_at(point).0 };
        let at = (point + self.size_m / 2.0) / self.cell_m() * relief.steps as f32;
        on_triangles(at, |corner| self.corner_with_relief(corner, relief)).0
    }

    pub fn height_at(&self, point: Vec3) -> f32 {
        self.ground_at(point.xz())
    }
}

//! The whole-tree impostor: a square of views spread over the upper hemisphere by the
//! hemi-octahedral map. `shaders/render/trees/octahedral.inc.wgsl` reads what this lays out.

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};

use super::atlas::{ALIGNMENT, Atlas};
use super::sheet::{Sheet, Tile};
use super::source_simplification;
use crate::mesh::{Plan, Simplification, Specimen};
use crate::skeleton::Grouping;

const PROFILE_BINS: usize = 32;

/// Four horizontal discs whose convex hull holds the plant, at any yaw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hull {
    pub centre: Vec3,
    /// From the bottom up, relative to the centre.
    pub heights: [f32; 4],
    pub radii: [f32; 4],
}

impl Hull {
    pub fn new(specimen: &Specimen) -> Self {
        let centre = specimen.bounds.centre();
        let height = specimen.bounds.size().y.max(0.02 * specimen.size_m());
        let mut profile = [0.0f32; PROFILE_BINS];
        let bin = |point: Vec3| (((point.y - centre.y) / height + 0.5) * PROFILE_BINS as f32) as usize;
        specimen.visit_extremes(
            &Grouping::whole(&specimen.plant.skeleton),
            Simplification::FULL,
            |_, point, radius| {
                let widest = &mut profile[bin(point).min(PROFILE_BINS - 1)];
                *widest = widest.max((point - centre).xz().length() + radius);
            },
        );
        let radius = profile.into_iter().fold(0.01 * specimen.size_m(), f32::max);
        // Fits a cone to one end of the profile. Returns the share of the height before the crown is
        // nearly at its widest, and the smallest radius at the end that keeps the crown inside.
        let taper = |profile: &[f32]| {
            let bins = profile.iter().position(|&r| r >= 0.85 * radius).unwrap_or(0);
            let needed = |(bin, &r): (usize, &f32)| radius - (radius - r) * bins as f32 / (bins - bin) as f32;
            (
                bins as f32 / PROFILE_BINS as f32,
                profile[..bins].iter().enumerate().map(needed).reduce(f32::max).unwrap_or(radius),
            )
        };
        let (low, foot_radius) = taper(&profile);
        profile.reverse();
        let (high, top_radius) = taper(&profile);
        Self {
            centre,
            heights: [-0.5, low - 0.5, 0.5 - high, 0.5].map(|share| share * height),
            radii: [foot_radius, radius, radius, top_radius],
        }
    }

    pub fn radius(&self) -> f32 {
        self.radii[1]
    }

    pub fn half_height(&self) -> f32 {
        self.heights[3]
    }

    /// The lowest and highest points of its outline, seen from a direction this far above level.
    pub fn outline_span(&self, sin_elevation: f32) -> [f32; 2] {
        let cos_elevation = (1.0 - sin_elevation * sin_elevation).max(0.0).sqrt();
        [-1.0, 1.0].map(|sign: f32| {
            let reach = |disc: usize| {
                sign * self.heights[disc] * cos_elevation + self.radii[disc] * sin_elevation.abs()
            };
            sign * (0..4).map(reach).fold(f32::MIN, f32::max)
        })
    }

    fn tallest_outline(&self) -> f32 {
        (0..=8)
            .map(|step| self.outline_span(step as f32 / 8.0))
            .map(|[low, high]| high - low)
            .fold(0.0, f32::max)
    }
}

pub struct Octahedral {
    /// Tiles lie row by row, all the same size.
    pub sheet: Sheet,
    pub source: Plan,
}

impl Octahedral {
    /// An odd number puts one view straight above.
    pub const DEFAULT_VIEWS: u32 = 9;
    pub const DEFAULT_BYTES: u64 = 8 << 20;

    /// The largest tiles that keep the sheet within `bytes`, or else the smallest there are.
    pub fn tile_within(hull: &Hull, views: u32, bytes: u64) -> UVec2 {
        let longest = (Atlas::WIDTH / views).min(512) / ALIGNMENT * ALIGNMENT;
        let sizes = (ALIGNMENT..=longest)
            .rev()
            .step_by(ALIGNMENT as usize)
            .map(|side| Self::tile_with_side(hull, side));
        sizes
            .into_iter()
            .find(|&tile| Atlas::bytes_for(tile * views) <= bytes)
            .unwrap_or(UVec2::splat(ALIGNMENT))
    }

    /// Tiles in the plant's proportions, whose longer side is `side`.
    pub fn tile_with_side(hull: &Hull, side: u32) -> UVec2 {
        let shape = Vec2::new(2.0 * hull.radius(), hull.tallest_outline());
        (shape / shape.max_element() * side as f32 / ALIGNMENT as f32).round().as_uvec2().max(UVec2::ONE)
            * ALIGNMENT
    }

    /// The plant's size in texels when it is baked into tiles of this size.
    pub fn plant_texels(specimen: &Specimen, hull: &Hull, tile: UVec2) -> f32 {
        let texel_area = 2.0 * hull.radius() * hull.tallest_outline() / tile.element_product() as f32;
        specimen.size_m() / texel_area.sqrt()
    }

    pub fn new(specimen: &Specimen, hull: &Hull, views: u32, tile: UVec2) -> Self {
        let depth = hull.radius().hypot(hull.half_height());
        let tiles = (0..views * views).map(|index| UVec2::new(index % views, index / views)).map(|cell| {
            let toward_eye = view_direction(cell.as_vec2() / (views - 1) as f32);
            let right = Vec3::Y.cross(toward_eye).try_normalize().unwrap_or(Vec3::X);
            let (up, [low, high]) = (toward_eye.cross(right), hull.outline_span(toward_eye.y));
            let axes = [right * hull.radius(), up * (high - low) / 2.0, toward_eye * depth];
            Tile {
                part: 0,
                centre: hull.centre + up * low.midpoint(high),
                axes,
                size: tile,
                origin: cell * tile,
            }
        });
        let texel_m = specimen.size_m() / Self::plant_texels(specimen, hull, tile);
        let sheet =
            Sheet { tiles: tiles.collect(), size: tile * views, mips: Atlas::MIPS, cards: Vec::new() };
        Self { sheet, source: Plan::whole(specimen, source_simplification(specimen, texel_m)) }
    }
}

/// The unit square is the upper half of an octahedron, flattened and turned by 45°.
fn view_direction(place: Vec2) -> Vec3 {
    let (x, z) = (place.x + place.y - 1.0, place.x - place.y);
    Vec3::new(x, 1.0 - x.abs() - z.abs(), z).normalize()
}

//! The canopy: the tops of the trees as a height field over the terrain. From it comes the canopy map,
//! which gives the shadows of land and trees out to the horizon in one texture read.

use std::sync::Arc;

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles};
use half::f16;
use rayon::prelude::*;

use crate::base::math::smoothstep;
use crate::gpu::{Gpu, Texture};
use crate::render::lod::VariantGeometry;
use crate::world::{Instance, World};

const TEXEL_M: f32 = 1.5;
const MAX_SIDE: u32 = 2048;
/// Lower plants are undergrowth, and make no canopy.
const LOWEST_CROWN_M: f32 = 3.0;
/// The opaque part of a crown has about this share of its bounding hull's radius.
const OPAQUE_SHARE: f32 = 0.78;
const SMOOTHING_M: f32 = 5.0;
const SHELTER_M: f32 = 24.0;

pub struct Canopy {
    side: usize,
    texel_m: f32,
    pub datum_m: f32,
    /// Heights: of the ground, of the crowns' tops, and of those tops blurred.
    ground: Vec<f32>,
    tops: Vec<f32>,
    smooth_tops: Vec<f32>,
    cover: Vec<f32>,
}

pub struct CanopyMap {
    pub toward_sun: Vec3,
    texels: Vec<[f16; 4]>,
}

impl CanopyMap {
    pub fn upload(&self, gpu: &Gpu) -> Texture {
        let size = UVec2::splat(self.texels.len().isqrt() as u32);
        gpu.upload_texture("canopy map", size, wgpu::TextureFormat::Rgba16Float, &self.texels)
    }
}

impl Canopy {
    /// Crowns take their shape from the first variant of each planting. With none given, the canopy is empty.
    pub fn new(world: &World, first_variants: Option<&[Arc<VariantGeometry>]>) -> Self {
        let size_m = world.terrain.size_m;
        let side = if first_variants.is_none() { 16 } else { ((size_m / TEXEL_M) as u32).clamp(16, MAX_SIDE) }
            as usize;
        let texel_m = size_m / side as f32;
        let centre = |x: usize, z: usize| (Vec2::new(x as f32, z as f32) + 0.5) * texel_m - size_m / 2.0;
        let ground: Vec<f32> = (0..side * side)
            .into_par_iter()
            .map(|n| world.terrain.surface_at(centre(n % side, n / side)).0)
            .collect();

        let mut crowns = vec![0.0f32; side * side];
        for (planting, first) in world.plantings.iter().zip(first_variants.unwrap_or_default()) {
            let (hull, height_m) = (&first.hull, first.hull.centre.y + first.hull.half_height());
            // The crown as a dome that falls from the top to where the hull is widest.
            let fall = (hull.heights[3] - hull.heights[2]) / height_m;
            let roundness = 1.0 + hull.radii[3] / hull.radius() * 1.5;
            // Only the first, oldest variant has been grown so far. The others' sizes are estimated
            // from their ages.
            let age = |variant: u32| {
                planting.age_of(variant).map_or(1.0, |age| age.min(first.specimen.plant.figures.final_age))
            };
            let aged =
                |tree: &Instance| Instance { scale: tree.scale * age(tree.variant.into()) / age(0), ..*tree };
            for tree in planting.trees.iter().map(aged).filter(|tree| tree.scale * height_m > LOWEST_CROWN_M)
            {
                let radius_m = (OPAQUE_SHARE * hull.radius() * tree.scale).min(16.0 * texel_m);
                let texel = |offset: f32| {
                    ((tree.position.xz() + offset + size_m / 2.0) / texel_m)
                        .as_uvec2()
                        .min(UVec2::splat(side as u32 - 1))
                };
                let (low, high) = (texel(-radius_m), texel(radius_m));
                for (x, z) in
                    (low.y..=high.y).flat_map(|z| (low.x..=high.x).map(move |x| (x as usize, z as usize)))
                {
                    let out = centre(x, z).distance(tree.position.xz()) / radius_m;
                    if out < 1.0 {
                        let top = tree.scale * height_m * (1.0 - fall.max(0.3) * out.powf(roundness));
                        crowns[z * side + x] = crowns[z * side + x].max(top);
                    }
                }
            }
        }
        let reach = (SMOOTHING_M / texel_m).ceil() as usize;
        let covered: Vec<f32> = crowns.iter().map(|&crown| f32::from(crown > 0.0)).collect();
        let (cover, smooth_crowns) =
            rayon::join(|| blurred(&covered, side, reach), || blurred(&crowns, side, reach));
        let smooth_tops =
            (0..side * side).map(|n| ground[n] + smooth_crowns[n] / cover[n].max(0.25)).collect();
        let tops = ground.iter().zip(&crowns).map(|(ground, crown)| ground + crown).collect();
        let [lowest_m, _] = world.terrain.range_m();
        Self {
            side,
            texel_m,
            datum_m: lowest_m,
            ground,
            tops,
            smooth_tops,
            cover: cover.into_iter().map(|cover| (1.5 * cover).min(1.0)).collect(),
        }
    }

    /// The share of the ground under trees, at a place from 0 to 1 along X and Z.
    pub fn cover_at(&self, place: Vec2) -> f32 {
        let texel = (place * self.side as f32).as_uvec2().min(UVec2::splat(self.side as u32 - 1));
        self.cover[texel.y as usize * self.side + texel.x as usize]
    }

    /// From 0 in the open or above the crowns, to 1 deep in a closed wood. It changes smoothly.
    pub fn shelter_at(&self, eye: Vec3) -> f32 {
        let centre = eye.xz() / self.texel_m + 0.5 * self.side as f32;
        let reach = (SHELTER_M / self.texel_m).max(2.0);
        let span = |middle: f32| {
            (middle - reach).max(0.0) as usize..((middle + reach).ceil() as usize).min(self.side)
        };
        let texels = span(centre.y).flat_map(|z| span(centre.x).map(move |x| (x, z)));
        let share = |(x, z): (usize, usize)| {
            let weight = (1.0 - centre.distance(Vec2::new(x as f32, z as f32) + 0.5) / reach).max(0.0);
            let index = z * self.side + x;
            weight * self.cover[index] * smoothstep(0.0, 8.0, self.smooth_tops[index] - eye.y)
        };
        // The weights form a cone, so dividing by its volume normalises them.
        texels.map(share).sum::<f32>() / (std::f32::consts::FRAC_PI_3 * reach * reach)
    }

    /// See `CanopySample` in `shaders/render/lighting/canopy_map.inc.wgsl` for the channels.
    pub fn canopy_map(&self, toward_sun: Vec3) -> CanopyMap {
        let (land, trees) = rayon::join(
            || self.shadow_heights(&self.ground, toward_sun),
            || self.shadow_heights(&self.tops, toward_sun),
        );
        let texel = |n: usize| {
            // Where no shadow falls, any height well under the ground will do.
            let lowest = self.ground[n] - 12.0;
            [
                land[n].max(lowest) - self.datum_m,
                trees[n].max(lowest) - self.datum_m,
                self.smooth_tops[n] - self.datum_m,
                self.cover[n],
            ]
            .map(f16::from_f32)
        };
        CanopyMap { toward_sun, texels: (0..self.side * self.side).into_par_iter().map(texel).collect() }
    }

    /// For each texel, the height below which it is in shadow. One sweep away from the sun finds it: at
    /// each step the shadow's top drops by the sun's slope, unless something taller starts a new shadow.
    fn shadow_heights(&self, heights: &[f32], toward_sun: Vec3) -> Vec<f32> {
        let side = self.side as i32;
        let step = toward_sun.xz() / toward_sun.xz().abs().max_element().max(1e-4);
        let drop_m =
            toward_sun.y.max(0.0) / toward_sun.xz().length().max(1e-4) * step.length() * self.texel_m;
        let along_x = step.x.abs() >= step.y.abs();
        let (major, minor) = if along_x { (step.x, step.y) } else { (step.y, step.x) };
        let index = |line: i32, across: i32| {
            let texel = if along_x { IVec2::new(line, across) } else { IVec2::new(across, line) };
            (texel.y * side + texel.x) as usize
        };
        let mut shadows = vec![f32::MIN; heights.len()];
        for turn in 1..side {
            let (line, sunward) = if major > 0.0 { (side - 1 - turn, side - turn) } else { (turn, turn - 1) };
            for across in 0..side {
                let sources = [across, (across + minor.signum() as i32).clamp(0, side - 1)]
                    .map(|across| index(sunward, across));
                let [straight, slanted] = sources.map(|source| heights[source].max(shadows[source]));
                shadows[index(line, across)] = straight + (slanted - straight) * minor.abs() - drop_m;
            }
        }
        shadows
    }
}

/// A box blur along both axes. Each pass writes its rows as columns, ready for the next.
fn blurred(values: &[f32], side: usize, reach: usize) -> Vec<f32> {
    let pass = |values: &[f32]| {
        let mut turned = vec![0.0; values.len()];
        for (row, line) in values.chunks_exact(side).enumerate() {
            for column in 0..side {
                let window = &line[column.saturating_sub(reach)..(column + reach + 1).min(side)];
                turned[column * side + row] = window.iter().sum::<f32>() / window.len() as f32;
            }
        }
        turned
    };
    pass(&pass(values))
}

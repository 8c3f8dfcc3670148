//! The canopy over one region: the tops of the trees as a height field, and the shadows of land and trees.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles};
use half::f16;
use rayon::prelude::*;

use super::region::{Region, blurred};
use super::{Woods, crowns};
use crate::base::platform::{checkpoint, checkpoint_at};

/// A larger texel holds several crowns, so it gets their mean and not their shapes.
pub const COARSEST_CROWN_TEXEL_M: f32 = 4.0;
const SMOOTHING_M: f32 = 5.0;
/// A crown hides sky from the ground round it. That is spread as two blurs, which reach this far twice over.
const SKY_REACHES_M: [f32; 2] = [3.0, 12.0];
/// As in `depth_in_canopy` in the shaders: the crowns fill a layer this deep.
const CROWNS_DEPTH_M: f32 = 11.0;
const SHELTER_M: f32 = 14.0;
/// A crown's area from the side, over that from above.
const SIDE_OVER_TOP: f32 = 1.5;
/// A crown's top, over its mean height.
const TOP_OVER_MEAN: f32 = 1.45;
/// As in `canopy_sunlight` in the shaders: light fades over this depth.
const FADING_DEPTH_M: f32 = 5.0;

#[derive(Clone)]
pub struct CanopyLayer {
    pub region: Region,
    /// The texels' heights count from this, so that half floats are precise enough.
    pub datum_m: f32,
    /// Heights: of the ground, of the crowns above it, and of the crowns' tops blurred.
    ground: Vec<f32>,
    crowns: Vec<f32>,
    smooth_tops: Vec<f32>,
    cover: Vec<f32>,
    /// The optical depth of the crowns for the sky's light, from the ground.
    sky_depths: Vec<f32>,
    /// With coarse texels, how many times over the crowns cover each.
    overlaps: Option<Vec<f32>>,
}

/// See `CanopySample` in `shaders/render/lighting/canopy_map.inc.wgsl` for the channels.
pub struct Shade {
    pub toward_sun: Vec3,
    pub texels: Vec<[f16; 4]>,
}

/// The optical depth of crowns whose shadows cover the ground this many times over. Trees keep their distance, so
/// they leave fewer gaps than if they stood at random; that much is fitted to a path tracer. In a denser wood
/// than those it traced, some gaps are taken to stay open.
fn sky_depth(overlap: f32) -> f32 {
    (overlap * (0.62 + 0.145 * overlap)).min(3.3 + 0.25 * overlap)
}

impl CanopyLayer {
    pub fn new(woods: &Woods, region: Region) -> Self {
        let (world, indices) = (&woods.world, 0..region.texel_count());
        let ground_at = |index: usize| world.terrain.surface_at(region.centre_of(region.texel_of(index))).0;
        let ground: Vec<f32> = indices.clone().into_par_iter().map(ground_at).collect();
        let is_coarse = region.texel_m.x > COARSEST_CROWN_TEXEL_M;
        // The sky's light changes slowly, so half the texels a side are enough for it.
        let broad = if is_coarse { region } else { region.at_most(region.size.max_element().div_ceil(2)) };
        let means = crowns::means(woods, &broad);
        let overlaps: Option<Vec<f32>> = is_coarse.then(|| means.iter().map(|mean| mean.x).collect());
        let crowns = match &overlaps {
            _ if woods.first_variants.is_empty() => vec![0.0; ground.len()],
            Some(_) => means.iter().map(|mean| mean.y / mean.x.max(1e-9)).collect(),
            None => crowns::heights(woods, &region),
        };
        let cover: Vec<f32> = match &overlaps {
            Some(overlaps) => overlaps.iter().map(|overlap| -(-overlap).exp_m1()).collect(),
            None => {
                let covered: Vec<f32> = crowns.iter().map(|&crown| f32::from(crown > 0.0)).collect();
                blurred(&covered, region.size, (SMOOTHING_M / region.texel_m.x).ceil() as usize)
            }
        };
        let cover = cover.into_iter().map(|cover| (1.5 * cover).min(1.0)).collect();

        let mut shadows: Vec<Vec2> = means.into_iter().map(|mean| mean.zw()).collect();
        let [near, far] = SKY_REACHES_M.map(|reach_m| broad.spread(&shadows, reach_m));
        shadows
            .iter_mut()
            .zip(near.into_iter().zip(far))
            .for_each(|(it, (near, far))| *it = near.lerp(far, 0.6));
        let overhead = |index: usize| {
            checkpoint_at(index);
            let shadow =
                broad.interpolate(&shadows, region.centre_of(region.texel_of(index))).max(Vec2::ZERO);
            // Where there are hardly any crowns, their top sinks to the ground.
            (sky_depth(shadow.x), ground[index] + shadow.y / shadow.x.max(0.35))
        };
        let (sky_depths, smooth_tops) = indices.into_par_iter().map(overhead).unzip();
        let datum_m = (ground.iter().copied().map(f64::from).sum::<f64>() / ground.len() as f64) as f32;
        Self { region, datum_m, ground, crowns, smooth_tops, cover, sky_depths, overlaps }
    }

    /// From 0 in the open to 1 in a wood: how far crowns stand overhead, and hide the sky.
    pub fn cover_at(&self, point: Vec2) -> f32 {
        let index = self.region.index_of(self.region.texel_at(point));
        (0.5 * self.cover[index] - 0.6 * (-self.sky_depths[index]).exp_m1()).min(1.0)
    }

    /// The share of the sky that the crowns hide round the eye. It changes smoothly.
    pub fn shelter_at(&self, eye: Vec3) -> f32 {
        let Region { low, texel_m, size } = self.region;
        let (centre, reach) = ((eye.xz() - low) / texel_m, (SHELTER_M / texel_m.x).max(2.0));
        let span = |middle: f32, side: u32| {
            (middle - reach).max(0.0) as u32..((middle + reach).ceil() as u32).min(side)
        };
        let texels =
            span(centre.y, size.y).flat_map(|z| span(centre.x, size.x).map(move |x| UVec2::new(x, z)));
        let share = |texel: UVec2| {
            let weight = (1.0 - centre.distance(texel.as_vec2() + 0.5) / reach).max(0.0);
            let index = self.region.index_of(texel);
            let depth = ((self.smooth_tops[index] - eye.y) / CROWNS_DEPTH_M).clamp(0.0, 1.0);
            Vec2::new(-(-depth * self.sky_depths[index]).exp_m1(), 1.0) * weight
        };
        // The weights form a cone. Any of it that is off the map counts as open.
        let sum: Vec2 = texels.map(share).sum();
        sum.x / sum.y.max(std::f32::consts::FRAC_PI_3 * reach * reach)
    }

    /// `from_beyond` is the height of the shadow that land outside the region casts on a point.
    pub fn shade(&self, toward_sun: Vec3, from_beyond: impl Fn(Vec2) -> f32 + Sync) -> Shade {
        let tops =
            || self.ground.iter().zip(&self.crowns).map(|(ground, crown)| ground + crown).collect::<Vec<_>>();
        let (land, trees) = rayon::join(
            || self.shadow_heights(&self.ground, toward_sun),
            || self.overlaps.is_none().then(|| self.shadow_heights(&tops(), toward_sun)),
        );
        // Where no shadow falls, any height will do that is under the hollows between the texels.
        let margin_m = 12.0 + self.region.texel_m.x;
        let texel = |n: usize| {
            checkpoint_at(n);
            let (ground, lowest) = (self.ground[n], self.ground[n] - margin_m);
            let land = land[n].max(lowest).max(from_beyond(self.region.centre_of(self.region.texel_of(n))));
            let own = self.mean_shade_m(n, toward_sun).map_or(lowest, |depth_m| ground + depth_m);
            let heights =
                [land, trees.as_ref().map_or(own, |trees| trees[n].max(lowest)), self.smooth_tops[n]]
                    .map(|height| height - self.datum_m);
            [heights[0], heights[1], heights[2], self.sky_depths[n]].map(f16::from_f32)
        };
        Shade { toward_sun, texels: (0..self.ground.len()).into_par_iter().map(texel).collect() }
    }

    /// For a coarse texel with trees: how far up they shade each other.
    fn mean_shade_m(&self, index: usize, toward_sun: Vec3) -> Option<f32> {
        let overlap =
            self.overlaps.as_ref().map(|overlaps| overlaps[index]).filter(|&overlap| overlap > 0.004)?;
        let (texel, last) = (self.region.texel_of(index), self.region.size - 1);
        let rise = |step: UVec2| {
            self.ground[self.region.index_of((texel + step).min(last))]
                - self.ground[self.region.index_of(texel.saturating_sub(step))]
        };
        let slopes = Vec2::from(UVec2::AXES.map(rise)) / (2.0 * self.region.texel_m);
        // How many crowns a ray of sunlight meets. It is more on a slope that faces away.
        let crowns = overlap * (toward_sun.y + SIDE_OVER_TOP * toward_sun.xz().length())
            / (toward_sun.y - slopes.dot(toward_sun.xz())).max(0.02);
        // In an open wood, it is just deep enough to dim the floor by its shaded share. In a closed one, a
        // cone's area grows with the square of the depth, so light gets down 1 / √crowns of the way.
        let for_floor_m = -FADING_DEPTH_M * (-crowns).exp_m1();
        Some(for_floor_m.max(TOP_OVER_MEAN * self.crowns[index] * (1.0 - crowns.sqrt().recip())))
    }

    /// How far above the ground the land's shadow reaches at a point. It is negative in sunlight.
    pub fn land_shadow_depth_m(&self, shade: &Shade, point: Vec2) -> f32 {
        let depth = |&(index, weight): &(usize, f32)| {
            (shade.texels[index][0].to_f32() + self.datum_m - self.ground[index]) * weight
        };
        self.region.corners_round(point).iter().map(depth).sum()
    }

    /// For each texel, the height below which it is in shadow. One sweep away from the sun finds it: at
    /// each step the shadow's top drops by the sun's slope, unless something taller starts a new shadow.
    fn shadow_heights(&self, heights: &[f32], toward_sun: Vec3) -> Vec<f32> {
        let (size, level) = (self.region.size.as_ivec2(), toward_sun.xz() / self.region.texel_m);
        let step = level / level.abs().max_element().max(1e-9);
        let drop_m = toward_sun.y.max(0.0) / toward_sun.xz().length().max(1e-4)
            * (step * self.region.texel_m).length();
        let along_x = step.x.abs() >= step.y.abs();
        let (major, minor, lines, width) =
            if along_x { (step.x, step.y, size.x, size.y) } else { (step.y, step.x, size.y, size.x) };
        let index = |line: i32, across: i32| {
            let texel = if along_x { IVec2::new(line, across) } else { IVec2::new(across, line) };
            (texel.y * size.x + texel.x) as usize
        };
        let mut shadows = vec![f32::MIN; heights.len()];
        for turn in 1..lines {
            checkpoint();
            let (line, sunward) =
                if major > 0.0 { (lines - 1 - turn, lines - turn) } else { (turn, turn - 1) };
            for across in 0..width {
                let sources = [across, (across + minor.signum() as i32).clamp(0, width - 1)]
                    .map(|across| index(sunward, across));
                let [straight, slanted] = sources.map(|source| heights[source].max(shadows[source]));
                shadows[index(line, across)] = straight + (slanted - straight) * minor.abs() - drop_m;
            }
        }
        shadows
    }
}

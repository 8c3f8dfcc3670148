//! Where one `[[plants]]` entry may grow.

use std::sync::Arc;

use glam::Vec2;

use super::height_ranges::HeightRanges;
use crate::base::error::Result;
use crate::base::math::{mix, smoothstep};
use crate::base::random::Key;
use crate::world::Heightfield;
use crate::world::scene::{Patches, Plants, Scene};
use crate::world::terrain::{Ground, Mask, Noise};

const DEFAULT_SLOPE_DEG: [f32; 2] = [0.0, 45.0];
const DEFAULT_FREEBOARD_M: f32 = 0.3;

pub struct Habitat {
    slope_deg: [f32; 2],
    altitude_m: Option<[f32; 2]>,
    /// The water's level, and the range of heights above it.
    above_water_m: Option<(f32, [f32; 2])>,
    /// Circles in which nothing is planted.
    kept_clear: Arc<[(Vec2, f32)]>,
    clearings: Option<PatchField>,
    stands: Option<PatchField>,
    density: Option<Mask>,
}

impl Habitat {
    /// The keys are for the scene's clearings and for this entry's stands.
    pub fn new(
        (scene, plants): (&Scene, &Plants),
        ground: &Ground,
        kept_clear: Arc<[(Vec2, f32)]>,
        [clearings_key, stands_key]: [Key; 2],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let density = plants
            .density
            .as_ref()
            .map(|path| Mask::read(&scene.folder.join(path), plants, ground, warnings));
        Ok(Self {
            slope_deg: plants.slope.unwrap_or(DEFAULT_SLOPE_DEG),
            altitude_m: plants.altitude,
            above_water_m: scene
                .terrain
                .water
                .map(|level| (level, plants.above_water.unwrap_or([DEFAULT_FREEBOARD_M, 1e9]))),
            kept_clear,
            clearings: scene.clearings.map(|patches| PatchField::new(patches, clearings_key)),
            stands: plants.stands.map(|patches| PatchField::new(patches, stands_key)),
            density: density
                .transpose()
                .map_err(|error| error.within(&format!("`density` of plants `{}`", plants.species)))?,
        })
    }

    /// A quick test that rules out ground which is plainly too high or too low.
    pub fn may_suit(&self, ranges: &HeightRanges, place: Vec2) -> bool {
        const ROUNDING_M: f32 = 0.1;
        let [lowest, highest] = ranges.range_at(place);
        let overlaps = |[low, high]: [f32; 2]| lowest < high + ROUNDING_M && highest > low - ROUNDING_M;
        self.altitude_m.is_none_or(overlaps)
            && self
                .above_water_m
                .is_none_or(|(water_m, range)| overlaps(range.map(|height| water_m + height)))
    }

    /// Whether a candidate with this `luck`, from 0 to 1, is kept.
    pub fn suits(&self, terrain: &Heightfield, point: Vec2, luck: f32) -> bool {
        luck < self.chance_above(terrain, point, luck)
            && self.kept_clear.iter().all(|&(centre, radius)| point.distance(centre) >= radius)
            // Relief may dip under the water where the map does not.
            && self.above_water_m.is_none_or(|(water_m, [low, _])| {
                terrain.relief.is_none() || terrain.ground_at(point) >= water_m + low.min(0.0)
            })
    }

    /// The share of candidates that are kept here. It is 0 outside the ranges of slope, altitude and
    /// height above water, and fades toward their upper limits.
    pub fn chance(&self, terrain: &Heightfield, point: Vec2) -> f32 {
        self.chance_above(terrain, point, 0.0)
    }

    /// Gives up, and returns 0, as soon as the chance is known to be no more than `least`.
    fn chance_above(&self, terrain: &Heightfield, point: Vec2, least: f32) -> f32 {
        // Outside its stands, a species keeps 5% of its density.
        let in_stands = self.stands.as_ref().map_or(1.0, |field| mix(0.05, 1.0, field.at(point)));
        if least >= in_stands || !terrain.contains(point) {
            return 0.0;
        }
        let (height, slope) = terrain.surface_at(point);
        let within = |value: f32, [low, high]: [f32; 2], fade_share: f32| {
            let edge = |inside: f32, fade: f32| {
                if inside >= fade { 1.0 } else { (inside / fade.max(1e-6)).max(0.0) }
            };
            edge(value - low, 0.0) * edge(high - value, (fade_share * (high - low)).min(60.0))
        };
        // libm gives the same bits on every system.
        let chance = within(libm::atanf(slope.length()).to_degrees(), self.slope_deg, 0.15)
            * self.altitude_m.map_or(1.0, |range| within(height, range, 0.2))
            * self.above_water_m.map_or(1.0, |(water_m, range)| within(height - water_m, range, 0.2));
        if least >= chance {
            return 0.0;
        }
        chance
            * self.density.as_ref().map_or(1.0, |mask| mask.at(point / terrain.size_m + 0.5))
            * self.clearings.as_ref().map_or(1.0, |field| 1.0 - field.at(point))
            * in_stands
    }
}

struct PatchField {
    noise: Noise,
    size_m: f32,
    threshold: f32,
}

impl PatchField {
    fn new(patches: Patches, key: Key) -> Self {
        let noise = Noise::new(key, 3);
        let mut samples: Vec<f32> =
            (0..1024).map(|n| noise.at(Vec2::new((n % 32) as f32, (n / 32) as f32) * 1.7)).collect();
        samples.sort_by(f32::total_cmp);
        let threshold = match patches.share {
            0.0 => 2.0,
            1.0 => -2.0,
            share => samples[((1.0 - share) * 1023.0) as usize],
        };
        Self { noise, size_m: patches.size, threshold }
    }

    /// 1 inside a patch and 0 outside.
    fn at(&self, point: Vec2) -> f32 {
        smoothstep(-0.06, 0.06, self.noise.at(point / self.size_m) - self.threshold)
    }
}

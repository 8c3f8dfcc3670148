//! Chooses where plants stand.
//!
//! Candidates come from a jittered low-discrepancy sequence, so any number of them is spread evenly. Each has
//! its own random key, so they are tested in parallel; only the spacing test is sequential.

use glam::{DVec2, IVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::heightmap::Heightmap;
use super::landform::Noise;
use super::planting::Instance;
use super::relief::Relief;
use super::scene::{Patches, Plants, Scene};
use super::{Camera, Heightfield};
use crate::base::error::{Error, Result};
use crate::base::math::{mix, smoothstep};
use crate::base::random::Key;

/// Roberts' R2 sequence: steps of 1/ρ and 1/ρ², where ρ is the plastic number.
const R2_STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
const CANDIDATES_PER_ROUND: u64 = 1 << 16;
/// Bounds the search when suitable ground is scarce.
const MAX_CANDIDATES_PER_PLANT: u64 = 200;
const SPARE_CANDIDATES: u64 = 1 << 21;
const DEFAULT_SPACING_M: f32 = 2.0;
const DEFAULT_SCALE: [f32; 2] = [0.85, 1.15];
const DEFAULT_SLOPE_DEG: [f32; 2] = [0.0, 45.0];
const DEFAULT_FREEBOARD_M: f32 = 0.3;

pub fn scatter(
    scene: &Scene,
    terrain: &Heightfield,
    cameras: &[(String, Camera)],
    key: Key,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<Instance>>> {
    let stands_low = |camera: &Camera| camera.position.y < terrain.height_at(camera.position) + 30.0;
    let clearing_m = |name: &String| scene.cameras.get(name).copied().unwrap_or_default().clearing;
    let kept_clear: Vec<_> = cameras
        .iter()
        .filter(|(_, camera)| stands_low(camera))
        .map(|(name, camera)| (camera.position.xz(), clearing_m(name)))
        .collect();
    let widest_spacing =
        scene.plants.iter().map(|plants| plants.spacing.unwrap_or(DEFAULT_SPACING_M)).fold(0.0, f32::max);
    let mut taken =
        Occupancy::new(terrain.size_m, widest_spacing, scene.plants.iter().map(Plants::total).sum());
    for plants in &scene.plants {
        plants
            .positions
            .iter()
            .for_each(|&point| taken.insert(point, plants.spacing.unwrap_or(DEFAULT_SPACING_M)));
    }
    let (mut all, relief) = (Vec::new(), Relief::new(terrain));
    for (index, plants) in (1..).zip(&scene.plants) {
        let habitat = Habitat {
            plants,
            terrain,
            relief: &relief,
            water_m: scene.terrain.water,
            kept_clear: &kept_clear,
            clearings: scene.clearings.map(|patches| PatchField::new(patches, key.child(0))),
            stands: plants.stands.map(|patches| PatchField::new(patches, key.child(index))),
            density: plants
                .density
                .as_ref()
                .map(|path| Heightmap::read(&scene.folder.join(path)))
                .transpose()
                .map_err(|error| error.within(&format!("`density` of plants `{}`", plants.species)))?,
            key: key.child(index),
        };
        all.push(
            habitat
                .fill(&mut taken, warnings)
                .map_err(|error| error.within(&format!("plants `{}`", plants.species)))?,
        );
    }
    Ok(all)
}

struct Habitat<'a> {
    plants: &'a Plants,
    terrain: &'a Heightfield,
    relief: &'a Relief,
    water_m: Option<f32>,
    kept_clear: &'a [(Vec2, f32)],
    clearings: Option<PatchField>,
    stands: Option<PatchField>,
    density: Option<Heightmap>,
    key: Key,
}

impl Habitat<'_> {
    fn fill(&self, taken: &mut Occupancy, warnings: &mut Vec<String>) -> Result<Vec<Instance>> {
        let (plants, wanted) = (self.plants, self.plants.total());
        let mut trees = Vec::with_capacity(wanted);
        for &point in &plants.positions {
            trees.push(self.tree(point, trees.len(), plants.scale.unwrap_or([1.0; 2])));
        }
        let asked_spacing_m = plants.spacing.unwrap_or(DEFAULT_SPACING_M);
        // The widest spacing at which this many plants could fit, which is that of a hexagonal packing.
        let widest_m = 1.08 * self.terrain.size_m / (wanted as f32).sqrt();
        let (mut spacing_m, mut tried) = (asked_spacing_m.min(widest_m), 0);
        let mut next_round = None;
        while trees.len() < wanted {
            let is_hopeless = tried > SPARE_CANDIDATES + MAX_CANDIDATES_PER_PLANT * trees.len() as u64;
            if is_hopeless {
                let found = trees.len();
                return Err(Error::Invalid(format!(
                    "ground was found for only {found} of {wanted}; widen `altitude`, `slope` or `above_water`, or check the water level, `clearings`, `stands` and the `density` image"
                )));
            }
            let (suitable, before) =
                (next_round.take().unwrap_or_else(|| self.round_from(tried)), trees.len());
            tried += CANDIDATES_PER_ROUND;
            let keep_spaced = || {
                for &point in &suitable {
                    if trees.len() < wanted && taken.is_free(point, spacing_m) {
                        taken.insert(point, spacing_m);
                        trees.push(self.tree(point, trees.len(), plants.scale.unwrap_or(DEFAULT_SCALE)));
                    }
                }
            };
            // Meanwhile the other threads test the next round, if it is sure to be needed.
            let is_short = before + suitable.len() < wanted;
            next_round = rayon::join(keep_spaced, || is_short.then(|| self.round_from(tried))).1;
            // The count takes priority over the spacing: when few candidates still fit, reduce the spacing.
            if trees.len() < wanted && 12 * (trees.len() - before) < suitable.len() {
                spacing_m *= 0.8;
            }
        }
        if spacing_m < asked_spacing_m && plants.spacing.is_some() {
            let species = &plants.species;
            warnings.push(format!("{wanted} of `{species}` do not fit {asked_spacing_m} m apart; some stand {spacing_m:.2} m apart"));
        }
        Ok(trees)
    }

    /// The suitable points among one round of candidates.
    fn round_from(&self, first: u64) -> Vec<Vec2> {
        let start = DVec2::new(self.key.unit().into(), self.key.child(u64::MAX).unit().into());
        let per_side = (self.plants.total() as f32).sqrt();
        let round = (0..CANDIDATES_PER_ROUND as usize).into_par_iter().with_min_len(1024);
        round.filter_map(|offset| self.candidate(first + offset as u64, start, per_side)).collect()
    }

    fn candidate(&self, index: u64, start: DVec2, per_side: f32) -> Option<Vec2> {
        let key = self.key.child(index);
        // Enough jitter to hide the sequence's rows, and no more.
        let jitter = (Vec2::new(key.child(0).unit(), key.child(1).unit()) - 0.5) / per_side;
        let unwrapped = start + R2_STEP * index as f64 + 0.8 * jitter.as_dvec2();
        let fraction = unwrapped - unwrapped.as_i64vec2().as_dvec2();
        let place = (fraction + DVec2::from(fraction.cmplt(DVec2::ZERO))).as_vec2();
        let point = (place - 0.5) * self.terrain.size_m;
        (self.may_suit(place) && self.suits(place, point, key.unit())).then_some(point)
    }

    /// A quick test that rules out ground which is plainly too high or too low.
    fn may_suit(&self, place: Vec2) -> bool {
        const ROUNDING_M: f32 = 0.1;
        let [lowest, highest] = self.relief.range_at(place);
        let overlaps = |[low, high]: [f32; 2]| lowest < high + ROUNDING_M && highest > low - ROUNDING_M;
        self.plants.altitude.is_none_or(overlaps)
            && self.water_m.is_none_or(|water_m| overlaps(self.above_water().map(|height| water_m + height)))
    }

    fn above_water(&self) -> [f32; 2] {
        self.plants.above_water.unwrap_or([DEFAULT_FREEBOARD_M, 1e9])
    }

    /// Whether `luck` is below the chance that a candidate here is kept. That is 0 outside the ranges
    /// of slope, altitude and height above water, and fades toward their upper limits.
    fn suits(&self, place: Vec2, point: Vec2, luck: f32) -> bool {
        // Outside its stands, a species keeps 5% of its density.
        let in_stands = self.stands.as_ref().map_or(1.0, |field| mix(0.05, 1.0, field.at(point)));
        if luck >= in_stands {
            return false;
        }
        let (height, slope) = self.terrain.surface_at(point);
        let within = |value: f32, [low, high]: [f32; 2], fade_share: [f32; 2]| {
            let fade = fade_share.map(|share| (share * (high - low)).min(60.0));
            let edge = |inside: f32, fade: f32| {
                if inside >= fade { 1.0 } else { (inside / fade.max(1e-6)).max(0.0) }
            };
            edge(value - low, fade[0]) * edge(high - value, fade[1])
        };
        let mut chance = within(
            slope.length().atan().to_degrees(),
            self.plants.slope.unwrap_or(DEFAULT_SLOPE_DEG),
            [0.0, 0.15],
        );
        chance *= self.plants.altitude.map_or(1.0, |range| within(height, range, [0.0, 0.2]));
        if let Some(water_m) = self.water_m {
            chance *= within(height - water_m, self.above_water(), [0.0, 0.2]);
        }
        if luck >= chance || self.kept_clear.iter().any(|&(centre, radius)| point.distance(centre) < radius) {
            return false;
        }
        luck < chance
            * self.density.as_ref().map_or(1.0, |image| image.sample(place))
            * self.clearings.as_ref().map_or(1.0, |field| 1.0 - field.at(point))
            * in_stands
    }

    fn tree(&self, point: Vec2, number: usize, [smallest, largest]: [f32; 2]) -> Instance {
        let key = self.key.child(u64::MAX - 1).child(number as u64);
        let variants = self.plants.variant_count();
        // The first trees take one variant each, so every variant is used.
        let variant = if number < variants { number } else { key.child(0).bits() as usize % variants };
        Instance {
            position: Vec3::new(point.x, self.terrain.surface_at(point).0, point.y),
            scale: mix(smallest, largest, key.unit()),
            yaw: key.bits() as u8,
            variant: variant as u16,
        }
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

/// The plants placed so far, in a grid with one linked list for each cell.
struct Occupancy {
    half_size_m: f32,
    cell_m: f32,
    side: i32,
    /// The head of each cell's list: an index into `plants` plus 1, or 0 if the cell is empty.
    newest: Vec<u32>,
    /// Each plant's position, its spacing, and the next link in its cell's list.
    plants: Vec<(Vec2, f32, u32)>,
}

impl Occupancy {
    fn new(size_m: f32, widest_spacing_m: f32, count: usize) -> Self {
        // If no species has a spacing, the grid is not needed.
        let side = if widest_spacing_m > 0.0 { count.isqrt() as i32 + 1 } else { 0 };
        let newest = vec![0; (side * side) as usize];
        Self { half_size_m: size_m / 2.0, cell_m: size_m / side as f32, side, newest, plants: Vec::new() }
    }

    fn cell(&self, point: Vec2) -> IVec2 {
        ((point + self.half_size_m) / self.cell_m)
            .as_ivec2()
            .min(IVec2::splat(self.side - 1))
            .max(IVec2::ZERO)
    }

    fn insert(&mut self, point: Vec2, spacing_m: f32) {
        if spacing_m > 0.0 {
            let cell = self.cell(point);
            let newest = &mut self.newest[(cell.y * self.side + cell.x) as usize];
            self.plants.push((point, spacing_m, *newest));
            *newest = self.plants.len() as u32;
        }
    }

    /// Whether a plant fits here. The smaller of two plants' spacings applies, so ferns may stand under oaks.
    fn is_free(&self, point: Vec2, spacing_m: f32) -> bool {
        let (low, high) = (self.cell(point - spacing_m), self.cell(point + spacing_m));
        let mut cells =
            (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (y * self.side + x) as usize));
        spacing_m == 0.0
            || cells.all(|cell| {
                let listed = |link: u32| link.checked_sub(1).map(|index| self.plants[index as usize]);
                let mut plants = std::iter::successors(listed(self.newest[cell]), |plant| listed(plant.2));
                plants.all(|(other, other_spacing_m, _)| {
                    point.distance(other) >= spacing_m.min(other_spacing_m)
                })
            })
    }
}

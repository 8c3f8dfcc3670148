//! The levels of detail: which one a tree takes, and how finely each is built.

use std::sync::Arc;

use glam::UVec2;

use super::VariantGeometry;
use crate::impostor::{Hull, Octahedral};
use crate::mesh::Specimen;
use crate::render::cull::lists::List;
use crate::render::settings::{Lod, Settings};
use crate::world::Planting;

pub const LEVELS: usize = 9;
pub const FIRST_SECTIONS: usize = 3;
pub const IMPOSTOR: usize = 8;
/// The levels, and then the two ways that compute passes draw the smallest impostors.
#[cfg(feature = "cli")]
pub const LEVEL_NAMES: [&str; LEVELS + 2] = [
    "mesh",
    "mesh:half",
    "mesh:quarter",
    "sections:1",
    "sections:2",
    "sections:3",
    "sections:4",
    "sections:5",
    "impostor",
    "speck",
    "group",
];

/// The size on screen, in pixels, down to which each level is used unless the impostor is sharp
/// enough to take over first. `sections:1` has no range: sprays are as good there, in a tenth of the bytes.
pub const MIN_PX: [f32; LEVELS] = [1100.0, 600.0, 215.0, 215.0, 150.0, 90.0, 48.0, 24.0, 0.0];

/// A level is not worth baking unless its largest size on screen is this many times its smallest.
const NARROWEST_RANGE: f32 = 1.2;
/// The impostor is used up to this many times its baked size. It is then a little soft, but still
/// closer to the mesh than coarse sections are.
const IMPOSTOR_MAGNIFICATION: f32 = 1.4;
/// 81 views pay for themselves only when several trees share them.
const MIN_TREES_TO_SHARE: usize = 8;
pub const UNSHARED_IMPOSTOR_BYTES: u64 = 140 << 10;
/// Sections that serve one tree are baked for the middle of their range, at about half the bytes.
const UNSHARED_SHARPNESS: f32 = 0.72;
/// A model with no more triangles costs about as much as its sections, and looks better. It skips them.
const CHEAP_MODEL_TRIANGLES: usize = 2500;
const MIN_SHALLOW_CARDS: usize = 40;
/// `sections:4`.
const FIRST_DEEP_LEVEL: usize = FIRST_SECTIONS + 3;
const FEW_VIEWS: u32 = 5;
/// For each section level: its bytes are about this times the square of the plant's size in texels.
const SECTION_BYTES_PER_SQUARED_PX: [f32; 5] = [130.0, 110.0, 80.0, 55.0, 30.0];
/// The focal length of a picture 720 pixels tall. The distance rules choose resolutions by it.
const DEFAULT_PX_PER_M: f32 = 800.0;

#[derive(Debug, Clone, PartialEq)]
pub struct LodTable {
    /// A tree takes the first level whose threshold its size reaches.
    pub thresholds: [f32; LEVELS],
    /// Whether a tree's size is taken to be 1 / distance, in place of its size on screen.
    pub by_distance: bool,
    /// How large on screen each level is made for.
    pub made_for_px: [f32; LEVELS],
    pub impostor_views: u32,
    /// Whether many trees use each variant.
    pub is_shared: bool,
    pub impostor_bytes: u64,
}

/// Whether many trees share a planting's variants, and how many variants share the memory budget.
#[derive(Debug, Clone, Copy)]
pub struct VariantSharing {
    pub is_shared: bool,
    pub shared_variants: usize,
    pub all_variants: usize,
    /// What the shared variants' impostors may take together.
    pub impostor_budget: u64,
}

impl VariantSharing {
    pub fn is_shared(trees: u64, variants: usize, all_variants: usize) -> bool {
        all_variants <= MIN_TREES_TO_SHARE || trees >= (MIN_TREES_TO_SHARE * variants) as u64
    }
}

impl LodTable {
    pub fn new(settings: &Settings, sharing: VariantSharing, typical: &Specimen) -> Self {
        let half_budget = settings.memory_bytes / 2;
        let impostor_bytes = match settings.lod {
            Lod::Impostor => half_budget / sharing.all_variants as u64,
            _ if sharing.is_shared => sharing.impostor_budget / sharing.shared_variants as u64,
            _ => UNSHARED_IMPOSTOR_BYTES,
        }
        .min(Octahedral::DEFAULT_BYTES);
        let sharpness = if sharing.is_shared { 1.0 } else { UNSHARED_SHARPNESS };
        let mut lod_table = Self {
            thresholds: MIN_PX,
            by_distance: matches!(settings.lod, Lod::Logarithmic(_) | Lod::Linear(_)),
            made_for_px: std::array::from_fn(|level| sharpness * MIN_PX[level.saturating_sub(1)]),
            is_shared: sharing.is_shared,
            impostor_views: if impostor_bytes >= 1 << 20 { Octahedral::DEFAULT_VIEWS } else { FEW_VIEWS },
            impostor_bytes,
        };
        let only = |level: usize| std::array::from_fn(|finer| if finer < level { f32::MAX } else { 0.0 });
        lod_table.thresholds = match settings.lod {
            Lod::Auto => lod_table.by_size(typical),
            Lod::Logarithmic(interval_m) => by_distance([1.0, 2.0, 4.0, 8.0], interval_m),
            Lod::Linear(interval_m) => by_distance([1.0, 2.0, 3.0, 4.0], interval_m),
            Lod::Mesh => only(0),
            Lod::ReducedMesh(times) => only(times as usize),
            Lod::Sections(level) => only(FIRST_SECTIONS + level as usize - 1),
            Lod::Impostor => only(IMPOSTOR),
        };
        if settings.lod != Lod::Auto {
            for (level, bytes) in (FIRST_SECTIONS..).zip(SECTION_BYTES_PER_SQUARED_PX) {
                let affordable = (half_budget as f32 / sharing.all_variants as f32 / bytes).sqrt();
                let nearest = if lod_table.by_distance {
                    typical.size_m() * DEFAULT_PX_PER_M * lod_table.thresholds[level - 1]
                } else {
                    f32::MAX
                };
                lod_table.made_for_px[level] =
                    settings.forced_level_px.min(affordable).min(nearest).max(16.0);
            }
        }
        lod_table
    }

    fn by_size(&self, typical: &Specimen) -> [f32; LEVELS] {
        let hull = Hull::new(typical);
        let impostor_px =
            IMPOSTOR_MAGNIFICATION * Octahedral::plant_texels(typical, &hull, self.impostor_tile(&hull));
        let mut thresholds = MIN_PX;
        if (1..=CHEAP_MODEL_TRIANGLES).contains(&typical.plant.skeleton.model.triangles.len()) {
            thresholds[FIRST_SECTIONS - 1..IMPOSTOR].fill(impostor_px.min(MIN_PX[FIRST_SECTIONS]));
            return thresholds;
        }
        for level in FIRST_SECTIONS + 1..IMPOSTOR {
            let is_last = MIN_PX[level] < impostor_px * NARROWEST_RANGE || level == IMPOSTOR - 1;
            if is_last {
                thresholds[level..IMPOSTOR].fill(impostor_px.min(MIN_PX[level - 1]));
                break;
            }
        }
        thresholds
    }

    pub fn impostor_tile(&self, hull: &Hull) -> UVec2 {
        Octahedral::tile_within(hull, self.impostor_views, self.impostor_bytes)
    }
}

/// For the plantings of a whole scene.
pub fn lod_tables(
    plantings: &[Planting],
    settings: &Settings,
    first_variants: &[Arc<VariantGeometry>],
) -> Vec<Arc<LodTable>> {
    let variants = |planting: &Planting| planting.variants as usize;
    let (all_variants, impostor_budget) = (plantings.iter().map(variants).sum(), settings.memory_bytes / 2);
    // Debris is small, and so is drawn as an impostor only from far enough for a few coarse views.
    let listed_variants =
        plantings.iter().filter(|it| !it.is_strewn).map(|it| it.individuals() as usize).sum();
    let is_shared = |it: &Planting| {
        !it.is_strewn
            && VariantSharing::is_shared(it.tree_count(), it.individuals() as usize, listed_variants)
    };
    let shared_variants = plantings.iter().filter(|it| is_shared(it)).map(variants).sum();
    let lod_table = |(planting, first): (_, &Arc<VariantGeometry>)| {
        let sharing =
            VariantSharing { is_shared: is_shared(planting), shared_variants, all_variants, impostor_budget };
        Arc::new(LodTable::new(settings, sharing, &first.specimen))
    };
    plantings.iter().zip(first_variants).map(lod_table).collect()
}

/// Flat cards are faster, but sort wrongly where they cross. That shows only if they are few or large.
pub fn card_list(level: usize, card_count: usize) -> List {
    if level < FIRST_DEEP_LEVEL && card_count >= MIN_SHALLOW_CARDS {
        List::ShallowCards
    } else {
        List::DeepCards
    }
}

/// Thresholds for Vagtborg's rules. Section levels 1 to 4 end at `ends` times `interval_m`. The three
/// meshes take the first half of the first interval.
fn by_distance(ends: [f32; 4], interval_m: f32) -> [f32; LEVELS] {
    let [first, second, third, fourth] = ends;
    [0.125, 0.25, 0.5, first, second, third, fourth, f32::INFINITY, f32::INFINITY]
        .map(|end| 1.0 / (end * interval_m))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_rules_follow_vagtborgs_formulas() {
        let level_at = |thresholds: [f32; LEVELS], distance_m: f32| {
            thresholds.iter().position(|&threshold| 1.0 / distance_m >= threshold).unwrap() - FIRST_SECTIONS
                + 1
        };
        let specimen = crate::mesh::specimen_for_tests("axiom: F");
        let sharing =
            VariantSharing { is_shared: true, shared_variants: 1, all_variants: 1, impostor_budget: 1 << 28 };
        let thresholds =
            |lod| LodTable::new(&Settings { lod, ..Settings::default() }, sharing, &specimen).thresholds;
        for distance_m in (6..200).map(|metres| metres as f32 + 0.5) {
            let intervals = distance_m / 10.0;
            assert_eq!(
                level_at(thresholds(Lod::Linear(10.0)), distance_m),
                (intervals.ceil() as usize).min(5)
            );
            assert_eq!(
                level_at(thresholds(Lod::Logarithmic(10.0)), distance_m),
                ((intervals.log2() + 1.0).ceil() as usize).clamp(1, 5)
            );
        }
    }
}

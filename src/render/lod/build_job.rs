//! The CPU's share of building one level of one variant, which runs on a worker thread.

use std::sync::{Arc, Mutex, Weak};

use rayon::prelude::*;

use super::geometry_pool::GeometryPool;
use crate::base::error::Result;
use crate::base::sync::locked;
use crate::impostor::{Hull, NormalDetail, Octahedral, Sections, Sheet, Sprays};
use crate::mesh::{Meshlets, Plan, Silhouette, Simplification, Specimen};
use crate::render::lod::levels::{FIRST_SECTIONS, IMPOSTOR, LodTable};
use crate::species::{Growth, Species};
use crate::world::Planting;

/// Real leaves look better, so they give way to sprays only if those cut the triangles this many times.
const MIN_SPRAY_SAVING: u64 = 2;

/// Names one level of one variant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LodKey {
    pub level: usize,
    pub variant: usize,
}

pub struct VariantGeometry {
    pub specimen: Specimen,
    pub hull: Hull,
    pub translucency: f32,
    pub shadow_m2: f32,
}

/// A variant that is grown when it is first needed, and freed once none of its levels is resident.
pub struct LazyVariant {
    pub planting: usize,
    species: Arc<Species>,
    growth: Growth,
    first_layer: u32,
    geometry: Mutex<Weak<VariantGeometry>>,
}

impl LazyVariant {
    pub fn grow(&self) -> Result<Arc<VariantGeometry>> {
        let mut kept = locked(&self.geometry);
        if let Some(geometry) = kept.upgrade() {
            return Ok(geometry);
        }
        let specimen = Specimen::new(self.species.grow(&self.growth)?, self.first_layer);
        let geometry = Arc::new(VariantGeometry {
            hull: Hull::new(&specimen),
            translucency: specimen.translucency(),
            shadow_m2: specimen.shadow_m2(),
            specimen,
        });
        *kept = Arc::downgrade(&geometry);
        Ok(geometry)
    }
}

/// The variants of some plantings, with the first of each planting grown.
pub struct Kinds {
    pub variants: Vec<Arc<LazyVariant>>,
    pub first_variants: Vec<Arc<VariantGeometry>>,
}

impl Kinds {
    /// The plantings are numbered from `first_planting`.
    pub fn grow(plantings: &[Planting], first_layers: &[u32], first_planting: usize) -> Result<Self> {
        let (mut variants, mut firsts) = (Vec::new(), Vec::new());
        for ((index, planting), &first_layer) in (first_planting..).zip(plantings).zip(first_layers) {
            firsts.push(variants.len());
            variants.extend((0..planting.variants).map(|variant| {
                let (species, growth) = (planting.species.clone(), planting.growth_of(variant));
                Arc::new(LazyVariant {
                    planting: index,
                    species,
                    growth,
                    first_layer,
                    geometry: Mutex::default(),
                })
            }));
        }
        let first_variants = firsts.par_iter().map(|&first| variants[first].grow()).collect::<Result<_>>()?;
        Ok(Self { variants, first_variants })
    }
}

pub struct LodBuildPlan {
    pub key: LodKey,
    pub geometry: Arc<VariantGeometry>,
    /// The mesh that is drawn: the whole plant, or at a section level its thick limbs.
    pub drawn: Option<(Plan, Meshlets)>,
    /// The tiles, and the mesh that is baked into them.
    pub baked: Option<(Sheet, Plan)>,
}

impl LodBuildPlan {
    pub fn new(
        key: LodKey,
        variant: &LazyVariant,
        lod_table: &LodTable,
        silhouettes: &[Silhouette],
    ) -> Result<Self> {
        let geometry = variant.grow()?;
        let VariantGeometry { specimen, hull, .. } = &*geometry;
        let (drawn, baked) = match key.level {
            0 => (Some(Plan::whole(specimen, Simplification::FULL)), None),
            1..FIRST_SECTIONS => {
                let thinned =
                    Plan::whole(specimen, Simplification::reduced(key.level as u32, specimen.size_m()));
                match Sprays::new(specimen, key.level as u32, thinned.index_count / 3 / MIN_SPRAY_SAVING) {
                    Some(sprays) => (Some(sprays.limbs), Some((sprays.sheet, sprays.source))),
                    None => (Some(thinned), None),
                }
            }
            IMPOSTOR => {
                let impostor =
                    Octahedral::new(specimen, hull, lod_table.impostor_views, lod_table.impostor_tile(hull));
                (None, Some((impostor.sheet, impostor.source)))
            }
            level => {
                let sections = Sections::new(
                    specimen,
                    (level - FIRST_SECTIONS + 1) as u32,
                    lod_table.made_for_px[level],
                );
                (Some(sections.limbs), Some((sections.sheet, sections.source)))
            }
        };
        let drawn = drawn.map(|plan| {
            let meshlets = Meshlets::of_plan(&plan, specimen, silhouettes);
            (plan, meshlets)
        });
        Ok(Self { key, geometry, drawn, baked })
    }

    /// What it will keep on the GPU.
    pub fn bytes(&self, normal_detail: NormalDetail) -> u64 {
        self.drawn.as_ref().map_or(0, |(_, meshlets)| GeometryPool::bytes_for(meshlets))
            + self.baked.as_ref().map_or(0, |(sheet, _)| normal_detail.bytes_for(sheet.size))
    }
}

//! The CPU's share of building one level of one variant, which runs on a worker thread.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::base::error::Result;
use crate::impostor::{Hull, Octahedral, Sections, Sheet};
use crate::mesh::{Detail, Plan, Specimen};
use crate::render::lod::levels::{FIRST_SECTIONS, IMPOSTOR, Ladder};
use crate::species::{Growth, Species};

/// Ordered by level first, which is the order to draw in: near to far.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Job {
    pub level: usize,
    pub variant: usize,
}

pub struct Grown {
    pub specimen: Specimen,
    pub hull: Hull,
}

/// One variant. It is grown when first wanted, and forgotten once none of its levels is left.
pub struct Seed {
    pub planting: usize,
    species: Arc<Species>,
    growth: Growth,
    first_layer: u32,
    grown: Mutex<Weak<Grown>>,
}

impl Seed {
    pub fn new(planting: usize, species: Arc<Species>, growth: Growth, first_layer: u32) -> Self {
        Self { planting, species, growth, first_layer, grown: Mutex::default() }
    }

    pub fn grow(&self) -> Result<Arc<Grown>> {
        let mut kept = self.grown.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(grown) = kept.upgrade() {
            return Ok(grown);
        }
        let specimen = Specimen::new(self.species.grow(&self.growth)?, self.first_layer);
        let grown = Arc::new(Grown { hull: Hull::new(&specimen), specimen });
        *kept = Arc::downgrade(&grown);
        Ok(grown)
    }
}

pub struct Blueprint {
    pub job: Job,
    pub grown: Arc<Grown>,
    /// The mesh that is drawn: the whole plant, or the limbs among the sections.
    pub drawn: Option<Plan>,
    /// The tiles, and the mesh that is baked into them.
    pub baked: Option<(Sheet, Plan)>,
}

impl Blueprint {
    pub fn new(job: Job, seed: &Seed, ladder: &Ladder) -> Result<Self> {
        let grown = seed.grow()?;
        let Grown { specimen, hull } = &*grown;
        let (drawn, baked) = match job.level {
            ..FIRST_SECTIONS => {
                (Some(Plan::whole(specimen, Detail::reduced(job.level as u32, specimen))), None)
            }
            IMPOSTOR => {
                let impostor =
                    Octahedral::new(specimen, hull, ladder.impostor_views, ladder.impostor_tile(hull));
                (None, Some((impostor.sheet, impostor.source)))
            }
            level => {
                let sections =
                    Sections::new(specimen, (level - FIRST_SECTIONS + 1) as u32, ladder.made_for_px[level]);
                (Some(sections.limbs), Some((sections.sheet, sections.source)))
            }
        };
        Ok(Self { job, grown, drawn, baked })
    }

    /// What it will keep on the GPU.
    pub fn bytes(&self) -> u64 {
        self.drawn.as_ref().map_or(0, Plan::mesh_bytes)
            + self.baked.as_ref().map_or(0, |(sheet, _)| sheet.bytes())
    }
}

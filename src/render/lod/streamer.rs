//! LOD streaming: builds detail levels on demand.
//!
//! The culling passes report which levels they picked. Worker threads grow and plan those, largest on
//! screen first, and the GPU meshes and bakes them a little each frame. Until a level is ready, the
//! nearest level that is ready stands in for it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::build_job::{Kinds, LazyVariant, LodBuildPlan, LodKey, VariantGeometry};
use super::geometry_pool::{Allocation, GeometryPool};
use super::palette::Palette;
use super::residency::{Resident, ResidentLods};
use crate::base::background::Background;
#[cfg(feature = "app")]
use crate::base::error::Error;
use crate::base::error::Result;
use crate::base::platform::threads;
#[cfg(feature = "cli")]
use crate::gpu::Timing;
use crate::gpu::{Gpu, Recorder};
use crate::impostor::{Atlas, Bake, Baker, Region};
use crate::mesh::{Materials, Mesher, PaintedLayers};
#[cfg(feature = "app")]
use crate::mesh::{Mesh, Meshlets};
use crate::render::lod::levels::{IMPOSTOR, LEVELS, LodTable, card_list, lod_tables};
use crate::render::settings::{Lod, Settings};
use crate::render::shaders::WANTED_AS_CASTER;
use crate::world::{Planting, World};

/// Few jobs run at once, so that the priorities can change when the eye moves.
const JOBS_IN_FLIGHT: usize = 12;
/// Meshing a vertex costs about as much as baking this many triangles.
const WORK_PER_VERTEX: f64 = 2.0;
/// Uploads and dispatches cost this much for each mesh, however small.
const WORK_PER_JOB: f64 = 20_000.0;

type WorkerResult = (LodKey, Result<LodBuildPlan>);

pub struct LodStreamer {
    gpu: Gpu,
    mesher: Mesher,
    baker: Baker,
    pub palette: Palette,
    pub materials: Materials,
    /// The first frames are drawn without the materials. No level is built before they are ready.
    painting: Background<PaintedLayers>,
    pub atlas: Atlas,
    pub pool: GeometryPool,
    pub resident: ResidentLods,
    /// The first variant of each planting.
    pub first_variants: Vec<Arc<VariantGeometry>>,
    lod_tables: Vec<Arc<LodTable>>,
    variants: Vec<Arc<LazyVariant>>,
    budget_bytes: u64,
    /// Counts feedback reports. It is the clock for least-recently-used eviction.
    clock: u64,
    /// Built first and never evicted: one impostor for each planting, which stands in for its other variants.
    pinned: Vec<LodKey>,
    /// Wanted and not yet started, most visible last.
    requests: Vec<LodKey>,
    started: BTreeSet<LodKey>,
    /// Levels that did not fit the budget. They are tried again once another can be evicted.
    refused: BTreeSet<LodKey>,
    build_plans: (Sender<WorkerResult>, Receiver<WorkerResult>),
    baking: Option<(LodKey, Resident, Bake)>,
    /// Goes up with every level that is finished.
    pub revision: u64,
    /// Levels that a shadow map was drawn without. They stay here until built, since it asks only once.
    missing_casters: BTreeMap<LodKey, u32>,
    /// Goes up when a level is finished that the shadow maps should show.
    pub caster_revision: u64,
}

impl LodStreamer {
    pub fn new(gpu: &Gpu, world: &World, settings: &Settings) -> Result<Self> {
        let mut palette = Palette::default();
        let first_layers = palette.extend(&world.plantings)?;
        let (materials, paint) = palette.materials(gpu)?;
        let kinds = Kinds::grow(&world.plantings, &first_layers, 0)?;
        let atlas_width = Atlas::width_for(gpu, settings.memory_bytes, settings.normal_detail());
        // `Lod::Mesh` has no budget: it is the reference that other levels are measured against.
        let budget_bytes = if settings.lod == Lod::Mesh { u64::MAX } else { settings.memory_bytes };
        let mut streamer = Self {
            gpu: gpu.clone(),
            mesher: Mesher::new(gpu),
            baker: Baker::new(gpu),
            palette,
            materials,
            painting: Background::new(paint),
            atlas: Atlas::new(gpu, atlas_width, settings.memory_bytes, settings.normal_detail()),
            pool: GeometryPool::new(gpu, budget_bytes),
            resident: ResidentLods::new(gpu),
            first_variants: Vec::new(),
            lod_tables: Vec::new(),
            variants: Vec::new(),
            budget_bytes,
            clock: 0,
            pinned: Vec::new(),
            requests: Vec::new(),
            started: BTreeSet::new(),
            refused: BTreeSet::new(),
            build_plans: channel(),
            baking: None,
            revision: 0,
            missing_casters: BTreeMap::new(),
            caster_revision: 0,
        };
        let tables = lod_tables(&world.plantings, settings, &kinds.first_variants);
        streamer.append(&world.plantings, kinds, tables);
        Ok(streamer)
    }

    /// Makes more plantings known. Their textures must be in the materials, or be those being painted.
    pub fn append(&mut self, plantings: &[Planting], kinds: Kinds, lod_tables: Vec<Arc<LodTable>>) {
        self.resident.append(plantings, &lod_tables, &kinds.first_variants);
        self.variants.extend(kinds.variants);
        self.first_variants.extend(kinds.first_variants);
        self.lod_tables.extend(lod_tables);
    }

    pub fn replace_materials(&mut self, materials: Materials) {
        (self.materials, self.painting) = (materials, Background::nothing());
    }

    pub fn variant_count(&self) -> usize {
        self.variants.len()
    }

    /// What the impostors of all the variants would take.
    pub fn impostor_bytes(&self) -> u64 {
        self.variants.iter().map(|variant| self.lod_tables[variant.planting].impostor_bytes).sum()
    }

    /// Requests one impostor for each planting, so that real-time frames can show all its trees early.
    pub fn pin_stand_ins(&mut self) {
        let is_first = |&variant: &usize| {
            variant == 0 || self.variants[variant].planting != self.variants[variant - 1].planting
        };
        self.pinned = (0..self.variants.len())
            .filter(is_first)
            .map(|variant| LodKey { level: IMPOSTOR, variant })
            .collect();
    }

    /// Puts a ready-made mesh in the place of the first variant's full one.
    #[cfg(feature = "app")]
    pub fn install_mesh(&mut self, mesh: &Mesh, meshlets: &Meshlets) -> Result<()> {
        let (key, geometry) = (LodKey { level: 0, variant: 0 }, self.first_variants[0].clone());
        self.receive_materials(true);
        self.evict(key);
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        let allocation = self.pool.allocate(&mut recorder, meshlets, 0);
        let allocation =
            allocation.ok_or_else(|| Error::Limit("the mesh is too large for this GPU to draw".into()))?;
        self.pool.write_meshlets(&mut recorder, &allocation, &geometry.specimen, mesh, meshlets);
        recorder.submit();
        let resident =
            Resident { geometry, allocation: Some(allocation), region: None, bytes: 0, last_wanted: 0 };
        self.install(key, resident, None);
        self.caster_revision += 1;
        Ok(())
    }

    /// Turns the culling passes' report into requests. For each variant and level, `wanted_px` holds
    /// the size on screen of the largest tree that picked it, or 0.
    pub fn apply_feedback(&mut self, wanted_px: &[u32]) {
        self.clock += 1;
        let reported = wanted_px
            .iter()
            .enumerate()
            .filter(|(_, px)| **px > 0)
            .map(|(index, &px)| (px, LodKey { level: index % LEVELS, variant: index / LEVELS }));
        let mut requests = Vec::new();
        for (px, key) in reported.chain(self.pinned.iter().map(|&key| (u32::MAX, key))) {
            match self.resident.residents.get_mut(&key) {
                Some(resident) => resident.last_wanted = self.clock,
                None if px != u32::MAX && px >= WANTED_AS_CASTER => {
                    _ = self.missing_casters.insert(key, px - WANTED_AS_CASTER)
                }
                None => requests.push((px, key)),
            }
        }
        requests.extend(self.missing_casters.iter().map(|(&key, &px)| (px, key)));
        if self.lru_candidate().is_some() {
            self.refused.clear();
        }
        requests.sort_unstable();
        self.refused.retain(|refused| requests.iter().any(|(_, key)| key == refused));
        self.requests = requests
            .into_iter()
            .map(|(_, key)| key)
            .filter(|key| !self.started.contains(key) && !self.refused.contains(key))
            .collect();
    }

    /// For when every cascade is about to report afresh.
    #[cfg(feature = "cli")]
    pub fn forget_missing_casters(&mut self) {
        self.missing_casters.clear();
    }

    /// Levels that are wanted and not yet ready. The materials count as one.
    pub fn pending(&self) -> usize {
        self.requests.len() + self.started.len() + usize::from(self.painting.is_pending())
    }

    /// Levels that are wanted and do not fit the memory budget.
    #[cfg(feature = "cli")]
    pub fn refused(&self) -> usize {
        self.refused.len()
    }

    /// Does about this much work, counted in triangles baked, without waiting for any worker.
    /// Returns how much it did.
    pub fn advance(&mut self, recorder: &mut Recorder, work: f64) -> Result<f64> {
        self.work(recorder, work, false)
    }

    /// Builds everything that is pending. `progress` is told how many levels are left.
    #[cfg(feature = "cli")]
    pub fn finish(&mut self, mut progress: impl FnMut(usize)) -> Result<()> {
        while self.pending() > 0 {
            progress(self.pending());
            let mut recorder = Recorder::new(&self.gpu, Timing::Off);
            self.work(&mut recorder, Baker::WORK_PER_SUBMISSION, true)?;
            recorder.submit();
            self.gpu.wait()?;
        }
        Ok(())
    }

    fn work(&mut self, recorder: &mut Recorder, budget: f64, waits: bool) -> Result<f64> {
        self.receive_materials(waits);
        let mut work = budget;
        while work > 0.0 && !self.painting.is_pending() {
            self.start_workers();
            if let Some((key, resident, mut bake)) = self.baking.take() {
                self.baker.advance(recorder, &mut bake, &self.materials, &self.atlas, &mut work);
                if bake.is_done() {
                    self.install(key, resident, Some(&bake));
                } else {
                    self.baking = Some((key, resident, bake));
                }
                continue;
            }
            let receiver = &self.build_plans.1;
            let next = if waits && !self.started.is_empty() {
                threads::receive(receiver)
            } else {
                receiver.try_recv().ok()
            };
            let Some((key, build_plan)) = next else { break };
            // A level that failed is no longer pending, or `finish` would wait for it for ever.
            let begun = build_plan.and_then(|build_plan| self.begin(recorder, build_plan, &mut work));
            begun.inspect_err(|_| _ = (self.started.remove(&key), self.missing_casters.remove(&key)))?;
        }
        Ok(budget - work)
    }

    pub fn receive_materials(&mut self, waits: bool) {
        if let Some(painted) = self.painting.take(waits) {
            self.materials.fill(&self.gpu, painted);
        }
    }

    fn start_workers(&mut self) {
        while let Some(key) = self.requests.pop_if(|_| self.started.len() < JOBS_IN_FLIGHT) {
            if self.resident.residents.contains_key(&key) || !self.started.insert(key) {
                continue;
            }
            let (variant, sender) = (self.variants[key.variant].clone(), self.build_plans.0.clone());
            let lod_table = self.lod_tables[variant.planting].clone();
            let silhouettes = self.materials.silhouettes.clone();
            // The send fails only when the renderer is gone, and nobody wants the result.
            threads::spawn_job(move || {
                drop(sender.send((key, LodBuildPlan::new(key, &variant, &lod_table, &silhouettes))))
            });
        }
    }

    /// Finds room in the pool and the atlas, if it is there without evicting anything.
    fn allocate(
        &mut self,
        recorder: &mut Recorder,
        build_plan: &LodBuildPlan,
    ) -> Option<(Option<Allocation>, Option<Region>)> {
        if self.resident.bytes.saturating_add(build_plan.bytes(self.atlas.normal_detail)) > self.budget_bytes
        {
            return None;
        }
        let sheet = build_plan.baked.as_ref().map(|(sheet, _)| sheet);
        let card_count = sheet.map_or(0, |sheet| sheet.cards.len());
        let allocation = match &build_plan.drawn {
            Some((_, meshlets)) => Some(self.pool.allocate(recorder, meshlets, card_count)?),
            None => None,
        };
        match sheet.map(|sheet| self.atlas.allocate(recorder, sheet.size)) {
            Some(None) => {
                allocation.into_iter().for_each(|allocation| self.pool.free(allocation));
                None
            }
            region => Some((allocation, region.flatten())),
        }
    }

    fn begin(&mut self, recorder: &mut Recorder, build_plan: LodBuildPlan, work: &mut f64) -> Result<()> {
        let (key, bytes) = (build_plan.key, build_plan.bytes(self.atlas.normal_detail));
        // `install_mesh` got there first.
        if self.resident.residents.contains_key(&key) {
            self.started.remove(&key);
            return Ok(());
        }
        let plans = build_plan
            .drawn
            .iter()
            .map(|drawn| &drawn.0)
            .chain(build_plan.baked.iter().map(|baked| &baked.1));
        plans.into_iter().try_for_each(|plan| self.mesher.check_size(&build_plan.geometry.specimen, plan))?;
        let (allocation, region) = loop {
            if let Some(room) = self.allocate(recorder, &build_plan) {
                break room;
            }
            let Some(unwanted) = self.lru_candidate() else {
                self.started.remove(&key);
                self.refused.insert(key);
                return Ok(());
            };
            self.evict(unwanted);
        };
        let LodBuildPlan { geometry, drawn, baked, .. } = build_plan;
        let mut build = |recorder: &mut Recorder, plan: &crate::mesh::Plan| {
            *work -= WORK_PER_VERTEX * plan.vertex_count as f64 + WORK_PER_JOB;
            self.mesher.build(recorder, &geometry.specimen, plan)
        };
        if let Some(((plan, meshlets), allocation)) = drawn.zip(allocation.as_ref()) {
            let mesh = build(recorder, &plan)?;
            self.pool.write_meshlets(recorder, allocation, &geometry.specimen, &mesh, &meshlets);
        }
        let mut bake = None;
        if let Some(((sheet, plan), region)) = baked.zip(region.as_ref()) {
            if let Some(allocation) = &allocation {
                let list = card_list(key.level, sheet.cards.len());
                self.pool.write_cards(recorder, allocation, &sheet.cards_at(region.origin), list);
            }
            bake = Some(Bake::new(sheet, build(recorder, &plan)?, region.origin));
        }
        let resident = Resident { geometry, allocation, region, bytes, last_wanted: self.clock };
        match bake {
            Some(bake) => self.baking = Some((key, resident, bake)),
            None => self.install(key, resident, None),
        }
        Ok(())
    }

    fn evict(&mut self, key: LodKey) {
        let Some(Resident { allocation, region, .. }) = self.resident.remove(key) else { return };
        allocation.into_iter().for_each(|allocation| self.pool.free(allocation));
        region.into_iter().for_each(|region| self.atlas.free(region));
    }

    fn install(&mut self, key: LodKey, resident: Resident, bake: Option<&Bake>) {
        self.resident.add(
            key,
            Resident { last_wanted: self.clock, ..resident },
            bake.map(|bake| &bake.sheet),
        );
        self.started.remove(&key);
        self.revision += 1;
        let is_caster = self.missing_casters.remove(&key).is_some();
        self.caster_revision += u64::from(is_caster || key.level == IMPOSTOR);
        // Two cascades may want two levels of one tree, and each would evict the other for ever.
        if !is_caster && !self.lod_tables[self.variants[key.variant].planting].is_shared {
            self.evict_unused_levels(key.variant);
        }
    }

    /// Evicts at once, because a variant with few trees seldom needs a level again after leaving it.
    fn evict_unused_levels(&mut self, variant: usize) {
        for key in (0..IMPOSTOR).map(|level| LodKey { level, variant }) {
            if self.resident.residents.get(&key).is_some_and(|resident| resident.last_wanted < self.clock) {
                self.evict(key);
            }
        }
    }

    /// The least recently used level, unless the last frame used them all.
    fn lru_candidate(&self) -> Option<LodKey> {
        let ages = self.resident.residents.iter().map(|(key, resident)| (resident.last_wanted, *key));
        ages.min().filter(|(last_wanted, _)| *last_wanted < self.clock).map(|(_, key)| key)
    }
}

//! Builds detail levels on demand. The culling passes report which levels they wanted; workers
//! grow and plan them, largest on screen first; the GPU meshes and bakes them in slices. Until a
//! level is ready, the nearest one that is stands in for it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use rayon::prelude::*;

use super::build_job::{Blueprint, Grown, Job, Seed};
use super::residency::{Resident, Stock};
use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Timing};
use crate::impostor::{Atlas, Bake, Baker};
use crate::mesh::{Materials, Mesh, Mesher};
use crate::render::lod::levels::{Census, IMPOSTOR, LEVELS, Ladder};
use crate::render::settings::{Lod, Settings};
use crate::world::World;

/// Few, so that the order still follows the eye when it moves.
const JOBS_IN_FLIGHT: usize = 12;
/// Meshing a vertex costs about as much as baking this many triangles.
const WORK_PER_VERTEX: f64 = 2.0;
/// Uploads and dispatches cost this much for each mesh, however small.
const WORK_PER_JOB: f64 = 20_000.0;
/// When nothing waits for a frame, this bounds the scratch memory of one submission.
const WORK_PER_SUBMISSION: f64 = 8e6;

pub struct Nursery {
    gpu: Gpu,
    mesher: Mesher,
    baker: Baker,
    pub materials: Materials,
    pub atlas: Atlas,
    pub stock: Stock,
    /// The first variant of each planting.
    pub firsts: Vec<Arc<Grown>>,
    ladders: Vec<Arc<Ladder>>,
    seeds: Vec<Arc<Seed>>,
    budget_bytes: u64,
    /// Counts reports, to tell which residents were wanted least recently.
    clock: u64,
    /// Always wanted, and first: the impostors that stand in for whole plantings.
    pinned: Vec<Job>,
    /// Wanted and not yet started, most visible last.
    wishes: Vec<Job>,
    started: BTreeSet<Job>,
    /// Found no room. They are tried again once something is no longer wanted.
    refused: BTreeSet<Job>,
    blueprints: (Sender<Result<Blueprint>>, Receiver<Result<Blueprint>>),
    baking: Option<(Job, Resident, Bake)>,
    /// Goes up with every level that is finished.
    pub revision: u64,
}

impl Nursery {
    pub fn new(gpu: &Gpu, world: &World, settings: &Settings) -> Result<Self> {
        // Plantings of one species share its textures.
        let namesake =
            |planting| world.plantings.iter().position(|other| other.has_textures_of(planting)).unwrap_or(0);
        let textures = world.plantings.par_iter().enumerate().map(|(index, planting)| {
            if namesake(planting) == index {
                planting.species.textures(planting.growth.season)
            } else {
                Vec::new()
            }
        });
        let materials = Materials::new(gpu, textures.collect())?;

        let (mut seeds, mut first_seeds) = (Vec::new(), Vec::new());
        for (index, planting) in world.plantings.iter().enumerate() {
            let first_layer = materials.first_layers[namesake(planting)];
            first_seeds.push(seeds.len());
            seeds.extend((0..planting.variants).map(|variant| {
                Arc::new(Seed::new(index, planting.species.clone(), planting.growth_of(variant), first_layer))
            }));
        }
        let firsts = first_seeds.par_iter().map(|&first| seeds[first].grow()).collect::<Result<Vec<_>>>()?;
        let ladders = ladders(world, settings, &firsts);
        let atlas_width = if settings.memory_bytes
            > Atlas::bytes_for(glam::UVec2::new(Atlas::WIDTH, gpu.largest_texture_side()))
        {
            2 * Atlas::WIDTH
        } else {
            Atlas::WIDTH
        };
        Ok(Self {
            gpu: gpu.clone(),
            mesher: Mesher::new(gpu),
            baker: Baker::new(gpu),
            materials,
            atlas: Atlas::new(gpu, atlas_width, settings.memory_bytes),
            stock: Stock::new(gpu, world, &ladders, &firsts),
            firsts,
            ladders,
            seeds,
            // Full meshes for all are the reference that other levels are measured against.
            budget_bytes: if settings.lod == Lod::Mesh { u64::MAX } else { settings.memory_bytes },
            clock: 0,
            pinned: Vec::new(),
            wishes: Vec::new(),
            started: BTreeSet::new(),
            refused: BTreeSet::new(),
            blueprints: channel(),
            baking: None,
            revision: 0,
        })
    }

    /// For frames that do not wait: one impostor for each planting lets all of its trees show early.
    pub fn pin_stand_ins(&mut self) {
        let is_first = |&variant: &usize| {
            variant == 0 || self.seeds[variant].planting != self.seeds[variant - 1].planting
        };
        self.pinned =
            (0..self.seeds.len()).filter(is_first).map(|variant| Job { level: IMPOSTOR, variant }).collect();
    }

    pub fn replace_first_mesh(&mut self, mesh: Mesh) {
        let job = Job { level: 0, variant: 0 };
        self.stock.remove(job, &mut self.atlas);
        let resident = Resident {
            grown: self.firsts[0].clone(),
            mesh: Some(mesh),
            region: None,
            bytes: 0,
            last_wanted: self.clock,
        };
        self.install(job, resident, None);
    }

    /// Takes the culling passes' report: for each variant and level, the largest size that wants it.
    pub fn hear(&mut self, wanted_px: &[u32]) {
        self.clock += 1;
        let reported = wanted_px
            .iter()
            .enumerate()
            .filter(|(_, px)| **px > 0)
            .map(|(index, &px)| (px, Job { level: index % LEVELS, variant: index / LEVELS }));
        let mut wishes = Vec::new();
        for (px, job) in reported.chain(self.pinned.iter().map(|&job| (u32::MAX, job))) {
            match self.stock.residents.get_mut(&job) {
                Some((resident, _)) => resident.last_wanted = self.clock,
                None => wishes.push((px, job)),
            }
        }
        if self.least_wanted().is_some() {
            self.refused.clear();
        }
        wishes.sort_unstable();
        self.refused.retain(|refused| wishes.iter().any(|(_, job)| job == refused));
        self.wishes = wishes
            .into_iter()
            .map(|(_, job)| job)
            .filter(|job| !self.started.contains(job) && !self.refused.contains(job))
            .collect();
    }

    /// Levels that are wanted and not yet ready.
    pub fn pending(&self) -> usize {
        self.wishes.len() + self.started.len()
    }

    /// Levels that are wanted and do not fit the memory budget.
    pub fn refused(&self) -> usize {
        self.refused.len()
    }

    /// Does about this much work, counted in triangles baked, without waiting for any worker.
    /// Returns how much it did.
    pub fn advance(&mut self, recorder: &mut Recorder, work: f64) -> Result<f64> {
        self.work(recorder, work, false)
    }

    /// Builds everything that is pending. `progress` hears how many levels are left.
    pub fn finish(&mut self, mut progress: impl FnMut(usize)) -> Result<()> {
        while self.pending() > 0 {
            progress(self.pending());
            let mut recorder = Recorder::new(&self.gpu, Timing::Off);
            self.work(&mut recorder, WORK_PER_SUBMISSION, true)?;
            recorder.submit();
            self.gpu.wait()?;
        }
        Ok(())
    }

    fn work(&mut self, recorder: &mut Recorder, budget: f64, waits: bool) -> Result<f64> {
        let mut work = budget;
        while work > 0.0 {
            self.start_workers();
            if let Some((job, resident, mut bake)) = self.baking.take() {
                self.baker.advance(recorder, &mut bake, &self.materials, &self.atlas, &mut work);
                if bake.is_done() {
                    self.install(job, resident, Some(&bake));
                } else {
                    self.baking = Some((job, resident, bake));
                }
                continue;
            }
            let receiver = &self.blueprints.1;
            let next = if waits && !self.started.is_empty() {
                receiver.recv().ok()
            } else {
                receiver.try_recv().ok()
            };
            let Some(blueprint) = next else { break };
            self.begin(recorder, blueprint?, &mut work)?;
        }
        Ok(budget - work)
    }

    fn start_workers(&mut self) {
        while let Some(job) = self.wishes.pop_if(|_| self.started.len() < JOBS_IN_FLIGHT) {
            if self.stock.residents.contains_key(&job) || !self.started.insert(job) {
                continue;
            }
            let (seed, sender) = (self.seeds[job.variant].clone(), self.blueprints.0.clone());
            let ladder = self.ladders[seed.planting].clone();
            // The send fails only when the renderer is gone, and nobody wants the result.
            rayon::spawn_fifo(move || drop(sender.send(Blueprint::new(job, &seed, &ladder))));
        }
    }

    fn begin(&mut self, recorder: &mut Recorder, blueprint: Blueprint, work: &mut f64) -> Result<()> {
        let (job, bytes) = (blueprint.job, blueprint.bytes());
        let region = loop {
            let fits = self.stock.bytes.saturating_add(bytes) <= self.budget_bytes
                && (blueprint.drawn.is_none() || self.stock.has_free_batch());
            match &blueprint.baked {
                None if fits => break None,
                Some((sheet, _)) if fits && let Some(region) = self.atlas.allocate(recorder, sheet.size) => {
                    break Some(region);
                }
                _ => {}
            }
            let Some(unwanted) = self.least_wanted() else {
                self.started.remove(&job);
                self.refused.insert(job);
                return Ok(());
            };
            self.stock.remove(unwanted, &mut self.atlas);
        };
        let Blueprint { grown, drawn, baked, .. } = blueprint;
        let mut build = |plan: &crate::mesh::Plan| {
            *work -= WORK_PER_VERTEX * plan.vertex_count as f64 + WORK_PER_JOB;
            self.mesher.build(recorder, &grown.specimen, plan)
        };
        let mesh = drawn.as_ref().map(&mut build).transpose()?;
        let bake = baked
            .zip(region.as_ref())
            .map(|((sheet, plan), region)| build(&plan).map(|source| Bake::new(sheet, source, region.origin)))
            .transpose()?;
        let resident = Resident { grown, mesh, region, bytes, last_wanted: self.clock };
        match bake {
            Some(bake) => self.baking = Some((job, resident, bake)),
            None => self.install(job, resident, None),
        }
        Ok(())
    }

    fn install(&mut self, job: Job, resident: Resident, bake: Option<&Bake>) {
        self.stock.add(job, Resident { last_wanted: self.clock, ..resident }, bake.map(|bake| &bake.sheet));
        self.started.remove(&job);
        self.revision += 1;
        if !self.ladders[self.seeds[job.variant].planting].is_shared {
            self.drop_outgrown(job.variant);
        }
    }

    /// A tree that has moved on to another level seldom comes back, and no other wants its old ones.
    fn drop_outgrown(&mut self, variant: usize) {
        for job in (0..IMPOSTOR).map(|level| Job { level, variant }) {
            if self.stock.residents.get(&job).is_some_and(|(resident, _)| resident.last_wanted < self.clock) {
                self.stock.remove(job, &mut self.atlas);
            }
        }
    }

    /// The resident that has gone unwanted longest, if the last report left any out.
    fn least_wanted(&self) -> Option<Job> {
        let ages = self.stock.residents.iter().map(|(job, (resident, _))| (resident.last_wanted, *job));
        ages.min().filter(|(last_wanted, _)| *last_wanted < self.clock).map(|(_, job)| job)
    }
}

fn ladders(world: &World, settings: &Settings, firsts: &[Arc<Grown>]) -> Vec<Arc<Ladder>> {
    let all_variants = world.variant_count();
    let is_shared = |planting: &crate::world::Planting| {
        Census::is_shared(planting.trees.len(), planting.variants as usize, all_variants)
    };
    let shared_variants = world
        .plantings
        .iter()
        .filter(|planting| is_shared(planting))
        .map(|planting| planting.variants as usize)
        .sum();
    let ladder = |(planting, first): (_, &Arc<Grown>)| {
        Arc::new(Ladder::new(
            settings,
            Census { is_shared: is_shared(planting), shared_variants, all_variants },
            &first.specimen,
        ))
    };
    world.plantings.iter().zip(firsts).map(ladder).collect()
}

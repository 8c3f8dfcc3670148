//! Culls trees, picks their levels and fills the indirect draws, all on the GPU.

pub mod hiz;
pub mod instances;
pub mod phases;

use encase::ShaderType;
use glam::Vec2;
use wgpu::{BindingResource, BufferUsages};

use crate::base::error::{Error, Result};
use crate::gpu::{Buffer, Gpu, Kernel, Readback, Recorder, groups_for};
use crate::render::cull::instances::InstanceBuffers;
use crate::render::cull::phases::CullPhase;
use crate::render::lod::ResidentLods;
use crate::render::lod::levels::LEVELS;
use crate::render::shaders::{self, DISTANCE_BANDS, GROUPS_PER_INDIRECT_ROW, MAX_BATCHES};
use crate::world::World;

/// Only shaders touch these, so only their sizes matter here.
pub type VisibleInstance = [u32; 12];
pub type Entry = [u32; 16];

const FIRST_CAPACITY: usize = 1 << 17;
pub const SPECK_GROUPS_OFFSET: u64 = 16;

/// Which trees one run takes.
#[derive(Debug, Clone, Copy, Default, ShaderType)]
pub struct Culling {
    pub cluster_count: u32,
    pub batch_count: u32,
    pub capacity: u32,
    pub tests_occlusion: u32,
    pub keeps_count: u32,
    pub tints_levels: u32,
    pub near_px: Vec2,
    pub far_px: Vec2,
}

impl Culling {
    pub fn of(phase: &CullPhase) -> Self {
        let [near_px, far_px] = [&phase.near_px, &phase.far_px].map(|px| Vec2::new(px.start, px.end));
        Self { near_px, far_px, ..Self::default() }
    }
}

/// What the GPU reports about a frame; see `Feedback` in `shaders/render/cull/types.inc.wgsl`.
pub struct Feedback(pub Vec<u32>);

impl Feedback {
    pub const TREES_PER_LEVEL: usize = 1;
    pub const TREES_PER_BATCH: usize = Self::TREES_PER_LEVEL + LEVELS + 1;
    pub const WANTED_PX: usize = Self::TREES_PER_BATCH + MAX_BATCHES;

    pub fn longest_list(&self) -> usize {
        self.0[0] as usize
    }

    pub fn trees_per_level(&self) -> &[u32] {
        &self.0[Self::TREES_PER_LEVEL..Self::TREES_PER_BATCH]
    }

    pub fn trees_per_batch(&self) -> &[u32] {
        &self.0[Self::TREES_PER_BATCH..Self::WANTED_PX]
    }

    pub fn wanted_px(&self) -> &[u32] {
        &self.0[Self::WANTED_PX..]
    }
}

/// The bindings that differ from one run to the next.
pub struct Viewer<'a> {
    pub frame: &'a Buffer,
    pub view: &'a Buffer,
    pub hiz: BindingResource<'a>,
}

pub struct Culler {
    gpu: Gpu,
    cull_clusters: Kernel,
    cull_trees: Kernel,
    fill_batches: Kernel,
    sort_trees: Kernel,
    instances: InstanceBuffers,
    listed: Buffer,
    counters: Buffer,
    feedback: Buffer,
    entries: Buffer,
    /// The trees of the last run, by batch and then by distance.
    pub sorted: Buffer,
    /// Indirect dispatches: for the sorting pass, then for the specks.
    pub groups: Buffer,
    capacity: usize,
    pub(super) largest_capacity: usize,
}

impl Culler {
    pub fn new(gpu: &Gpu, world: &World) -> Self {
        let all = [shaders::CULL_CLUSTERS, shaders::CULL_TREES, shaders::FILL_BATCHES, shaders::SORT_TREES];
        let [cull_clusters, cull_trees, fill_batches, sort_trees] =
            all.map(|shader| Kernel::new(gpu, &shader));
        let instances = InstanceBuffers::new(gpu, world);
        // A tree that is fading is listed twice.
        let capacity = (2 * world.tree_count()).clamp(1, FIRST_CAPACITY);
        let (entries, sorted) = lists(gpu, capacity);
        Self {
            gpu: gpu.clone(),
            cull_clusters,
            cull_trees,
            fill_batches,
            sort_trees,
            listed: gpu.buffer::<u32>("listed clusters", instances.cluster_count, BufferUsages::empty()),
            instances,
            counters: gpu.buffer::<u32>("tally", 2 + MAX_BATCHES * DISTANCE_BANDS, BufferUsages::empty()),
            feedback: gpu.buffer::<u32>(
                "feedback",
                Feedback::WANTED_PX + world.variant_count().max(1) * LEVELS,
                BufferUsages::empty(),
            ),
            entries,
            sorted,
            groups: gpu.buffer::<[u32; 4]>("groups", 2, BufferUsages::INDIRECT | BufferUsages::UNIFORM),
            capacity,
            largest_capacity: ((gpu.largest_binding() / size_of::<Entry>() as u64) as usize)
                .min(2 * crate::world::MAX_TREES),
        }
    }

    pub fn run(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        viewer: Viewer<'_>,
        resident: &ResidentLods,
        culling: Culling,
    ) {
        let (cluster_count, batch_count) = (self.instances.cluster_count, resident.batch_count());
        let culling = Culling {
            cluster_count: cluster_count as u32,
            batch_count: batch_count as u32,
            capacity: self.capacity as u32,
            ..culling
        };
        let culling = self.gpu.uniform("culling", &culling);
        let cluster_groups = self.gpu.upload_as(
            "cluster groups",
            &[GROUPS_PER_INDIRECT_ROW, 0, 1, 0],
            BufferUsages::INDIRECT | BufferUsages::UNIFORM,
        );
        recorder.encoder.clear_buffer(&self.counters, 0, Some(4 * (2 + batch_count * DISTANCE_BANDS) as u64));

        let clusters = [&self.instances.clusters, &resident.plantings, &self.listed, &cluster_groups]
            .map(Buffer::binding);
        let clusters = [&[viewer.view.binding(), culling.binding(), viewer.hiz][..], &clusters].concat();
        let trees = [
            viewer.frame,
            &self.instances.trees,
            &resident.variants,
            &self.entries,
            &self.counters,
            &self.feedback,
        ]
        .map(Buffer::binding);
        let batches =
            [&culling, &self.counters, &resident.batches, &self.feedback, &self.groups].map(Buffer::binding);
        let sorting = [&self.groups, &self.counters, &resident.batches, &self.entries, &self.sorted]
            .map(Buffer::binding);

        let mut pass = recorder.compute(name);
        self.cull_clusters.run(&mut pass, &clusters, groups_for(cluster_count));
        self.cull_trees.run_indirect(&mut pass, &[&clusters[..], &trees].concat(), &cluster_groups, 0);
        self.fill_batches.run(&mut pass, &batches, groups_for(batch_count));
        self.sort_trees.run_indirect(&mut pass, &sorting, &self.groups, 0);
    }

    /// Asks for what the runs since the last call have gathered, and starts afresh.
    pub fn take_feedback(&self, recorder: &mut Recorder) -> Readback {
        let readback =
            Readback::request(&self.gpu, &mut recorder.encoder, &self.feedback, self.feedback.size());
        recorder.encoder.clear_buffer(&self.feedback, 0, None);
        readback
    }

    /// Grows the list before it is full. Returns whether that frame had lost trees already.
    pub fn make_room(&mut self, feedback: &Feedback) -> Result<bool> {
        let (wanted, limit) = (feedback.longest_list(), self.largest_capacity);
        if wanted > limit {
            return Err(Error::Limit(format!(
                "{wanted} trees are in view, and this GPU's buffers can list {limit}; lower the scene's `view_distance`"
            )));
        }
        let overflowed = wanted > self.capacity;
        let roomy = (wanted + wanted / 2).min(limit);
        if wanted + wanted / 4 > self.capacity && roomy > self.capacity {
            self.capacity = roomy;
            (self.entries, self.sorted) = lists(&self.gpu, roomy);
        }
        Ok(overflowed)
    }
}

fn lists(gpu: &Gpu, capacity: usize) -> (Buffer, Buffer) {
    (
        gpu.buffer::<Entry>("listed trees", capacity, BufferUsages::empty()),
        gpu.buffer::<VisibleInstance>("sorted trees", capacity, BufferUsages::empty()),
    )
}

//! Culls trees, picks their levels and fills the indirect draws, all on the GPU.
//!
//! The result is one list of trees, sorted by *batch*: the trees that share a level of a variant, and
//! so can be drawn with one instanced call.

mod feedback;
pub mod hiz;
pub mod instances;
pub mod phases;

use encase::ShaderType;
use glam::Vec2;
use wgpu::BufferUsages;

pub use super::shaders::{COUNT_DRAWN, COUNT_IN_VIEW};
pub use feedback::Feedback;

use super::bindings::globals::Globals;
use super::lod::ResidentLods;
use super::lod::levels::LEVELS;
use super::shaders::{self, DISTANCE_BANDS, GROUPS_PER_INDIRECT_ROW, MAX_BATCHES};
use crate::base::error::{Error, Result};
use crate::gpu::{Buffer, Gpu, Kernel, Readback, Recorder, Transient, groups_for};
use crate::world::World;
use instances::InstanceBuffers;
use phases::CullPhase;

/// Only shaders touch these, so only their sizes matter here.
pub type VisibleInstance = [u32; 12];
pub type Entry = [u32; 16];

const FIRST_CAPACITY: usize = 1 << 17;
pub const SPECK_GROUPS_OFFSET: u64 = 16;

/// A list with more triangles than this is drawn in slices, each in a submission of its own. Drivers
/// reset a GPU that spends about two seconds on one submission.
const TRIANGLES_PER_SLICE: f32 = (1 << 26) as f32;
const MAX_SLICES: u32 = 1024;
/// The number of slices comes from an earlier frame, so it allows for a frame this much heavier.
const SLICE_HEADROOM: f32 = 1.5;

/// Which trees one run takes; see `shaders/render/cull/types.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default, ShaderType)]
pub struct Culling {
    pub cluster_count: u32,
    pub batch_count: u32,
    pub capacity: u32,
    pub tests_occlusion: u32,
    pub counting: u32,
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

/// See `shaders/render/cull/fill_draws.wgsl`.
#[derive(Debug, Default, ShaderType)]
pub struct DrawSlice {
    pub triangles: Vec2,
    pub batch_count: u32,
}

pub struct Culler {
    gpu: Gpu,
    cull_clusters: Kernel,
    cull_trees: Kernel,
    fill_batches: Kernel,
    sort_trees: Kernel,
    fill_draws: Kernel,
    instances: InstanceBuffers,
    listed: Buffer,
    /// The indirect dispatch over the listed clusters.
    cluster_groups: Buffer,
    counters: Buffer,
    feedback: Buffer,
    entries: Buffer,
    /// The trees of the last run, by batch and then by distance.
    pub sorted: Buffer,
    /// Indirect dispatches: for the sorting pass, then for the specks.
    pub groups: Buffer,
    capacity: usize,
    pub(super) largest_capacity: usize,
    pub(super) triangles_per_slice: f32,
    slice_count: u32,
}

impl Culler {
    pub fn new(gpu: &Gpu, world: &World) -> Self {
        let instances = InstanceBuffers::new(gpu, world);
        // A tree that is fading between two levels is listed twice.
        let capacity = (2 * world.tree_count()).clamp(1, FIRST_CAPACITY);
        let (entries, sorted) = lists(gpu, capacity);
        let feedback_words = Feedback::WANTED_PX + world.variant_count().max(1) * LEVELS;
        let dispatches = BufferUsages::INDIRECT | BufferUsages::UNIFORM;
        Self {
            gpu: gpu.clone(),
            cull_clusters: Kernel::new(gpu, &shaders::CULL_CLUSTERS),
            cull_trees: Kernel::new(gpu, &shaders::CULL_TREES),
            fill_batches: Kernel::new(gpu, &shaders::FILL_BATCHES),
            sort_trees: Kernel::new(gpu, &shaders::SORT_TREES),
            fill_draws: Kernel::new(gpu, &shaders::FILL_DRAWS),
            listed: gpu.buffer::<u32>("listed clusters", instances.cluster_count, BufferUsages::empty()),
            instances,
            cluster_groups: gpu.upload_as("cluster groups", &[GROUPS_PER_INDIRECT_ROW, 0, 1, 0], dispatches),
            counters: gpu.buffer::<u32>("counters", 2 + MAX_BATCHES * DISTANCE_BANDS, BufferUsages::empty()),
            feedback: gpu.buffer::<u32>("feedback", feedback_words, BufferUsages::empty()),
            entries,
            sorted,
            groups: gpu.buffer::<[u32; 4]>("groups", 2, dispatches),
            capacity,
            largest_capacity: ((gpu.largest_binding() / size_of::<Entry>() as u64) as usize)
                .min(2 * crate::world::MAX_TREES),
            triangles_per_slice: TRIANGLES_PER_SLICE,
            slice_count: 1,
        }
    }

    /// Lists the trees that the globals' view shows, and fills the draws for the first slice of them.
    pub fn run(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        globals: &Globals<'_>,
        resident: &ResidentLods,
        culling: Culling,
    ) {
        let (cluster_count, batch_count) = (self.instances.cluster_count, resident.batch_count());
        let culling = recorder.uniform(&Culling {
            cluster_count: cluster_count as u32,
            batch_count: batch_count as u32,
            capacity: self.capacity as u32,
            ..culling
        });
        let slice = self.slice(recorder, 0, resident);
        recorder.encoder.clear_buffer(&self.counters, 0, Some(4 * (2 + batch_count * DISTANCE_BANDS) as u64));
        // Zeroes `y` and `count` of the shader's `Dispatch`. Its `x` and `z` never change.
        for offset in [4, 12] {
            recorder.encoder.clear_buffer(&self.cluster_groups, offset, Some(4));
        }
        let resources = globals.with(&[
            ("culling", &culling),
            ("slice", &slice),
            ("clusters", &self.instances.clusters),
            ("trees", &self.instances.trees),
            ("listed", &self.listed),
            ("cluster_groups", &self.cluster_groups),
            ("entries", &self.entries),
            ("counters", &self.counters),
            ("feedback", &self.feedback),
            ("groups", &self.groups),
        ]);

        let mut pass = recorder.compute(name);
        self.cull_clusters.run(&mut pass, &resources, groups_for(cluster_count));
        self.cull_trees.run_indirect(&mut pass, &resources, &self.cluster_groups, 0);
        self.fill_batches.run(&mut pass, &resources, groups_for(batch_count));
        self.sort_trees.run_indirect(&mut pass, &resources, &self.groups, 0);
        self.fill_draws.run(&mut pass, &resources, [1, 1]);
    }

    /// Calls `draw` for each slice of the last run's list, and tells it whether the slice is the first.
    /// There is one slice, unless earlier frames listed very many triangles.
    pub fn for_each_slice(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        resident: &ResidentLods,
        mut draw: impl FnMut(&mut Recorder, bool),
    ) {
        for index in 0..self.slice_count {
            if index > 0 {
                let slice = self.slice(recorder, index, resident);
                self.fill_draws.run(
                    &mut recorder.compute(name),
                    &[("slice", &slice), ("batches", &resident.batches), ("feedback", &self.feedback)],
                    [1, 1],
                );
            }
            draw(recorder, index == 0);
            if self.slice_count > 1 {
                recorder.flush();
            }
        }
    }

    fn slice(&self, recorder: &mut Recorder, index: u32, resident: &ResidentLods) -> Transient {
        let triangles = Vec2::new(index as f32, (index + 1) as f32) * self.triangles_per_slice;
        recorder.uniform(&DrawSlice { triangles, batch_count: resident.batch_count() as u32 })
    }

    /// Starts reading back what the runs since the last call have reported, and clears it.
    pub fn take_feedback(&self, recorder: &mut Recorder) -> Readback {
        let readback =
            Readback::request(&self.gpu, &mut recorder.encoder, &self.feedback, self.feedback.size());
        self.discard_feedback(recorder);
        readback
    }

    /// Clears the feedback unread, so that it does not add to the next frame's.
    pub fn discard_feedback(&self, recorder: &mut Recorder) {
        recorder.encoder.clear_buffer(&self.feedback, 0, None);
    }

    /// Sets the list's capacity and the number of slices to suit the frame that was reported. Returns
    /// whether either was too small, in which case that frame left trees out.
    pub fn make_room(&mut self, feedback: &Feedback) -> Result<bool> {
        Ok(self.grow_list(feedback.longest_list())? | self.count_slices(feedback.most_triangles())?)
    }

    fn grow_list(&mut self, wanted: usize) -> Result<bool> {
        let limit = self.largest_capacity;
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

    fn count_slices(&mut self, triangles: f32) -> Result<bool> {
        let needed = triangles / self.triangles_per_slice;
        if needed > MAX_SLICES as f32 {
            let limit = MAX_SLICES as f32 * self.triangles_per_slice;
            return Err(Error::Limit(format!(
                "the trees in view have {triangles:.0} triangles, and a frame's limit is {limit:.0}; \
                use a coarser detail level, or lower the scene's `view_distance`"
            )));
        }
        let overflowed = needed > self.slice_count as f32;
        self.slice_count = ((SLICE_HEADROOM * needed).ceil() as u32).clamp(1, MAX_SLICES);
        Ok(overflowed)
    }
}

fn lists(gpu: &Gpu, capacity: usize) -> (Buffer, Buffer) {
    (
        gpu.buffer::<Entry>("listed trees", capacity, BufferUsages::empty()),
        gpu.buffer::<VisibleInstance>("sorted trees", capacity, BufferUsages::empty()),
    )
}

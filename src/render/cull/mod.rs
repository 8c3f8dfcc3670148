//! Culls the forest on the GPU, from large to small: nodes of the hierarchy, then trees, then their parts.

mod feedback;
mod forest;
pub mod grove;
pub mod hierarchy;
pub mod hiz;
pub mod lists;
mod moments;
pub mod paging;
pub mod phases;

use encase::ShaderType;
use wgpu::BufferUsages;

pub use feedback::Feedback;

use super::bindings::globals::Globals;
use super::lod::levels::LEVELS;
use super::shaders;
use crate::gpu::{Buffer, Gpu, Kernel, Named, Readback, Recorder, Transient};
use crate::world::World;
use forest::Forest;
use lists::DrawLists;
use phases::Phase;

/// What a run of the culling passes is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// Fills the draw lists with everything larger than a speck.
    List,
    /// Only picks nodes, for the specks and groups to be drawn from.
    Pick,
    /// Only requests levels, and reports how long the lists would be.
    Request,
    /// Only counts the trees in view.
    Count,
}

/// See `shaders/render/cull/types.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default, ShaderType)]
pub struct Culling {
    pub near: f32,
    pub far: f32,
    pub round: u32,
    pub round_count: u32,
    pub capacity: u32,
    pub job: u32,
    pub tests_occlusion: u32,
    pub is_counted: u32,
    pub counts_fragments: u32,
    pub tints_levels: u32,
}

impl Culling {
    pub fn new(job: Job, phase: Phase) -> Self {
        Self { near: phase.near, far: phase.far, round_count: 1, job: job as u32, ..Self::default() }
    }
}

/// Where each indirect dispatch lies in `Culler::work`; see `shaders/render/cull/compact.wgsl`.
#[derive(Clone, Copy)]
pub enum Work {
    Clusters = 0,
    Groups = 16,
}

/// A queue of nodes starts with its length, and then the indirect dispatch over it.
const QUEUE_DISPATCH_OFFSET: u64 = 4;

pub struct Culler {
    gpu: Gpu,
    cull_nodes: Kernel,
    compact: Kernel,
    cull_trees: Kernel,
    cull_parts: Kernel,
    fill_draws: Kernel,
    pub forest: Forest,
    pub work: Buffer,
    tree_groups: Buffer,
    feedback: Buffer,
    pub lists: DrawLists,
}

fn feedback_buffer(gpu: &Gpu, variant_count: usize) -> Buffer {
    gpu.buffer::<u32>("feedback", Feedback::WANTED_PX + variant_count.max(1) * LEVELS, BufferUsages::empty())
}

impl Culler {
    pub fn new(gpu: &Gpu, world: &World) -> Self {
        Self {
            gpu: gpu.clone(),
            cull_nodes: Kernel::new(gpu, &shaders::CULL_NODES),
            compact: Kernel::new(gpu, &shaders::COMPACT),
            cull_trees: Kernel::new(gpu, &shaders::CULL_TREES),
            cull_parts: Kernel::new(gpu, &shaders::CULL_PARTS),
            fill_draws: Kernel::new(gpu, &shaders::FILL_DRAWS),
            forest: Forest::new(gpu),
            work: gpu.buffer::<[u32; 4]>("indirect work", 2, BufferUsages::INDIRECT),
            tree_groups: gpu.upload_as("tree groups", &[0u32, 1, 1], BufferUsages::INDIRECT),
            feedback: feedback_buffer(gpu, world.variant_count()),
            lists: DrawLists::new(gpu, !world.strata.is_empty()),
        }
    }

    /// Drops any feedback that has not been taken.
    pub fn set_variant_count(&mut self, count: usize) {
        self.feedback = feedback_buffer(&self.gpu, count);
    }

    /// What the passes that follow culling may bind.
    pub fn resources(&self) -> [Named<'_>; 4] {
        [
            ("nodes", &self.forest.nodes),
            ("trees", &self.forest.trees),
            ("picked", &self.forest.picked),
            ("feedback", &self.feedback),
        ]
    }

    /// Culls for the globals' view. Returns the run's uniform.
    pub fn run(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        globals: &Globals<'_>,
        culling: Culling,
    ) -> Transient {
        let uniform = recorder.uniform(&Culling { capacity: self.lists.capacity as u32, ..culling });
        for queue in &self.forest.queues[1..self.forest.queues.len() - 1] {
            // Zeroes its length, and the width of its dispatch.
            recorder.encoder.clear_buffer(queue, 0, Some(8));
        }
        let resources = globals.with(&[
            ("culling", &uniform),
            ("picked_bits", &self.forest.picked_bits),
            ("work", &self.work),
            ("tree_groups", &self.tree_groups),
            ("drawn", &self.lists.entries),
            ("draws", &self.lists.draws),
        ]);

        let mut pass = recorder.compute(name);
        for step in self.forest.queues.windows(2) {
            let queues: [Named<'_>; 2] = [("queue", &step[0]), ("next_queue", &step[1])];
            let resources = [&queues, &resources[..]].concat();
            self.cull_nodes.run_indirect(&mut pass, &resources, &step[0], QUEUE_DISPATCH_OFFSET);
        }
        self.compact.run(&mut pass, &resources, [1, 1]);
        if culling.job != Job::Pick as u32 {
            self.cull_trees.run_indirect(&mut pass, &resources, &self.work, Work::Clusters as u64);
            self.cull_parts.run_indirect(&mut pass, &resources, &self.tree_groups, 0);
            self.fill_draws.run(&mut pass, &resources, [1, 1]);
        }
        drop(pass);
        uniform
    }

    /// Fills the lists and calls `draw`, once for each round. There is one round, unless earlier frames
    /// listed very much.
    pub fn for_each_round(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        globals: &Globals<'_>,
        culling: Culling,
        mut draw: impl FnMut(&mut Recorder),
    ) {
        let round_count = self.lists.round_count;
        for round in 0..round_count {
            self.run(recorder, name, globals, Culling { round, round_count, ..culling });
            draw(recorder);
            if round_count > 1 {
                recorder.flush();
            }
        }
    }

    /// Starts reading back what the runs since the last call have reported, and clears it.
    pub fn take_feedback(&self, recorder: &mut Recorder) -> Readback {
        let readback =
            Readback::request(&self.gpu, &mut recorder.encoder, &self.feedback, self.feedback.size());
        recorder.encoder.clear_buffer(&self.feedback, 0, None);
        readback
    }

    /// Submits the recorder, and waits for what its runs reported.
    pub fn wait_for_feedback(&self, mut recorder: Recorder) -> crate::base::error::Result<Feedback> {
        let readback = self.take_feedback(&mut recorder);
        recorder.submit();
        readback.wait(&self.gpu).map(Feedback)
    }
}

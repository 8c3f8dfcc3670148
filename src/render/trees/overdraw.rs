//! Counts the foliage fragments of a frame, by drawing its trees a second time.
//!
//! A fragment counts whether or not the depth and alpha tests would keep it. The count is therefore
//! the same on any GPU, however early that GPU rejects hidden fragments.

use wgpu::{BufferUsages, CompareFunction};

use super::{Pipelines, TreePass};
use crate::base::error::Result;
use crate::gpu::{Attachments, Buffer, Gpu, Layout, Raster, Recorder};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::Targets;
use crate::render::cull::Feedback;
use crate::render::cull::lists::{DrawLists, List};
use crate::render::shaders::{self, SPREAD_COUNTERS};

/// The first three are the fields of `Fragments` in `shaders/render/trees/overdraw.inc.wgsl`. The
/// compute passes that draw the last two count their own.
pub const FOLIAGE_KINDS: [&str; 5] = ["meshes", "sections", "impostors", "specks", "groups"];
const RASTERISED_KINDS: usize = 3;
const RASTERISED: [List; 4] = [List::Foliage, List::ShallowCards, List::DeepCards, List::Impostors];

pub struct Overdraw {
    pipelines: Pipelines,
    counters: Buffer,
    bindings: wgpu::BindGroup,
}

impl Overdraw {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, trees: &TreePass) -> Self {
        let layout = Layout::new(gpu, shaders::TREES, 2);
        let base = Raster {
            depth: Some((CompareFunction::Always, false)),
            ..Raster::new(shaders::MESHES, &[globals_layout, &trees.layout, &layout], &[])
        };
        let counters =
            gpu.buffer::<[u32; SPREAD_COUNTERS]>("fragments", RASTERISED_KINDS, BufferUsages::empty());
        Self {
            pipelines: Pipelines::new(gpu, base, |_| "count"),
            bindings: layout.bind(&[("fragments", &counters)]),
            counters,
        }
    }

    pub fn count(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        trees: &TreePass,
        lists: &DrawLists,
        targets: &Targets,
    ) {
        // A pass needs an attachment to take its size from. This one is neither tested nor written.
        let attachments = Attachments { depth: Some(&targets.depth.view), ..Attachments::default() };
        let mut pass = globals.begin(recorder, "overdraw", attachments);
        pass.set_bind_group(2, &self.bindings, &[]);
        trees.draw(&mut pass, &self.pipelines, globals, lists, &RASTERISED);
    }

    /// Waits for the counts, one for each of [`FOLIAGE_KINDS`].
    pub fn read(&self, gpu: &Gpu, feedback: &Feedback) -> Result<[u64; FOLIAGE_KINDS.len()]> {
        let counters: Vec<[u32; SPREAD_COUNTERS]> = gpu.read_buffer(&self.counters, RASTERISED_KINDS)?;
        let [meshes, sections, impostors] =
            [0, 1, 2].map(|kind| counters[kind].into_iter().map(u64::from).sum());
        let [specks, groups] = feedback.far_fragments();
        Ok([meshes, sections, impostors, specks, groups])
    }
}

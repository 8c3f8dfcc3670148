//! Counts the foliage fragments of a frame, by drawing its trees a second time.
//!
//! A fragment counts whether or not the depth and alpha tests would keep it. The count is therefore
//! the same on any GPU, however early that GPU rejects hidden fragments.

use wgpu::{BufferUsages, CompareFunction};

use super::{Pipelines, TreePass};
use crate::base::error::Result;
use crate::gpu::{Attachments, Buffer, Gpu, Kernel, Layout, Raster, Recorder};
use crate::render::bindings::globals::Globals;
use crate::render::bindings::targets::Targets;
use crate::render::cull::{Culler, SPECK_GROUPS_OFFSET};
use crate::render::lod::ResidentLods;
use crate::render::shaders::{self, FRAGMENT_COUNTERS};

/// In the order of the fields of `Fragments` in `shaders/render/trees/overdraw.inc.wgsl`.
pub const FOLIAGE_KINDS: [&str; 4] = ["meshes", "sections", "impostors", "specks"];

pub struct Overdraw {
    pipelines: Pipelines,
    count_specks: Kernel,
    counters: Buffer,
    bindings: wgpu::BindGroup,
}

impl Overdraw {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, trees: &TreePass, resident: &ResidentLods) -> Self {
        let layout = Layout::new(gpu, shaders::TREES, 3);
        let layouts = [globals_layout, &trees.list_layout, &resident.batch_layout, &layout];
        let base = Raster {
            depth: Some((CompareFunction::Always, false)),
            ..Raster::new(shaders::MESHES, &layouts, &[])
        };
        let counters =
            gpu.buffer::<[u32; FRAGMENT_COUNTERS]>("fragments", FOLIAGE_KINDS.len(), BufferUsages::empty());
        Self {
            pipelines: Pipelines::new(gpu, base, None, "count", "count"),
            count_specks: Kernel::new(gpu, &shaders::SPLAT_COUNT),
            bindings: layout.bind(&[("fragments", &counters)]),
            counters,
        }
    }

    pub fn count_trees(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        trees: &TreePass,
        resident: &ResidentLods,
        targets: &Targets,
    ) {
        // A pass needs an attachment to take its size from. This one is neither tested nor written.
        let attachments = Attachments { depth: Some(&targets.depth.view), ..Attachments::default() };
        let mut pass = globals.begin(recorder, "overdraw", attachments);
        pass.set_bind_group(3, &self.bindings, &[]);
        trees.draw_near(&mut pass, &self.pipelines, globals, resident);
        trees.draw_far(&mut pass, &self.pipelines, globals, resident);
    }

    pub fn count_specks(&self, recorder: &mut Recorder, globals: &Globals<'_>, culler: &Culler) {
        let resources = globals.with(&[("fragments", &self.counters)]);
        self.count_specks.run_indirect(
            &mut recorder.compute("overdraw"),
            &resources,
            &culler.groups,
            SPECK_GROUPS_OFFSET,
        );
    }

    /// Waits for the counts, one for each of [`FOLIAGE_KINDS`].
    pub fn read(&self, gpu: &Gpu) -> Result<[u64; 4]> {
        let counters: Vec<[u32; FRAGMENT_COUNTERS]> = gpu.read_buffer(&self.counters, FOLIAGE_KINDS.len())?;
        Ok(std::array::from_fn(|kind| counters[kind].into_iter().map(u64::from).sum()))
    }
}

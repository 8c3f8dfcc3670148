//! Draws the far trees: *specks*, which are a few pixels tall, and *groups* of trees smaller than a pixel.
//!
//! Compute passes first settle which one each pixel shows. Only that one is then shaded.

use wgpu::CompareFunction;

use super::bindings::globals::Globals;
use super::bindings::targets::{GBUFFER_FORMATS, Targets};
use super::cull::{Culler, Culling, Work};
use super::shaders;
use crate::gpu::{Attachments, Gpu, Kernel, Layout, Raster, RasterPipeline, Recorder};

pub struct FarTrees {
    splat_specks: Kernel,
    splat_groups: Kernel,
    layout: Layout,
    resolve_specks: RasterPipeline,
    resolve_groups: RasterPipeline,
}

impl FarTrees {
    pub fn new(gpu: &Gpu, globals_layout: &Layout, has_pages: bool) -> Self {
        let layout = Layout::new(gpu, &[shaders::FAR_RESOLVE], 1);
        let [resolve_specks, resolve_groups] =
            [("speck_band", "specks"), ("group_band", if has_pages { "paged_groups" } else { "groups" })]
                .map(|(vertex, fragment)| {
                    Raster {
                        vertex,
                        fragment,
                        topology: wgpu::PrimitiveTopology::TriangleStrip,
                        depth: Some((CompareFunction::Greater, true)),
                        ..Raster::new(shaders::FAR_RESOLVE, &[globals_layout, &layout], &GBUFFER_FORMATS)
                    }
                    .build(gpu)
                });
        let [splat_specks, splat_groups] =
            [shaders::SPLAT_SPECKS, shaders::SPLAT_GROUPS].map(|shader| Kernel::new(gpu, &shader));
        Self { splat_specks, splat_groups, layout, resolve_specks, resolve_groups }
    }

    /// Returns the number of draw calls.
    pub fn draw(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        (culler, culling): (&Culler, Culling),
        targets: &Targets,
        gbuffer: Attachments<'_>,
    ) -> u32 {
        let culling = culler.run(recorder, "cull", globals, culling);
        let resources = globals.with(&[("culling", &culling), ("visibility", &targets.visibility)]);
        recorder.encoder.clear_buffer(&targets.visibility, 0, None);
        self.splat_specks.run_indirect(
            &mut recorder.compute("specks"),
            &resources,
            &culler.work,
            Work::Clusters as u64,
        );
        self.splat_groups.run_indirect(
            &mut recorder.compute("groups"),
            &resources,
            &culler.work,
            Work::Groups as u64,
        );

        let mut pass = globals.begin(recorder, "far shading", gbuffer);
        pass.set_bind_group(1, &self.layout.bind(&resources), &[]);
        for pipeline in [&self.resolve_specks, &self.resolve_groups] {
            pass.set_pipeline(&pipeline.current());
            pass.draw(0..4, 0..1);
        }
        2
    }
}

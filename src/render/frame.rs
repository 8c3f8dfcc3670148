//! One frame, from top to bottom.

use glam::UVec2;

use super::bindings::globals::Globals;
use super::bindings::uniforms::View;
use super::cull::phases::{self, ALL_AT_ONCE, CullPhase};
use super::cull::{COUNT_DRAWN, Culling};
use super::trees::overdraw::Overdraw;
use super::{Renderer, Shot};
use crate::gpu::{Attachments, Recorder, Transient};

/// What the CPU knows about a frame that it has recorded. The GPU reports the rest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Recorded {
    pub draw_calls: u32,
    pub terrain_triangles: u64,
    pub cascades_drawn: u32,
}

impl Renderer {
    /// Draws and lights one frame, into `targets.light`. The targets are larger than `picture_size` when
    /// supersampling, and smaller when upscaling.
    pub(super) fn record(
        &mut self,
        recorder: &mut Recorder,
        shot: &Shot,
        picture_size: UVec2,
        is_still: bool,
    ) -> (View, Recorded) {
        let mut recorded = Recorded::default();

        let stale_cascades = self.shadows.take_stale(&self.shadow_inputs(shot), is_still);
        let frame = recorder.uniform(&self.frame_uniform(shot));
        for (index, view) in stale_cascades {
            recorded.draw_calls += self.draw_cascade(recorder, &frame, index, &view);
            recorded.cascades_drawn += 1;
        }

        let view = self.camera_view(shot, self.targets.size, picture_size);
        let view_uniform = recorder.uniform(&view);
        let globals = self.globals(&frame, &view_uniform);
        self.draw_gbuffer(recorder, &globals, &view, None, &mut recorded);

        recorded.draw_calls += self.lighting.draw(
            recorder,
            &globals,
            &self.targets,
            &self.shadows.maps,
            &self.trees.quad_indices,
        );

        (view, recorded)
    }

    fn draw_cascade(&self, recorder: &mut Recorder, frame: &Transient, index: usize, view: &View) -> u32 {
        let (view, map) = (recorder.uniform(view), self.shadows.maps.plane(0, index as u32));
        let (globals, resident) = (self.globals(frame, &view), &self.streamer.resident);
        self.culler.run(recorder, "shadows", &globals, resident, Culling::of(&ALL_AT_ONCE));

        let mut draw_calls = 0;
        self.culler.for_each_slice(recorder, "shadows", resident, |recorder, is_first| {
            let attachments =
                Attachments { depth: Some(&map), clear_depth: is_first, ..Attachments::default() };
            let mut pass = globals.begin(recorder, "shadows", attachments);
            draw_calls += self.trees.draw_near(&mut pass, &self.trees.shadows, &globals, resident);
            draw_calls += self.trees.draw_far(&mut pass, &self.trees.shadows, &globals, resident);
        });
        draw_calls
    }

    /// Draws everything opaque, roughly front to back. With `overdraw`, it also counts foliage fragments.
    pub(super) fn draw_gbuffer(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        view: &View,
        overdraw: Option<&Overdraw>,
        recorded: &mut Recorded,
    ) {
        let (resident, targets) = (&self.streamer.resident, &self.targets);
        let gbuffer = Attachments {
            colours: &[&targets.albedo.view, &targets.normal.view, &targets.motion.view],
            depth: Some(&targets.depth.view),
            ..Attachments::default()
        };
        let altitude_m = view.eye.y - self.world.terrain.height_at(view.eye);
        let tests_occlusion = self.settings.occlusion_culling && self.is_crowded();
        let phases = phases::choose(tests_occlusion, altitude_m, resident.batch_count());

        let cleared = Attachments { clear_colours: true, clear_depth: true, ..gbuffer };
        self.cull_phase(recorder, globals, &phases[0], false);
        recorded.draw_calls += self.draw_phase(recorder, globals, &phases[0], cleared, overdraw);

        if let Some(grass) = self.grass.as_ref().filter(|_| altitude_m < self.preset.grass_reach_m()) {
            grass.place(recorder, globals);
            grass.draw(&mut globals.begin(recorder, "grass", gbuffer), &self.trees.quad_indices);
            recorded.draw_calls += 1;
        }
        if let Some(terrain) = &self.terrain {
            let patches = terrain.choose_patches(&self.world, view, self.preset.terrain_reach);
            recorded.terrain_triangles = terrain.draw(recorder, globals, gbuffer, &patches);
            recorded.draw_calls += 1;
        }

        for phase in &phases[1..] {
            if tests_occlusion {
                self.hiz.build(recorder, targets);
            }
            self.cull_phase(recorder, globals, phase, tests_occlusion);
            recorded.draw_calls += self.draw_phase(recorder, globals, phase, gbuffer, overdraw);
        }

        if view.speck_px > 0.0 {
            self.splats.splat(recorder, globals, &self.culler, targets);
            self.splats.resolve(&mut globals.begin(recorder, "specks", gbuffer), resident, targets);
            recorded.draw_calls += 1;
            if let Some(overdraw) = overdraw {
                overdraw.count_specks(recorder, globals, &self.culler);
            }
        }
    }

    fn cull_phase(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        phase: &CullPhase,
        tests_occlusion: bool,
    ) {
        let culling = Culling {
            tests_occlusion: tests_occlusion.into(),
            counting: COUNT_DRAWN,
            tints_levels: self.tints_levels.into(),
            ..Culling::of(phase)
        };
        self.culler.run(recorder, "cull", globals, &self.streamer.resident, culling);
    }

    /// Draws the trees that the last cull listed. Returns the number of draw calls.
    fn draw_phase(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        phase: &CullPhase,
        mut gbuffer: Attachments<'_>,
        overdraw: Option<&Overdraw>,
    ) -> u32 {
        let (trees, resident, mut draw_calls) = (&self.trees, &self.streamer.resident, 0);
        self.culler.for_each_slice(recorder, "cull", resident, |recorder, _| {
            if !phase.near_px.is_empty() {
                let mut pass = globals.begin(recorder, "near trees", gbuffer);
                draw_calls += trees.draw_near(&mut pass, &trees.gbuffer, globals, resident);
                (gbuffer.clear_colours, gbuffer.clear_depth) = (false, false);
            }
            if !phase.far_px.is_empty() {
                let mut pass = globals.begin(recorder, "impostors", gbuffer);
                draw_calls += trees.draw_far(&mut pass, &trees.gbuffer, globals, resident);
            }
            if let Some(overdraw) = overdraw {
                overdraw.count_trees(recorder, globals, trees, resident, &self.targets);
            }
        });
        draw_calls
    }
}

//! One frame, from top to bottom.

use std::cell::Cell;

use glam::UVec2;

use super::bindings::globals::Globals;
use super::bindings::uniforms::View;
use super::cull::lists::List;
use super::cull::phases::{self, ALL_AT_ONCE, Phase};
use super::cull::{Culling, Job};
use super::lighting::cascades::ShadowTile;
use super::settings::Lod;
use super::{Renderer, Shot};
use crate::gpu::{Attachments, Named, Recorder, Transient};

const PHASES_AFTER_GROUND: usize = 3;

/// What the CPU knows about a frame that it has recorded. The GPU reports the rest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Recorded {
    pub draw_calls: u32,
    pub terrain_triangles: u64,
    pub shadow_tiles: u32,
    pub round_count: u32,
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
        lighting_inputs: &[Named<'_>],
    ) -> (View, Recorded) {
        let mut recorded = Recorded { round_count: self.culler.lists.round_count, ..Recorded::default() };

        let shadow_tiles = self.viewer.shadows.take_stale(&self.shadow_inputs(shot), is_still);
        let frame = recorder.uniform(&self.frame_uniform(shot));
        for tile in &shadow_tiles {
            self.draw_shadows(recorder, &frame, tile, &mut recorded);
        }

        let view = self.camera_view(shot, self.viewer.targets.size, picture_size);
        let view_uniform = recorder.uniform(&view);
        let globals = self.globals(&frame, &view_uniform, &self.viewer.targets.hiz);
        self.draw_gbuffer(recorder, &globals, &view, None, &mut recorded);

        let seen_by = (&self.viewer, self.altitude(shot));
        recorded.draw_calls += self.lighting.draw(recorder, &globals, seen_by, lighting_inputs);
        (view, recorded)
    }

    fn draw_shadows(
        &self,
        recorder: &mut Recorder,
        frame: &Transient,
        tile: &ShadowTile,
        recorded: &mut Recorded,
    ) {
        let (view, map) =
            (recorder.uniform(&tile.view), self.viewer.shadows.maps.plane(0, tile.cascade as u32));
        let globals = self.globals(frame, &view, &self.viewer.shadows.hiz);
        let size = tile.view.size.as_uvec2();
        let attachments =
            Attachments { depth: Some(&map), viewport: Some((tile.origin, size)), ..Attachments::default() };

        let mut pass = globals.begin(recorder, "shadows", attachments);
        pass.set_pipeline(&self.viewer.shadows.clear.current());
        pass.draw(0..3, 0..1);
        drop(pass);
        (recorded.draw_calls, recorded.shadow_tiles) = (recorded.draw_calls + 1, recorded.shadow_tiles + 1);

        if tile.is_empty {
            return;
        }
        // Past the first cascade, casters are mostly impostors, which have no halves to hide each other.
        let has_halves = tile.cascade == 0 || self.settings.lod != Lod::Auto;
        let phases = if self.tests_occlusion() && has_halves { phases::for_sun() } else { vec![ALL_AT_ONCE] };
        for (index, phase) in phases.into_iter().enumerate() {
            if index > 0 {
                self.viewer.shadows.hiz.build(recorder, "shadows", &map, tile.origin, size);
            }
            let culling = Culling { tests_occlusion: (index > 0).into(), ..Culling::new(Job::List, phase) };
            self.culler.for_each_round(recorder, "shadows", &globals, culling, |recorder| {
                let mut pass = globals.begin(recorder, "shadows", attachments);
                recorded.draw_calls +=
                    self.trees.draw(&mut pass, &self.trees.shadows, &globals, &self.culler.lists, &List::ALL);
            });
        }
    }

    /// Draws everything opaque, from front to back. `count_fragments` is called after each round of trees.
    pub(super) fn draw_gbuffer(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        view: &View,
        count_fragments: Option<&dyn Fn(&mut Recorder)>,
        recorded: &mut Recorded,
    ) {
        let (targets, trees, lists) = (&self.viewer.targets, &self.trees, &self.culler.lists);
        let gbuffer = Attachments {
            colours: &[&targets.albedo.view, &targets.normal.view, &targets.motion.view],
            depth: Some(&targets.depth.view),
            ..Attachments::default()
        };
        // The first pass clears it.
        let is_first = Cell::new(true);
        let attachments =
            || Attachments { clear_colours: is_first.get(), clear_depth: is_first.replace(false), ..gbuffer };
        let altitude_m = view.eye.y - self.world.terrain.height_at(view.eye);

        let tests_occlusion = self.tests_occlusion();
        let prepare = |recorder: &mut Recorder, job: Job, phase: Phase, has_new_depth: bool| {
            // The land hides little that is as near as the first of several phases.
            let tests_occlusion =
                tests_occlusion && !is_first.get() && (phase.near > ALL_AT_ONCE.near || phase == ALL_AT_ONCE);
            if tests_occlusion && has_new_depth {
                targets.hiz.build(recorder, "depth pyramid", &targets.depth.view, UVec2::ZERO, targets.size);
            }
            Culling {
                tests_occlusion: tests_occlusion.into(),
                is_counted: 1,
                counts_fragments: count_fragments.is_some().into(),
                tints_levels: self.tints_levels.into(),
                ..Culling::new(job, phase)
            }
        };
        let tree_m = self.typical_tree_m;
        let phases =
            if tests_occlusion { phases::for_camera(tree_m, altitude_m - tree_m) } else { vec![ALL_AT_ONCE] };
        let is_above_trees = phases.len() == 1;
        // The nearest trees hide more of the land than it hides of them, so they are drawn before it.
        let ground_phase = phases.len().saturating_sub(PHASES_AFTER_GROUND);
        for (index, phase) in phases.into_iter().enumerate() {
            if index == ground_phase {
                self.draw_ground(recorder, globals, (view, altitude_m), &attachments, recorded);
            }
            let culling = prepare(recorder, Job::List, phase, true);
            self.culler.for_each_round(recorder, "cull", globals, culling, |recorder| {
                let (near, impostors) = List::ALL.split_at(List::Impostors as usize);
                for (name, which) in [("near trees", near), ("impostors", impostors)] {
                    let mut pass = globals.begin(recorder, name, attachments());
                    recorded.draw_calls += trees.draw(&mut pass, &trees.gbuffer, globals, lists, which);
                }
                count_fragments.into_iter().for_each(|count| count(recorder));
            });
        }

        if self.draws_far_trees() {
            // From above, the larger trees hide too few of the smaller to pay for another pyramid.
            let culling =
                prepare(recorder, Job::Pick, ALL_AT_ONCE, !is_above_trees || self.terrain.is_none());
            recorded.draw_calls +=
                self.far_trees.draw(recorder, globals, (&self.culler, culling), targets, gbuffer);
        }
    }

    /// Grass comes first, because it hides much of the terrain.
    fn draw_ground<'a>(
        &self,
        recorder: &mut Recorder,
        globals: &Globals<'_>,
        (view, altitude_m): (&View, f32),
        gbuffer: &dyn Fn() -> Attachments<'a>,
        recorded: &mut Recorded,
    ) {
        let Some(terrain) = &self.terrain else { return };
        let grass = self.grass.as_ref().filter(|_| altitude_m < self.preset.grass_reach_m());
        if let Some(grass) = grass {
            grass.draw(recorder, globals, gbuffer(), &self.trees.quad_indices);
            recorded.draw_calls += 1;
        }
        let patches = terrain.choose_patches(&self.world, view, self.preset.terrain_reach);
        recorded.terrain_triangles = terrain.draw(recorder, globals, gbuffer(), &patches);
        recorded.draw_calls += 2;
    }
}

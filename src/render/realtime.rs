//! Real-time rendering: each frame is drawn with the levels that are ready, and the rest stream in
//! between frames. No frame waits for the GPU.

use std::collections::VecDeque;
use std::time::Duration;

use glam::{UVec2, Vec3};

use super::bindings::uniforms::{EVERYWHERE, View};
use super::cull::paging::Vantage;
use super::cull::phases::ALL_AT_ONCE;
use super::cull::{Culling, Feedback, Job};
use super::frame::Recorded;
use super::post::taa::{Conditions, Output};
use super::settings::Lod;
use super::{Renderer, Shot};
use crate::base::error::Result;
use crate::gpu::{Gpu, Named, PassTime, Readback, Recorder, Timing, Timings};
use crate::world::Camera;

/// First guesses at baking speed, in triangles a millisecond. Timestamps then correct them.
const SOFTWARE_WORK_PER_MS: f64 = 20_000.0;
const HARDWARE_WORK_PER_MS: f64 = 400_000.0;

pub fn shaded_size(picture_size: UVec2, scale: f32) -> UVec2 {
    (picture_size.as_vec2() * scale).round().as_uvec2().max(UVec2::ONE)
}

pub struct Realtime {
    /// Frames and bakes that the GPU has not reported on yet. A bake comes with the work that it did.
    frames: VecDeque<(Readback, Timings, Recorded)>,
    bakes: VecDeque<(Timings, f64)>,
    work_per_ms: f64,
    pub eye: Option<Vec3>,
    /// How many frames have had no room for all their trees.
    pub overflows: u64,
    #[cfg(feature = "cli")]
    pub statistics: super::Statistics,
}

impl Realtime {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            frames: VecDeque::new(),
            bakes: VecDeque::new(),
            work_per_ms: if gpu.is_software() { SOFTWARE_WORK_PER_MS } else { HARDWARE_WORK_PER_MS },
            eye: None,
            overflows: 0,
            #[cfg(feature = "cli")]
            statistics: Default::default(),
        }
    }
}

impl Renderer {
    /// Has the pages and the near canopy follow this shot.
    pub(super) fn follow(&mut self, shot: &Shot, vantage: Vantage) {
        self.pages.want(vantage);
        self.realtime.eye = Some(shot.camera.position);
    }

    pub(super) fn record_live(
        &mut self,
        recorder: &mut Recorder,
        shot: &Shot,
        output: Output<'_>,
        scale: f32,
        lighting_inputs: &[Named<'_>],
    ) -> Result<Recorded> {
        let size = output.size;
        self.check_size(size)?;
        self.resize(shaded_size(size, scale))?;
        let (pose, contents) =
            ((*shot, size), (self.streamer.revision + self.pages.revision, self.daylight.direction));
        let last_drawn = self.viewer.last_drawn.replace((pose, contents));
        let is_still = self.settings.converges_when_still && last_drawn == Some((pose, contents));
        // A converging picture forgets nothing, so what it showed before would stay as a ghost.
        if self.settings.converges_when_still && last_drawn.is_some_and(|last| last.1 != contents) {
            self.viewer.taa.reset_history();
        }
        self.sampling = self.viewer.taa.sampling();

        let (view, recorded) = self.record(recorder, shot, size, is_still, lighting_inputs);
        let Camera { remainder, lens_shift, .. } = shot.camera;
        let conditions = Conditions {
            view,
            remainder,
            lens_shift,
            time_s: shot.time_s,
            exposure: self.adaptation(shot).exposure,
            is_still,
        };
        self.viewer.taa.reconstruct(recorder, &self.viewer.targets, conditions, output);
        Ok(Recorded { draw_calls: recorded.draw_calls + 2, ..recorded })
    }

    pub(super) fn submit_with_feedback(&mut self, mut recorder: Recorder, recorded: Recorded) {
        let feedback = self.culler.take_feedback(&mut recorder);
        self.realtime.frames.push_back((feedback, recorder.submit(), recorded));
    }

    /// Culls the shot without drawing it, waits for the result, and requests the levels that it picked.
    /// With `all_round`, the trees beside and behind the camera count too.
    pub(super) fn read_requests_blocking(&mut self, shot: &Shot, size: UVec2, all_round: bool) -> Result<()> {
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        let (frame, inputs) = (recorder.uniform(&self.frame_uniform(shot)), self.shadow_inputs(shot));
        let camera = self.camera_view(shot, size, size);
        let camera = if all_round { View { planes: EVERYWHERE, ..camera } } else { camera };
        for view in self.viewer.shadows.whole_views(&inputs).into_iter().chain([camera]) {
            let view = recorder.uniform(&view);
            let globals = self.globals(&frame, &view, &self.viewer.targets.hiz);
            self.culler.run(&mut recorder, "cull", &globals, Culling::new(Job::Request, ALL_AT_ONCE));
        }
        let feedback = self.culler.wait_for_feedback(recorder)?;
        self.culler.lists.make_room(feedback.most_entries(), 1)?;
        self.streamer.apply_feedback(feedback.wanted_px());
        Ok(())
    }

    /// Reads what earlier frames reported, and spends about `budget` of GPU time on the levels that
    /// they requested.
    pub fn update(&mut self, budget: Duration) -> Result<()> {
        self.gpu.poll_nonblocking()?;
        if self.settings.lod == Lod::Auto && self.streamer.revision == 0 {
            self.streamer.pin_stand_ins();
        }
        self.read_frame_feedback()?;
        let _streaming_passes = self.learn_baking_speed()?;
        if !budget.is_zero() {
            self.pages.advance(&mut self.culler.forest);
            self.advance_land(self.realtime.eye, false);
        }
        if self.streamer.pending() > 0 && !budget.is_zero() {
            let timing =
                if self.timing == Timing::Wall { Timing::Wall } else { Timing::without_waiting(&self.gpu) };
            let mut recorder = Recorder::new(&self.gpu, timing);
            let work = self
                .streamer
                .advance(&mut recorder, budget.as_secs_f64() * 1e3 * self.realtime.work_per_ms)?;
            self.realtime.bakes.push_back((recorder.submit(), work));
        }
        #[cfg(feature = "cli")]
        self.note_streaming(_streaming_passes);
        Ok(())
    }

    /// Levels that are wanted and not yet ready. The materials, the land's maps and the pages count as one each.
    pub(super) fn pending_levels(&self) -> usize {
        self.streamer.pending()
            + usize::from(self.canopy.is_pending() || self.terrain_maps.layers.is_pending())
            + usize::from(self.pages.is_pending())
    }

    fn read_frame_feedback(&mut self) -> Result<()> {
        while let Some((readback, timings, recorded)) = self.realtime.frames.front() {
            let Some((feedback, _passes)) = readback.try_read()?.map(Feedback).zip(timings.try_read()?)
            else {
                break;
            };
            #[cfg(feature = "cli")]
            self.realtime.statistics.start_over(&feedback, recorded, _passes);
            let round_count = recorded.round_count;
            self.realtime.frames.pop_front();
            self.streamer.apply_feedback(feedback.wanted_px());
            if self.culler.lists.make_room(feedback.most_entries(), round_count)? {
                log::warn!(
                    "a frame may have left some trees out, because its view suddenly held far more; \
                    the next frames have room for them"
                );
                self.realtime.overflows += 1;
                self.viewer.shadows.invalidate();
                if self.settings.converges_when_still {
                    self.viewer.taa.reset_history();
                }
            }
        }
        Ok(())
    }

    /// Returns the passes whose times have arrived.
    fn learn_baking_speed(&mut self) -> Result<Vec<PassTime>> {
        let Realtime { bakes, work_per_ms, .. } = &mut self.realtime;
        let mut all_passes = Vec::new();
        while let Some((timings, work)) = bakes.front() {
            let Some(passes) = timings.try_read()? else { break };
            if let Some(last) = passes.last().filter(|last| last.start_ms > 0.0) {
                let measured = work / (last.start_ms + last.duration_ms);
                *work_per_ms += 0.3 * (measured.min(2.0 * *work_per_ms) - *work_per_ms);
            }
            all_passes.extend(passes);
            bakes.pop_front();
        }
        Ok(all_passes)
    }
}

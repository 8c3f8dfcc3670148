//! Real-time rendering: each frame is drawn with the levels that are ready, and the rest stream in
//! between frames. No frame waits for the GPU.

use std::collections::VecDeque;
use std::time::Duration;

use glam::{UVec2, Vec3};

use super::cull::Feedback;
use super::frame::Recorded;
use super::lod::levels::LEVEL_NAMES;
use super::post::taa::{Conditions, Output};
use super::settings::Lod;
use super::{CallersDepth, Renderer, Shot, Target};
use crate::base::error::Result;
use crate::gpu::{Gpu, PassTime, Readback, Recorder, Timing, Timings};
use crate::world::Camera;

/// First guesses at baking speed, in triangles a millisecond. Timestamps then correct them.
const SOFTWARE_WORK_PER_MS: f64 = 20_000.0;
const HARDWARE_WORK_PER_MS: f64 = 400_000.0;

/// How long to spend on streaming after a frame that took this long. A fixed share slows every frame
/// a little, where baking a whole level at once would cause a hitch.
pub fn baking_budget(frame_time: Duration) -> Duration {
    frame_time.mul_f32(0.2).max(Duration::from_millis(2))
}

pub fn shaded_size(picture_size: UVec2, scale: f32) -> UVec2 {
    (picture_size.as_vec2() * scale).round().as_uvec2().max(UVec2::ONE)
}

/// Figures for the newest frame that the GPU has reported on.
#[derive(Debug, Clone, Default)]
pub struct Statistics {
    /// In the order of [`LEVEL_NAMES`]. A tree that is fading counts for its finer level.
    pub trees_per_level: [u32; LEVEL_NAMES.len()],
    /// Of the trees and terrain that the camera's passes draw.
    pub triangles: u64,
    pub draw_calls: u32,
    pub shadow_tiles: u32,
    /// Empty if the frame was not timed, or its timestamps were bad.
    pub passes: Vec<PassTime>,
    /// The meshing and baking passes whose times arrived during the last `update`.
    pub streaming_passes: Vec<PassTime>,
    /// Levels that are wanted and not yet ready. The materials, the canopy map and the pages count as one each.
    pub pending_levels: usize,
    /// Levels that do not fit the memory budget.
    pub refused_levels: usize,
}

pub struct Realtime {
    /// Frames and bakes that the GPU has not reported on yet. A bake comes with the work that it did.
    frames: VecDeque<(Readback, Timings, Recorded)>,
    bakes: VecDeque<(Timings, f64)>,
    work_per_ms: f64,
    has_drawn: bool,
    /// The last frame's shot and size, and its streamer revision and sun.
    last_drawn: Option<((Shot, UVec2), (u64, Vec3))>,
    statistics: Statistics,
}

impl Realtime {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            frames: VecDeque::new(),
            bakes: VecDeque::new(),
            work_per_ms: if gpu.is_software() { SOFTWARE_WORK_PER_MS } else { HARDWARE_WORK_PER_MS },
            has_drawn: false,
            last_drawn: None,
            statistics: Statistics::default(),
        }
    }
}

impl Renderer {
    /// The share of a picture's width and height that this quality shades.
    pub fn usual_scale(&self) -> f32 {
        self.preset.scale
    }

    /// Shades `scale` times the target's width and height, and reconstructs the rest from earlier frames.
    pub fn draw(&mut self, shot: &Shot, target: Target<'_>, scale: f32) -> Result<()> {
        self.draw_live(shot, target, None, scale)
    }

    /// Shades every pixel, blends over what the target holds, and is depth-tested against it.
    pub fn draw_over(&mut self, shot: &Shot, target: Target<'_>, depth: CallersDepth<'_>) -> Result<()> {
        self.draw_live(shot, target, Some(depth), 1.0)
    }

    fn draw_live(
        &mut self,
        shot: &Shot,
        target: Target<'_>,
        depth: Option<CallersDepth<'_>>,
        scale: f32,
    ) -> Result<()> {
        self.realtime.has_drawn = true;
        self.check_size(target.size)?;
        self.resize(shaded_size(target.size, scale))?;
        let (pose, contents) =
            ((*shot, target.size), (self.streamer.revision + self.pages.revision, self.daylight.direction));
        let last_drawn = self.realtime.last_drawn.replace((pose, contents));
        let is_still = self.settings.converges_when_still && last_drawn == Some((pose, contents));
        // A converging picture forgets nothing, so what it showed before would stay as a ghost.
        if self.settings.converges_when_still && last_drawn.is_some_and(|last| last.1 != contents) {
            self.taa.reset_history();
        }
        self.sampling = self.taa.sampling();
        self.pages.want(self.vantage(shot, self.targets.size, target.size));

        let mut recorder = Recorder::new(&self.gpu, self.timing);
        let (view, mut recorded) = self.record(&mut recorder, shot, target.size, is_still);
        let output = if depth.is_some() { Output::Hdr(target.size) } else { Output::Display(target) };
        let conditions = Conditions {
            view,
            remainder: shot.camera.remainder,
            time_s: shot.time_s,
            exposure: self.exposure(shot),
            is_still,
        };
        self.taa.reconstruct(&mut recorder, &self.targets, conditions, output);
        recorded.draw_calls += 2;
        if depth.is_some() {
            self.tone_mapper.tone_map(&mut recorder, self.taa.picture(), &self.targets, target, depth);
            recorded.draw_calls += 1;
        }
        let feedback = self.culler.take_feedback(&mut recorder);
        self.realtime.frames.push_back((feedback, recorder.submit(), recorded));
        self.gpu.check()
    }

    /// For loading screens: requests the levels that a camera at `eye` would need, whichever way it
    /// looked. It does nothing if a frame was drawn since the last call, and otherwise waits for the GPU.
    pub fn prefetch_around(&mut self, eye: Vec3) -> Result<()> {
        if std::mem::take(&mut self.realtime.has_drawn) {
            return Ok(());
        }
        let shot = Shot { camera: Camera::looking_at(eye, eye - Vec3::Z, 50.0), time_s: 0.0 };
        self.read_requests_blocking(&shot, self.targets.size.max(UVec2::new(1280, 720)), true)
    }

    /// Reads what earlier frames reported, and spends about `budget` of GPU time on the levels that
    /// they requested.
    pub fn update(&mut self, budget: Duration) -> Result<()> {
        self.gpu.poll_nonblocking()?;
        if self.settings.lod == Lod::Auto && self.streamer.revision == 0 {
            self.streamer.pin_stand_ins();
        }
        self.read_frame_feedback()?;
        self.learn_baking_speed()?;
        if !budget.is_zero() {
            self.pages.advance(&mut self.culler.forest);
            self.advance_canopy(self.realtime.last_drawn.map(|((shot, _), _)| shot.camera.position), false);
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
        self.realtime.statistics.pending_levels = self.streamer.pending()
            + usize::from(self.canopy.is_pending())
            + usize::from(self.pages.is_pending());
        self.realtime.statistics.refused_levels = self.streamer.refused();
        Ok(())
    }

    pub fn statistics(&self) -> &Statistics {
        &self.realtime.statistics
    }

    fn read_frame_feedback(&mut self) -> Result<()> {
        while let Some((readback, timings, recorded)) = self.realtime.frames.front() {
            let Some((feedback, passes)) = readback.try_read()?.map(Feedback).zip(timings.try_read()?) else {
                break;
            };
            self.realtime.statistics = Statistics {
                trees_per_level: feedback.trees_per_level(),
                triangles: feedback.triangles() + recorded.terrain_triangles,
                draw_calls: recorded.draw_calls,
                shadow_tiles: recorded.shadow_tiles,
                passes,
                ..Statistics::default()
            };
            let round_count = recorded.round_count;
            self.realtime.frames.pop_front();
            self.streamer.apply_feedback(feedback.wanted_px());
            if self.culler.lists.make_room(feedback.most_entries(), round_count)? {
                log::warn!(
                    "a frame may have left some trees out, because its view suddenly held far more; \
                    the next frames have room for them"
                );
                self.shadows.invalidate();
                if self.settings.converges_when_still {
                    self.taa.reset_history();
                }
            }
        }
        Ok(())
    }

    fn learn_baking_speed(&mut self) -> Result<()> {
        let Realtime { bakes, work_per_ms, statistics, .. } = &mut self.realtime;
        statistics.streaming_passes.clear();
        while let Some((timings, work)) = bakes.front() {
            let Some(passes) = timings.try_read()? else { break };
            if let Some(last) = passes.last().filter(|last| last.start_ms > 0.0) {
                let measured = work / (last.start_ms + last.duration_ms);
                *work_per_ms += 0.3 * (measured.min(2.0 * *work_per_ms) - *work_per_ms);
            }
            statistics.streaming_passes.extend(passes);
            bakes.pop_front();
        }
        Ok(())
    }
}

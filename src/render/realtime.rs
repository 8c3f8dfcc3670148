//! Frames that never wait: each is drawn with whatever is ready, and baking goes on between them.

use std::collections::VecDeque;
use std::time::Duration;

use super::cull::Feedback;
use super::lod::levels::LEVELS;
use super::settings::Lod;
use super::{CallersDepth, Renderer, Shot, Submitted, Target};
use crate::base::error::Result;
use crate::gpu::{Gpu, PassTime, Readback, Recorder, Timing, Timings};

/// First guesses at baking speed, in triangles a millisecond. Timestamps then correct them.
const SOFTWARE_WORK_PER_MS: f64 = 20_000.0;
const HARDWARE_WORK_PER_MS: f64 = 400_000.0;

/// A share of the frame, so that baking slows every frame a little and no frame much.
pub fn baking_budget(frame_time: Duration) -> Duration {
    frame_time.mul_f32(0.2).max(Duration::from_millis(2))
}

/// About the newest frame that the GPU has reported on.
#[derive(Debug, Clone, Default)]
pub struct Statistics {
    /// In the order of [`super::LEVEL_NAMES`]. A tree that is fading counts for its finer level.
    pub trees_per_level: [u32; LEVELS + 1],
    /// Of the trees and terrain in the camera's view.
    pub triangles: u64,
    pub draw_calls: u32,
    pub passes: Vec<PassTime>,
    /// Levels that are wanted and not yet ready, and those that do not fit the memory budget.
    pub pending_levels: usize,
    pub refused_levels: usize,
}

pub struct Realtime {
    frames: VecDeque<(Readback, Timings, Submitted)>,
    bakes: VecDeque<(Timings, f64)>,
    work_per_ms: f64,
    has_drawn: bool,
    last_drawn: Option<(Shot, u64, glam::Vec3)>,
    statistics: Statistics,
}

impl Realtime {
    pub fn new(gpu: &Gpu) -> Self {
        let work_per_ms = if gpu.is_software() { SOFTWARE_WORK_PER_MS } else { HARDWARE_WORK_PER_MS };
        Self {
            frames: VecDeque::new(),
            bakes: VecDeque::new(),
            work_per_ms,
            has_drawn: false,
            last_drawn: None,
            statistics: Statistics::default(),
        }
    }
}

impl Renderer {
    /// Draws at `scale` times the target's size, and stretches that to fit.
    pub fn draw(&mut self, shot: &Shot, target: Target<'_>, scale: f32) -> Result<()> {
        self.draw_over(shot, target, None, scale)
    }

    pub fn draw_over(
        &mut self,
        shot: &Shot,
        target: Target<'_>,
        depth: Option<CallersDepth<'_>>,
        scale: f32,
    ) -> Result<()> {
        self.realtime.has_drawn = true;
        let size = (target.size.as_vec2() * scale).round().as_uvec2().max(glam::UVec2::ONE);
        self.resize(size)?;
        // While nothing changes round a plant on show, frames add up to a clean still.
        let now = Some((*shot, self.streamer.revision, self.daylight.direction));
        let is_still = std::mem::replace(&mut self.realtime.last_drawn, now) == now;
        let mut recorder = Recorder::new(&self.gpu, self.timing);
        let mut submitted = self.record(&mut recorder, shot, size.y, is_still && self.world.is_showcase);
        self.taa.tone_map(&mut recorder, &self.targets, target, depth);
        submitted.draw_calls += 1;
        let feedback = self.culler.take_feedback(&mut recorder);
        self.realtime.frames.push_back((feedback, recorder.submit(), submitted));
        self.gpu.check()
    }

    /// Unless a frame has been drawn since the last call, asks what one would want from this eye,
    /// whichever way it looked.
    pub fn prefetch_around(&mut self, eye: glam::Vec3) -> Result<()> {
        if std::mem::take(&mut self.realtime.has_drawn) {
            return Ok(());
        }
        let shot =
            Shot { camera: crate::world::Camera::looking_at(eye, eye - glam::Vec3::Z, 50.0), time_s: 0.0 };
        self.read_requests_blocking(&shot, self.targets.size.max(glam::UVec2::new(1280, 720)), true)
    }

    /// Reads what earlier frames reported, and spends about `budget` of GPU time on the levels that
    /// they wanted.
    pub fn update(&mut self, budget: Duration) -> Result<()> {
        self.gpu.poll_nonblocking()?;
        if self.settings.lod == Lod::Auto && self.streamer.revision == 0 {
            self.streamer.pin_stand_ins();
        }
        self.read_frame_feedback()?;
        self.learn_baking_speed();
        if self.streamer.pending() > 0 && !budget.is_zero() {
            let mut recorder = Recorder::new(&self.gpu, Timing::without_waiting(&self.gpu));
            let work = self
                .streamer
                .advance(&mut recorder, budget.as_secs_f64() * 1e3 * self.realtime.work_per_ms)?;
            self.realtime.bakes.push_back((recorder.submit(), work));
        }
        self.realtime.statistics.pending_levels = self.streamer.pending();
        self.realtime.statistics.refused_levels = self.streamer.refused();
        Ok(())
    }

    pub fn statistics(&self) -> &Statistics {
        &self.realtime.statistics
    }

    fn read_frame_feedback(&mut self) -> Result<()> {
        while let Some((readback, timings, submitted)) = self.realtime.frames.front() {
            let Some((feedback, passes)) = readback.try_read().map(Feedback).zip(timings.try_read()) else {
                break;
            };
            let resident = &self.streamer.resident;
            let draws = resident
                .residents
                .values()
                .filter_map(|(_, draws)| draws.as_ref())
                .chain([&resident.impostor_draws]);
            let tree_triangles: u64 = draws
                .map(|draws| {
                    draws.arguments.triangles() * u64::from(feedback.trees_per_batch()[draws.batch as usize])
                })
                .sum();
            self.realtime.statistics = Statistics {
                trees_per_level: std::array::from_fn(|level| feedback.trees_per_level()[level]),
                triangles: tree_triangles + submitted.terrain_triangles,
                draw_calls: submitted.draw_calls,
                passes,
                ..self.realtime.statistics
            };
            self.realtime.frames.pop_front();
            self.streamer.apply_feedback(feedback.wanted_px());
            if self.culler.make_room(&feedback)? {
                log::warn!(
                    "{} trees were in view, more than the list held for one frame; it has grown",
                    feedback.longest_list()
                );
            }
        }
        Ok(())
    }

    fn learn_baking_speed(&mut self) {
        while let Some((passes, work)) =
            self.realtime.bakes.front().and_then(|(timings, work)| Some((timings.try_read()?, *work)))
        {
            self.realtime.bakes.pop_front();
            if let Some(last) = passes.last().filter(|last| last.start_ms > 0.0) {
                let measured = work / (last.start_ms + last.duration_ms);
                self.realtime.work_per_ms +=
                    0.3 * (measured.min(2.0 * self.realtime.work_per_ms) - self.realtime.work_per_ms);
            }
        }
    }
}

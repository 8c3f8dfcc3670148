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

pub struct Live {
    frames: VecDeque<(Readback, Timings, Submitted)>,
    bakes: VecDeque<(Timings, f64)>,
    work_per_ms: f64,
    has_drawn: bool,
    last_drawn: Option<(Shot, u64, glam::Vec3)>,
    statistics: Statistics,
}

impl Live {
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
        self.live.has_drawn = true;
        let size = (target.size.as_vec2() * scale).round().as_uvec2().max(glam::UVec2::ONE);
        self.resize(size)?;
        // While nothing changes round a plant on show, frames add up to a clean still.
        let now = Some((*shot, self.nursery.revision, self.daylight.direction));
        let is_still = std::mem::replace(&mut self.live.last_drawn, now) == now;
        let mut recorder = Recorder::new(&self.gpu, self.timing);
        let mut submitted = self.record(&mut recorder, shot, size.y, is_still && self.world.is_showcase);
        self.film.develop(&mut recorder, &self.targets, target, depth);
        submitted.draw_calls += 1;
        let feedback = self.culler.take_feedback(&mut recorder);
        self.live.frames.push_back((feedback, recorder.submit(), submitted));
        self.gpu.check()
    }

    /// Unless a frame has been drawn since the last call, asks what one would want from this eye,
    /// whichever way it looked.
    pub fn anticipate(&mut self, eye: glam::Vec3) -> Result<()> {
        if std::mem::take(&mut self.live.has_drawn) {
            return Ok(());
        }
        let shot =
            Shot { camera: crate::world::Camera::looking_at(eye, eye - glam::Vec3::Z, 50.0), time_s: 0.0 };
        self.ask(&shot, self.targets.size.max(glam::UVec2::new(1280, 720)), true)
    }

    /// Reads what earlier frames reported, and spends about `budget` of GPU time on the levels that
    /// they wanted.
    pub fn update(&mut self, budget: Duration) -> Result<()> {
        self.gpu.deliver()?;
        if self.settings.lod == Lod::Auto && self.nursery.revision == 0 {
            self.nursery.pin_stand_ins();
        }
        self.hear_frames()?;
        self.learn_baking_speed();
        if self.nursery.pending() > 0 && !budget.is_zero() {
            let mut recorder = Recorder::new(&self.gpu, Timing::without_waiting(&self.gpu));
            let work =
                self.nursery.advance(&mut recorder, budget.as_secs_f64() * 1e3 * self.live.work_per_ms)?;
            self.live.bakes.push_back((recorder.submit(), work));
        }
        self.live.statistics.pending_levels = self.nursery.pending();
        self.live.statistics.refused_levels = self.nursery.refused();
        Ok(())
    }

    pub fn statistics(&self) -> &Statistics {
        &self.live.statistics
    }

    fn hear_frames(&mut self) -> Result<()> {
        while let Some((readback, timings, submitted)) = self.live.frames.front() {
            let Some((feedback, passes)) = readback.try_read().map(Feedback).zip(timings.try_read()) else {
                break;
            };
            let stock = &self.nursery.stock;
            let draws = stock
                .residents
                .values()
                .filter_map(|(_, draws)| draws.as_ref())
                .chain([&stock.impostor_draws]);
            let tree_triangles: u64 = draws
                .map(|draws| {
                    draws.arguments.triangles() * u64::from(feedback.trees_per_batch()[draws.batch as usize])
                })
                .sum();
            self.live.statistics = Statistics {
                trees_per_level: std::array::from_fn(|level| feedback.trees_per_level()[level]),
                triangles: tree_triangles + submitted.terrain_triangles,
                draw_calls: submitted.draw_calls,
                passes,
                ..self.live.statistics
            };
            self.live.frames.pop_front();
            self.nursery.hear(feedback.wanted_px());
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
            self.live.bakes.front().and_then(|(timings, work)| Some((timings.try_read()?, *work)))
        {
            self.live.bakes.pop_front();
            if let Some(last) = passes.last().filter(|last| last.start_ms > 0.0) {
                let measured = work / (last.start_ms + last.duration_ms);
                self.live.work_per_ms +=
                    0.3 * (measured.min(2.0 * self.live.work_per_ms) - self.live.work_per_ms);
            }
        }
    }
}

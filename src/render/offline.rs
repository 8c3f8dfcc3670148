//! Offline rendering: pictures that wait for every level they need, and depend on no earlier frame.

use glam::UVec2;
use image::RgbaImage;

use super::post::accumulate::Accumulator;
use super::post::sampling::Sampling;
use super::post::tonemap::ToneMapper;
use super::{Quality, Renderer, Shot, Target};
use crate::base::error::{Error, Result};
use crate::gpu::{Recorder, Timing};

/// Part of the error for a view that needs too much memory. The command line adds which flag to change.
pub const OVER_MEMORY_BUDGET: &str = "do not fit the memory budget";

/// A tiny picture is drawn at least this large, since dither needs samples to average over.
const MIN_SAMPLES_ACROSS: u32 = 256;
/// A picture is supersampled only up to this many pixels. A larger one gets its samples from more frames.
const MAX_SUPERSAMPLED_PIXELS: u32 = 1 << 23;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

impl Renderer {
    /// Builds every level that this shot needs. `progress` is told how many are left.
    pub fn build_all_blocking(
        &mut self,
        shot: &Shot,
        size: UVec2,
        progress: impl FnMut(usize),
    ) -> Result<()> {
        let revision = self.shadow_inputs(shot).revision;
        self.build_what_fits(shot, size, progress)?;
        // Otherwise real-time frames would pick up the new levels' shadows only after a while.
        if self.shadow_inputs(shot).revision != revision {
            self.viewer.shadows.invalidate();
        }
        self.check_nothing_refused()
    }

    pub(super) fn build_what_fits(
        &mut self,
        shot: &Shot,
        size: UVec2,
        mut progress: impl FnMut(usize),
    ) -> Result<()> {
        self.canopy.start();
        self.terrain_maps.layers.start();
        self.pages.settle(self.vantage(shot, size, size), &mut self.culler.forest);
        self.streamer.forget_missing_casters();
        // Growing a variant changes its bounds, and so perhaps which levels it needs.
        loop {
            self.read_requests_blocking(shot, size, false)?;
            if self.streamer.pending() == 0 {
                self.advance_land(Some(shot.camera.position), true);
                return Ok(());
            }
            self.streamer.finish(&mut progress)?;
        }
    }

    fn check_nothing_refused(&self) -> Result<()> {
        match self.streamer.refused() {
            0 => Ok(()),
            refused => Err(Error::Limit(format!(
                "{refused} of the detail levels in this view {OVER_MEMORY_BUDGET} of {} MiB",
                self.settings.memory_bytes >> 20
            ))),
        }
    }

    /// Draws a finished picture. `samples` is for each pixel, and by default follows the quality.
    pub fn still(
        &mut self,
        shot: &Shot,
        size: UVec2,
        samples: Option<u32>,
        progress: impl FnMut(usize),
    ) -> Result<RgbaImage> {
        let light = self.still_light(shot, size, samples, progress)?;
        let (picture, mut recorder) =
            (self.gpu.render_target("picture", size, FORMAT), Recorder::new(&self.gpu, Timing::Off));
        let target = Target { view: &picture.view, format: FORMAT, size };
        ToneMapper::new(&self.gpu).tone_map(&mut recorder, light.mean(), target);
        recorder.submit();
        self.gpu.read_picture(&picture, 0)
    }

    /// A still before it is tone-mapped. It may be a whole number of times as large.
    pub(super) fn still_light(
        &mut self,
        shot: &Shot,
        size: UVec2,
        samples: Option<u32>,
        progress: impl FnMut(usize),
    ) -> Result<Accumulator> {
        let wanted = samples.unwrap_or(match self.settings.quality {
            Quality::Low => 4,
            Quality::Medium => 8,
            Quality::High => 16,
        });
        let for_tiny = if samples.is_some() { 1 } else { MIN_SAMPLES_ACROSS / size.max_element() };
        // Supersampling is cheaper than as many frames, because it shades each vertex only once.
        let affordable = |&side: &u32| {
            self.can_draw(size * side) && (size * side).element_product() <= MAX_SUPERSAMPLED_PIXELS
        };
        let side =
            Some(for_tiny.max(if wanted >= 4 { 2 } else { 1 }).min(16)).filter(affordable).unwrap_or(1);
        let frames = wanted.div_ceil(side * side);
        self.resize(size * side)?;
        self.build_all_blocking(shot, size, progress)?;

        let (mut accumulator, mut frame) = (Accumulator::new(&self.gpu, frames), 0);
        while frame < frames {
            self.sampling = Sampling::of_frame(frame);
            let mut recorder = Recorder::new(&self.gpu, Timing::Off);
            let (_, recorded) = self.record(&mut recorder, shot, size, true, &[]);
            accumulator.add(&mut recorder, &self.viewer.targets.light);
            let most_entries = self.culler.wait_for_feedback(recorder)?.most_entries();
            frame += 1;
            // Rounds share the trees unevenly, so one can overflow after all. Then the picture starts again.
            if most_entries as usize > self.culler.lists.capacity {
                self.culler.lists.make_room(most_entries, recorded.round_count)?;
                self.viewer.shadows.invalidate();
                (accumulator, frame) = (Accumulator::new(&self.gpu, frames), 0);
            }
        }
        Ok(accumulator)
    }
}

//! Pictures that wait for every level they want, and depend on nothing drawn before them.

use glam::UVec2;
use image::RgbaImage;

use super::cull::Feedback;
use super::shaders::MAX_BATCHES;
use super::{Renderer, Shot, Target};
use crate::base::error::{Error, Result};
use crate::gpu::{Recorder, TextureShape, Timing};

/// A tiny picture is drawn at least this large, since dither needs samples to average over.
const MIN_SAMPLES_ACROSS: u32 = 256;
/// Past this many pixels, more frames take the place of a larger frame.
const MAX_SUPERSAMPLED_PIXELS: u32 = 1 << 23;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

impl Renderer {
    /// Builds all that this shot wants. `progress` hears how many levels are left.
    pub fn build_all_blocking(
        &mut self,
        shot: &Shot,
        size: UVec2,
        mut progress: impl FnMut(usize),
    ) -> Result<()> {
        // Growing a variant changes its bounds, and so perhaps what it wants.
        loop {
            self.read_requests_blocking(shot, size, false)?;
            if self.streamer.pending() == 0 {
                return self.check_nothing_refused();
            }
            self.streamer.finish(&mut progress)?;
        }
    }

    /// Waits to hear what this shot wants.
    pub(super) fn read_requests_blocking(&mut self, shot: &Shot, size: UVec2, all_round: bool) -> Result<()> {
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        self.cull_only(&mut recorder, shot, size, all_round);
        let readback = self.culler.take_feedback(&mut recorder);
        recorder.submit();
        let feedback = Feedback(readback.wait(&self.gpu)?);
        self.culler.make_room(&feedback)?;
        self.streamer.apply_feedback(feedback.wanted_px());
        Ok(())
    }

    fn check_nothing_refused(&self) -> Result<()> {
        match self.streamer.refused() {
            0 => Ok(()),
            refused => Err(Error::Limit(format!(
                "{refused} of the detail levels in this view do not fit in {} MiB and {MAX_BATCHES} batches; raise --memory, or use fewer variants",
                self.settings.memory_bytes >> 20
            ))),
        }
    }

    /// With no `samples` for each pixel, the quality decides.
    pub fn still(
        &mut self,
        shot: &Shot,
        size: UVec2,
        samples: Option<u32>,
        progress: impl FnMut(usize),
    ) -> Result<RgbaImage> {
        let wanted = samples.unwrap_or(self.preset.still_samples);
        let for_tiny = if samples.is_some() { 1 } else { MIN_SAMPLES_ACROSS / size.max_element() };
        // One large frame pays for its vertices once, where several small ones would each pay.
        let affordable = |&side: &u32| {
            self.can_draw(size * side) && (size * side).element_product() <= MAX_SUPERSAMPLED_PIXELS
        };
        let side =
            Some(for_tiny.max(if wanted >= 4 { 2 } else { 1 }).min(16)).filter(affordable).unwrap_or(1);
        let frames = wanted.div_ceil(side * side);
        self.resize(size * side)?;
        self.taa.reset_history();
        self.build_all_blocking(shot, size, progress)?;

        let picture = self.gpu.texture(
            "picture",
            TextureShape::flat(size, FORMAT),
            wgpu::TextureUsages::RENDER_ATTACHMENT,
        );
        for remaining in (0..frames).rev() {
            let mut recorder = Recorder::new(&self.gpu, Timing::Off);
            self.record(&mut recorder, shot, size.y, true);
            if remaining == 0 {
                self.taa.tone_map(
                    &mut recorder,
                    &self.targets,
                    Target { view: &picture.view, format: FORMAT, size },
                    None,
                );
            }
            // Its report is not needed, but must not add to the next one's.
            self.culler.take_feedback(&mut recorder);
            recorder.submit();
            self.gpu.wait()?;
        }
        self.taa.reset_history();
        self.gpu.read_picture(&picture, 0)
    }
}

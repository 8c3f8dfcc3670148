//! Draws frames as the window does, into a texture, and measures them.

use std::time::{Duration, Instant};

use glam::UVec2;
use image::RgbaImage;

use crate::base::error::Result;
use crate::cli::console::{Progress, elapsed_ms};
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::render::{FOLIAGE_KINDS, Renderer, Shot, Statistics, Target};

/// Counting fragments draws a frame twice more, so it is done for at most this many.
const MAX_FRAGMENT_FRAMES: usize = 5;

pub struct TimedFrame {
    shot: Shot,
    /// Wall time until the GPU had finished, and until the CPU had submitted.
    pub frame_ms: f64,
    pub cpu_ms: f64,
    pub gpu_bytes: u64,
    pub statistics: Statistics,
}

impl TimedFrame {
    pub fn duration(&self) -> Duration {
        Duration::from_secs_f64(self.frame_ms / 1e3)
    }
}

/// Means over the timed frames, or for fragments over a sample of them.
pub struct Counts {
    pub trees_in_view: u64,
    /// For each of `FOLIAGE_KINDS`.
    pub fragments_per_pixel: [f64; FOLIAGE_KINDS.len()],
}

pub struct Rig {
    gpu: Gpu,
    renderer: Renderer,
    screen: Texture,
    scale: f32,
}

impl Rig {
    pub fn new(gpu: &Gpu, renderer: Renderer, size: UVec2, scale: f32) -> Result<Self> {
        renderer.check_size(size)?;
        let shape = TextureShape::flat(size, wgpu::TextureFormat::Rgba8Unorm);
        Ok(Self {
            gpu: gpu.clone(),
            renderer,
            scale,
            screen: gpu.texture("screen", shape, wgpu::TextureUsages::RENDER_ATTACHMENT),
        })
    }

    pub fn build_levels(&mut self, shot: &Shot, progress: &Progress) -> Result<()> {
        self.renderer.build_all_blocking(shot, self.screen.shape.size, progress.baking())
    }

    /// The time includes whatever streaming `budget` allows.
    pub fn frame(&mut self, shot: &Shot, budget: Duration) -> Result<TimedFrame> {
        let started = Instant::now();
        self.renderer.update(budget)?;
        let TextureShape { size, format, .. } = self.screen.shape;
        self.renderer.draw(shot, Target { view: &self.screen.view, format, size }, self.scale)?;
        let cpu_ms = elapsed_ms(started);
        self.gpu.wait()?;
        let frame_ms = elapsed_ms(started);
        self.renderer.update(Duration::ZERO)?;
        let statistics = self.renderer.statistics().clone();
        Ok(TimedFrame { shot: *shot, frame_ms, cpu_ms, gpu_bytes: self.gpu.allocated_bytes(), statistics })
    }

    pub fn capture(&self) -> Result<RgbaImage> {
        self.gpu.read_picture(&self.screen, 0)
    }

    /// Goes over the frames again once they have all been timed, so that counting costs them nothing.
    pub fn count(&mut self, frames: &[TimedFrame], progress: &Progress) -> Result<Counts> {
        progress.say("counting");
        let size = self.screen.shape.size;
        let in_view =
            frames.iter().map(|frame| self.renderer.trees_in_view(&frame.shot, size).map(u64::from));
        let trees_in_view = (in_view.sum::<Result<u64>>()? as f64 / frames.len() as f64).round() as u64;

        let (sample_count, mut fragments_per_pixel) =
            (frames.len().min(MAX_FRAGMENT_FRAMES), [0.0; FOLIAGE_KINDS.len()]);
        for sample in 0..sample_count {
            let shot = &frames[(2 * sample + 1) * frames.len() / (2 * sample_count)].shot;
            let counted =
                self.renderer.foliage_fragments_per_pixel(shot, size, self.scale, progress.baking())?;
            fragments_per_pixel
                .iter_mut()
                .zip(counted)
                .for_each(|(mean, count)| *mean += count / sample_count as f64);
        }
        Ok(Counts { trees_in_view, fragments_per_pixel })
    }
}

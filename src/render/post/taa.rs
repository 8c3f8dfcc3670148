//! Temporal anti-aliasing (TAA): blends each frame into a running average of the earlier ones.

use encase::ShaderType;
use glam::{Mat4, Vec2};

use super::draw_fullscreen;
use crate::gpu::{Attachments, Filter, Gpu, Layout, Raster, RasterPipeline, Recorder, Transient};
use crate::render::bindings::targets::{HDR_FORMAT, Targets};
use crate::render::bindings::uniforms::View;
use crate::render::shaders;

/// In real time, a new frame makes up at least this share of the average, so that the wind does not smear.
const MIN_SHARE: f32 = 0.09;

/// See `shaders/render/post/taa.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Accumulation {
    pub previous_from_ray: Mat4,
    pub jitter_px: Vec2,
    pub share: f32,
}

pub struct Taa {
    layout: Layout,
    moving: RasterPipeline,
    still: RasterPipeline,
    sampler: wgpu::Sampler,
    /// Frames since the history was reset.
    frame_count: u32,
    /// How many frames the history averages. The newest one's share is 1 / `weight`.
    weight: f32,
    /// The last frame's projection, without its jitter.
    previous_from_world: Mat4,
}

impl Taa {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = Layout::new(gpu, &[shaders::TAA], 0);
        let [moving, still] = ["moving", "still"].map(|fragment| {
            Raster { fragment, ..Raster::new(shaders::TAA, &[&layout], &[HDR_FORMAT]) }.build(gpu)
        });
        Self {
            layout,
            moving,
            still,
            sampler: gpu.sampler(wgpu::AddressMode::ClampToEdge, Filter::Bilinear),
            frame_count: 0,
            weight: 0.0,
            previous_from_world: Mat4::IDENTITY,
        }
    }

    pub fn reset_history(&mut self) {
        (self.frame_count, self.weight) = (0, 0.0);
    }

    /// The next frame's offset from the pixel centres. It follows the R2 sequence (Roberts, 2018).
    pub fn jitter_px(&self) -> Vec2 {
        (Vec2::new(0.754_877_7, 0.569_840_3) * (self.frame_count % 64) as f32 + 0.5).fract() - 0.5
    }

    /// The next frame's offset for the two dither thresholds. Each steps by its own irrational number,
    /// so over time it covers 0 to 1 evenly and independently of the other.
    pub fn dither_phase(&self) -> Vec2 {
        (Vec2::new(0.618_034, 0.414_213_57) * (self.frame_count % 1024) as f32).fract()
    }

    pub fn accumulate(
        &mut self,
        recorder: &mut Recorder,
        targets: &mut Targets,
        view: &View,
        view_uniform: &Transient,
        is_still: bool,
    ) {
        // All the frames of a still count equally. In motion, older ones fade out.
        self.weight = if is_still { self.weight + 1.0 } else { (self.weight + 1.0).min(MIN_SHARE.recip()) };
        let accumulation = recorder.uniform(&Accumulation {
            previous_from_ray: self.previous_from_world * Mat4::from_translation(view.eye),
            jitter_px: self.jitter_px(),
            share: self.weight.recip(),
        });
        let shift = Vec2::new(2.0, -2.0) * self.jitter_px() / view.size;
        self.previous_from_world = Mat4::from_translation(-shift.extend(0.0)) * view.clip_from_world;
        self.frame_count = self.frame_count.saturating_add(1);

        targets.histories.swap(0, 1);
        let inputs = self.layout.bind(&[
            ("view", view_uniform),
            ("accumulation", &accumulation),
            ("current", &targets.light),
            ("depths", &targets.depth),
            ("history", &targets.histories[1]),
            ("clamp_sampler", &self.sampler),
        ]);
        let attachments = Attachments { colours: &[&targets.histories[0].view], ..Attachments::default() };
        draw_fullscreen(
            recorder.render("anti-alias", attachments),
            if is_still { &self.still } else { &self.moving },
            &inputs,
        );
    }
}

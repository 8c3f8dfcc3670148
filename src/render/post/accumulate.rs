//! Averages the frames of a still.

use super::{PingPong, draw_fullscreen};
use crate::gpu::{Attachments, Gpu, Layout, Raster, RasterPipeline, Recorder, Texture};
use crate::render::bindings::targets::HDR_FORMAT;
use crate::render::shaders;

/// Half floats round too coarsely for the mean of more frames than this.
const MOST_HALF_FLOAT_FRAMES: u32 = 16;

pub struct Accumulator {
    gpu: Gpu,
    layout: Layout,
    pipeline: RasterPipeline,
    means: PingPong,
    frame_count: u32,
}

impl Accumulator {
    pub fn new(gpu: &Gpu, frames: u32) -> Self {
        let format =
            if frames > MOST_HALF_FLOAT_FRAMES { wgpu::TextureFormat::Rgba32Float } else { HDR_FORMAT };
        let layout = Layout::new(gpu, &[shaders::ACCUMULATE], 0);
        let pipeline = Raster::new(shaders::ACCUMULATE, &[&layout], &[format]).build(gpu);
        Self { gpu: gpu.clone(), layout, pipeline, means: PingPong::new(gpu, "mean", format), frame_count: 0 }
    }

    pub fn mean(&self) -> &Texture {
        &self.means.current
    }

    pub fn add(&mut self, recorder: &mut Recorder, light: &Texture) {
        self.means.advance(&self.gpu, light.shape.size);
        self.frame_count += 1;
        let share = recorder.uniform(&(self.frame_count as f32).recip());
        let mean = if self.frame_count == 1 { light } else { &self.means.previous };
        let inputs = self.layout.bind(&[("share", &share), ("current", light), ("mean", mean)]);
        let attachments = Attachments { colours: &[&self.means.current.view], ..Attachments::default() };
        draw_fullscreen(recorder.render("anti-alias", attachments), &self.pipeline, &inputs);
    }
}

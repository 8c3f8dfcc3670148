//! Tone-maps a finished HDR picture onto a target, scaling it down by a whole number to fit.

use encase::ShaderType;

use super::{Target, draw_fullscreen};
use crate::gpu::{Attachments, Gpu, Layout, Raster, Recorder, Texture};
use crate::render::shaders;

/// See `shaders/render/post/tonemap.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct ToneMapping {
    pub samples_per_side: u32,
    pub encodes_srgb: u32,
}

pub struct ToneMapper {
    gpu: Gpu,
    layout: Layout,
}

impl ToneMapper {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), layout: Layout::new(gpu, &[shaders::TONEMAP], 0) }
    }

    pub fn tone_map(&self, recorder: &mut Recorder, picture: &Texture, target: Target<'_>) {
        let uniform = recorder.uniform(&ToneMapping {
            samples_per_side: picture.shape.size.y.div_ceil(target.size.y),
            encodes_srgb: target.needs_srgb_encoding().into(),
        });
        let inputs = self.layout.bind(&[("tone_mapping", &uniform), ("picture", picture)]);
        let pipeline = Raster::new(shaders::TONEMAP, &[&self.layout], &[target.format]).build(&self.gpu);
        let attachments = Attachments { colours: &[target.view], ..Attachments::default() };
        draw_fullscreen(recorder.render("tone map", attachments), &pipeline, &inputs);
    }
}

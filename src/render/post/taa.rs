//! Temporal anti-aliasing (TAA) with upscaling: builds each picture from this frame's samples and a
//! history of the earlier ones. The history has the picture's size, whatever size frames are shaded at.

use encase::ShaderType;
use glam::{Mat4, UVec2, Vec2};
use wgpu::TextureFormat::{R16Float, Rgb10a2Unorm, Rgba8Unorm};

use super::sampling::{SAMPLING_PERIOD, Sampling};
use super::{PingPong, Target, draw_fullscreen};
use crate::gpu::{Attachments, Filter, Gpu, Layout, Named, Raster, RasterPipeline, Recorder, Texture};
use crate::render::bindings::targets::{HDR_FORMAT, Targets};
use crate::render::bindings::uniforms::View;
use crate::render::shaders;

/// See `shaders/render/post/taa.inc.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Reconstruction {
    pub previous_from_ray: Mat4,
    pub jitter_px: Vec2,
    pub picture_size: Vec2,
    pub exposure_change: f32,
    pub frame_count: f32,
    pub is_still: u32,
    pub encodes_srgb: u32,
}

/// How a frame was drawn.
#[derive(Debug, Clone, Default)]
pub struct Conditions {
    pub view: View,
    /// These two are the camera's.
    pub remainder: glam::Vec3,
    pub lens_shift: Vec2,
    pub time_s: f32,
    pub exposure: f32,
    /// Promises that it shows just what the frame before did.
    pub is_still: bool,
}

/// Where the reconstructed picture goes.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub size: UVec2,
    /// It is tone-mapped onto this in the same pass. With none, it is only left in [`Taa::picture`], which
    /// needs a precise history.
    pub display: Option<Target<'a>>,
}

pub struct Taa {
    gpu: Gpu,
    guide_layout: Layout,
    upscale_layout: Layout,
    guide_pipeline: RasterPipeline,
    /// The entry points, which suit the formats.
    fragment: &'static str,
    sampler: wgpu::Sampler,
    history: PingPong,
    guide: PingPong,
    depth: PingPong,
    /// This frame's light, in a format that is quick to filter.
    samples: Texture,
    /// Frames since the history was reset.
    frame_count: u32,
    previous: Conditions,
}

impl Taa {
    /// A precise history keeps alpha, and can average hundreds of frames. It takes twice the bandwidth.
    pub fn new(gpu: &Gpu, is_precise: bool) -> Self {
        let (fragment, history, samples) =
            if is_precise { ("float", HDR_FORMAT, HDR_FORMAT) } else { ("packed", Rgb10a2Unorm, Rgba8Unorm) };
        let guide_layout = Layout::new(gpu, &[shaders::TAA_GUIDE], 0);
        let guide = Raster {
            fragment,
            ..Raster::new(shaders::TAA_GUIDE, &[&guide_layout], &[HDR_FORMAT, samples, R16Float])
        };
        Self {
            gpu: gpu.clone(),
            guide_pipeline: guide.build(gpu),
            fragment,
            guide_layout,
            upscale_layout: Layout::new(gpu, &[shaders::TAA_UPSCALE], 0),
            sampler: gpu.sampler(wgpu::AddressMode::ClampToEdge, Filter::Bilinear),
            history: PingPong::new(gpu, "history", history),
            guide: PingPong::new(gpu, "history guide", HDR_FORMAT),
            depth: PingPong::new(gpu, "history depth", R16Float),
            samples: gpu.render_target("samples", UVec2::ONE, samples),
            frame_count: 0,
            previous: Conditions { exposure: 1.0, ..Conditions::default() },
        }
    }

    pub fn reset_history(&mut self) {
        self.frame_count = 0;
    }

    /// For the next frame.
    pub fn sampling(&self) -> Sampling {
        Sampling {
            previous_time_s: (self.frame_count > 0).then_some(self.previous.time_s),
            ..Sampling::of_frame(self.frame_count)
        }
    }

    pub fn picture(&self) -> &Texture {
        &self.history.current
    }

    pub fn reconstruct(
        &mut self,
        recorder: &mut Recorder,
        targets: &Targets,
        conditions: Conditions,
        output: Output<'_>,
    ) {
        let Output { size: picture_size, display } = output;
        let (view, jitter_px) = (&conditions.view, self.sampling().jitter_px);
        let previous = if self.frame_count == 0 { &conditions } else { &self.previous };
        let reconstruction = recorder.uniform(&Reconstruction {
            previous_from_ray: Mat4::from_translation(previous.lens_shift.extend(0.0))
                * previous.view.steady_clip_from_ray()
                * Mat4::from_translation(
                    view.eye - previous.view.eye + (conditions.remainder - previous.remainder),
                ),
            jitter_px,
            picture_size: picture_size.as_vec2(),
            exposure_change: conditions.exposure / self.previous.exposure,
            frame_count: self.frame_count as f32 + 1.0,
            is_still: conditions.is_still.into(),
            encodes_srgb: display.is_some_and(|target| target.needs_srgb_encoding()).into(),
        });
        self.previous = conditions.clone();
        self.frame_count =
            if self.frame_count < 2 * SAMPLING_PERIOD { self.frame_count } else { SAMPLING_PERIOD } + 1;
        self.history.advance(&self.gpu, picture_size);
        self.guide.advance(&self.gpu, targets.size);
        self.depth.advance(&self.gpu, targets.size);
        if self.samples.shape.size != targets.size {
            self.samples = self.gpu.render_target("samples", targets.size, self.samples.shape.format);
        }

        let resources: [Named<'_>; 11] = [
            ("view", &recorder.uniform(view)),
            ("reconstruction", &reconstruction),
            ("light", &targets.light),
            ("depths", &targets.depth),
            ("motions", &targets.motion),
            ("history", &self.history.previous),
            ("previous_guide", &self.guide.previous),
            ("previous_depths", &self.depth.previous),
            ("guide", &self.guide.current),
            ("samples", &self.samples),
            ("clamp_sampler", &self.sampler),
        ];
        let colours = [&self.guide.current.view, &self.samples.view, &self.depth.current.view];
        let pass = recorder.render("anti-alias", Attachments { colours: &colours, ..Attachments::default() });
        draw_fullscreen(pass, &self.guide_pipeline, &self.guide_layout.bind(&resources));

        let history = (&self.history.current.view, self.history.current.shape.format);
        let (colours, formats): (Vec<_>, Vec<_>) =
            [history].into_iter().chain(display.map(|target| (target.view, target.format))).unzip();
        let fragment = if display.is_some() { self.fragment } else { "float_only" };
        let upscale =
            Raster { fragment, ..Raster::new(shaders::TAA_UPSCALE, &[&self.upscale_layout], &formats) };
        let pass = recorder.render("tone map", Attachments { colours: &colours, ..Attachments::default() });
        draw_fullscreen(pass, &upscale.build(&self.gpu), &self.upscale_layout.bind(&resources));
    }
}

//! Averages frames over time, and develops the average onto the caller's target.

use encase::ShaderType;
use glam::{Mat4, UVec2, Vec2};
use wgpu::BindingResource;

use crate::gpu::{Attachments, Buffer, Gpu, Raster, Recorder, Slot};
use crate::render::bindings::targets::{HDR_FORMAT, Targets};
use crate::render::bindings::uniforms::{NEAR_M, View};
use crate::render::shaders;

/// In flight, a new frame counts for at least this much, so that the wind does not smear.
const MIN_SHARE: f32 = 0.09;

/// See `shaders/render/post/taa.wgsl` and `present.wgsl` for the fields of these two.
#[derive(Debug, Default, ShaderType)]
pub struct Accumulation {
    pub previous_from_ray: Mat4,
    pub jitter_px: Vec2,
    pub share: f32,
}

#[derive(Debug, Default, ShaderType)]
pub struct ToneMapping {
    pub size: Vec2,
    pub samples_per_side: u32,
    pub encodes_srgb: u32,
    pub callers_depth: Vec2,
}

/// A colour attachment to draw into.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: wgpu::TextureFormat,
    pub size: UVec2,
}

/// A depth attachment that already holds someone else's scene, with their projection.
#[derive(Clone, Copy)]
pub struct CallersDepth<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: wgpu::TextureFormat,
    pub clip_from_view: Mat4,
}

pub struct Taa {
    gpu: Gpu,
    accumulate_layout: wgpu::BindGroupLayout,
    /// In motion, and for a still.
    accumulate: [wgpu::RenderPipeline; 2],
    present_layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    /// How many frames the history holds, and the last one's view without its jitter.
    frame_count: u32,
    weight: f32,
    previous_from_world: Mat4,
}

impl Taa {
    pub fn new(gpu: &Gpu) -> Self {
        let accumulate_layout = gpu.layout(
            "accumulate",
            &[
                Slot::Uniform,
                Slot::Uniform,
                Slot::Unfiltered,
                Slot::Unfiltered,
                Slot::Filtered,
                Slot::Sampler,
            ],
        );
        Self {
            gpu: gpu.clone(),
            accumulate: ["moving", "still"].map(|fragment| {
                Raster { fragment, ..Raster::new(shaders::TAA, &[&accumulate_layout], &[HDR_FORMAT]) }
                    .build(gpu)
            }),
            accumulate_layout,
            present_layout: gpu
                .layout("present", &[Slot::Uniform, Slot::Filtered, Slot::Sampler, Slot::Unfiltered]),

            sampler: gpu.sampler(wgpu::AddressMode::ClampToEdge, wgpu::MipmapFilterMode::Nearest, None),
            frame_count: 0,
            weight: 0.0,
            previous_from_world: Mat4::IDENTITY,
        }
    }

    pub fn reset_history(&mut self) {
        (self.frame_count, self.weight) = (0, 0.0);
    }

    /// Where in its pixels the next frame samples: the R2 sequence, from the centre.
    pub fn jitter_px(&self) -> Vec2 {
        (Vec2::new(0.754_877_7, 0.569_840_3) * (self.frame_count % 64) as f32 + 0.5).fract() - 0.5
    }

    /// Steps that are irrational and unrelated take every pixel's thresholds evenly through 0 to 1.
    pub fn dither_phase(&self) -> Vec2 {
        (Vec2::new(0.618_034, 0.414_213_57) * (self.frame_count % 1024) as f32).fract()
    }

    pub fn accumulate(
        &mut self,
        recorder: &mut Recorder,
        targets: &mut Targets,
        (view, view_buffer): (&View, &Buffer),
        is_still: bool,
    ) {
        // A history from motion is worth few frames of a still.
        self.weight = if is_still { self.weight + 1.0 } else { (self.weight + 1.0).min(MIN_SHARE.recip()) };
        let accumulation = Accumulation {
            previous_from_ray: self.previous_from_world * Mat4::from_translation(view.eye),
            jitter_px: self.jitter_px(),
            share: self.weight.recip(),
        };
        let shift = Vec2::new(2.0, -2.0) * self.jitter_px() / view.size;
        self.previous_from_world = Mat4::from_translation(-shift.extend(0.0)) * view.clip_from_world;
        self.frame_count = self.frame_count.saturating_add(1);

        targets.histories.swap(0, 1);
        let uniform = self.gpu.uniform("accumulation", &accumulation);
        let inputs = [
            view_buffer.binding(),
            uniform.binding(),
            targets.light.binding(),
            targets.depth.binding(),
            targets.histories[1].binding(),
            BindingResource::Sampler(&self.sampler),
        ];
        let inputs = self.gpu.bind(&self.accumulate_layout, &inputs);
        cover(
            recorder.render(
                "anti-alias",
                Attachments { colours: &[&targets.histories[0].view], ..Attachments::default() },
            ),
            &self.accumulate[usize::from(is_still)],
            &inputs,
        );
    }

    pub fn tone_map(
        &self,
        recorder: &mut Recorder,
        targets: &Targets,
        target: Target<'_>,
        depth: Option<CallersDepth<'_>>,
    ) {
        let Self { gpu, present_layout, .. } = self;
        let callers_depth = depth.map_or(Vec2::ZERO, |depth| {
            Vec2::new(-depth.clip_from_view.z_axis.z, depth.clip_from_view.w_axis.z / NEAR_M)
        });
        let uniform = gpu.uniform(
            "presentation",
            &ToneMapping {
                size: target.size.as_vec2(),
                samples_per_side: targets.size.y.div_ceil(target.size.y),
                encodes_srgb: (!target.format.is_srgb() && target.format.block_copy_size(None) == Some(4))
                    .into(),
                callers_depth,
            },
        );
        let inputs = gpu.bind(
            present_layout,
            &[
                uniform.binding(),
                targets.histories[0].binding(),
                BindingResource::Sampler(&self.sampler),
                targets.depth.binding(),
            ],
        );
        let (layouts, formats) = ([present_layout], [target.format]);
        let fragment = if targets.size == target.size { "unscaled" } else { "fragment" };
        let mut raster = Raster { fragment, ..Raster::new(shaders::TONEMAP, &layouts, &formats) };
        if let Some(depth) = depth {
            let test = if callers_depth.y > 0.0 {
                wgpu::CompareFunction::Greater
            } else {
                wgpu::CompareFunction::Less
            };
            raster = Raster {
                fragment: "layered",
                blend: Some(wgpu::BlendState::ALPHA_BLENDING),
                depth_format: depth.format,
                depth: Some((test, true)),
                ..raster
            };
        }
        let attachments = Attachments {
            colours: &[target.view],
            depth: depth.map(|depth| depth.view),
            ..Attachments::default()
        };
        cover(recorder.render("tone map", attachments), &raster.build(gpu), &inputs);
    }
}

fn cover(mut pass: wgpu::RenderPass<'_>, pipeline: &wgpu::RenderPipeline, inputs: &wgpu::BindGroup) {
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, inputs, &[]);
    pass.draw(0..3, 0..1);
}

//! The resources that any pass may bind by name.

use wgpu::AddressMode::{ClampToEdge, Repeat};

use crate::gpu::{Attachments, Filter, Gpu, Named, Recorder, Transient};
use crate::render::cull::hiz::HiZ;
use crate::render::{Renderer, Settings};
use crate::species::texture::SIDE;

/// A coarser mip would blur a leaf past the quad that hugs it, and so lose some of its area. It is
/// counted from the mip that has the usual side.
const COARSEST_LEAF_MIP: f32 = 4.0;

pub struct Samplers {
    /// For the ground and for bark.
    repeat: wgpu::Sampler,
    /// For the aerial picture.
    photo: wgpu::Sampler,
    leaf: wgpu::Sampler,
    /// For maps and the atlas. It is always bilinear: a wider filter would read neighbouring tiles.
    clamp: wgpu::Sampler,
}

impl Samplers {
    pub fn new(gpu: &Gpu, settings: &Settings, material_side: u32) -> Self {
        let filter = settings.filter.unwrap_or(Filter::for_adapter(gpu.info.device_type));
        let coarsest_leaf_mip = COARSEST_LEAF_MIP + (material_side / SIDE).ilog2() as f32;
        Self {
            repeat: gpu.sampler(Repeat, filter),
            photo: gpu.sampler(ClampToEdge, filter),
            leaf: gpu.sampler_down_to(coarsest_leaf_mip, ClampToEdge, filter),
            clamp: gpu.sampler(ClampToEdge, Filter::Bilinear),
        }
    }
}

/// The shared resources, with the uniforms of one view: the camera's, or a shadow cascade's.
pub struct Globals<'a> {
    pub resources: Vec<Named<'a>>,
    /// Group 0 of every render pass; see `shaders/render/bindings/globals.inc.wgsl`.
    bind_group: wgpu::BindGroup,
}

impl<'a> Globals<'a> {
    /// The shared resources and a pass's own.
    pub fn with(&self, more: &[Named<'a>]) -> Vec<Named<'a>> {
        [more, &self.resources].concat()
    }

    /// Begins a render pass with group 0 bound.
    pub fn begin<'pass>(
        &self,
        recorder: &'pass mut Recorder,
        name: &'static str,
        attachments: Attachments<'_>,
    ) -> wgpu::RenderPass<'pass> {
        let mut pass = recorder.render(name, attachments);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass
    }
}

impl Renderer {
    pub(in crate::render) fn globals<'a>(
        &'a self,
        frame: &'a Transient,
        view: &'a Transient,
        hiz: &'a HiZ,
    ) -> Globals<'a> {
        let Self { streamer, samplers, terrain_maps, .. } = self;
        let mut resources: Vec<Named<'a>> = vec![
            ("frame", frame),
            ("view", view),
            ("repeat_sampler", &samplers.repeat),
            ("photo_sampler", &samplers.photo),
            ("leaf_sampler", &samplers.leaf),
            ("clamp_sampler", &samplers.clamp),
            ("materials", &streamer.materials.texture),
            ("atlas_colour", &streamer.atlas.colour),
            ("atlas_normal_depth", &streamer.atlas.normal_depth),
            ("heights", &terrain_maps.heights),
            ("ground_map", &terrain_maps.map),
            ("ground_noise", &terrain_maps.noise),
            ("canopy_map", &self.canopy.texture),
            ("relief", &terrain_maps.relief),
            ("photo", &terrain_maps.photo),
            ("floor_map", &terrain_maps.floor),
            ("ground_layers", &terrain_maps.layers.texture),
            ("sky_map", &self.sky_map),
            ("hiz", &hiz.pyramid),
            ("plantings", &streamer.resident.plantings),
            ("variants", &streamer.resident.variants),
            ("pool", &streamer.pool.meshlets),
            ("cards", &streamer.pool.cards),
            ("parts", &streamer.pool.parts),
        ];
        resources.extend(self.culler.resources());
        Globals { bind_group: self.globals_layout.bind(&resources), resources }
    }
}

//! Every species' textures in one array, so that any plant can be drawn with one binding.

use glam::UVec2;

use crate::base::error::{Error, Result};
use crate::gpu::{Filter, Gpu, Texture, TextureShape};
use crate::species::Layer;
use crate::species::texture::{self, SIDE};

/// Indices into [`texture::shared_layers`].
const PLAIN_LAYER: u32 = 0;
const BLADE_LAYER: u32 = 2;
pub const GRASS_LAYER: u32 = 3;
/// A vertex names its layer in one byte.
const MAX_LAYERS: usize = 256;

pub struct Materials {
    pub texture: Texture,
    /// For baking. It is the same on every adapter, so that atlases are too.
    pub sampler: wgpu::Sampler,
    /// Where each species' own layers start.
    pub first_layers: Vec<u32>,
}

impl Materials {
    pub fn new(gpu: &Gpu, species_textures: Vec<Vec<texture::Texture>>) -> Result<Self> {
        let mut layers = texture::shared_layers();
        let mut first_layers = Vec::new();
        for textures in species_textures {
            first_layers.push(layers.len() as u32);
            layers.extend(textures);
        }
        if layers.len() > MAX_LAYERS {
            let count = layers.len();
            return Err(Error::Limit(format!(
                "these species need {count} textures; the limit is {MAX_LAYERS}. Use fewer species or materials"
            )));
        }
        let shape = TextureShape {
            size: UVec2::splat(SIDE),
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            mips: SIDE.ilog2() + 1,
            // wgpu's OpenGL backend mistakes a multiple of six square layers for a cube map, so add one.
            layers: Some(layers.len() as u32 + u32::from(gpu.is_opengl() && layers.len().is_multiple_of(6))),
        };
        let array = gpu.texture("materials", shape, wgpu::TextureUsages::empty());
        for (index, mut layer) in (0..).zip(layers) {
            for mip in 0..shape.mips {
                gpu.write_texels(&array, mip, index, &layer.srgb_bytes());
                layer = layer.halved();
            }
        }
        let sampler = gpu.sampler(wgpu::AddressMode::Repeat, Filter::Bilinear);
        Ok(Self { texture: array, sampler, first_layers })
    }
}

pub(super) fn layer_index(layer: Layer, first_own: u32) -> u32 {
    match layer {
        Layer::Plain => PLAIN_LAYER,
        Layer::Blade => BLADE_LAYER,
        Layer::Own(index) => first_own + index,
    }
}

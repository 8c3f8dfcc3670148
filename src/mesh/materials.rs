//! Every species' textures in one array, so that any plant can be drawn with one binding.

use std::sync::Arc;

use glam::UVec2;
use rayon::prelude::*;

use super::Silhouette;
use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::species::Layer;
use crate::species::texture::{self, SIDE};

/// Indices into [`texture::shared_layers`].
const PLAIN_LAYER: u32 = 0;
const BLADE_LAYER: u32 = 2;
pub const GRASS_LAYER: u32 = 3;
const SHARED_LAYERS: usize = 4;
/// A vertex names its layer in one byte.
const MAX_LAYERS: usize = 256;

pub struct Materials {
    pub texture: Texture,
    /// Where each species' own layers start.
    pub first_layers: Vec<u32>,
    /// For each layer.
    pub silhouettes: Arc<[Silhouette]>,
}

/// The layers as the GPU takes them. Making these is slow, and needs no GPU.
pub struct PaintedLayers {
    /// For each layer, its mips.
    texels: Vec<Vec<Vec<[u8; 4]>>>,
    silhouettes: Vec<Silhouette>,
}

impl PaintedLayers {
    pub fn new(species_textures: Vec<Vec<texture::Texture>>) -> Self {
        let layers: Vec<_> =
            texture::shared_layers().into_iter().chain(species_textures.into_iter().flatten()).collect();
        let encode = |layer: texture::Texture| {
            let silhouette = Silhouette::of(&layer);
            let mips =
                std::iter::successors(Some(layer), |finer| (finer.texels.len() > 1).then(|| finer.halved()));
            (mips.map(|mip| mip.srgb_bytes()).collect(), silhouette)
        };
        let (texels, silhouettes) = layers.into_par_iter().map(encode).unzip();
        Self { texels, silhouettes }
    }
}

impl Materials {
    pub fn new(gpu: &Gpu, species_textures: Vec<Vec<texture::Texture>>) -> Result<Self> {
        let mut materials = Self::blank(gpu, species_textures.iter().map(Vec::len))?;
        materials.fill(gpu, PaintedLayers::new(species_textures));
        Ok(materials)
    }

    /// Wholly clear until it is filled. `layer_counts` has one number for each species.
    pub fn blank(gpu: &Gpu, layer_counts: impl Iterator<Item = usize>) -> Result<Self> {
        let (mut count, mut first_layers) = (SHARED_LAYERS, Vec::new());
        for layers in layer_counts {
            first_layers.push(count as u32);
            count += layers;
        }
        if count > MAX_LAYERS {
            return Err(Error::Limit(format!(
                "these species need {count} textures; the limit is {MAX_LAYERS}. Use fewer species or materials"
            )));
        }
        let shape = TextureShape {
            size: UVec2::splat(SIDE),
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            mips: SIDE.ilog2() + 1,
            // wgpu's OpenGL backend mistakes a multiple of six square layers for a cube map, so add one.
            layers: Some(count as u32 + u32::from(gpu.is_opengl() && count.is_multiple_of(6))),
        };
        let texture = gpu.texture("materials", shape, wgpu::TextureUsages::empty());
        Ok(Self { texture, first_layers, silhouettes: Arc::default() })
    }

    pub fn fill(&mut self, gpu: &Gpu, painted: PaintedLayers) {
        for (layer, mips) in (0..).zip(&painted.texels) {
            (0..).zip(mips).for_each(|(mip, texels)| gpu.write_texels(&self.texture, mip, layer, texels));
        }
        self.silhouettes = painted.silhouettes.into();
    }
}

pub fn layer_index(layer: Layer, first_own: u32) -> u32 {
    match layer {
        Layer::Plain => PLAIN_LAYER,
        Layer::Blade => BLADE_LAYER,
        Layer::Own(index) => first_own + index,
    }
}

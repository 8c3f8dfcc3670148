//! Every species' textures in one array, so that any plant can be drawn with one binding.

use std::sync::Arc;

use glam::UVec2;
use rayon::prelude::*;

use super::Silhouette;
use crate::base::error::{Error, Result};
use crate::base::platform::checkpoint;
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::species::Layer;
use crate::species::texture::{self, SIDE};

/// Indices into [`texture::shared_layers`].
const PLAIN_LAYER: u32 = 0;
const BLADE_LAYER: u32 = 2;
/// A vertex names its layer in one byte.
const MAX_LAYERS: usize = 256;
/// All the layers of an array have one size. If the largest would make it take more than this, they are halved.
const MAX_BYTES: u64 = 512 << 20;

pub struct Materials {
    pub texture: Texture,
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
    /// `side` is that of the array.
    pub fn new(species_textures: Vec<Vec<texture::Texture>>, side: u32) -> Self {
        let layers: Vec<_> =
            texture::shared_layers().into_iter().chain(species_textures.into_iter().flatten()).collect();
        let encode = |layer: texture::Texture| {
            checkpoint();
            let silhouette = Silhouette::of(&layer);
            let mips =
                std::iter::successors(Some(layer), |finer| (finer.texels.len() > 1).then(|| finer.halved()));
            let mut mips: Vec<_> =
                mips.filter(|mip| mip.side() <= side).map(|mip| mip.srgb_bytes()).collect();
            while mips.len() <= side.ilog2() as usize {
                mips.insert(0, doubled(&mips[0]));
            }
            (mips, silhouette)
        };
        let (texels, silhouettes) = layers.into_par_iter().map(encode).unzip();
        Self { texels, silhouettes }
    }
}

/// A square image at twice the size, filtered as if it repeated.
fn doubled(texels: &[[u8; 4]]) -> Vec<[u8; 4]> {
    let side = texels.len().isqrt();
    // The nearest row or column, and the next nearest.
    let sources = |at: usize| [at / 2, (at / 2 + if at % 2 == 1 { 1 } else { side - 1 }) % side];
    let row = |y: usize| {
        let [near, far] = sources(y).map(|row| &texels[row * side..]);
        (0..2 * side).map(move |x| {
            let [first, second] = sources(x);
            let blend =
                |row: &[[u8; 4]], part: usize| 3 * u16::from(row[first][part]) + u16::from(row[second][part]);
            std::array::from_fn(|part| ((3 * blend(near, part) + blend(far, part) + 8) / 16) as u8)
        })
    };
    (0..2 * side).flat_map(row).collect()
}

impl Materials {
    /// Where the first species' layers start.
    pub const FIRST_OWN_LAYER: u32 = BLADE_LAYER + 1;

    #[cfg(feature = "export")]
    pub fn new(gpu: &Gpu, species_textures: Vec<Vec<texture::Texture>>) -> Result<Self> {
        let side = species_textures.iter().flatten().map(texture::Texture::side).fold(SIDE, u32::max);
        let mut materials = Self::blank(gpu, species_textures.iter().map(Vec::len), side)?;
        materials.fill(gpu, PaintedLayers::new(species_textures, materials.side()));
        Ok(materials)
    }

    /// Returns where each species' layers start, and how many there are in all.
    pub fn number_layers(layer_counts: impl Iterator<Item = usize>) -> Result<(Vec<u32>, usize)> {
        let (mut count, mut first_layers) = (Self::FIRST_OWN_LAYER as usize, Vec::new());
        for layers in layer_counts {
            first_layers.push(count as u32);
            count += layers;
        }
        if count > MAX_LAYERS {
            return Err(Error::Limit(format!(
                "these species need {count} textures; the limit is {MAX_LAYERS}. Use fewer species or materials"
            )));
        }
        Ok((first_layers, count))
    }

    /// Wholly clear until it is filled. `layer_counts` has one number for each species, and
    /// `wanted_side` is that of the largest layer.
    pub fn blank(gpu: &Gpu, layer_counts: impl Iterator<Item = usize>, wanted_side: u32) -> Result<Self> {
        let (_, count) = Self::number_layers(layer_counts)?;
        let mut side = wanted_side;
        while side > SIDE && count as u64 * u64::from(side * side) * 16 / 3 > MAX_BYTES {
            side /= 2;
        }
        if side < wanted_side {
            let limit = MAX_BYTES >> 20;
            log::warn!(
                "textures are reduced to {side} a side: all {count} must have one size, and fit {limit} MiB"
            );
        }
        let shape = TextureShape {
            size: UVec2::splat(side),
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            mips: side.ilog2() + 1,
            // wgpu's OpenGL backend mistakes a multiple of six square layers for a cube map, so add one.
            layers: Some(count as u32 + u32::from(gpu.is_opengl() && count.is_multiple_of(6))),
        };
        let texture = gpu.texture("materials", shape, wgpu::TextureUsages::empty());
        Ok(Self { texture, silhouettes: Arc::default() })
    }

    pub fn side(&self) -> u32 {
        self.texture.shape.size.x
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

//! The array of textures that gives the ground its detail. A worker paints it, so that the first frame does
//! not wait.

use std::sync::OnceLock;

use glam::{UVec2, Vec4};

use super::{herbs, soils};
use crate::base::background::Background;
use crate::base::colour::byte_from_unit;
use crate::base::picture::halved;
use crate::gpu::Constant::{F32, U32};
use crate::gpu::{Constant, Gpu, Texture, TextureShape};
use crate::species::texture::{self, SIDE};

/// The soils come first, in the order of [`soils::PAINTERS`]. Each layer after those holds two kinds of herb.
pub const CONSTANTS: &[Constant] = &[
    U32("LEAF_LAYER", 0),
    U32("NEEDLE_LAYER", 1),
    U32("MOSS_LAYER", 2),
    U32("SOIL_LAYER", 3),
    U32("GRAVEL_LAYER", 4),
    U32("ROCK_LAYER", 5),
    U32("HERB_LAYER", soils::PAINTERS.len() as u32),
    F32("HERB_WIDTH", herbs::WIDTH),
];
const LAYER_COUNT: u32 = (soils::PAINTERS.len() + herbs::PAINTERS.len() / 2) as u32;

/// For each layer, its mips.
type Painted = Vec<Vec<Vec<[u8; 4]>>>;

pub struct GroundLayers {
    pub texture: Texture,
    painting: Background<&'static Painted>,
}

fn mips(finest: Vec<Vec4>, halve: fn(&[Vec4]) -> Vec<Vec4>) -> Vec<Vec<[u8; 4]>> {
    let all = std::iter::successors(Some(finest), |finer| (finer.len() > 1).then(|| halve(finer)));
    all.map(|mip| mip.iter().map(|texel| texel.to_array().map(byte_from_unit)).collect()).collect()
}

/// On one thread: a worker that waited here for others could be given a job that waits for this one.
fn painted() -> &'static Painted {
    static PAINTED: OnceLock<Painted> = OnceLock::new();
    PAINTED.get_or_init(|| {
        let soils = soils::PAINTERS
            .map(|paint| mips(paint(), |it| halved(it, |block| block.iter().sum::<Vec4>() / 4.0)));
        let herbs = herbs::PAINTERS.chunks(2).map(|pair| {
            mips(pair.iter().flat_map(|&paint| herbs::row(paint)).collect(), |it| {
                texture::Texture { texels: it.into() }.halved().texels
            })
        });
        soils.into_iter().chain(herbs).collect()
    })
}

fn array(gpu: &Gpu, side: u32) -> Texture {
    let flat = TextureShape::flat(UVec2::splat(side), wgpu::TextureFormat::Rgba8Unorm);
    let shape = TextureShape { mips: side.ilog2() + 1, layers: Some(LAYER_COUNT), ..flat };
    gpu.texture("ground layers", shape, wgpu::TextureUsages::empty())
}

impl GroundLayers {
    /// Until it is painted, soils are plain and herbs are clear. Unless it `is_drawn`, it stays so.
    pub fn new(gpu: &Gpu, is_drawn: bool) -> Self {
        let texture = array(gpu, 1);
        (0..soils::PAINTERS.len() as u32)
            .for_each(|layer| gpu.write_texels(&texture, 0, layer, &[[128u8; 4]]));
        Self { texture, painting: if is_drawn { Background::new(painted) } else { Background::nothing() } }
    }

    #[cfg(feature = "cli")]
    pub fn start(&mut self) {
        self.painting.start();
    }

    pub fn is_pending(&self) -> bool {
        self.painting.is_pending()
    }

    pub fn advance(&mut self, gpu: &Gpu, waits: bool) {
        let Some(painted) = self.painting.take(waits) else { return };
        self.texture = array(gpu, SIDE);
        for (layer, mips) in (0..).zip(painted) {
            (0..).zip(mips).for_each(|(mip, texels)| gpu.write_texels(&self.texture, mip, layer, texels));
        }
    }
}

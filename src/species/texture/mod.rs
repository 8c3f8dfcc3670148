//! Textures painted from a material's parameters, or read from the user's images.

mod bark;
mod canvas;
mod leaf;
mod shoots;
mod spray;

use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use image::RgbaImage;
use image::imageops::FilterType;
use rayon::prelude::*;

pub use canvas::Canvas;

use super::material::{Material, Pattern};
use super::season::Season;
use crate::base::colour::{byte_from_unit, bytes_from_linear, linear_from_bytes};
use crate::base::error::Result;
use crate::base::picture::{halved, read_picture};
use crate::base::platform::checkpoint_at;

/// Every layer is a square, whatever the shape of the card it is stretched over. Painted ones have this side.
pub const SIDE: u32 = 512;
/// A user's image keeps its resolution up to this.
pub const MAX_SIDE: u32 = 2048;

/// Linear colour with coverage in alpha, not premultiplied. Normal maps hold `0.5 + 0.5 n`.
#[derive(Debug, Clone, PartialEq)]
pub struct Texture {
    pub texels: Vec<Vec4>,
}

impl Texture {
    fn from_fn(texel: impl Fn(Vec2) -> Vec4 + Sync) -> Self {
        let centre =
            |index: u32| (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32;
        let indices = (0..SIDE * SIDE).into_par_iter().inspect(|&index| checkpoint_at(index as usize));
        Self { texels: indices.map(|index| texel(centre(index))).collect() }
    }

    pub fn side(&self) -> u32 {
        self.texels.len().isqrt() as u32
    }

    pub fn white() -> Self {
        Self::from_fn(|_| Vec4::ONE)
    }

    pub fn of_colours(image: &RgbaImage) -> Self {
        let linear: [f32; 256] = std::array::from_fn(|byte| linear_from_bytes([byte as u8; 3]).x);
        resized(image, |rgb| rgb.map(|byte| linear[usize::from(byte)]).into())
    }

    pub fn of_normals(image: &RgbaImage) -> Self {
        resized(image, |rgb| Vec3::from(rgb.map(f32::from)) / 255.0)
    }

    pub fn flat_normals() -> Self {
        Self::from_fn(|_| Vec4::new(0.5, 0.5, 1.0, 1.0))
    }

    /// Gives empty texels the mean colour, so that filtering draws no dark rim.
    fn fill_background(mut self) -> Self {
        let mean = mean_by_coverage(&self.texels).with_w(0.0);
        self.texels.iter_mut().filter(|texel| texel.w == 0.0).for_each(|texel| *texel = mean);
        self
    }

    #[cfg(feature = "export")]
    pub fn mean_colour(&self) -> Vec3 {
        mean_by_coverage(&self.texels).xyz()
    }

    /// The next mip level, which covers the same area in the same mean colour.
    pub fn halved(&self) -> Self {
        Self { texels: halved(&self.texels, mean_by_coverage) }
    }

    pub fn srgb_bytes(&self) -> Vec<[u8; 4]> {
        let encode = |texel: &Vec4| {
            let [red, green, blue] = bytes_from_linear(texel.xyz());
            [red, green, blue, byte_from_unit(texel.w)]
        };
        self.texels.par_iter().map(encode).collect()
    }
}

fn mean_by_coverage(texels: &[Vec4]) -> Vec4 {
    // The small constant keeps the colour of a block that is wholly empty.
    let weighted: Vec4 = texels.iter().map(|texel| texel.with_w(1.0) * (texel.w + 1e-6)).sum();
    (weighted.xyz() / weighted.w)
        .extend(texels.iter().map(|texel| texel.w).sum::<f32>() / texels.len() as f32)
}

/// The user's images for a material. They are read when the species loads, so a bad one is reported early.
#[derive(Debug, Clone, Default)]
pub struct OwnImages {
    colour: Option<Arc<RgbaImage>>,
    normal: Option<Arc<RgbaImage>>,
}

impl OwnImages {
    pub fn read(material: &Material, folder: &Path) -> Result<Self> {
        let read = |path: &Option<std::path::PathBuf>| {
            path.as_ref().map(|path| Ok(Arc::new(read_picture(&folder.join(path))?.into_rgba8()))).transpose()
        };
        Ok(Self { colour: read(&material.image)?, normal: read(&material.normal_image)? })
    }

    pub fn is_empty(&self) -> bool {
        self.colour.is_none() && self.normal.is_none()
    }

    pub fn all(&self) -> impl Iterator<Item = &RgbaImage> {
        [&self.colour, &self.normal].into_iter().flatten().map(|image| &**image)
    }

    pub fn aspect(&self) -> Option<f32> {
        self.colour.as_ref().map(|image| image.width() as f32 / image.height() as f32)
    }
}

/// The smallest square that loses none of the image, if the limit allows. Mips need a power of two.
pub fn side_for(image: &RgbaImage) -> u32 {
    image.width().max(image.height()).next_power_of_two().clamp(SIDE, MAX_SIDE)
}

pub fn size_warning(image: &RgbaImage, name: &str) -> Option<String> {
    let (width, height) = image.dimensions();
    (width.max(height) > MAX_SIDE)
        .then(|| format!("{name} is {width}x{height}, and is reduced to the limit of {MAX_SIDE} a side"))
}

/// Resizes premultiplied, so that the colour of transparent pixels does not leak in.
fn resized(image: &RgbaImage, decode: impl Fn([u8; 3]) -> Vec3) -> Texture {
    let premultiplied = image::Rgba32FImage::from_fn(image.width(), image.height(), |x, y| {
        let [red, green, blue, alpha] = image.get_pixel(x, y).0;
        image::Rgba((decode([red, green, blue]).extend(1.0) * f32::from(alpha) / 255.0).to_array())
    });
    let square =
        image::imageops::resize(&premultiplied, side_for(image), side_for(image), FilterType::Triangle);
    let texels =
        square.pixels().map(|pixel| Vec4::from(pixel.0)).map(|p| (p.xyz() / p.w.max(1e-6)).extend(p.w));
    Texture { texels: texels.collect() }.fill_background()
}

/// Returns one colour layer for a cut-out, and a colour layer and a normal map for anything else.
pub fn generate(material: &Material, images: &OwnImages, season: Season) -> Vec<Texture> {
    let own_colour = images.colour.as_deref().map(Texture::of_colours);
    let colour = material.colour_in(season);
    if material.is_cut_out() {
        return vec![own_colour.unwrap_or_else(|| spray::paint(material, season))];
    }
    let [colour, normal] = match own_colour {
        Some(image) => [image, Texture::flat_normals()],
        None => bark::paint(material.pattern, colour, material.accent_colour()),
    };
    vec![colour, images.normal.as_deref().map_or(normal, Texture::of_normals)]
}

/// The layers that all species share: `Layer::Plain`, its normal map, and `Layer::Blade`.
pub fn shared_layers() -> Vec<Texture> {
    let [plain, normal] = bark::paint(Pattern::Plain, Vec3::splat(0.95), Vec3::ZERO);
    vec![plain, normal, blade()]
}

/// A solid texture of leaf veins, for leaves whose outline is geometry and not alpha.
pub fn blade() -> Texture {
    Texture::from_fn(|uv| {
        let shade = leaf::blade_shade(Vec2::new(0.5 * (uv.x - 0.5), 1.0 - uv.y), 7.0);
        (0.8 * shade).min(Vec3::ONE).extend(1.0)
    })
}

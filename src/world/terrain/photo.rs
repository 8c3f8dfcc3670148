//! An aerial picture, resampled to lie exactly over the terrain.

use std::path::Path;

use glam::{IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::Ground;
use super::georeference::Overlay;
use crate::base::colour::byte_from_unit;
use crate::base::error::Result;
use crate::base::math::cell_of;
use crate::geo::{Raster, Reading};

const MAX_SIDE: f32 = 4096.0;

pub struct Photo {
    pub size: UVec2,
    /// sRGB. Alpha is 0 where the picture does not reach, and the colour is multiplied by it.
    pub texels: Vec<[u8; 4]>,
}

impl Photo {
    pub fn read(path: &Path, ground: &Ground, warnings: &mut Vec<String>) -> Result<Self> {
        let mut raster = Raster::read(path, Reading { wants_colour: true, ..Reading::default() })?;
        warnings.append(&mut raster.warnings);
        let overlay = Overlay::new(&raster, path, ground, warnings)?;
        let wanted = overlay.pixels_across().round().max(Vec2::ONE);
        let size = wanted.min(Vec2::splat(MAX_SIDE)).as_uvec2();
        if wanted.max_element() > MAX_SIDE {
            let coarser = wanted.max_element() / MAX_SIDE;
            warnings.push(format!(
                "{} is made {coarser:.1} times as coarse; the limit is {MAX_SIDE} pixels across the terrain",
                path.display()
            ));
        }
        // Satellites' counts fill only a part of their range, so the brightest is taken for white.
        let known = (0..raster.pixel_count()).filter(|&pixel| !raster.is_missing(pixel));
        let is_counts = raster.is_survey && raster.full() != 255.0;
        let white = if is_counts {
            known.flat_map(|pixel| raster.rgb(pixel)).fold(1e-6, f32::max)
        } else {
            raster.full()
        };
        let colour = |pixel: IVec2| {
            let pixel = pixel.clamp(IVec2::ZERO, raster.size.as_ivec2() - 1).as_uvec2();
            let index = (pixel.y * raster.size.x + pixel.x) as usize;
            let alpha =
                raster.alpha_channel().map_or(1.0, |alpha| raster.value(index, alpha) / raster.full());
            if raster.is_missing(index) {
                Vec4::ZERO
            } else {
                (glam::Vec3::from(raster.rgb(index)) / white).extend(1.0) * alpha
            }
        };
        let texel = |index: u32| {
            let place = (UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2();
            let Some(at) = overlay.pixel_at(place) else { return [0; 4] };
            let (pixel, within) = (cell_of(at), at - cell_of(at).as_vec2());
            let row = |down: i32| {
                colour(pixel + IVec2::new(0, down)).lerp(colour(pixel + IVec2::new(1, down)), within.x)
            };
            row(0).lerp(row(1), within.y).to_array().map(byte_from_unit)
        };
        Ok(Self { size, texels: (0..size.element_product()).into_par_iter().map(texel).collect() })
    }
}

//! The textures that describe the ground.

use std::sync::LazyLock;

use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use wgpu::TextureFormat;

use super::layers::GroundLayers;
use crate::base::colour::byte_from_unit;
use crate::base::math::smoothstep;
use crate::base::noise::{cells, fractal};
use crate::base::picture::halved;
use crate::base::platform::checkpoint;
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::render::lighting::canopy::CanopyLayer;
use crate::render::lighting::clouds::cloud_noise;
use crate::world::{Heightfield, Photo, RELIEF_SIDE, World};

const NOISE_SIDE: u32 = 512;

pub struct TerrainMaps {
    pub heights: Texture,
    /// The normal's X and Z, how hollow the land is, and the canopy's cover.
    pub map: Texture,
    /// The square root of the litter's colour, and the share of it that is needles.
    pub floor: Texture,
    pub layers: GroundLayers,
    /// Four tiling patterns, each averaging 0.5: the two slopes of ripples, rock, and cloud.
    pub noise: Texture,
    /// The height of a coarse map's bumps, and their slopes along X and Z.
    pub relief: Texture,
    pub photo: Texture,
}

/// The texels of the maps that depend on the trees.
pub struct GroundMap {
    pub texels: Vec<[u8; 4]>,
    /// With its size.
    pub floor: (UVec2, Vec<[u8; 4]>),
}

impl GroundMap {
    pub fn new(terrain: &Heightfield, canopy: Option<&CanopyLayer>) -> Self {
        let (width, cell_m) = (terrain.cells.x as usize + 1, terrain.cell_m());
        let texel = |corner: IVec2| {
            let around = |reach: i32| {
                [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y]
                    .map(|step| terrain.corner(corner + reach * step))
            };
            let [left, right, back, front] = around(1);
            let normal = Vec3::new((left - right) / cell_m.x, 2.0, (back - front) / cell_m.y).normalize();
            let hollow = (around(3).iter().sum::<f32>() / 4.0 - terrain.corner(corner)) / (3.0 * cell_m.x);
            let cover = canopy
                .map_or(0.0, |canopy| canopy.cover_at(corner.as_vec2() * cell_m - terrain.size_m / 2.0));
            [0.5 + 0.5 * normal.x, 0.5 + 0.5 * normal.z, 0.5 + 1.5 * hollow, cover].map(byte_from_unit)
        };
        let mut texels = vec![[0; 4]; terrain.heights.len()];
        texels.par_chunks_mut(width).enumerate().for_each(|(z, row)| {
            checkpoint();
            (0..).zip(row).for_each(|(x, it)| *it = texel(IVec2::new(x, z as i32)));
        });
        Self { texels, floor: (UVec2::ONE, vec![[0; 4]]) }
    }
}

impl TerrainMaps {
    pub fn set_map(&mut self, gpu: &Gpu, map: &GroundMap) {
        gpu.write_texels(&self.map, 0, 0, &map.texels);
        self.floor = floor_texture(gpu, map);
    }

    pub fn new(gpu: &Gpu, world: &World, is_drawn: bool) -> Self {
        let (size, map) = (world.terrain.cells + 1, GroundMap::new(&world.terrain, None));
        Self {
            heights: gpu.upload_texture("heights", size, TextureFormat::R32Float, &world.terrain.heights),
            map: gpu.upload_texture("ground map", size, TextureFormat::Rgba8Unorm, &map.texels),
            floor: floor_texture(gpu, &map),
            layers: GroundLayers::new(gpu, is_drawn),
            noise: mipped(gpu, "ground noise", TextureFormat::Rgba8Unorm, NOISE.clone(), |it| {
                it.to_array().map(byte_from_unit)
            }),
            relief: relief_texture(gpu, &world.terrain),
            photo: photo_texture(gpu, world.photo.as_ref()),
        }
    }
}

fn floor_texture(gpu: &Gpu, GroundMap { floor: (size, texels), .. }: &GroundMap) -> Texture {
    gpu.upload_texture("floor map", *size, TextureFormat::Rgba8Unorm, texels)
}

fn noise_at(uv: Vec2) -> Vec4 {
    let ripples = 0.42 * Vec2::new(fractal(uv, 24, 40), fractal(uv + 0.5, 26, 44));
    let block = cells(uv + 0.03 * Vec2::new(fractal(uv, 12, 12), fractal(uv, 13, 11)), 9, 13);
    let rock = 0.25 * (block.value - 0.5) - 0.22 * smoothstep(0.12, 0.0, block.to_edge)
        + 0.25 * fractal(uv, 20, 28)
        + 0.1 * fractal(uv, 100, 100);
    (ripples.extend(rock) + 0.5).extend(cloud_noise(uv))
}

static NOISE: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let place = |index: u32| UVec2::new(index % NOISE_SIDE, index / NOISE_SIDE).as_vec2() / NOISE_SIDE as f32;
    (0..NOISE_SIDE * NOISE_SIDE).map(|index| noise_at(place(index))).collect()
});

/// For a square whose side is a power of two.
fn mipped<T: bytemuck::Pod>(
    gpu: &Gpu,
    name: &str,
    format: TextureFormat,
    mut texels: Vec<Vec4>,
    encode: fn(&Vec4) -> T,
) -> Texture {
    let side = texels.len().isqrt() as u32;
    let shape = TextureShape { mips: side.ilog2() + 1, ..TextureShape::flat(UVec2::splat(side), format) };
    let texture = gpu.texture(name, shape, wgpu::TextureUsages::empty());
    for mip in 0..shape.mips {
        gpu.write_texels(&texture, mip, 0, &texels.iter().map(encode).collect::<Vec<_>>());
        texels = halved(&texels, |block| block.iter().sum::<Vec4>() / 4.0);
    }
    texture
}

fn relief_texture(gpu: &Gpu, terrain: &Heightfield) -> Texture {
    let quad_m = terrain.cell_m() / terrain.steps() as f32;
    let texels = terrain.relief.as_ref().map_or(vec![Vec4::ZERO], |relief| {
        let texel = |index: u32| {
            let corner = UVec2::new(index % RELIEF_SIDE, index / RELIEF_SIDE) + RELIEF_SIDE;
            let slopes =
                Vec2::from(UVec2::AXES.map(|step| relief.at(corner + step) - relief.at(corner - step)))
                    / (2.0 * quad_m);
            Vec4::new(relief.at(corner), slopes.x, slopes.y, 0.0)
        };
        (0..RELIEF_SIDE * RELIEF_SIDE).map(texel).collect()
    });
    mipped(gpu, "relief", TextureFormat::Rgba16Float, texels, |texel| {
        texel.to_array().map(half::f16::from_f32)
    })
}

fn photo_texture(gpu: &Gpu, photo: Option<&Photo>) -> Texture {
    let (size, texels) = photo.map_or((UVec2::ONE, &[[0; 4]][..]), |photo| (photo.size, &photo.texels));
    let shape = TextureShape {
        mips: size.max_element().ilog2() + 1,
        ..TextureShape::flat(size, TextureFormat::Rgba8UnormSrgb)
    };
    let texture = gpu.texture("aerial picture", shape, wgpu::TextureUsages::empty());
    let mut picture =
        image::RgbaImage::from_raw(size.x, size.y, texels.as_flattened().into()).unwrap_or_default();
    for mip in 0..shape.mips {
        gpu.write_texels(&texture, mip, 0, picture.as_raw());
        let smaller = shape.mip_size(mip + 1);
        picture = image::imageops::thumbnail(&picture, smaller.x, smaller.y);
    }
    texture
}

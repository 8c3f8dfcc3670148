//! The textures that describe the ground.

use std::sync::LazyLock;

use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use wgpu::TextureFormat;

use crate::base::colour::byte_from_unit;
use crate::base::math::smoothstep;
use crate::base::noise::{cells, fractal};
use crate::base::picture::halved;
use crate::gpu::{Gpu, Texture, TextureShape};
use crate::render::lighting::canopy::Canopy;
use crate::world::Heightfield;

const NOISE_SIDE: u32 = 512;

pub struct TerrainMaps {
    pub heights: Texture,
    /// The normal's X and Z, how hollow the land is, and the canopy's cover.
    pub map: Texture,
    /// Four tiling patterns, each averaging 0.5: grass, leaf litter, rock and cloud.
    pub noise: Texture,
}

/// The texels of [`TerrainMaps::map`].
pub struct GroundMap(Vec<[u8; 4]>);

impl GroundMap {
    pub fn new(terrain: &Heightfield, canopy: &Canopy) -> Self {
        let side = terrain.cells + 1;
        let texel = |index: u32| {
            let corner = UVec2::new(index % side, index / side).as_ivec2();
            let [left, right, back, front] =
                [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y].map(|step| terrain.corner(corner + step));
            let normal = Vec3::new(left - right, 2.0 * terrain.cell_m(), back - front).normalize();
            let around: f32 = [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y]
                .map(|step| terrain.corner(corner + 3 * step))
                .iter()
                .sum();
            let hollow = (around / 4.0 - terrain.corner(corner)) / (3.0 * terrain.cell_m());
            let cover = canopy.cover_at(corner.as_vec2() / terrain.cells as f32);
            [0.5 + 0.5 * normal.x, 0.5 + 0.5 * normal.z, 0.5 + 1.5 * hollow, cover].map(byte_from_unit)
        };
        Self((0..side * side).into_par_iter().map(texel).collect())
    }
}

impl TerrainMaps {
    pub fn set_map(&self, gpu: &Gpu, map: &GroundMap) {
        gpu.write_texels(&self.map, 0, 0, &map.0);
    }

    pub fn new(gpu: &Gpu, terrain: &Heightfield, map: &GroundMap) -> Self {
        let side = terrain.cells + 1;
        Self {
            heights: gpu.upload_texture(
                "heights",
                UVec2::splat(side),
                TextureFormat::R32Float,
                &terrain.heights,
            ),
            map: gpu.upload_texture("ground map", UVec2::splat(side), TextureFormat::Rgba8Unorm, &map.0),
            noise: noise_texture(gpu),
        }
    }
}

fn noise_at(uv: Vec2) -> Vec4 {
    let grass = 0.28 * fractal(uv, 110, 40) + 0.25 * fractal(uv, 36, 120) + 0.14 * fractal(uv, 12, 12);
    let leaf = cells(uv + 0.006 * fractal(uv, 50, 50), 44, 37);
    let litter = (0.25 + 0.62 * leaf.value) * (0.55 + 0.45 * smoothstep(0.0, 0.22, leaf.to_edge)) - 0.48
        + 0.12 * fractal(uv, 9, 9);
    let block = cells(uv + 0.03 * Vec2::new(fractal(uv, 12, 12), fractal(uv, 13, 11)), 9, 13);
    let rock = 0.25 * (block.value - 0.5) - 0.22 * smoothstep(0.12, 0.0, block.to_edge)
        + 0.25 * fractal(uv, 20, 28)
        + 0.1 * fractal(uv, 100, 100);
    let cloud = 0.36 * fractal(uv, 5, 5) + 0.085 * fractal(uv, 40, 40);
    Vec4::new(grass, litter, rock, cloud) + 0.5
}

static NOISE: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let place = |index: u32| UVec2::new(index % NOISE_SIDE, index / NOISE_SIDE).as_vec2() / NOISE_SIDE as f32;
    (0..NOISE_SIDE * NOISE_SIDE).map(|index| noise_at(place(index))).collect()
});

fn noise_texture(gpu: &Gpu) -> Texture {
    let shape = TextureShape {
        mips: NOISE_SIDE.ilog2() + 1,
        ..TextureShape::flat(UVec2::splat(NOISE_SIDE), TextureFormat::Rgba8Unorm)
    };
    let texture = gpu.texture("ground noise", shape, wgpu::TextureUsages::empty());

    let mut texels = NOISE.clone();
    for mip in 0..shape.mips {
        gpu.write_texels(
            &texture,
            mip,
            0,
            &texels.iter().map(|texel| texel.to_array().map(byte_from_unit)).collect::<Vec<_>>(),
        );
        texels = halved(&texels, |block| block.iter().sum::<Vec4>() / 4.0);
    }
    texture
}

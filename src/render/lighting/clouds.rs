//! Where the layer of clouds lies. `shaders/render/lighting/clouds.inc.wgsl` draws it and its shadows.

use glam::{Vec2, Vec3Swizzles};

use crate::base::noise::fractal;
use crate::world::World;

/// The pattern repeats after this far.
pub const CLOUD_TILE_M: f32 = 10_000.0;
const PLACES_TRIED: u32 = 64;

/// From about 0 to 1. Clouds lie where it is highest.
pub fn cloud_noise(uv: Vec2) -> f32 {
    0.5 + 0.36 * fractal(uv, 5, 5) + 0.085 * fractal(uv, 40, 40)
}

/// The place in the pattern that lies over the world's origin. It is chosen so that the scene's cameras
/// start in sunlight, where the clouds allow.
pub fn cloud_origin(world: &World) -> Vec2 {
    let thickest = |origin: Vec2| {
        let seen = world.cameras.iter().take(8).flat_map(|(_, camera)| {
            [0.0, 100.0, 300.0].map(|ahead_m| (camera.position + camera.forward * ahead_m).xz())
        });
        seen.chain([Vec2::ZERO]).map(|point| cloud_noise(origin + point / CLOUD_TILE_M)).fold(0.44, f32::max)
    };
    let origins = (0..PLACES_TRIED).map(|index| (Vec2::new(0.754_877_7, 0.569_840_3) * index as f32).fract());
    origins.min_by(|a, b| thickest(*a).total_cmp(&thickest(*b))).unwrap_or_default()
}

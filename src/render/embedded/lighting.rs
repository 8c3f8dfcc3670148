//! The caller's light and air.

use encase::ShaderType;
use glam::{Mat4, UVec4, Vec2, Vec4};

use super::shadows::CallersShadows;
use crate::render::Wind;
pub use crate::render::lighting::sky::Daylight;
use crate::render::shaders::CALLERS_CASCADES;

/// See `CallersLighting` in `shaders/render/embedded/lighting.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fog {
    pub colour: Vec4,
    pub ramp: Vec2,
    pub densities: Vec2,
}

#[derive(Debug, Clone, Copy)]
pub struct Weather {
    pub daylight: Daylight,
    pub fog: Fog,
    pub wind: Wind,
}

#[derive(Debug, Default, ShaderType)]
pub struct CallersLighting {
    pub clip_from_world: [Mat4; CALLERS_CASCADES],
    pub layers: UVec4,
    pub map_count: u32,
    pub fog_colour: Vec4,
    pub fog_ramp: Vec2,
    pub fog_densities: Vec2,
}

impl CallersLighting {
    pub fn new(fog: Fog, shadows: Option<&CallersShadows<'_>>) -> Self {
        let mut lighting = Self {
            fog_colour: fog.colour,
            fog_ramp: fog.ramp,
            fog_densities: fog.densities,
            ..Self::default()
        };
        for (index, &(layer, clip_from_world)) in shadows.iter().flat_map(|it| &it.maps).enumerate() {
            (lighting.layers[index], lighting.clip_from_world[index]) = (layer, clip_from_world);
            lighting.map_count += 1;
        }
        lighting
    }
}

//! The sun and the sky through the day. Their light includes exposure, as if the eye had mostly adapted,
//! so that dusk and night stay readable.

use std::f32::consts::PI;

use glam::{UVec2, Vec3};

use super::atmosphere::{cosine_between, radiance, transmittance};
use crate::base::math::smoothstep;
use crate::gpu::{Gpu, Texture};

const LATITUDE_DEG: f32 = 38.0;
/// The sun above the air, balanced so that a grey card looks grey at noon.
const SUN: Vec3 = Vec3::new(4.3, 4.45, 4.6);
const MOON: Vec3 = Vec3::new(0.17, 0.24, 0.42);
/// The sky is never darker.
const NIGHT_SKY: Vec3 = Vec3::new(0.008, 0.013, 0.03);
/// By the time the sine of the sun's height is this, twilight is over and the moon takes its place.
const NIGHTFALL: f32 = -0.13;
/// From 0 to 1: how much of the fall in light toward dusk the exposure makes up for.
const ADAPTATION: f32 = 0.74;
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
const GROUND_ALBEDO: Vec3 = Vec3::new(0.12, 0.125, 0.05);
const SNOW_ALBEDO: f32 = 0.75;
/// See `clear_sky` in `shaders/render/lighting/sky.inc.wgsl` for its axes.
const MAP_SIZE: UVec2 = UVec2::new(48, 32);

/// The sun, or at night the moon.
#[derive(Debug, Clone, Copy)]
pub struct Luminary {
    pub direction: Vec3,
    /// Above the air.
    light: Vec3,
}

impl Luminary {
    pub fn at(hour: f32) -> Self {
        let (rise, east) = ((hour - 6.0) / 12.0 * PI).sin_cos();
        let (south, up) = LATITUDE_DEG.to_radians().sin_cos();
        let direction = Vec3::new(east, rise * up, rise * south);
        if direction.y < NIGHTFALL {
            return Self { direction: -direction, light: MOON * smoothstep(NIGHTFALL, -0.3, direction.y) };
        }
        let sun = Self { direction, light: SUN };
        let seen =
            (sun.sky_light(4)[0] + sun.direct_light() * (0.25 + 0.75 * direction.y.max(0.0))).dot(LUMINANCE);
        let exposure = (seen / 3.6).powf(-ADAPTATION) * smoothstep(NIGHTFALL, 0.0, direction.y);
        Self { direction, light: SUN * exposure }
    }

    fn direct_light(&self) -> Vec3 {
        self.light * transmittance(self.direction.y) * smoothstep(-0.015, 0.005, self.direction.y)
    }

    /// The clear sky, by the sine of the angle above level and the cosine of that from the luminary.
    pub fn sky_at(&self, rise: f32, cosine: f32) -> Vec3 {
        PI * self.light * radiance(rise, self.direction.y, cosine)
    }

    /// The clear sky's light on level ground, and how much more than the mean falls on a wall that faces the sun.
    fn sky_light(&self, side: u32) -> [Vec3; 2] {
        let (mut level, mut tilt) = (Vec3::ZERO, Vec3::ZERO);
        for index in 0..side * side {
            let [rise, turn] = [index / side, index % side].map(|step| (step as f32 + 0.5) / side as f32);
            let light =
                self.sky_at(rise, cosine_between(rise, self.direction.y, PI * turn)) / (side * side) as f32;
            level += 2.0 * rise * light;
            tilt += (1.0 - rise * rise).sqrt() * (PI * turn).cos() * light;
        }
        [level, tilt]
    }

    pub fn sky_map(&self, gpu: &Gpu) -> Texture {
        let texel = |index: u32| {
            let place =
                UVec2::new(index % MAP_SIZE.x, index / MAP_SIZE.x).as_vec2() / (MAP_SIZE - 1).as_vec2();
            let light = self.sky_at(place.y * place.y, 1.0 - 2.0 * place.x * place.x) + NIGHT_SKY;
            light.extend(1.0).to_array().map(half::f16::from_f32)
        };
        let texels: Vec<_> = (0..MAP_SIZE.element_product()).map(texel).collect();
        gpu.upload_texture("sky map", MAP_SIZE, wgpu::TextureFormat::Rgba16Float, &texels)
    }
}

/// See `Frame` in `shaders/render/bindings/uniforms.inc.wgsl` for the lights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Daylight {
    /// Toward the sun, or at night the moon.
    pub direction: Vec3,
    pub sun_light: Vec3,
    pub sky_light: Vec3,
    pub sky_tilt: Vec3,
    pub ground_light: Vec3,
}

impl Daylight {
    /// With the usual clouds, and no snow.
    pub fn at(hour: f32) -> Self {
        Self::new(Luminary::at(hour), crate::world::Sky::default().clouds, 0.0)
    }

    pub fn new(luminary: Luminary, clouds: f32, snow_cover: f32) -> Self {
        let ([clear, sky_tilt], sun_light) = (luminary.sky_light(8), luminary.direct_light());
        let (rise, cover) = (luminary.direction.y.max(0.0), smoothstep(0.0, 1.2, clouds));
        let cloud = 0.8 * clear.lerp(Vec3::splat(clear.dot(LUMINANCE)), 0.5) + 0.3 * sun_light * (0.3 + rise);
        let sky_light = clear.lerp(cloud, cover) + NIGHT_SKY;
        let albedo = GROUND_ALBEDO.lerp(Vec3::splat(SNOW_ALBEDO), snow_cover);
        let ground_light = albedo * (sky_light + sun_light * rise * (1.0 - cover * cover));
        Self { direction: luminary.direction, sun_light, sky_light, sky_tilt, ground_light }
    }
}

/// How the eye has adapted to where it stands. The floor of a wood may get a hundredth of the light that its
/// sunflecks do, which no display can show. So shade is brightened more than sunlight, as in a camera's local
/// tone mapping.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adaptation {
    /// Multiplies all light.
    pub exposure: f32,
    /// Multiplies ambient light as well.
    pub fill: f32,
    /// Where no sky can be seen, ambient light is also multiplied by one more than this.
    pub shade_lift: f32,
}

impl Adaptation {
    pub const NONE: Self = Self { exposure: 1.0, fill: 1.0, shade_lift: 0.0 };

    /// `shelter` is the share of the sky that trees hide from the eye. `sun_rise` is the sine of the sun's height.
    pub fn new(shelter: f32, sun_rise: f32, snow_cover: f32) -> Self {
        // A low sun makes no flecks on the floor, so the eye opens further.
        let gain = 4.0 - 2.2 * smoothstep(0.15, 0.75, sun_rise);
        // A high sun makes more contrast than a display can show. Deep in a wood, only flecks of it are left.
        let glare = smoothstep(0.1, 0.45, sun_rise) * (1.0 - smoothstep(0.85, 0.96, shelter));
        Self {
            exposure: (1.0 + gain * shelter.powi(3)) * (1.0 - glare * (0.19 + 0.14 * shelter))
                / (1.0 + 0.9 * snow_cover),
            fill: 1.0 + glare * (0.68 + 0.3 * shelter),
            shade_lift: 3.0 + 1.5 * shelter / (1.0 - shelter).max(0.026),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_light_changes_smoothly_all_day_and_never_goes_out() {
        let seen = |step: u32| {
            let Daylight { direction, sun_light, sky_light, .. } = Daylight::at(step as f32 / 20.0);
            (sky_light + sun_light * direction.y.max(0.0)).dot(LUMINANCE)
        };
        let day: Vec<f32> = (0..=480).map(seen).collect();
        assert!(day.iter().all(|light| (0.01..5.0).contains(light)), "{day:?}");
        assert!(day.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.05 + 0.3 * pair[0]), "{day:?}");
        assert!(day[240] > 1.5 * day[350] && day[350] > 4.0 * day[0]);
    }
}

//! The sun and the colours of the sky through the day. The colours include exposure, as if the eye
//! had adapted, so that dusk and night stay readable.

use std::f32::consts::PI;

use glam::Vec3;

use crate::base::math::smoothstep;

const LATITUDE_DEG: f32 = 38.0;
const SUN_STRENGTH: f32 = 3.6;
/// Optical depth of the air straight up, for red, green and blue.
const AIR_DEPTH: Vec3 = Vec3::new(0.035, 0.085, 0.19);
const GAIN_IN_WOODS: f32 = 1.5;
const MOONLIGHT: Vec3 = Vec3::new(0.16, 0.22, 0.36);
const GROUND_ALBEDO: Vec3 = Vec3::new(0.13, 0.15, 0.07);

/// By the sine of the sun's height: the zenith, the horizon, and the glow round the sun.
const SKIES: [(f32, [[f32; 3]; 3]); 5] = [
    (-0.25, [[0.008, 0.014, 0.04], [0.025, 0.04, 0.075], [0.01, 0.015, 0.025]]),
    (-0.03, [[0.07, 0.11, 0.27], [0.36, 0.27, 0.3], [1.3, 0.42, 0.1]]),
    (0.07, [[0.13, 0.23, 0.52], [0.72, 0.56, 0.5], [2.6, 1.15, 0.3]]),
    (0.25, [[0.11, 0.31, 0.85], [0.85, 1.0, 1.2], [1.5, 1.1, 0.6]]),
    (0.6, [[0.085, 0.3, 0.95], [0.8, 1.1, 1.5], [0.8, 0.75, 0.62]]),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Daylight {
    /// Toward the sun, or at night the moon.
    pub direction: Vec3,
    pub sun_light: Vec3,
    pub sky_light: Vec3,
    pub ground_light: Vec3,
    pub zenith: Vec3,
    pub horizon: Vec3,
    pub glow: Vec3,
}

impl Daylight {
    pub fn at(hour: f32) -> Self {
        let (rise, east) = ((hour - 6.0) / 12.0 * PI).sin_cos();
        let (south, up) = LATITUDE_DEG.to_radians().sin_cos();
        let sun = Vec3::new(east, rise * up, rise * south);
        let after = SKIES.iter().position(|sky| sky.0 > sun.y).unwrap_or(SKIES.len() - 1).max(1);
        let ((from, early), (to, late)) = (SKIES[after - 1], SKIES[after]);
        let blend = ((sun.y - from) / (to - from)).clamp(0.0, 1.0);
        let [zenith, horizon, glow] =
            [0, 1, 2].map(|part| Vec3::from(early[part]).lerp(late[part].into(), blend));

        let (direction, sun_light) = if sun.y > -0.12 {
            let air_masses = 1.0 / (sun.y.max(0.0) + 0.05);
            (sun, SUN_STRENGTH * (-AIR_DEPTH * air_masses).exp() * smoothstep(-0.03, 0.03, sun.y))
        } else {
            (-sun, MOONLIGHT * smoothstep(-0.12, -0.3, sun.y))
        };
        // Clouds and haze make the sky's light whiter than its clear colour.
        let clear = 0.55 * zenith + 0.35 * horizon + 0.12 * glow;
        let sky_light = 1.1 * clear.lerp(Vec3::splat(clear.element_sum() / 3.0), 0.4);
        let ground_light = GROUND_ALBEDO * (sky_light + sun_light * direction.y.max(0.0));
        Self { direction, sun_light, sky_light, ground_light, zenith, horizon, glow }
    }

    pub fn exposed_by(mut self, exposure: f32) -> Self {
        let Self { sun_light, sky_light, ground_light, zenith, horizon, glow, .. } = &mut self;
        for light in [sun_light, sky_light, ground_light, zenith, horizon, glow] {
            *light *= exposure;
        }
        self
    }
}

/// The exposure rises under trees, as an eye adapts. `shelter` is the share of the sky that they hide.
pub fn exposure_under(shelter: f32) -> f32 {
    1.0 + GAIN_IN_WOODS * shelter * shelter
}

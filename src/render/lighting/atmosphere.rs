//! Light in the Earth's air, by Hillaire's method (2020): single scattering is marched along each ray, and
//! all higher orders are taken to be isotropic, and tabulated. Lengths are in kilometres.

use std::f32::consts::PI;
use std::sync::LazyLock;

use glam::{UVec2, Vec2, Vec3};

const GROUND_KM: f32 = 6360.0;
const THICKNESS_KM: f32 = 80.0;
const EYE_KM: f32 = 0.3;
const GROUND_ALBEDO: f32 = 0.12;
/// For each kilometre at sea level, at 660, 550 and 440 nm. Ozone's is at its densest, 25 km up.
const RAYLEIGH: Vec3 = Vec3::new(6.4e-3, 13.5e-3, 33.1e-3);
const AEROSOL: Vec3 = Vec3::new(0.014, 0.016, 0.019);
const OZONE: Vec3 = Vec3::new(1.7e-3, 1.8e-3, 0.1e-3);
const AEROSOL_ALBEDO: f32 = 0.9;
const AEROSOL_ASYMMETRY: f32 = 0.72;

struct Air {
    rayleigh: Vec3,
    aerosol: Vec3,
    extinction: Vec3,
}

fn air_at(height_km: f32) -> Air {
    let (rayleigh, aerosol) = (RAYLEIGH * (-height_km / 8.0).exp(), AEROSOL * (-height_km / 1.2).exp());
    let ozone = OZONE * (1.0 - (height_km - 25.0).abs() / 15.0).max(0.0);
    Air { rayleigh, aerosol: AEROSOL_ALBEDO * aerosol, extinction: rayleigh + aerosol + ozone }
}

/// `rise`, here and below, is the sine of an angle above level.
#[derive(Clone, Copy)]
struct Ray {
    height_km: f32,
    rise: f32,
}

impl Ray {
    /// Its length to the top of the air or to the ground, and whether it meets the ground.
    fn reach_km(self) -> (f32, bool) {
        let along = (GROUND_KM + self.height_km) * self.rise;
        let half_chord = |height_km: f32| {
            (along * along + (height_km - self.height_km) * (2.0 * GROUND_KM + height_km + self.height_km))
                .sqrt()
        };
        match half_chord(0.0) {
            inside if self.rise < 0.0 && inside.is_finite() => (-along - inside, true),
            _ => (half_chord(THICKNESS_KM) - along, false),
        }
    }

    /// For each step: how far along its middle is, its length, and its height. The first are the shortest.
    fn steps(self, count: u32) -> impl Iterator<Item = (f32, f32, f32)> {
        let (reach_km, radius) = (self.reach_km().0, GROUND_KM + self.height_km);
        (0..count).map(move |step| {
            let [from, to] = [step, step + 1].map(|step| reach_km * (step as f32 / count as f32).powi(2));
            let along = from.midpoint(to);
            let height_km = (along + radius * self.rise)
                .hypot(radius * (1.0 - self.rise * self.rise).max(0.0).sqrt())
                - GROUND_KM;
            (along, to - from, height_km.max(0.0))
        })
    }

    /// Returns the light that arrives along it, and the share of an even glow that it would gather.
    /// `source` gives what the air at a place scatters toward the eye, from the ray to the sun there.
    fn gather(self, sun_rise: f32, cosine: f32, count: u32, source: impl Fn(&Air, Ray) -> Vec3) -> [Vec3; 2] {
        let (mut light, mut gathered, mut clearness) = (Vec3::ZERO, Vec3::ZERO, Vec3::ONE);
        for (along, length, height_km) in self.steps(count) {
            let rise = ((GROUND_KM + self.height_km) * sun_rise + along * cosine) / (GROUND_KM + height_km);
            let air = air_at(height_km);
            let through = (-air.extinction * length).exp();
            let weight = clearness * (1.0 - through) / air.extinction;
            light += weight * source(&air, Ray { height_km, rise });
            gathered += weight * (air.rayleigh + air.aerosol);
            clearness *= through;
        }
        if self.reach_km().1 {
            let sun = CLEARNESS.at(Ray { height_km: 0.0, rise: sun_rise });
            light += clearness * sun * sun_rise.max(0.0) * GROUND_ALBEDO / PI;
        }
        [light, gathered]
    }
}

/// Values for rays to the sun. It is finest near the ground and near the horizon.
struct Table {
    size: UVec2,
    values: Vec<Vec3>,
}

impl Table {
    fn new(size: UVec2, value: impl Fn(Ray) -> Vec3) -> Self {
        let ray = |index: u32| {
            let place = UVec2::new(index % size.x, index / size.x).as_vec2() / (size - 1).as_vec2();
            let root = 2.0 * place.x - 1.0;
            Ray { height_km: 0.001 + 0.99 * THICKNESS_KM * place.y * place.y, rise: root * root.abs() }
        };
        Self { size, values: (0..size.element_product()).map(ray).map(value).collect() }
    }

    fn at(&self, Ray { height_km, rise }: Ray) -> Vec3 {
        let place =
            Vec2::new(0.5 + 0.5 * rise.abs().sqrt().copysign(rise), (height_km / THICKNESS_KM).sqrt());
        let at = place.clamp(Vec2::ZERO, Vec2::splat(0.9999)) * (self.size - 1).as_vec2();
        let (first, within) = (at.as_uvec2(), at.fract());
        let row = |y: u32| {
            let index = (y * self.size.x + first.x) as usize;
            self.values[index].lerp(self.values[index + 1], within.x)
        };
        row(first.y).lerp(row(first.y + 1), within.y)
    }
}

/// The transmittance to the top of the air.
static CLEARNESS: LazyLock<Table> = LazyLock::new(|| {
    Table::new(UVec2::new(97, 24), |ray| {
        let depth: Vec3 =
            ray.steps(24).map(|(_, length, height_km)| air_at(height_km).extinction * length).sum();
        if ray.reach_km().1 { Vec3::ZERO } else { (-depth).exp() }
    })
});

/// The mean radiance of light that has been scattered before.
static GLOW: LazyLock<Table> = LazyLock::new(|| {
    const RAYS: u32 = 20;
    Table::new(UVec2::new(41, 8), |sun| {
        let (mut light, mut gathered) = (Vec3::ZERO, Vec3::ZERO);
        for index in 0..RAYS {
            let rise = 2.0 * (index as f32 + 0.5) / RAYS as f32 - 1.0;
            let cosine = cosine_between(rise, sun.rise, 2.4 * index as f32);
            let source = |air: &Air, to_sun| (air.rayleigh + air.aerosol) * CLEARNESS.at(to_sun) / (4.0 * PI);
            let [own, share] = Ray { rise, ..sun }.gather(sun.rise, cosine, 8, source);
            (light, gathered) = (light + own / RAYS as f32, gathered + share / RAYS as f32);
        }
        // Each order is this share of the one before, so they sum as a geometric series.
        light / (1.0 - gathered)
    })
});

/// For two directions that are `azimuth` radians apart round the horizon.
pub fn cosine_between(rise: f32, other_rise: f32, azimuth: f32) -> f32 {
    rise * other_rise
        + ((1.0 - rise * rise) * (1.0 - other_rise * other_rise)).max(0.0).sqrt() * azimuth.cos()
}

/// The share of the sun's light that reaches the eye.
pub fn transmittance(sun_rise: f32) -> Vec3 {
    CLEARNESS.at(Ray { height_km: EYE_KM, rise: sun_rise.max(0.0) })
}

/// The sky's radiance for a sun of unit irradiance. `cosine` is of the angle from the sun.
pub fn radiance(rise: f32, sun_rise: f32, cosine: f32) -> Vec3 {
    let asymmetry = AEROSOL_ASYMMETRY;
    // Rayleigh's phase function, and Henyey and Greenstein's.
    let rayleigh = 3.0 / (16.0 * PI) * (1.0 + cosine * cosine);
    let aerosol =
        (1.0 - asymmetry * asymmetry) / (4.0 * PI * (1.0 + asymmetry * (asymmetry - 2.0 * cosine)).powf(1.5));
    let source = |air: &Air, to_sun| {
        (air.rayleigh * rayleigh + air.aerosol * aerosol) * CLEARNESS.at(to_sun)
            + (air.rayleigh + air.aerosol) * GLOW.at(to_sun)
    };
    let possible = cosine.min(cosine_between(rise, sun_rise, 0.0)).max(cosine_between(rise, sun_rise, PI));
    Ray { height_km: EYE_KM, rise }.gather(sun_rise, possible, 12, source)[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sun_overhead_loses_what_the_airs_columns_hold() {
        let columns =
            RAYLEIGH * 8.0 * (-EYE_KM / 8.0).exp() + AEROSOL * 1.2 * (-EYE_KM / 1.2).exp() + OZONE * 15.0;
        assert!(transmittance(1.0).abs_diff_eq((-columns).exp(), 0.01), "{}", transmittance(1.0));
    }

    #[test]
    fn the_sky_is_blue_overhead_pale_at_the_horizon_and_red_round_a_setting_sun() {
        let [zenith, horizon] = [1.0, 0.02].map(|rise| radiance(rise, 0.7, cosine_between(rise, 0.7, 2.0)));
        assert!(
            zenith.z > 3.5 * zenith.x && horizon.z < 1.7 * horizon.x && horizon.y > 2.5 * zenith.y,
            "{zenith} {horizon}"
        );
        let sunset = radiance(0.03, 0.01, 0.99);
        assert!(sunset.x > 2.5 * sunset.z && transmittance(0.03).x > 8.0 * transmittance(0.03).z, "{sunset}");
    }
}

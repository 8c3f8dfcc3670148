//! Generated land: a broad shape from noise, with gullies cut down its slopes.

use std::f32::consts::TAU;

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{IVec2, Vec2};

use super::scene::{Landform, Terrain};
use crate::base::math::smoothstep;
use crate::base::random::Key;

const GULLY_OCTAVES: u64 = 5;

/// Smooth noise from about −1 to 1, with features about one unit across.
pub struct Noise(FastNoiseLite);

impl Noise {
    pub fn new(key: Key, octaves: i32) -> Self {
        let mut noise = FastNoiseLite::with_seed(key.bits() as i32 >> 8);
        noise.set_frequency(Some(0.5));
        noise.set_fractal_type(Some(FractalType::FBm));
        noise.set_fractal_octaves(Some(octaves));
        noise.set_fractal_gain(Some(0.42));
        Self(noise)
    }

    pub fn at(&self, point: Vec2) -> f32 {
        self.0.get_noise_2d(point.x, point.y)
    }
}

pub struct Land {
    form: Landform,
    size_m: f32,
    height_m: f32,
    /// How far apart the largest hills stand.
    feature_m: f32,
    noise: Noise,
    key: Key,
}

impl Land {
    pub fn new(terrain: &Terrain, key: Key) -> Self {
        let feature_m = match terrain.landform {
            Landform::Hills | Landform::Flat => (7.0 * terrain.height).max(100.0),
            Landform::Island => 0.3 * terrain.size,
            Landform::Valley => 0.2 * terrain.size,
        };
        Self {
            form: terrain.landform,
            size_m: terrain.size,
            height_m: terrain.height,
            feature_m,
            noise: Noise::new(key, 3),
            key,
        }
    }

    /// The height before erosion, from 0 to about 1.
    fn broad_shape(&self, point: Vec2) -> f32 {
        let noise = self.noise.at(point / self.feature_m);
        let place = 2.0 * point / self.size_m;
        match self.form {
            Landform::Flat => 0.0,
            Landform::Hills => 0.5 + 0.48 * noise,
            Landform::Island => {
                smoothstep(0.92, 0.0, place.length() * (1.0 + 0.3 * noise))
                    * (0.8 + 0.2 * noise)
                    * smoothstep(1.0, 0.8, place.length())
            }
            Landform::Valley => {
                let winding = Vec2::new(place.x + 0.13 * (3.4 * place.y).sin(), 0.78 * place.y);
                let out = winding.length() * (1.0 + 0.08 * noise);
                let foothills = smoothstep(0.0, 0.42, out + 0.035 * noise) * (0.13 + 0.04 * noise)
                    + 0.011 * (1.0 + self.noise.at(5.0 * point / self.feature_m));
                // Folding the noise where it crosses zero makes crests.
                let crests = 1.0 - self.noise.at(0.6 * point / self.feature_m + 7.0).hypot(0.04);
                foothills + smoothstep(0.2, 1.0, out) * (0.36 + 0.4 * crests + 0.05 * noise)
            }
        }
    }

    /// The height with erosion, which is approximated after Clay John's eroded terrain noise. Each octave
    /// adds stripes that run down the slope left by earlier ones, so small gullies branch off large ones.
    pub fn height(&self, point: Vec2) -> f32 {
        let broad = |point| self.height_m * self.broad_shape(point);
        let (mut height, step) = (broad(point), 0.01 * self.feature_m);
        let mut slope =
            (Vec2::new(broad(point + Vec2::X * step), broad(point + Vec2::Y * step)) - height) / step;
        let steepness = slope.length().min(1.0);
        for octave in 0..GULLY_OCTAVES {
            let wavelength_m = 0.42 * self.feature_m / 2.0f32.powi(octave as i32);
            let depth_m = 0.1 * wavelength_m * steepness;
            let across = slope.perp() / (slope.length() + 0.05);
            let (wave, wave_slope) = stripes(point / wavelength_m, across, self.key.child(octave));
            height += depth_m * wave;
            slope += depth_m * wave_slope / wavelength_m;
        }
        height.clamp(0.0, self.height_m)
    }
}

/// A cosine wave in the direction `across`, blended between jittered cell centres. Returns its
/// value and gradient.
fn stripes(point: Vec2, across: Vec2, key: Key) -> (f32, Vec2) {
    let (mut wave, mut total) = (Vec2::ZERO, 1e-6);
    for cell in (0..9).map(|n| point.floor().as_ivec2() + IVec2::new(n % 3, n / 3) - 1) {
        let key = key.cell(cell.x, cell.y);
        let offset = point - cell.as_vec2() - 0.25 - 0.5 * Vec2::new(key.unit(), key.child(0).unit());
        let weight = (1.0 - offset.length_squared() / 1.56).max(0.0).powi(3);
        if weight > 0.0 {
            wave += weight * Vec2::from_angle(TAU * offset.dot(across));
            total += weight;
        }
    }
    (wave.x / total, -TAU * wave.y / total * across)
}

//! Generated land: a broad shape from noise, with gullies cut down its slopes.

use std::f32::consts::TAU;

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{IVec2, Vec2};

use crate::base::math::{cell_of, smoothstep};
use crate::base::random::Key;
use crate::world::scene::Landform;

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
    size_m: Vec2,
    height_m: f32,
    /// How far apart the largest hills stand.
    feature_m: f32,
    noise: Noise,
    gullies: Vec<StripeCentres>,
}

impl Land {
    pub fn new(form: Landform, size_m: Vec2, height_m: f32, key: Key) -> Self {
        let longer_m = size_m.max_element();
        let feature_m = match form {
            Landform::Hills | Landform::Flat => (7.0 * height_m).max(100.0),
            Landform::Island => 0.3 * longer_m,
            Landform::Valley => 0.2 * longer_m,
        };
        Self {
            form,
            size_m,
            height_m,
            feature_m,
            noise: Noise::new(key, 3),
            gullies: (0..GULLY_OCTAVES)
                .map(|octave| {
                    StripeCentres::new(key.child(octave), longer_m / 2.0 / wavelength_m(feature_m, octave))
                })
                .collect(),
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
        for (octave, centres) in (0..).zip(&self.gullies) {
            let wavelength_m = wavelength_m(self.feature_m, octave);
            let depth_m = 0.1 * wavelength_m * steepness;
            let across = slope.perp() / (slope.length() + 0.05);
            let (wave, wave_slope) = stripes(point / wavelength_m, across, centres);
            height += depth_m * wave;
            slope += depth_m * wave_slope / wavelength_m;
        }
        height.clamp(0.0, self.height_m)
    }
}

fn wavelength_m(feature_m: f32, octave: u64) -> f32 {
    0.42 * feature_m / (1 << octave) as f32
}

/// Each cell's random offset. Every height reads nine, so those near the origin are kept in a table.
struct StripeCentres {
    key: Key,
    reach: i32,
    table: Vec<Vec2>,
}

impl StripeCentres {
    const MAX_REACH: i32 = 256;

    fn new(key: Key, reach: f32) -> Self {
        let (untabled, reach) =
            (Self { key, reach: 0, table: Vec::new() }, (reach as i32).min(Self::MAX_REACH) + 3);
        let cells = (-reach..reach).flat_map(|y| (-reach..reach).map(move |x| IVec2::new(x, y)));
        Self { key, reach, table: cells.map(|cell| untabled.jitter(cell)).collect() }
    }

    #[inline]
    fn jitter(&self, cell: IVec2) -> Vec2 {
        let (at, side) = ((cell + self.reach).as_uvec2(), 2 * self.reach as u32);
        if at.max_element() < side {
            return self.table[(at.y * side + at.x) as usize];
        }
        let key = self.key.cell(cell.x, cell.y);
        Vec2::new(key.unit(), key.child(0).unit())
    }
}

/// A cosine wave in the direction `across`, blended between jittered cell centres. Returns its
/// value and gradient.
fn stripes(point: Vec2, across: Vec2, centres: &StripeCentres) -> (f32, Vec2) {
    let (mut wave, mut total) = (Vec2::ZERO, 1e-6);
    for cell in (0..9).map(|n| cell_of(point) + IVec2::new(n % 3, n / 3) - 1) {
        let offset = point - cell.as_vec2() - 0.25 - 0.5 * centres.jitter(cell);
        let weight = (1.0 - offset.length_squared() / 1.56).max(0.0).powi(3);
        if weight > 0.0 {
            wave += weight * Vec2::from_angle(TAU * offset.dot(across));
            total += weight;
        }
    }
    (wave.x / total, -TAU * wave.y / total * across)
}

//! Random values hashed from the seed and a position in the plant or map, so that results depend on
//! neither thread count nor order of work.

use rand::rngs::Xoshiro128PlusPlus;
use rand::{RngExt, SeedableRng};

/// A hash that identifies one part of a plant or map. `child` derives the keys of the parts within it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Key(u64);

impl Key {
    pub fn new(seed: u64) -> Self {
        Self(0).child(seed)
    }

    /// Mixes with the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
    pub fn child(self, index: u64) -> Self {
        let mut z = self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    pub fn cell(self, x: i32, y: i32) -> Self {
        self.child(u64::from(x as u32) << 32 | u64::from(y as u32))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// The key as a uniform random value in `0..1`.
    pub fn unit(self) -> f32 {
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    pub fn stream(self) -> Random {
        Random(Xoshiro128PlusPlus::seed_from_u64(self.0))
    }
}

/// A random stream seeded by a [`Key`]. It uses a fixed algorithm, so every platform gives the same values.
#[derive(Debug, Clone)]
pub struct Random(Xoshiro128PlusPlus);

impl Random {
    pub fn unit(&mut self) -> f32 {
        self.0.random()
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    /// Uniform in `-variation..variation`.
    pub fn spread(&mut self, variation: f32) -> f32 {
        self.between(-variation, variation)
    }

    /// Standard normal, by the Box-Muller transform.
    pub fn normal(&mut self) -> f32 {
        let radius = (-2.0 * (1.0 - self.unit()).ln()).sqrt();
        radius * (std::f32::consts::TAU * self.unit()).cos()
    }
}

/// The golden-ratio sequence: any run of indices covers `0..1` evenly, so thinning by it leaves
/// no bald patches.
pub fn even_unit(index: usize) -> f32 {
    ((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as f32 / (1 << 24) as f32
}

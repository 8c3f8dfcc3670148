//! The plants of a world.
//!
//! A *variant* is one individual of a species, grown from its own seed. An *instance* is a copy of a
//! variant that stands somewhere. Meshes and impostors are built for variants, and instances share them.

use std::sync::Arc;

use glam::Vec3;

use crate::base::math::mix;
use crate::species::{Growth, Species};

/// An instance stores its variant's index in 16 bits.
pub const MAX_VARIANTS: usize = 1 << 16;

/// The trees of one `[[plants]]` entry.
pub struct Planting {
    pub species: Arc<Species>,
    /// How the first variant is grown. Variant `n` adds `n` to the seed.
    pub growth: Growth,
    pub variants: u32,
    /// The last variant's age. Ages are spread evenly from the first variant's, `growth.age`, down to this.
    pub youngest: Option<f32>,
    pub view_distance_m: f32,
    pub trees: Vec<Instance>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Instance {
    pub position: Vec3,
    pub scale: f32,
    /// In 256ths of a turn.
    pub yaw: u8,
    pub variant: u16,
}

impl Planting {
    pub fn of_one(species: Arc<Species>, growth: Growth, trees: Vec<Instance>) -> Self {
        Self { species, growth, variants: 1, youngest: None, view_distance_m: f32::MAX, trees }
    }

    pub fn has_textures_of(&self, other: &Self) -> bool {
        self.growth.season == other.growth.season && self.species.source() == other.species.source()
    }

    pub fn growth_of(&self, variant: u32) -> Growth {
        Growth {
            seed: self.growth.seed.wrapping_add(variant.into()),
            age: self.age_of(variant),
            ..self.growth.clone()
        }
    }

    pub fn age_of(&self, variant: u32) -> Option<f32> {
        let share = variant as f32 / (self.variants - 1).max(1) as f32;
        self.growth.age.map(|oldest| mix(oldest, self.youngest.unwrap_or(oldest), share))
    }
}

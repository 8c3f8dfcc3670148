//! The plants of a world.
//!
//! A *variant* is one individual of a species, grown from its own seed. An *instance* is a copy of a
//! variant that stands somewhere. Meshes and impostors are built for variants, and instances share them.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::Heightfield;
use crate::base::math::mix;
use crate::base::random::Key;
use crate::species::{Growth, Proportions, Species};

/// An instance stores its variant's index in 16 bits.
pub const MAX_VARIANTS: usize = 1 << 16;

/// The trees of one `[[plants]]` entry, or of one species of an `[[inventory]]`.
#[derive(Clone)]
pub struct Planting {
    /// The plant, as the scene names it.
    pub name: String,
    pub species: Arc<Species>,
    /// How the first variant is grown. Variant `n` adds `n` to the seed.
    pub growth: Growth,
    pub variants: u32,
    /// The last variant's age. Ages are spread evenly from the first variant's, `growth.age`, down to this.
    pub youngest: Option<f32>,
    /// For each variant, if they are shaped to fit measured trees.
    pub proportions: Vec<Proportions>,
    pub view_distance_m: f32,
    pub trees: Vec<Instance>,
    /// About how many more are planted by tile, and the range of their scales.
    pub tiled: Option<(u64, [f32; 2])>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Instance {
    pub position: Vec3,
    pub scale: f32,
    /// In 256ths of a turn.
    pub yaw: u8,
    pub variant: u16,
}

impl Instance {
    pub(super) fn random(
        terrain: &Heightfield,
        point: Vec2,
        [smallest, largest]: [f32; 2],
        variants: usize,
        key: Key,
    ) -> Self {
        Self {
            position: Vec3::new(point.x, terrain.ground_at(point), point.y),
            scale: mix(smallest, largest, key.unit()),
            yaw: key.bits() as u8,
            variant: (key.child(0).bits() % variants as u64) as u16,
        }
    }
}

impl Planting {
    pub fn of_one(species: Arc<Species>, growth: Growth, trees: Vec<Instance>) -> Self {
        let (name, (youngest, proportions, tiled)) = (species.name().into(), Default::default());
        Self {
            name,
            species,
            growth,
            variants: 1,
            youngest,
            proportions,
            view_distance_m: f32::MAX,
            trees,
            tiled,
        }
    }

    /// An estimate, if any are planted by tile.
    pub fn tree_count(&self) -> u64 {
        self.trees.len() as u64 + self.tiled.map_or(0, |(count, _)| count)
    }

    pub fn largest_scale(&self) -> f32 {
        self.trees
            .iter()
            .map(|tree| tree.scale)
            .fold(self.tiled.map_or(0.0, |(_, scales)| scales[1]), f32::max)
    }

    pub fn growth_of(&self, variant: u32) -> Growth {
        Growth {
            seed: self.growth.seed.wrapping_add(variant.into()),
            age: self.age_of(variant),
            proportions: self.proportions.get(variant as usize).copied().unwrap_or_default(),
            ..self.growth.clone()
        }
    }

    pub fn age_of(&self, variant: u32) -> Option<f32> {
        let share = variant as f32 / (self.variants - 1).max(1) as f32;
        self.growth.age.map(|oldest| mix(oldest, self.youngest.unwrap_or(oldest), share))
    }
}

//! The plants of a world.
//!
//! A *variant* is one individual of a species, grown from its own seed. An *instance* is a copy of a
//! variant that stands somewhere. Meshes and impostors are built for variants, and instances share them.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::Heightfield;
use crate::base::math::mix;
use crate::base::random::Key;
use crate::species::{Form, Growth, Proportions, Species};

/// An instance stores its variant's index in 16 bits.
pub const MAX_VARIANTS: usize = 1 << 16;

/// The trees of one `[[plants]]` entry, or of one species of an `[[inventory]]`.
#[derive(Clone)]
pub struct Planting {
    /// The plant, as the scene names it.
    pub name: String,
    pub species: Arc<Species>,
    /// How the first individual is grown. Individual `n` adds `n` to the seed.
    pub growth: Growth,
    pub variants: u32,
    /// The last individual's age. Ages are spread evenly from the first one's, `growth.age`, down to this.
    pub youngest: Option<f32>,
    /// For each individual, if they are shaped to fit measured trees.
    pub proportions: Vec<Proportions>,
    /// For each variant, which individual it is and its form. Empty if each is its own, in `growth.form`.
    pub forms: Vec<(u32, Form)>,
    /// Whether it is debris that the scene did not list. Like grass, that is neither counted nor exported.
    pub is_strewn: bool,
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

    /// For what is drawn at random after it has been placed.
    pub(super) fn key(&self) -> Key {
        Key::new(1).cell(self.position.x.to_bits() as i32, self.position.z.to_bits() as i32)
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
            forms: Vec::new(),
            is_strewn: false,
            view_distance_m: f32::MAX,
            trees,
            tiled,
        }
    }

    /// An estimate, if any are planted by tile.
    pub fn tree_count(&self) -> u64 {
        if self.is_strewn { 0 } else { self.trees.len() as u64 + self.tiled.map_or(0, |(count, _)| count) }
    }

    /// The first so many variants are each another individual. The rest repeat some in other forms.
    pub fn individuals(&self) -> u32 {
        self.forms
            .iter()
            .skip(1)
            .position(|form| form.0 == 0)
            .map_or(self.variants, |others| others as u32 + 1)
    }

    /// Up to `most` variants that between them are like all its trees: of every age, and of each form in its share.
    pub fn typical_variants(&self, most: u32) -> Vec<u32> {
        let quantile =
            |index: u32, count: u32, total: u64| (2 * u64::from(index) + 1) * total / (2 * u64::from(count));
        if self.forms.is_empty() || self.tiled.is_some() {
            let (individuals, count) = (self.individuals(), self.individuals().min(most));
            return (0..count).map(|index| quantile(index, count, individuals.into()) as u32).collect();
        }
        let mut sample: Vec<u16> =
            self.trees.iter().step_by(self.trees.len() / 4096 + 1).map(|tree| tree.variant).collect();
        sample.sort_unstable();
        (0..most)
            .filter_map(|index| {
                sample.get(quantile(index, most, sample.len() as u64) as usize).map(|&it| it.into())
            })
            .collect()
    }

    pub fn individual_and_form(&self, variant: u32) -> (u32, Form) {
        self.forms.get(variant as usize).copied().unwrap_or((variant, self.growth.form))
    }

    pub fn largest_scale(&self) -> f32 {
        self.trees
            .iter()
            .map(|tree| tree.scale)
            .fold(self.tiled.map_or(0.0, |(_, scales)| scales[1]), f32::max)
    }

    pub fn growth_of(&self, variant: u32) -> Growth {
        let (individual, form) = self.individual_and_form(variant);
        Growth {
            seed: self.growth.seed.wrapping_add(individual.into()),
            form,
            age: self.age_of(variant),
            proportions: self.proportions.get(individual as usize).copied().unwrap_or_default(),
            ..self.growth.clone()
        }
    }

    pub fn age_of(&self, variant: u32) -> Option<f32> {
        let share = || self.individual_and_form(variant).0 as f32 / (self.individuals() - 1).max(1) as f32;
        self.growth.age.map(|oldest| mix(oldest, self.youngest.unwrap_or(oldest), share()))
    }
}

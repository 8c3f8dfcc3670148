//! Which species own which layers of the materials. Plantings of one species share its textures.

use std::sync::Arc;

use rayon::prelude::*;

use crate::base::error::Result;
use crate::gpu::Gpu;
use crate::mesh::{Materials, PaintedLayers};
use crate::species::texture::SIDE;
use crate::species::{Season, Species};
use crate::world::Planting;

#[derive(Clone, Default)]
pub struct Palette(Vec<(Arc<Species>, Season)>);

impl Palette {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn layer_counts(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(species, _)| species.texture_count())
    }

    /// Returns each planting's first layer. Earlier species keep theirs, and an error changes nothing.
    pub fn extend(&mut self, plantings: &[Planting]) -> Result<Vec<u32>> {
        let known = self.len();
        let owner_of = |Planting { species, growth, .. }: &Planting| {
            let is_same = |(other, season): &(Arc<Species>, Season)| {
                *season == growth.season
                    && (Arc::ptr_eq(other, species) || other.source() == species.source())
            };
            self.0.iter().position(is_same).unwrap_or_else(|| {
                self.0.push((species.clone(), growth.season));
                self.len() - 1
            })
        };
        let owners: Vec<usize> = plantings.iter().map(owner_of).collect();
        let (first_layers, _) =
            Materials::number_layers(self.layer_counts()).inspect_err(|_| self.0.truncate(known))?;
        Ok(owners.into_iter().map(|owner| first_layers[owner]).collect())
    }

    /// Returns blank materials, and the slow work that fills them.
    pub fn materials(&self, gpu: &Gpu) -> Result<(Materials, impl FnOnce() -> PaintedLayers + use<>)> {
        let side = self.0.iter().map(|(species, _)| species.texture_side()).fold(SIDE, u32::max);
        let materials = Materials::blank(gpu, self.layer_counts(), side)?;
        let (owners, side) = (self.0.clone(), materials.side());
        let textures = |(species, season): (Arc<Species>, Season)| species.textures(season);
        Ok((materials, move || PaintedLayers::new(owners.into_par_iter().map(textures).collect(), side)))
    }
}

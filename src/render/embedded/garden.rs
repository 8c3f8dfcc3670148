//! What an embedding program has planted. It outlives any renderer.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::render::cull::grove::Grove;
use crate::render::lod::palette::Palette;
use crate::world::{MAX_TREES, MAX_VARIANTS, Planting, World};

#[derive(Default)]
pub struct Garden {
    pub(super) scene: Option<Arc<World>>,
    /// Each has one variant, and its trees are in the grove.
    pub(super) plantings: Vec<Planting>,
    pub grove: Grove,
    /// Only to refuse a plant at once if its textures would not fit.
    palette: Palette,
}

fn check_room(scene: Option<&World>, plants: usize, trees: usize) -> Result<()> {
    let listed = scene.iter().flat_map(|scene| &scene.plantings).map(|planting| planting.trees.len());
    if trees + listed.sum::<usize>() > MAX_TREES
        || plants + scene.map_or(0, World::variant_count) > MAX_VARIANTS
    {
        return Err(Error::Limit(format!(
            "a forest holds {MAX_TREES} copies of {MAX_VARIANTS} plants at most"
        )));
    }
    Ok(())
}

impl Garden {
    pub fn check_room_for(&self, plants: usize, trees: usize) -> Result<()> {
        check_room(self.scene.as_deref(), self.plantings.len() + plants, self.grove.len() + trees)
    }

    /// Returns its index in the grove.
    pub fn add_planting(&mut self, planting: Planting) -> Result<usize> {
        self.palette.extend(std::slice::from_ref(&planting))?;
        self.plantings.push(planting);
        Ok(self.grove.add_planting())
    }

    pub fn set_scene(&mut self, scene: Option<Arc<World>>) -> Result<()> {
        check_room(scene.as_deref(), self.plantings.len(), self.grove.len())?;
        let mut palette = Palette::default();
        palette.extend(scene.as_ref().map_or(&[], |scene| &scene.plantings))?;
        palette.extend(&self.plantings)?;
        (self.scene, self.palette) = (scene, palette);
        Ok(())
    }
}

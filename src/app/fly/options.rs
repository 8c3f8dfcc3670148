use std::sync::Arc;

use crate::base::error::Result;
use crate::render::{Quality, Settings};
use crate::species::Species;
use crate::world::{Scene, World};

/// What to fly through, and how.
#[derive(Clone)]
pub struct FlyOptions {
    pub read_scene: Arc<dyn Fn() -> Result<Scene> + Send + Sync>,
    /// Stands in for every species that the scene names. The studio plants its unsaved one this way.
    pub species: Option<Arc<Species>>,
    pub camera: Option<String>,
    pub settings: Settings,
    /// Replaces the quality in `settings`; with none, the adapter decides.
    pub quality: Option<Quality>,
    pub tints_levels: bool,
    pub time_s: f32,
}

impl FlyOptions {
    pub fn plant(&self, scene: &Scene) -> Result<World> {
        match &self.species {
            Some(species) => World::with_species(scene, |_| Ok(Species::clone(species))),
            None => World::new(scene),
        }
    }
}

use std::sync::Arc;

use crate::base::error::Result;
use crate::render::{Quality, Settings};
use crate::species::Species;
use crate::world::{Camera, Scene, World};

/// What to fly through, and how.
#[derive(Clone)]
pub struct FlyOptions {
    /// The scene, as the user named it.
    pub name: String,
    pub read_scene: Arc<dyn Fn() -> Result<Scene> + Send + Sync>,
    /// Stands in for every species that the scene names. The studio plants its unsaved one this way.
    pub species: Option<Arc<Species>>,
    pub camera: Option<String>,
    /// Where to start, in place of any of the scene's cameras.
    pub viewpoint: Option<Camera>,
    pub settings: Settings,
    /// Replaces the quality in `settings`; with none, the adapter decides.
    pub quality: Option<Quality>,
    pub tints_levels: bool,
    pub time_s: f32,
}

impl FlyOptions {
    /// A built-in scene, a scene file or a map, with the usual settings.
    pub fn of_scene(name: String) -> Self {
        Self {
            name: name.clone(),
            read_scene: Arc::new(move || Scene::load(&name)),
            species: None,
            camera: None,
            viewpoint: None,
            settings: Settings::default(),
            quality: None,
            tints_levels: false,
            time_s: 0.0,
        }
    }

    pub fn plant(&self, scene: &Scene) -> Result<World> {
        match &self.species {
            Some(species) => World::with_species(scene, |_| Ok(Species::clone(species))),
            None => World::new(scene),
        }
    }
}

//! A scene file becomes a [`World`]: terrain, and where every plant stands on it.

mod camera;
mod height_files;
mod heightfield;
mod heightmap;
mod landform;
mod planting;
mod relief;
mod scatter;
mod scene;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

pub use camera::{Camera, FlightPath};
pub use heightfield::Heightfield;
pub use planting::{Instance, MAX_VARIANTS, Planting};
pub use scene::{MAX_TREES, Override, Scene, Sky};

use crate::base::error::{Error, Result, suggest};
use crate::base::random::Key;
use crate::species::{Growth, Species};

pub struct World {
    pub terrain: Heightfield,
    pub water_m: Option<f32>,
    pub snow_m: Option<f32>,
    pub sky: Sky,
    /// How far from the camera terrain and plants are drawn. Haze hides everything by this distance.
    pub view_distance_m: f32,
    pub plantings: Vec<Planting>,
    pub cameras: Vec<(String, Camera)>,
    pub path: FlightPath,
    pub warnings: Vec<String>,
}

impl World {
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::with_species(scene, |name| Species::load(name, &scene.folder))
    }

    /// As [`Self::new`], but `load` resolves each `species` name, so a species need not come from a file.
    pub fn with_species(scene: &Scene, load: impl Fn(&str) -> Result<Species> + Sync) -> Result<Self> {
        Self::build(scene, load).map_err(|error| error.within(&scene.name))
    }

    fn build(scene: &Scene, load: impl Fn(&str) -> Result<Species> + Sync) -> Result<Self> {
        scene.validate()?;
        // Collected in two steps, so that the error reported is the earliest in the file whatever
        // the threads do.
        let species: Vec<Result<Species>> =
            scene.plants.par_iter().map(|plants| load(&plants.species)).collect();
        let species = species.into_iter().collect::<Result<Vec<_>>>()?;
        let key = Key::new(scene.seed);
        let terrain = Heightfield::new(&scene.terrain, &scene.folder, key.child(0))?;
        let floor = |point: Vec3| terrain.height_at(point).max(scene.terrain.water.unwrap_or(f32::MIN));
        let cameras = camera::resolve_all(scene, &terrain, floor);
        let mut warnings: Vec<String> = species.iter().flat_map(|species| species.warnings.clone()).collect();
        let trees = scatter::scatter(scene, &terrain, &cameras, key.child(1), &mut warnings)?;
        let view_distance_m = scene.view_distance.unwrap_or((2.5 * scene.terrain.size).max(8000.0));

        let mut plantings = Vec::new();
        for (index, ((plants, species), trees)) in (2..).zip(scene.plants.iter().zip(species).zip(trees)) {
            let seed = plants.seed.unwrap_or(key.child(index).bits());
            plantings.push(Planting {
                species: Arc::new(species),
                growth: Growth {
                    seed,
                    steps: plants.steps,
                    age: plants.age.map(|ages| ages[1]),
                    season: scene.season,
                    overrides: plants.overrides(),
                    ..Growth::default()
                },
                variants: plants.variant_count() as u32,
                youngest: plants.age.map(|ages| ages[0]),
                view_distance_m: plants.view_distance.unwrap_or(f32::MAX).min(view_distance_m),
                trees,
            });
        }
        plantings.retain(|planting| !planting.trees.is_empty());
        let path = FlightPath::new(scene, &terrain, floor);
        let (water_m, snow_m, sky) = (scene.terrain.water, scene.terrain.snow, scene.sky);
        Ok(Self { terrain, water_m, snow_m, sky, view_distance_m, plantings, cameras, path, warnings })
    }

    /// A world for an application that draws its own ground. The canopy's shadows need a terrain,
    /// so one is estimated from the trees' positions.
    pub fn of_trees(mut plantings: Vec<Planting>, hour: f32) -> Self {
        let terrain = Heightfield::under(
            plantings.iter().flat_map(|planting| &planting.trees).map(|tree| tree.position),
        );
        let view_distance_m = (3.0 * terrain.size_m).max(20_000.0);
        plantings.iter_mut().for_each(|planting| planting.view_distance_m = view_distance_m);
        let sky = Sky { hour, visibility: 1e7, ..Sky::default() };
        Self {
            plantings,
            ..Self::bare(terrain, sky, view_distance_m, Camera::looking_at(Vec3::Z, Vec3::ZERO, 50.0))
        }
    }

    /// Land with no plants or water, and one camera.
    pub fn bare(terrain: Heightfield, sky: Sky, view_distance_m: f32, camera: Camera) -> Self {
        let (cameras, path) = (vec![("front".into(), camera)], FlightPath::still(camera));
        let (plantings, warnings) = Default::default();
        Self {
            terrain,
            water_m: None,
            snow_m: None,
            sky,
            view_distance_m,
            plantings,
            cameras,
            path,
            warnings,
        }
    }

    pub fn tree_count(&self) -> usize {
        self.plantings.iter().map(|planting| planting.trees.len()).sum()
    }

    pub fn variant_count(&self) -> usize {
        self.plantings.iter().map(|planting| planting.variants as usize).sum()
    }

    /// The height of the ground or the water, whichever is higher.
    pub fn floor_at(&self, point: Vec3) -> f32 {
        self.terrain.height_at(point).max(self.water_m.unwrap_or(f32::MIN))
    }

    /// The named camera. With no name, `default` if there is one, or else the first.
    pub fn camera(&self, name: Option<&str>) -> Result<Camera> {
        let found = self.cameras.iter().find(|(known, _)| name.is_none_or(|name| name == known));
        found.map(|(_, camera)| *camera).ok_or_else(|| {
            let name = name.unwrap_or_default();
            let hint = suggest(name, self.cameras.iter().map(|(known, _)| known.as_str()));
            Error::Invalid(format!("the scene has no camera `{name}`; {hint}"))
        })
    }
}

//! A scene file becomes a [`World`]: terrain, and where every plant stands on it.

mod build;
mod camera;
#[cfg(feature = "cli")]
mod census;
mod inventory;
mod placing;
mod planting;
#[cfg(feature = "cli")]
mod plot;
mod scene;
mod terrain;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use glam::Vec3;

pub use camera::{Camera, FlightPath};
#[cfg(feature = "cli")]
pub use inventory::EXPORTED_HEADER;
pub use placing::Stratum;
#[cfg(feature = "cli")]
use placing::TILE_TREES;
pub use planting::{Instance, MAX_VARIANTS, Planting};
#[cfg(feature = "cli")]
pub use plot::Plot;
#[cfg(feature = "app")]
pub use scene::Override;
pub use scene::{MAX_TREES, Scene, Sky};
#[cfg(feature = "cli")]
pub use terrain::on_triangles;
pub use terrain::{Heightfield, Photo, RELIEF_FADE_M, RELIEF_SIDE};

use crate::base::error::{Error, Result, suggest};
use crate::species::{Season, Species};

pub struct World {
    pub terrain: Heightfield,
    pub photo: Option<Photo>,
    pub water_m: Option<f32>,
    /// The snow line.
    pub snow_m: Option<f32>,
    pub season: Season,
    /// How much snow lies below that line, from 0 to 1.
    pub snow_cover: f32,
    pub sky: Sky,
    /// How far from the camera terrain and plants are drawn. Haze hides everything by this distance.
    pub view_distance_m: f32,
    pub plantings: Vec<Planting>,
    /// The plants that are planted a tile at a time.
    pub strata: Vec<Stratum>,
    /// Listed trees stand in one place only, so the land beyond the terrain is not painted with their like.
    pub has_tree_lists: bool,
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
        build::build(scene, &load).map_err(|error| error.within(&scene.name))
    }

    /// For an application that draws its own ground. The canopy's shadows need a terrain, so one is
    /// estimated from the trees' feet.
    pub fn under(feet: impl Iterator<Item = Vec3> + Clone) -> Self {
        Self::bare(
            Heightfield::under(feet),
            Sky::default(),
            1e6,
            Camera::looking_at(Vec3::Z, Vec3::ZERO, 50.0),
        )
    }

    /// Land with no plants or water, and one camera.
    pub fn bare(terrain: Heightfield, sky: Sky, view_distance_m: f32, camera: Camera) -> Self {
        let (cameras, path) = (vec![("front".into(), camera)], FlightPath::still(camera));
        let (plantings, strata, warnings) = Default::default();
        Self {
            terrain,
            photo: None,
            has_tree_lists: false,
            strata,
            water_m: None,
            snow_m: None,
            season: Season::default(),
            snow_cover: 0.0,
            sky,
            view_distance_m,
            plantings,
            cameras,
            path,
            warnings,
        }
    }

    /// An estimate, if any are planted by tile.
    pub fn tree_count(&self) -> u64 {
        self.plantings.iter().map(Planting::tree_count).sum()
    }

    pub fn variant_count(&self) -> usize {
        self.plantings.iter().map(|planting| planting.variants as usize).sum()
    }

    /// Its plantings, without the debris that it did not ask for by name.
    pub fn listed_plantings(&self) -> impl Iterator<Item = &Planting> {
        self.plantings.iter().filter(|planting| !planting.is_strewn)
    }

    /// How many different plants it has, whatever forms they take.
    #[cfg(feature = "cli")]
    pub fn individual_count(&self) -> usize {
        self.listed_plantings().map(|planting| planting.individuals() as usize).sum()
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

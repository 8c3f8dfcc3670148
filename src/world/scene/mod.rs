//! The scene file. Lengths are in metres and angles in degrees.

mod bare_map;
mod inventory;
mod plants;
#[cfg(feature = "cli")]
mod resizing;
mod terrain;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::Vec3;
use serde::Deserialize;

pub use inventory::{ColumnNames, Inventory, Unit};
#[cfg(feature = "app")]
pub use plants::Override;
pub use plants::{Channel, Patches, Plants};
pub use terrain::{Encoding, Landform, Size, Terrain};

use super::planting::MAX_VARIANTS;
use crate::base::error::{Error, Result, check_range, suggest};
use crate::base::platform::files;
use crate::base::source::Source;
use crate::species::Season;

/// About as many as fit in one 128 MiB buffer binding, at 12 bytes a tree.
pub const MAX_TREES: usize = 11_000_000;
pub const MAX_SIZE_M: f32 = 1e6;
pub const MAX_PLANTINGS: usize = 256;

const BUILTINS: [(&str, &str); 3] = [
    ("valley", include_str!("../../../assets/scenes/valley.toml")),
    ("island", include_str!("../../../assets/scenes/island.toml")),
    ("plantation", include_str!("../../../assets/scenes/plantation.toml")),
];

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub folder: PathBuf,
    /// Whether it was made for a map that has no scene file.
    #[serde(skip)]
    pub is_bare_map: bool,
    pub seed: u64,
    pub season: Season,
    /// How much snow lies on the ground and the boughs, from 0 to 1. Without it, the season decides.
    pub snow_cover: Option<f32>,
    /// Multiplies the usual numbers of stones, stumps and logs.
    pub debris: Option<f32>,
    pub view_distance: Option<f32>,
    pub terrain: Terrain,
    pub sky: Sky,
    pub clearings: Option<Patches>,
    pub plants: Vec<Plants>,
    pub inventory: Vec<Inventory>,
    pub cameras: BTreeMap<String, Viewpoint>,
    pub path: Option<PathSpec>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sky {
    /// The sun rises at 6 in +X, stands toward +Z at noon and sets at 18.
    pub hour: f32,
    /// The distance at which haze reduces contrast by about two thirds.
    pub visibility: f32,
    pub clouds: f32,
    /// 0 is calm and 1 a fresh breeze.
    pub wind: f32,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Viewpoint {
    pub position: Vec3,
    pub look_at: Vec3,
    pub fov: f32,
    /// Whether the heights of `position` and `look_at` are measured from the ground or water under
    /// `position`.
    pub above_ground: bool,
    /// No plant is scattered within this distance of a camera that is less than 30 m above the ground.
    pub clearing: f32,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PathSpec {
    pub seconds: f32,
    pub fps: f32,
    pub points: Vec<Viewpoint>,
}

impl Sky {
    pub const DEFAULT_WIND: f32 = 0.5;
}

impl Default for Sky {
    fn default() -> Self {
        Self { hour: 9.5, visibility: 14_000.0, clouds: 0.4, wind: Self::DEFAULT_WIND }
    }
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self {
            position: Vec3::new(0.0, 200.0, 300.0),
            look_at: Vec3::ZERO,
            fov: 50.0,
            above_ground: false,
            clearing: 2.0,
        }
    }
}

impl Default for PathSpec {
    fn default() -> Self {
        Self { seconds: 30.0, fps: 30.0, points: Vec::new() }
    }
}

impl Viewpoint {
    fn validate(&self) -> Result<()> {
        check_range("fov", self.fov, 1.0..=150.0)?;
        check_range("clearing", self.clearing, 0.0..=MAX_SIZE_M)?;
        for (name, point) in [("position", self.position), ("look_at", self.look_at)] {
            point.to_array().into_iter().try_for_each(|value| check_range(name, value, -1e6..=1e6))?;
        }
        if self.position == self.look_at {
            return Err(Error::Invalid("`position` and `look_at` are the same point".into()));
        }
        Ok(())
    }
}

impl Scene {
    pub fn builtin_names() -> impl Iterator<Item = &'static str> + Clone {
        BUILTINS.iter().map(|scene| scene.0)
    }

    /// Whether a name on the command line means a scene rather than a plant.
    #[cfg(feature = "cli")]
    pub fn is_named_by(name: &str) -> bool {
        Self::builtin_names().any(|known| known == name)
            || name.to_ascii_lowercase().ends_with(".toml")
            || bare_map::is_map(name)
    }

    pub fn load(name: &str) -> Result<Self> {
        match BUILTINS.iter().find(|scene| scene.0 == name) {
            Some((name, text)) => Self::parse(&Source::new(*name, *text)),
            None if bare_map::is_map(name) => Self::for_map(Path::new(name)),
            None if files::is_file(Path::new(name)) || name.contains(['.', '/', '\\']) => {
                Self::parse(&Source::read(Path::new(name))?)
            }
            None => Err(Error::Invalid(format!(
                "`{name}` is neither a built-in scene nor a file; {}",
                suggest(name, Self::builtin_names())
            ))),
        }
    }

    pub fn parse(source: &Source) -> Result<Self> {
        if source.text.trim().is_empty() {
            return Err(Error::Invalid(format!("{} is empty", source.name)));
        }
        let scene = Self { name: source.name.clone(), folder: source.folder.clone(), ..source.parse_toml()? };
        scene.validate().map_err(|error| error.within(&source.name))?;
        Ok(scene)
    }

    pub fn validate(&self) -> Result<()> {
        self.terrain.validate()?;
        check_range("view_distance", self.view_distance.unwrap_or(1.0), 1.0..=1e6)?;
        check_range("snow_cover", self.snow_cover.unwrap_or(0.0), 0.0..=1.0)?;
        check_range("debris", self.debris.unwrap_or(0.0), 0.0..=10.0)?;
        check_range("sky.hour", self.sky.hour, 0.0..=24.0)?;
        check_range("sky.visibility", self.sky.visibility, 10.0..=1e7)?;
        check_range("sky.clouds", self.sky.clouds, 0.0..=1.0)?;
        check_range("sky.wind", self.sky.wind, 0.0..=3.0)?;
        check_range("number of [[plants]]", self.plants.len(), 0..=MAX_PLANTINGS)?;
        self.clearings.map_or(Ok(()), |clearings| clearings.validate("clearings"))?;
        // A map's own size is not known until it is read.
        let has_own_size = self.terrain.heightmap.is_some() && self.terrain.size.is_none();
        let half_size = if has_own_size { MAX_SIZE_M } else { self.terrain.size_m().max_element() } / 2.0;
        for list in &self.inventory {
            list.validate().map_err(|error| error.within(&format!("inventory {}", list.file.display())))?;
        }
        for plants in &self.plants {
            if plants.above_water.is_some() && self.terrain.water.is_none() {
                return Err(Error::Invalid(format!(
                    "plants `{}` have `above_water`, but `terrain.water` is not set",
                    plants.species
                )));
            }
            plants
                .validate(half_size)
                .map_err(|error| error.within(&format!("plants `{}`", plants.species)))?;
        }
        for (name, camera) in &self.cameras {
            camera.validate().map_err(|error| error.within(&format!("camera `{name}`")))?;
        }
        if let Some(path) = &self.path {
            check_range("path.seconds", path.seconds, 0.01..=86_400.0)?;
            check_range("path.fps", path.fps, 1.0..=240.0)?;
            check_range("number of path.points", path.points.len(), 2..=100_000)?;
            path.points.iter().try_for_each(Viewpoint::validate).map_err(|error| error.within("path"))?;
        }
        let sum = |of: fn(&Plants) -> usize| self.plants.iter().map(of).sum::<usize>();
        for (what, count, limit) in [
            ("plants", sum(Plants::total), MAX_TREES),
            ("different plants", sum(Plants::variant_count), MAX_VARIANTS),
        ] {
            if count > limit {
                return Err(Error::Limit(format!("the scene has {count} {what}; the limit is {limit}")));
            }
        }
        Ok(())
    }

    /// The scene's own file and every file that it names. Built-in scenes and plants have no file.
    #[cfg(feature = "cli")]
    pub fn files(&self) -> Vec<PathBuf> {
        let named =
            self.plants.iter().flat_map(|plants| [Some(plants.species.as_ref()), plants.density.as_deref()]);
        let listed = self
            .inventory
            .iter()
            .flat_map(|list| list.species.0.values().map(Path::new).chain([&*list.file]));
        let named = named
            .chain([self.terrain.heightmap.as_deref(), self.terrain.texture.as_deref()])
            .flatten()
            .chain(listed)
            .map(|path: &Path| self.folder.join(path));
        named.chain([self.name.clone().into()]).filter(|path| files::is_file(path)).collect()
    }
}

//! The scene file. Lengths are in metres and angles in degrees.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::planting::MAX_VARIANTS;
use crate::base::error::{Error, Result, check_range, suggest};
use crate::base::source::Source;
use crate::species::Season;

/// About as many as fit in one 128 MiB buffer binding, at 12 bytes a tree.
pub const MAX_TREES: usize = 11_000_000;
const MAX_SIZE_M: f32 = 100_000.0;
const MAX_PLANTINGS: usize = 256;

const BUILTINS: [(&str, &str); 3] = [
    ("valley", include_str!("../../assets/scenes/valley.toml")),
    ("island", include_str!("../../assets/scenes/island.toml")),
    ("plantation", include_str!("../../assets/scenes/plantation.toml")),
];

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub folder: PathBuf,
    pub seed: u64,
    pub season: Season,
    pub view_distance: Option<f32>,
    pub terrain: Terrain,
    pub sky: Sky,
    pub clearings: Option<Patches>,
    pub plants: Vec<Plants>,
    pub cameras: BTreeMap<String, Viewpoint>,
    pub path: Option<PathSpec>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Terrain {
    pub size: f32,
    pub height: f32,
    pub heightmap: Option<PathBuf>,
    pub landform: Landform,
    pub water: Option<f32>,
    pub snow: Option<f32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Landform {
    Hills,
    /// Falls to zero before the edge.
    Island,
    /// A basin along Z between mountains.
    Valley,
    Flat,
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

/// Random patches that cover a share of the map.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Patches {
    pub size: f32,
    pub share: f32,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plants {
    pub species: String,
    /// How many plants to scatter, in addition to those in `positions`.
    pub count: Option<usize>,
    /// `[x, z]` on the ground.
    #[serde(default)]
    pub positions: Vec<Vec2>,
    pub variants: Option<Variants>,
    pub seed: Option<u64>,
    pub steps: Option<u32>,
    /// The variants' ages are spread evenly over this range.
    pub age: Option<[f32; 2]>,
    #[serde(default)]
    pub set: BTreeMap<String, Override>,
    pub scale: Option<[f32; 2]>,
    pub altitude: Option<[f32; 2]>,
    pub slope: Option<[f32; 2]>,
    /// The range of heights above the water at which the plants may stand.
    pub above_water: Option<[f32; 2]>,
    pub spacing: Option<f32>,
    pub stands: Option<Patches>,
    /// A greyscale image stretched over the terrain: black is bare, and white is full density.
    pub density: Option<PathBuf>,
    pub view_distance: Option<f32>,
}

/// A value in `set`. It is recursive because TOML reads a path such as `levels.1.count` as nested tables.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "`set` holds numbers")]
pub enum Override {
    Number(f64),
    Table(BTreeMap<String, Override>),
}

fn flattened(prefix: &str, table: &BTreeMap<String, Override>) -> Vec<(String, f64)> {
    let entries = table.iter().flat_map(|(name, value)| match value {
        Override::Number(number) => vec![(format!("{prefix}{name}"), *number)],
        Override::Table(inner) => flattened(&format!("{prefix}{name}."), inner),
    });
    entries.collect()
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "`variants` is a number or \"unique\"")]
pub enum Variants {
    Count(usize),
    Unique(#[allow(dead_code, reason = "only its spelling matters")] UniqueWord),
}

#[derive(Debug, Clone, Deserialize)]
pub enum UniqueWord {
    #[serde(rename = "unique")]
    Unique,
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

impl Default for Terrain {
    fn default() -> Self {
        Self {
            size: 1024.0,
            height: 80.0,
            heightmap: None,
            landform: Landform::Hills,
            water: None,
            snow: None,
        }
    }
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

impl Plants {
    pub fn overrides(&self) -> Vec<(String, f64)> {
        flattened("", &self.set)
    }

    pub fn scattered_count(&self) -> usize {
        self.count.unwrap_or(if self.positions.is_empty() { 1000 } else { 0 })
    }

    pub fn total(&self) -> usize {
        self.scattered_count().saturating_add(self.positions.len())
    }

    pub fn variant_count(&self) -> usize {
        match self.variants {
            Some(Variants::Count(count)) => count,
            Some(Variants::Unique(_)) => usize::MAX,
            None => 4,
        }
        .min(self.total())
    }

    fn validate(&self, half_size: f32) -> Result<()> {
        let ranges = [
            ("age", self.age, 0.0..=1e9),
            ("scale", self.scale, 0.05..=20.0),
            ("altitude", self.altitude, f32::MIN..=f32::MAX),
            ("slope", self.slope, 0.0..=90.0),
            ("above_water", self.above_water, f32::MIN..=f32::MAX),
        ];
        for (name, range, allowed) in ranges {
            let Some([low, high]) = range else { continue };
            check_range(name, low, allowed.clone()).and(check_range(name, high, allowed))?;
            if low > high {
                return Err(Error::Invalid(format!(
                    "`{name}` runs from {low} down to {high}; put the lower first"
                )));
            }
        }
        if let Some(Variants::Count(count)) = self.variants {
            check_range("variants", count, 1..=MAX_VARIANTS)?;
        }
        check_range("count", self.scattered_count(), 0..=MAX_TREES)?;
        check_range("spacing", self.spacing.unwrap_or(0.0), 0.0..=1000.0)?;
        check_range("view_distance", self.view_distance.unwrap_or(1.0), 1.0..=1e6)?;
        self.positions
            .iter()
            .flat_map(Vec2::to_array)
            .try_for_each(|value| check_range("positions", value, -half_size..=half_size))?;
        self.stands.map_or(Ok(()), |stands| stands.validate("stands"))
    }
}

impl Patches {
    fn validate(self, name: &str) -> Result<()> {
        check_range(&format!("{name}.size"), self.size, 1.0..=MAX_SIZE_M)?;
        check_range(&format!("{name}.share"), self.share, 0.0..=1.0)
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
    pub fn is_named_by(name: &str) -> bool {
        Self::builtin_names().any(|known| known == name) || name.to_ascii_lowercase().ends_with(".toml")
    }

    pub fn load(name: &str) -> Result<Self> {
        match BUILTINS.iter().find(|scene| scene.0 == name) {
            Some((name, text)) => Self::parse(&Source::new(*name, *text)),
            None if Path::new(name).is_file() || name.contains(['.', '/', '\\']) => {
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
        check_range("terrain.size", self.terrain.size, 1.0..=MAX_SIZE_M)?;
        check_range("terrain.height", self.terrain.height, 0.0..=20_000.0)?;
        check_range("terrain.water", self.terrain.water.unwrap_or(0.0), -20_000.0..=20_000.0)?;
        check_range("terrain.snow", self.terrain.snow.unwrap_or(0.0), -20_000.0..=20_000.0)?;
        check_range("view_distance", self.view_distance.unwrap_or(1.0), 1.0..=1e6)?;
        check_range("sky.hour", self.sky.hour, 0.0..=24.0)?;
        check_range("sky.visibility", self.sky.visibility, 10.0..=1e7)?;
        check_range("sky.clouds", self.sky.clouds, 0.0..=1.0)?;
        check_range("sky.wind", self.sky.wind, 0.0..=3.0)?;
        check_range("number of [[plants]]", self.plants.len(), 0..=MAX_PLANTINGS)?;
        self.clearings.map_or(Ok(()), |clearings| clearings.validate("clearings"))?;
        for plants in &self.plants {
            if plants.above_water.is_some() && self.terrain.water.is_none() {
                return Err(Error::Invalid(format!(
                    "plants `{}` have `above_water`, but `terrain.water` is not set",
                    plants.species
                )));
            }
            plants
                .validate(self.terrain.size / 2.0)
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
    pub fn files(&self) -> Vec<PathBuf> {
        let named =
            self.plants.iter().flat_map(|plants| [Some(plants.species.as_ref()), plants.density.as_deref()]);
        let named = named
            .chain([self.terrain.heightmap.as_deref()])
            .flatten()
            .map(|path: &Path| self.folder.join(path));
        named.chain([self.name.clone().into()]).filter(|path| path.is_file()).collect()
    }

    /// Changes the total number of plants, keeping the entries' proportions. An entry loses its
    /// scattered plants before any of its explicit `positions`.
    pub fn set_tree_count(&mut self, total: usize) -> Result<()> {
        check_range("--trees", total, 0..=MAX_TREES)?;
        let before: usize = self.plants.iter().map(Plants::total).sum();
        if before == 0 && total > 0 {
            return Err(Error::Invalid(format!("{} has no plants for --trees to multiply", self.name)));
        }
        let (mut counted, mut given) = (0, 0);
        for plants in &mut self.plants {
            counted += plants.total() as u64;
            let share = (counted * total as u64 / before.max(1) as u64) as usize - given;
            given += share;
            plants.positions.truncate(share);
            plants.count = Some(share - plants.positions.len());
        }
        Ok(())
    }

    /// Resizes the terrain. Generated hills and flat land are extended at the same scale. Any other
    /// terrain is scaled, along with its water level, plant positions and cameras.
    pub fn set_extent(&mut self, size: f32) {
        let ratio = size / std::mem::replace(&mut self.terrain.size, size);
        let is_endless = self.terrain.heightmap.is_none()
            && matches!(self.terrain.landform, Landform::Hills | Landform::Flat);
        let (across, up) = if is_endless { (ratio.min(1.0), 1.0) } else { (ratio, ratio) };
        let terrain = &mut self.terrain;
        terrain
            .water
            .iter_mut()
            .chain(&mut terrain.snow)
            .chain([&mut terrain.height])
            .for_each(|height| *height *= up);
        for plants in &mut self.plants {
            plants.positions.iter_mut().for_each(|position| *position *= across);
            plants.altitude.iter_mut().flatten().for_each(|height| *height *= up);
        }
        let patches = self.plants.iter_mut().flat_map(|plants| &mut plants.stands).chain(&mut self.clearings);
        patches.for_each(|patches| patches.size = (patches.size * up).clamp(1.0, MAX_SIZE_M));
        for view in self.cameras.values_mut().chain(self.path.iter_mut().flat_map(|path| &mut path.points)) {
            // A camera near the ground keeps its height above it.
            let stands = view.above_ground && view.position.y < 10.0;
            let moved = view.position * Vec3::new(across, if stands { 1.0 } else { up }, across);
            (view.position, view.look_at) = (moved, view.look_at + moved - view.position);
            view.clearing *= across.min(1.0);
        }
    }
}

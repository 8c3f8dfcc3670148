//! A scene's `[[plants]]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::Vec2;
use serde::Deserialize;

use super::{MAX_SIZE_M, MAX_TREES};
use crate::base::error::{Error, Result, check_range};
use crate::species::Form;
use crate::world::planting::MAX_VARIANTS;

const DEFAULT_VARIANTS: usize = 4;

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
    /// In place of `count`: the density where the ground suits fully. These are planted a tile at a time.
    pub per_hectare: Option<f32>,
    #[serde(default)]
    pub positions: Vec<Position>,
    pub variants: Option<Variants>,
    /// Without one, each tree's depends on its neighbours.
    pub form: Option<Form>,
    /// The share of the scattered trees that are dead.
    pub dead: Option<f32>,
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
    /// A mask over the terrain: black is bare, and white is full density.
    pub density: Option<PathBuf>,
    pub density_channel: Option<Channel>,
    /// The mask's value for full density.
    pub density_full: Option<f32>,
    pub view_distance: Option<f32>,
}

/// `[x, z]` on the ground. Further numbers are not used.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<f32>")]
pub struct Position {
    pub point: Vec2,
    pub has_third: bool,
}

impl TryFrom<Vec<f32>> for Position {
    type Error = &'static str;

    fn try_from(numbers: Vec<f32>) -> Result<Self, Self::Error> {
        let point = *numbers.first_chunk().ok_or("a position is written [x, z]")?;
        Ok(Self { point: point.into(), has_third: numbers.len() > 2 })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    /// The mean of red, green and blue.
    #[serde(alias = "gray")]
    Grey,
}

/// A value in `set`. It is recursive because TOML reads a path such as `levels.1.count` as nested tables.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "`set` holds numbers")]
pub enum Override {
    Number(f64),
    Table(BTreeMap<String, Override>),
}

pub(super) fn flattened(prefix: &str, table: &BTreeMap<String, Override>) -> Vec<(String, f64)> {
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

impl Plants {
    pub fn overrides(&self) -> Vec<(String, f64)> {
        flattened("", &self.set)
    }

    pub fn scattered_count(&self) -> usize {
        self.count.unwrap_or(if self.positions.is_empty() && self.per_hectare.is_none() { 1000 } else { 0 })
    }

    /// Without those of `per_hectare`.
    pub fn total(&self) -> usize {
        self.scattered_count().saturating_add(self.positions.len())
    }

    pub fn variant_count(&self) -> usize {
        match self.variants {
            Some(Variants::Count(count)) => count,
            Some(Variants::Unique(_)) => usize::MAX,
            None => DEFAULT_VARIANTS,
        }
        .min(if self.per_hectare.is_some() { usize::MAX } else { self.total() })
    }

    pub(super) fn validate(&self, half_size: f32) -> Result<()> {
        let clash = match (self.per_hectare, self.count, &self.variants) {
            (Some(_), Some(_), _) => Some("give `count` or `per_hectare`, not both"),
            (Some(_), _, Some(Variants::Unique(_))) => {
                Some("with `per_hectare`, `variants` must be a number")
            }
            _ if self.density.is_none()
                && (self.density_channel.is_some() || self.density_full.is_some()) =>
            {
                Some("`density_channel` and `density_full` describe a `density` mask, and none is given")
            }
            _ => None,
        };
        clash.map_or(Ok(()), |clash| Err(Error::Invalid(clash.into())))?;
        check_range("per_hectare", self.per_hectare.unwrap_or(0.0), 0.0..=1e6)?;
        check_range("dead", self.dead.unwrap_or(0.0), 0.0..=1.0)?;
        check_range("density_full", self.density_full.unwrap_or(1.0), 1e-6..=1e9)?;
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
            .flat_map(|position| position.point.to_array())
            .try_for_each(|value| check_range("positions", value, -half_size..=half_size))?;
        self.stands.map_or(Ok(()), |stands| stands.validate("stands"))
    }
}

impl Patches {
    pub(super) fn validate(self, name: &str) -> Result<()> {
        check_range(&format!("{name}.size"), self.size, 1.0..=MAX_SIZE_M)?;
        check_range(&format!("{name}.share"), self.share, 0.0..=1.0)
    }
}

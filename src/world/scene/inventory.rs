//! A scene's `[[inventory]]`: a list of measured trees.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::plants::{Override, flattened};
use crate::base::error::{Result, check_range};
use crate::geo::{Crs, metres_per};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inventory {
    pub file: PathBuf,
    /// From the list's names to plants. `*` stands for any other name.
    #[serde(default)]
    pub species: SpeciesNames,
    #[serde(default)]
    pub columns: ColumnNames,
    #[serde(default)]
    pub units: Units,
    pub crs: Option<Crs>,
    /// For each species.
    pub variants: Option<usize>,
    /// For each plant that needs any, its parameters.
    #[serde(default)]
    pub set: BTreeMap<String, BTreeMap<String, Override>>,
    pub view_distance: Option<f32>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "OneOrMany")]
pub struct SpeciesNames(pub BTreeMap<String, String>);

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "`species` is one plant, or a table such as { TSHE = \"spruce\", \"*\" = \"pine\" }"
)]
enum OneOrMany {
    One(String),
    Many(BTreeMap<String, String>),
}

impl From<OneOrMany> for SpeciesNames {
    fn from(spelling: OneOrMany) -> Self {
        Self(match spelling {
            OneOrMany::One(plant) => [("*".into(), plant)].into(),
            OneOrMany::Many(plants) => plants,
        })
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ColumnNames {
    #[serde(alias = "lon", alias = "longitude")]
    pub x: Option<String>,
    #[serde(alias = "lat", alias = "latitude")]
    pub y: Option<String>,
    pub species: Option<String>,
    pub height: Option<String>,
    #[serde(alias = "dbh")]
    pub diameter: Option<String>,
    pub girth: Option<String>,
    #[serde(alias = "crown_width")]
    pub crown: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Units {
    pub height: Option<Unit>,
    /// Of the trunk's diameter or girth.
    #[serde(alias = "dbh", alias = "girth")]
    pub diameter: Option<Unit>,
    pub crown: Option<Unit>,
}

/// Its length in metres.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Unit(pub f64);

impl TryFrom<String> for Unit {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        metres_per(&name).map(Self).ok_or(format!("`{name}` is not a unit; use m, dm, cm, mm, ft or in"))
    }
}

impl Inventory {
    pub fn overrides_for(&self, plant: &str) -> Vec<(String, f64)> {
        self.set.get(plant).map_or(Vec::new(), |set| flattened("", set))
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_range("variants", self.variants.unwrap_or(1), 1..=256)?;
        check_range("view_distance", self.view_distance.unwrap_or(1.0), 1.0..=1e6)
    }
}

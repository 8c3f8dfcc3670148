//! A scene's `[terrain]`.

use std::path::PathBuf;

use glam::Vec2;
use serde::Deserialize;

use super::MAX_SIZE_M;
use crate::base::error::{Error, Result, check_range};
use crate::geo::{Crs, RawFormat};

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Terrain {
    pub size: Option<Size>,
    pub height: Option<f32>,
    pub heightmap: Option<PathBuf>,
    pub encoding: Option<Encoding>,
    pub raw_format: Option<RawFormat>,
    pub crs: Option<Crs>,
    /// Scales the small bumps that a coarse map is given.
    pub relief: f32,
    /// An aerial picture that colours the ground.
    pub texture: Option<PathBuf>,
    pub landform: Landform,
    pub water: Option<f32>,
    pub snow: Option<f32>,
    /// Scales a map's own altitudes, for `--extent`.
    #[serde(skip)]
    pub zoom: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(untagged, expecting = "`size` is a number, or [x, z]")]
pub enum Size {
    /// The side of a square, or the longer side of a map that knows its shape.
    Side(f32),
    Sides(Vec2),
}

/// What a heightmap's values mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    /// From black to white.
    #[serde(alias = "gray")]
    Grey,
    #[serde(alias = "meters")]
    Metres,
    #[serde(alias = "decimeters")]
    Decimetres,
    #[serde(alias = "centimeters")]
    Centimetres,
    Feet,
    TerrainRgb,
    Terrarium,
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

impl Default for Terrain {
    fn default() -> Self {
        let (size, height, heightmap, encoding, raw_format, crs, texture, water, snow) = Default::default();
        let (landform, relief, zoom) = (Landform::Hills, 1.0, 1.0);
        Self {
            size,
            height,
            heightmap,
            encoding,
            raw_format,
            crs,
            relief,
            texture,
            landform,
            water,
            snow,
            zoom,
        }
    }
}

impl Size {
    pub fn sides(self) -> Vec2 {
        match self {
            Self::Side(side) => Vec2::splat(side),
            Self::Sides(sides) => sides,
        }
    }
}

impl Terrain {
    pub const DEFAULT_SIZE_M: f32 = 1024.0;
    pub const DEFAULT_HEIGHT_M: f32 = 80.0;

    /// A heightmap may have another.
    pub fn size_m(&self) -> Vec2 {
        self.size.map_or(Vec2::splat(Self::DEFAULT_SIZE_M), Size::sides)
    }

    pub fn height_m(&self) -> f32 {
        self.height.unwrap_or(Self::DEFAULT_HEIGHT_M)
    }

    pub(super) fn validate(&self) -> Result<()> {
        self.size_m()
            .to_array()
            .into_iter()
            .try_for_each(|side| check_range("terrain.size", side, 1.0..=MAX_SIZE_M))?;
        check_range("terrain.height", self.height_m(), 0.0..=20_000.0)?;
        check_range("terrain.relief", self.relief, 0.0..=10.0)?;
        check_range("terrain.water", self.water.unwrap_or(0.0), -20_000.0..=20_000.0)?;
        check_range("terrain.snow", self.snow.unwrap_or(0.0), -20_000.0..=20_000.0)?;
        let of_map = [
            ("encoding", self.encoding.is_some()),
            ("raw_format", self.raw_format.is_some()),
            ("crs", self.crs.is_some()),
        ];
        match of_map.iter().find(|(_, is_given)| *is_given && self.heightmap.is_none()) {
            Some((key, _)) => {
                Err(Error::Invalid(format!("`terrain.{key}` describes a `heightmap`, and none is given")))
            }
            None => Ok(()),
        }
    }
}

//! The ground: generated, or read from a map, with the masks and pictures that are laid over it.

mod elevation;
mod georeference;
mod grid;
mod heightfield;
mod landform;
mod mask;
mod photo;
mod relief;
mod sea_bed;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use elevation::{Elevation, UNFIT_SIZE};
pub use georeference::{Georeference, describe_box};
pub use heightfield::Heightfield;
#[cfg(feature = "cli")]
pub use heightfield::on_triangles;
pub use landform::Noise;
pub use mask::Mask;
pub use photo::Photo;
pub use relief::{RELIEF_FADE_M, RELIEF_SIDE};

use super::scene::Terrain;
use crate::base::error::Result;
use crate::base::random::Key;

/// A map has a sea if this share of it lies at zero, or far below.
pub const SEA_SHARE: f32 = 0.02;

pub struct Ground {
    pub field: Heightfield,
    pub georeference: Option<Georeference>,
    /// Whether the map, and not the scene, set its size. Likewise its heights.
    pub has_own_size: bool,
    pub has_own_altitudes: bool,
}

impl Ground {
    pub fn new(terrain: &Terrain, folder: &Path, key: Key, warnings: &mut Vec<String>) -> Result<Self> {
        let Some(path) = &terrain.heightmap else {
            let field = Heightfield::generated(terrain, key);
            return Ok(Self { field, georeference: None, has_own_size: false, has_own_altitudes: false });
        };
        let map = Elevation::read(&folder.join(path), terrain, warnings)?;
        Ok(Self {
            field: Heightfield::of_map(&map, terrain.relief, key),
            has_own_size: map.georeference.is_some() && terrain.size.is_none(),
            has_own_altitudes: map.has_own_altitudes,
            georeference: map.georeference,
        })
    }

    /// Fits the ground to the scene's water, and warns of levels that miss the map.
    pub fn meet_water(&mut self, terrain: &Terrain, warnings: &mut Vec<String>) {
        let lowest_m = self.field.range_m[0];
        let mut warn_if_below = |key: &str, level: Option<f32>, result: &str| {
            if let Some(level) = level.filter(|&level| self.has_own_altitudes && level < lowest_m) {
                warnings.push(format!(
                    "`terrain.{key}` is {level}, and the map's lowest ground is at {lowest_m} m, so {result}"
                ));
            }
        };
        warn_if_below("water", terrain.water, "no water shows");
        warn_if_below("snow", terrain.snow, "all of it is under snow");
        if let Some((relief, water_m)) = self.field.relief.as_mut().zip(terrain.water) {
            relief.level_m = water_m;
        }
        let floods_zero = self.has_own_altitudes && terrain.water.is_some_and(|water_m| water_m >= 0.0);
        if floods_zero && self.field.share_at_zero() > SEA_SHARE {
            self.field.dig_sea_bed();
        }
    }
}

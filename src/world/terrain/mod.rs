//! The ground: generated, or read from a map, with the masks and pictures that are laid over it.

mod elevation;
mod georeference;
mod grid;
mod heightfield;
mod landform;
mod mask;
mod photo;
mod relief;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use elevation::Elevation;
pub use georeference::{Georeference, describe_box};
pub use heightfield::Heightfield;
pub use landform::Noise;
pub use mask::Mask;
pub use photo::Photo;
pub use relief::{RELIEF_FADE_M, RELIEF_SIDE};

use super::scene::Terrain;
use crate::base::error::Result;
use crate::base::random::Key;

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
}

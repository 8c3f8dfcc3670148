//! The scene for a map that is named with no scene file.

use std::path::Path;

use super::Scene;
use crate::base::error::Result;
use crate::base::math::mix;
use crate::base::source::Source;
use crate::world::terrain::{Ground, SEA_SHARE};

const EXTENSIONS: [&str; 13] =
    ["tif", "tiff", "hgt", "asc", "png", "jpg", "jpeg", "webp", "exr", "raw", "r8", "r16", "r32"];
/// Latitudes in degrees, and roughly how high trees grow there (after Körner, 1998).
const TREELINES_M: [(f32, f32); 5] =
    [(0.0, 3900.0), (30.0, 3900.0), (46.0, 2100.0), (60.0, 1000.0), (90.0, 0.0)];
const SNOW_ABOVE_TREES_M: f32 = 800.0;
const LOWEST_POLDER_M: f32 = -10.0;
const SEA_LEVEL_M: f32 = 0.3;

pub(super) fn is_map(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // A download that is still packed is a map too, so that the error can say to unpack it.
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    EXTENSIONS.contains(&extension) || ["zip", "gz"].contains(&extension)
}

fn treeline_m(latitude_deg: f32) -> f32 {
    let span = TREELINES_M.windows(2).find(|span| latitude_deg <= span[1].0).unwrap_or(&TREELINES_M[3..]);
    mix(span[0].1, span[1].1, (latitude_deg - span[0].0) / (span[1].0 - span[0].0))
}

impl Scene {
    pub(super) fn for_map(path: &Path) -> Result<Self> {
        let mut scene =
            Self::parse(&Source::new("map.toml", include_str!("../../../assets/scenes/map.toml")))?;
        (scene.name, scene.terrain.heightmap) = (path.display().to_string(), Some(path.into()));
        Ok(Self { is_bare_map: true, ..scene })
    }

    /// Sets the sea, the snow and each species' highest ground from the map's altitudes and latitude.
    pub fn suit_to(&mut self, ground: &Ground, warnings: &mut Vec<String>) {
        let latitude_deg = ground.georeference.as_ref().and_then(|it| it.latitude_deg()).unwrap_or(40.0);
        let ([lowest_m, highest_m], heights) = (ground.field.range_m, &ground.field.heights);
        // Whoever opens a map here wants to see trees on it, however high it lies.
        let treeline_m = treeline_m(latitude_deg.abs()).max(mix(lowest_m.max(0.0), highest_m, 0.4) + 200.0);
        let share_below_zero =
            heights.iter().filter(|&&height| height < 0.0).count() as f32 / heights.len() as f32;
        let has_land = ground.has_own_altitudes && highest_m > 10.0 * SEA_LEVEL_M;
        let has_depths = has_land && share_below_zero > SEA_SHARE && lowest_m < LOWEST_POLDER_M;
        let has_sea = has_depths || (has_land && ground.field.share_at_zero() > SEA_SHARE);
        if has_depths {
            warnings.push(
                "land below zero is taken for sea; a scene file with no `terrain.water` keeps it dry".into(),
            );
        }
        self.terrain.water = has_sea.then_some(SEA_LEVEL_M);
        self.terrain.snow = Some(treeline_m + SNOW_ABOVE_TREES_M);
        let lowest_m = if has_sea { 0.0 } else { lowest_m };
        // The file gives each species' upper limit as a share of the way up to the treeline.
        for altitude in self.plants.iter_mut().flat_map(|plants| &mut plants.altitude) {
            *altitude = [lowest_m - 1.0, mix(lowest_m, treeline_m, altitude[1])];
        }
    }
}

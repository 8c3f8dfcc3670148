//! Decides what to open when several files are dropped together.

use std::path::PathBuf;

use crate::model::Model;
use crate::world::Scene;

/// Files that only ever come along with another.
const COMPANIONS: [&str; 13] =
    ["bin", "mtl", "csv", "geojson", "json", "prj", "tfw", "pgw", "jgw", "wld", "v", "mat", "map"];
const PICTURES: [&str; 6] = ["png", "jpg", "jpeg", "webp", "tga", "bmp"];

/// The file that uses the others: a scene before a plant, a plant before a model, and a model before a map.
pub fn main_file(paths: &[PathBuf]) -> Option<String> {
    let rank = |path: &&PathBuf| {
        let (name, extension) = (path.to_string_lossy(), path.extension().unwrap_or_default());
        let rank = match &*extension.to_string_lossy().to_lowercase() {
            "toml" => 0,
            "lsys" | "tree" | "l" => 1,
            _ if Model::is_named_by(&name) => 2,
            extension if PICTURES.contains(&extension) => 4,
            _ if Scene::is_named_by(&name) => 3,
            extension if COMPANIONS.contains(&extension) => 6,
            _ => 5,
        };
        (rank, path.components().count())
    };
    paths.iter().min_by_key(rank).map(|path| path.display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_that_uses_the_others_is_opened() {
        let main = |names: &str| main_file(&names.split(' ').map(PathBuf::from).collect::<Vec<_>>()).unwrap();
        assert_eq!(main("dem.tif trees.csv oak.tree Wood.TOML"), "Wood.TOML");
        assert_eq!(main("leaf.png petal.obj rose.lsys"), "rose.lsys");
        assert_eq!(main("bark.png tree.bin lods/low.gltf tree.gltf"), "tree.gltf");
        assert_eq!(main("dem.prj photo.jpg dem.asc"), "dem.asc");
        assert_eq!(main("dem.pgw dem.png.aux.xml dem.png"), "dem.png");
        assert_eq!(main("fern.v fern.txt"), "fern.txt");
        assert_eq!(main_file(&[]), None);
    }
}

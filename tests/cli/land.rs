//! Maps, tree lists and models, from the command line.

use super::*;

const GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 5000\ncellsize 50\n400 410 420\n400 410 420\n";
const PYRAMID: &str = "v -1 0 -1\nv 1 0 -1\nv 1 0 1\nv -1 0 1\nv 0 5 0\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n";

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn a_scene_is_reported_and_listed_with_no_gpu_and_its_list_reads_back() {
    let scene = "terrain.heightmap = 'map.asc'
        plants = [{ species = 'fern', per_hectare = 200 }, { species = '=cone.obj', positions = [[0, 10, 3]] }]
        inventory = [{ file = 'trees.csv' }]";
    let folder = folder_with(&[
        ("map.asc", GRID),
        ("=cone.obj", PYRAMID),
        ("trees.csv", "x,y,species,height\n1075,5080,birch,11.5\n"),
        ("scene.toml", scene),
        ("again.toml", "terrain.heightmap = 'map.asc'\ninventory = [{ file = 'out.csv' }]"),
    ]);
    let report = json(folder.path(), "check scene.toml");
    assert_eq!(
        report["terrain"],
        serde_json::json!({ "size": [150.0, 100.0], "lowest": 400.0, "highest": 420.0 })
    );
    assert_eq!((&report["species"]["birch"], &report["is_estimate"]), (&1.into(), &false.into()));
    assert!(report["warnings"][0].as_str().unwrap().contains("third number"));

    let rows_of = |scene: &str, file: &str| {
        let status = wildwood(folder.path(), &format!("export {scene} -o {file}"))
            .env("WGPU_ADAPTER_NAME", "none")
            .output()
            .unwrap()
            .status;
        assert!(status.success());
        let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(text.starts_with("x,y,z,species,variant,height,yaw\n"));
        // A list's variants are chosen anew, and its ground is found from rounded places.
        let kept = |line: &str| {
            [0, 2, 3, 5, 6].map(|column| line.split(',').nth(column).unwrap().to_owned()).join(" ")
        };
        (text.lines().skip(1).map(kept).collect::<std::collections::BTreeSet<_>>(), text)
    };
    let (rows, text) = rows_of("scene.toml", "out.csv");
    assert_eq!(rows.len() as f64, number(&report["plants"]));
    assert!(
        text.contains(",-30.000,birch,0,11.50,") && text.contains(",10.000,'=cone.obj,0,5.00,"),
        "{text:.300}"
    );
    assert_eq!(rows_of("again.toml", "again.csv").0, rows);

    assert_fails(
        &mut wildwood(folder.path(), "export scene.toml -o trees.csv"),
        1,
        "one of the scene's own files",
    );
    assert_fails(&mut wildwood(folder.path(), "export scene.toml -o trees.obj"), 1, ".csv");
}

#[test]
fn a_bare_map_gets_a_forest_and_one_with_a_sea_gets_water() {
    let folder = folder_with(&[
        ("map.asc", GRID),
        ("coast.asc", &GRID.replace("400", "-60").replace("410", "-9").replace("420", "12")),
    ]);
    let species = |map: &str| json(folder.path(), &format!("check {map}"))["species"].clone();
    let (inland, coast) = (number(&species("map.asc")["spruce"]), number(&species("coast.asc")["spruce"]));
    assert!(inland > 100.0 && coast > 0.0 && coast < 0.5 * inland, "{inland} {coast}");
}

#[test]
fn a_model_is_baked_exported_and_never_overwritten() {
    let folder = folder_with(&[("cone.obj", PYRAMID)]);
    let grown = json(folder.path(), "grow cone.obj --set height=12");
    assert_eq!((number(&grown["triangles"]), number(&grown["bounds"]["max"][1])), (4.0, 12.0));
    assert_eq!(json(folder.path(), "bake cone.obj -o out")["levels"].as_array().unwrap().len(), 5);
    assert!(folder.path().join("out/atlas.json").is_file());
    assert!(succeeds(folder.path(), "export cone.obj -o cone.glb").contains(" 4 triangles"));
    assert_eq!(number(&json(folder.path(), "check cone.glb")["triangles"]), 4.0);
    assert_fails(&mut wildwood(folder.path(), "export cone.obj -o cone.obj"), 1, "is the model itself");
    assert_fails(&mut wildwood(folder.path(), "export cone.obj -o a.obj --smooth 1"), 1, "no skeleton");
}

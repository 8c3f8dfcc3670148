//! Exports, drawn by Blender and by three.js. `scripts/test` installs them.

use tempfile::tempdir;

use super::exports::{document, export, run, validate};
use super::*;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// What `scripts/blender/compare.py` says of each file.
fn in_blender(folder: &Path, files: &[&str]) -> Vec<Value> {
    let script = format!("{PROJECT}/scripts/blender/compare.py");
    // Debian's Blender takes the first Python on the path for its own.
    let start =
        ["PATH=/usr/bin:/bin", "blender", "-b", "--python-exit-code", "1", "-P", &script, "--", "sheet.png"];
    let report = run(folder, "env", &[&start, files].concat());
    report
        .lines()
        .filter(|line| line.starts_with('{'))
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn mean(numbers: &Value) -> f64 {
    let numbers = numbers.as_array().unwrap();
    numbers.iter().map(number).sum::<f64>() / numbers.len() as f64
}

#[test]
fn blender_draws_the_willows_cards_and_impostor_as_large_and_as_bright_as_its_mesh() {
    let folder = tempdir().unwrap();
    for arguments in ["full.glb", "cards.glb --triangles 3000", "far.glb --lod impostor"] {
        export(folder.path(), &format!("willow -o {arguments}"));
    }
    let reports = in_blender(folder.path(), &["full.glb", "cards.glb", "far.glb"]);
    assert_eq!(reports.len(), 3);
    for report in reports {
        assert!(["area", "brightness"].iter().all(|key| (mean(&report[key]) - 1.0).abs() < 0.1), "{report}");
    }
}

#[test]
fn a_region_of_a_scene_opens_in_blender_with_its_copies_sharing_meshes() {
    let folder = tempdir().unwrap();
    let scene = "terrain = { size = 200, height = 20, water = 9 }\n\
        plants = [{ species = 'hazel', count = 300, variants = 2 }, { species = 'fern', per_hectare = 100, variants = 1 }]";
    std::fs::write(folder.path().join("wood.toml"), scene).unwrap();
    let export_to =
        |file: &str| succeeds(folder.path(), &format!("export wood.toml --region -90,-80,70,95 -o {file}"));
    export_to("list.csv");
    export_to("wood.glb --triangles 300 --texture-size 256");
    export_to("instanced.gltf --triangles 6 --instancing");
    assert_eq!(validate(folder.path(), "instanced.gltf")["extensionsRequired"][0], "EXT_mesh_gpu_instancing");
    validate(folder.path(), "wood.glb");

    let list = std::fs::read_to_string(folder.path().join("list.csv")).unwrap();
    let listed: Vec<Vec<f64>> = list
        .lines()
        .skip(1)
        .map(|row| row.split(',').filter_map(|cell| cell.parse().ok()).collect())
        .collect();
    let root = document(&folder.path().join("wood.glb"));
    let copies: Vec<&Value> =
        root["nodes"].as_array().unwrap().iter().filter(|node| node["scale"].is_array()).collect();
    assert!(listed.len() > 200 && copies.len() == listed.len());
    for row in &listed {
        assert!((-90.0..70.0).contains(&row[0]) && (-80.0..95.0).contains(&row[2]));
        let is_same = |node: &&Value| {
            let yaw_deg = 2.0 * number(&node["rotation"][1]).atan2(number(&node["rotation"][3])).to_degrees();
            (0..3).all(|axis| (number(&node["translation"][axis]) - row[axis]).abs() < 0.01)
                && (yaw_deg - row[5]).abs() < 0.1
        };
        assert!(copies.iter().any(is_same), "{row:?}");
    }
    // Beside the plants, there are the terrain and the water.
    let report = &in_blender(folder.path(), &["wood.glb"])[0];
    assert_eq!((number(&report["objects"]), number(&report["meshes"])), (listed.len() as f64 + 2.0, 5.0));

    for (arguments, code, said) in [
        ("wood.toml -o a.glb --region 300,0,400,9", 1, "outside the terrain, which is -100,-100,100,100"),
        ("wood.toml -o a.glb --region 1,2,3", 2, "two opposite corners"),
        ("wood.toml -o a.glb --lods", 1, "takes only"),
        ("wood.toml -o a.csv --form dead", 1, "takes only"),
        ("wood.toml -o a.obj", 1, ".glb, .gltf or .csv"),
        ("fern -o a.glb --region 0,0,9,9", 1, "are for scenes"),
    ] {
        assert_fails(&mut wildwood(folder.path(), &format!("export {arguments}")), code, said);
    }
}

#[test]
fn three_js_draws_one_level_at_a_time_and_every_form_looks_like_the_mesh() {
    let folder = tempdir().unwrap();
    for arguments in ["full.glb", "tree.glb --triangles 3000 --lods-as msft-lod", "tree.obj --triangles 3000"]
    {
        export(folder.path(), &format!("maple -o {arguments}"));
    }
    validate(folder.path(), "tree.glb");
    succeeds(folder.path(), "bake maple -o . --section-size 64");
    let report = run(folder.path(), "node", &[&format!("{PROJECT}/examples/three/test/run.js"), "."]);
    let figures: Value = serde_json::from_str(&report).unwrap();

    let levels = figures["levels"].as_array().unwrap();
    let mut chosen: Vec<f64> = figures["chosen"].as_array().unwrap().iter().map(number).collect();
    chosen.dedup();
    assert_eq!(chosen, [0.0, 1.0, 2.0, 3.0]);
    assert!(number(&levels[0]["triangles"]) <= 3000.0 && figures["plain"] == levels[0], "{report}");
    for form in levels.iter().chain([&figures["obj"], &figures["impostor"]]) {
        let is_near = |key: &str| (number(&form[key]) - 1.0).abs() < 0.2;
        assert!(is_near("area") && is_near("green") && number(&form["overlap"]) > 0.75, "{form} in {report}");
    }

    // Only impostors stand at the edges of the example's page, under the horizon.
    let page = image::open(folder.path().join("page.png")).unwrap().into_rgb8();
    let is_leaf = |&(x, y): &(u32, u32)| {
        u32::from(page[(x, y)][1]) * 100 > u32::from(page[(x, y)][0]) * 115 && page[(x, y)][2] < 120
    };
    assert!((0..100).flat_map(|x| (0..540).map(move |y| (x, y))).filter(is_leaf).count() > 3000);
}

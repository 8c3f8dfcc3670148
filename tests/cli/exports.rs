//! Exported files, read by programs that others wrote. `scripts/test` installs them.

use tempfile::tempdir;

use super::*;

pub fn run(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let modules = concat!(env!("CARGO_MANIFEST_DIR"), "/target/validator/node_modules");
    let output = Command::new(program).current_dir(folder).env("NODE_PATH", modules).args(arguments).output();
    let output =
        output.unwrap_or_else(|error| panic!("cannot run {program} ({error}); scripts/test installs it"));
    assert!(
        output.status.success(),
        "{program} {arguments:?}: {}{}",
        text(&output.stdout),
        text(&output.stderr)
    );
    text(&output.stdout)
}

/// Returns the number of triangles that it says it wrote.
pub fn export(folder: &Path, arguments: &str) -> u64 {
    succeeds(folder, &format!("export {arguments}")).split_whitespace().nth_back(1).unwrap().parse().unwrap()
}

pub fn validate(folder: &Path, file: &str) -> Value {
    let script = "require('gltf-validator').validateBytes(fs.readFileSync(process.argv[1])).then(r => console.log(JSON.stringify(r)))";
    let report: Value = serde_json::from_str(&run(folder, "node", &["-e", script, file])).unwrap();
    assert_eq!(report["issues"]["numErrors"], 0, "{file}: {}", report["issues"]);
    report["info"].clone()
}

#[test]
fn khronos_finds_no_error_in_any_species() {
    let folder = tempdir().unwrap();
    for plant in json(folder.path(), "list")["plants"].as_array().unwrap().iter().filter_map(Value::as_str) {
        let triangles = export(folder.path(), &format!("{plant} -o tree.glb"));
        assert_eq!(validate(folder.path(), "tree.glb")["totalTriangleCount"], triangles, "{plant}");
    }
}

#[test]
fn gltf_holds_the_chain_of_levels_wind_weights_and_masked_leaves() {
    let folder = tempdir().unwrap();
    export(folder.path(), "honda -o tree.gltf --lods --wind --smooth 1 --age 9.9");
    validate(folder.path(), "tree.gltf");
    let root: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("tree.gltf")).unwrap()).unwrap();
    let triangles = |level: usize| {
        assert_eq!(root["nodes"][level]["name"], format!("honda_LOD{level}"));
        let primitives = root["meshes"][level]["primitives"].as_array().unwrap();
        assert!(primitives.iter().all(|primitive| {
            ["_WIND", "TEXCOORD_1", "TEXCOORD_2", "TANGENT"]
                .iter()
                .all(|name| primitive["attributes"][name].is_u64())
        }));
        primitives
            .iter()
            .map(|primitive| number(&root["accessors"][number(&primitive["indices"]) as usize]["count"]))
            .sum::<f64>()
    };
    assert!((0..6).map(triangles).is_sorted_by(|finer, coarser| finer > coarser));
    assert!(root["materials"].as_array().unwrap().iter().any(|material| material["alphaMode"] == "MASK"
        && material["doubleSided"] == true
        && material["extensions"]["KHR_materials_diffuse_transmission"].is_object()));

    assert_eq!(export(folder.path(), "fern -o far.glb --lod impostor"), 6);
    validate(folder.path(), "far.glb");
}

/// A `.glb` file's JSON.
pub fn document(path: &Path) -> Value {
    let bytes = std::fs::read(path).unwrap();
    serde_json::from_slice(&bytes[20..][..u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize])
        .unwrap()
}

#[test]
fn no_budget_is_overspent_and_each_level_can_have_a_file() {
    let folder = tempdir().unwrap();
    std::fs::write(
        folder.path().join("bare.lsys"),
        "steps: 7\naxiom: !(0.3)A\nA -> F![+(25)/(80)A][-(30)/(70)A]",
    )
    .unwrap();
    for (plant, budget) in [
        ("fern", 6),
        ("fern", 7),
        ("fern", 201),
        ("capsella", 900),
        ("bare.lsys", 250),
        ("bare.lsys", 99_999),
    ] {
        let triangles =
            export(folder.path(), &format!("{plant} -o a.glb --triangles {budget} --texture-size 256"));
        assert!(
            triangles <= budget && validate(folder.path(), "a.glb")["totalTriangleCount"] == triangles,
            "{plant} {budget}"
        );
    }
    assert_fails(&mut wildwood(folder.path(), "export fern -o a.glb --triangles 5"), 2, "--triangles");
    assert_fails(
        &mut wildwood(folder.path(), "export fern -o a.glb --triangles 50 --texture-size 300"),
        1,
        "use 256",
    );

    let report =
        succeeds(folder.path(), "export fern -o b.glb --triangles 900 --lods-as files --texture-size 256");
    let files: Vec<&str> = report.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(files, ["b_LOD0.glb", "b_LOD1.glb", "b_LOD2.glb"]);
    let heights = files
        .iter()
        .map(|file| number(&document(&folder.path().join(file))["nodes"][0]["extras"]["min_screen_height"]));
    assert!(heights.is_sorted_by(|finer, coarser| finer > coarser));
}

#[test]
fn smoothed_bark_has_texture_on_every_triangle() {
    let folder = tempdir().unwrap();
    export(folder.path(), "honda -o tree.obj --smooth 1 --steps 5");
    let text = std::fs::read_to_string(folder.path().join("tree.obj")).unwrap();
    let rows = |kind: &'static str| {
        text.lines().filter_map(move |line| line.strip_prefix(kind)).map(|rest| rest.split(' '))
    };
    let uvs: Vec<Vec<f64>> =
        rows("vt ").map(|words| words.map(|word| word.parse().unwrap()).collect()).collect();
    let is_flat = |words: std::str::Split<'_, char>| {
        let corners: Vec<_> =
            words.map(|word| &uvs[word.split('/').next().unwrap().parse::<usize>().unwrap() - 1]).collect();
        let [a, b, c] = corners[..] else { panic!("not a triangle") };
        (b[0] - a[0]) * (c[1] - a[1]) == (b[1] - a[1]) * (c[0] - a[0])
    };
    assert_eq!(rows("f ").map(is_flat).filter(|&it| it).count(), 0, "of {}", rows("f ").count());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs assimp")]
fn assimp_reads_the_same_triangles_and_bounds_from_every_format() {
    let folder = tempdir().unwrap();
    // A hostile name, and a tube 4 m long whose leaf reaches 1 m along -X from its top.
    let plant = "a<b>&\"é'.lsys";
    std::fs::write(
        folder.path().join(plant),
        "surface leaf: shape = \"card\"\naxiom: !(0.2)f(1)F(4)+~(leaf,1)",
    )
    .unwrap();
    for format in ["glb", "gltf", "obj", "dae"] {
        let file = format!("x&<é>\".{format}");
        let triangles = export(folder.path(), &format!("{plant} -o {file}"));
        let report = run(folder.path(), "assimp", &["info", &file, "--raw"]);
        let numbers = |label: &str| -> Vec<f64> {
            let line = report.lines().find_map(|line| line.strip_prefix(label)).unwrap();
            line.split([' ', '(', ')']).filter_map(|word| word.parse().ok()).collect()
        };
        assert_eq!(numbers("Faces:"), [triangles as f64], "{format}");
        let corners = [numbers("Minimum point"), numbers("Maximum point")].concat();
        let expected = [-1.0, 0.95, -0.1, 0.1, 5.275, 0.1];
        assert!(
            corners.iter().zip(expected).all(|(found, wanted)| (found - wanted).abs() < 0.01),
            "{format}: {corners:?}"
        );
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs POV-Ray")]
fn povray_renders_all_three_forms() {
    let folder = tempdir().unwrap();
    // Wood is found by its colour, so it has no furrows.
    std::fs::write(
        folder.path().join("y.lsys"),
        "material bark: pattern = \"plain\", colour = \"#ff0000\"\naxiom: !(0.4)F(2)[+(60)F(2)~(leaf,1)]-(10)!(0.3)F",
    )
    .unwrap();
    let render = |scene: &str| {
        run(folder.path(), "povray", &[scene, "+W96", "+H96", "-D", "+Oout.png"]);
        let picture = image::open(folder.path().join("out.png")).unwrap().into_rgb8();
        let wood: Vec<_> = picture
            .enumerate_pixels()
            .filter(|(_, _, pixel)| pixel[0] > pixel[1].saturating_add(50))
            .collect();
        let mean_x = |rows: std::ops::Range<u32>| {
            let columns: Vec<_> =
                wood.iter().filter(|(_, y, _)| rows.contains(y)).map(|(x, ..)| *x as f32).collect();
            columns.iter().sum::<f32>() / columns.len() as f32
        };
        assert!(mean_x(0..44) + 8.0 < mean_x(60..96), "{scene}: the long branch is not on the left");
        let red: f32 = wood.iter().map(|(.., pixel)| f32::from(pixel[0])).sum();
        (wood.len() as f32, red / wood.len() as f32)
    };
    let forms = ["mesh", "sweeps", "cylinders"].map(|form| {
        export(folder.path(), &format!("y.lsys -o {form}.pov --pov-form {form}"));
        render(&format!("{form}.pov"))
    });
    let (areas, reds) = (forms.map(|form| form.0), forms.map(|form| form.1));
    assert!(reds.iter().all(|red| (red / reds[0] - 1.0).abs() < 0.05), "{reds:?}");
    assert!(areas.iter().all(|area| *area > 500.0 && (area / areas[0] - 1.0).abs() < 0.15), "{areas:?}");

    export(folder.path(), "y.lsys -o y.inc");
    let scene = "#version 3.7; global_settings { assumed_gamma 1 }\n#include \"y.inc\"\nobject { Plant_y } camera { location <0,2,-5> look_at <0,2,0> }";
    std::fs::write(folder.path().join("own.pov"), scene).unwrap();
    assert!(render("own.pov").0 > 100.0);
}

/// Against sections 3 to 5 and appendix C of the RenderMan Interface Specification, version 3.2.
#[test]
fn rib_has_the_structure_of_its_specification() {
    let folder = tempdir().unwrap();
    let triangles = export(folder.path(), "palm -o palm.rib");
    let rib = std::fs::read_to_string(folder.path().join("palm.rib")).unwrap();
    let requests: Vec<_> = rib
        .lines()
        .filter_map(|line| line.split(' ').next())
        .filter(|word| word.starts_with(char::is_alphabetic))
        .collect();
    let (before, world) =
        requests.split_at(requests.iter().position(|request| *request == "WorldBegin").unwrap());
    assert!(
        rib.starts_with("##RenderMan RIB\n")
            && before.starts_with(&["version", "MakeTexture", "MakeTexture", "Display"])
    );
    let blocks = world
        .strip_prefix(&["WorldBegin", "LightSource", "LightSource", "Attribute", "Sides"])
        .unwrap()
        .strip_suffix(&["WorldEnd"]);
    assert!(
        blocks
            .unwrap()
            .chunks(4)
            .all(|block| block == ["AttributeBegin", "Surface", "PointsPolygons", "AttributeEnd"])
    );
    let files = rib.lines().filter_map(|line| line.strip_prefix("MakeTexture \"")?.split('"').next());
    let has_clear_texels = |file: &str| {
        image::open(folder.path().join(file)).unwrap().into_rgba8().pixels().any(|texel| texel[3] == 0)
    };
    let masked: Vec<bool> =
        rib.split("\"float masked\" [").skip(1).map(|rest| rest.starts_with('1')).collect();
    assert!(masked.contains(&true) && files.map(has_clear_texels).eq(masked));
    assert!(folder.path().join("wildwood.sl").is_file());
    let mut total = 0;
    for polygons in rib.split("PointsPolygons").skip(1) {
        let numbers = |array: &str| {
            array.split(']').next().unwrap().split(' ').map(|word| word.parse().unwrap()).collect()
        };
        let arrays: Vec<Vec<f64>> = polygons.split('[').skip(1).take(5).map(numbers).collect();
        let [counts, indices, points, normals, st] = &arrays[..] else { panic!("an array is missing") };
        let vertices = indices.iter().copied().fold(0.0, f64::max) as usize + 1;
        assert_eq!(
            [indices.len(), points.len(), normals.len(), st.len()],
            [3 * counts.len(), 3 * vertices, 3 * vertices, 2 * vertices]
        );
        total += counts.len() as u64;
    }
    assert_eq!(total, triangles);
}

#[test]
fn many_seeds_give_many_files_and_a_failure_gives_none() {
    let folder = tempdir().unwrap();
    std::fs::create_dir(folder.path().join("taken.obj")).unwrap();
    assert_fails(&mut wildwood(folder.path(), "export fern -o taken.obj"), 1, "cannot write taken.obj");
    assert_fails(&mut wildwood(folder.path(), "export fern -o a.fbx"), 1, "must be one of .glb");
    assert_fails(&mut wildwood(folder.path(), "export fern -o a.obj --lods"), 1, "only .glb and .gltf");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);

    succeeds(folder.path(), "export fern -o fern.GLB --seeds 9..10");
    let [first, second] =
        ["fern-9.GLB", "fern-10.GLB"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert!(first != second);
}

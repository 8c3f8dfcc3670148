//! Each command's output, and how it fails.

use tempfile::{TempDir, tempdir};

use super::*;

pub fn folder_with_scene() -> TempDir {
    let folder = tempdir().unwrap();
    let scene = "terrain = { size = 120, height = 8, water = 3 }
        plants = [{ species = 'honda', count = 30, variants = 1, steps = 6 }]
        cameras.default = { position = [0, 20, 50], look_at = [0, 20, 0] }";
    std::fs::write(folder.path().join("wood.toml"), scene).unwrap();
    folder
}

pub fn assert_has(report: &Value, paths: &str) {
    for path in paths.split_whitespace() {
        assert!(
            report.pointer(&format!("/{path}")).is_some_and(|value| !value.is_null()),
            "no {path} in {report}"
        );
    }
}

#[test]
fn list_names_plants_that_grow_reports_on() {
    let list = json(grammars(), "list");
    assert_eq!(list["scenes"], serde_json::json!(["valley", "island", "plantation"]));
    for plant in list["plants"].as_array().unwrap() {
        let report = json(grammars(), &format!("grow {}", plant.as_str().unwrap()));
        assert_has(&report, "modules segments length bounds/min bounds/max stems leaves polygons");
        assert_has(&report, "sections_per_depth skeleton_bytes derive_ms total_ms");
    }
}

#[test]
fn bake_writes_its_atlas_layout_and_trace() {
    let folder = tempdir().unwrap();
    let report = json(
        folder.path(),
        "bake palm -o atlas --trace trace.json --section-size 64 --views 3 --tile-size 32",
    );
    assert_has(&report, "adapter stages_ms/draw stages_ms/dilate total_ms atlas_bytes levels/4/quads");
    let read = |name: &str| {
        serde_json::from_slice::<Value>(&std::fs::read(folder.path().join(name)).unwrap()).unwrap()
    };
    let layout = read("atlas/atlas.json");
    assert_eq!(layout["impostor"]["tiles"].as_array().unwrap().len(), 9);
    let colour = image::open(folder.path().join("atlas/colour.png")).unwrap().into_rgba8();
    assert_eq!(layout["size"], serde_json::json!([colour.width(), colour.height()]));
    assert!(colour.pixels().any(|texel| texel[3] == 255));
    assert_has(&read("trace.json"), "traceEvents/0/ts traceEvents/0/dur");
}

#[test]
fn a_frame_of_the_path_is_the_same_whichever_range_is_asked_for() {
    let folder = folder_with_scene();
    succeeds(folder.path(), "render wood.toml -o long.png --frames 40..42 --size 160x90 --samples 1");
    succeeds(folder.path(), "render wood.toml -o short.png --frames 42..42 --size 160x90 --samples 1");
    let [before, long, short] = ["long-0041.png", "long-0042.png", "short-0042.png"]
        .map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert!(long == short && long != before);
}

#[test]
fn a_lone_plant_fills_a_transparent_picture() {
    let folder = tempdir().unwrap();
    succeeds(
        folder.path(),
        "render spruce -o tree.png --size 100x100 --transparent --elevation 0 --lod mesh",
    );
    let picture = image::open(folder.path().join("tree.png")).unwrap().into_rgba8();
    let rows = picture.rows().filter(|row| row.clone().any(|pixel| pixel[3] > 0)).count();
    assert!(
        picture.dimensions() == (100, 100) && (88..=100).contains(&rows) && picture.get_pixel(0, 0)[3] == 0
    );
}

#[test]
fn bad_input_exits_with_1_and_bad_usage_with_2() {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("bad.lsys"), "steps: 2\naxiom: F[+F\n").unwrap();
    let cases = [
        ("check bad.lsys", 1, "bad.lsys:2:9"),
        ("grow none.lsys", 1, "cannot read none.lsys"),
        ("render vally -o a.png", 1, "did you mean `valley`?"),
        ("render oak -o none/a.png", 1, "cannot write none/a.png"),
        ("render island -o a.png --camera arial", 1, "did you mean `aerial`?"),
        ("render oak -o a.png --size 0x5", 2, "1280x720"),
        ("render oak -o a.png --lod sections:6", 2, "sections:1 to sections:5"),
        ("render oak -o a.png --trees 5", 2, "applies to a scene"),
    ];
    for (arguments, code, said) in cases {
        assert_fails(&mut wildwood(folder.path(), arguments), code, said);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn with_no_adapter_drawing_says_what_to_install_and_growing_works() {
    let without_adapter = |arguments| {
        let mut command = wildwood(grammars(), arguments);
        command.env("WGPU_BACKEND", "noop");
        command
    };
    assert_fails(&mut without_adapter("bake oak"), 1, "mesa-vulkan-drivers");
    assert!(without_adapter("check oak island").output().unwrap().status.success());
}

#[test]
fn a_file_as_windows_and_a_pdf_leave_it_gives_the_same_word() {
    let folder = tempdir().unwrap();
    let pasted = "\u{feff}steps:\u{a0}1\r\naxiom:\tA\r\nA → F[−(2×3)A]’F # déjà vu\r\n";
    std::fs::write(
        folder.path().join("mon arbre é.LSYS"),
        pasted.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    let output = wildwood(folder.path(), "grow --word").arg("mon arbre é.LSYS").output().unwrap();
    assert_eq!(text(&output.stdout), "F[-(6)A]'F\n");
}

/// Each runs with 1.5 GB of memory and 20 seconds of processor time at most.
#[cfg(target_os = "linux")]
#[test]
fn input_past_a_limit_is_refused_with_how_to_raise_it() {
    let folder = tempdir().unwrap();
    let files = [
        ("word.lsys", "steps: 99\naxiom: F\nF -> FFFFFFFF".to_owned()),
        ("steps.lsys", "steps: 10001\naxiom: F".into()),
        ("nesting.lsys", format!("steps: 9\naxiom: A\nA -> {}A{}", "[".repeat(120_000), "]".repeat(120_000))),
        ("stems.tree", "levels = [{}, { count = 9000 }, { count = 9000 }]".into()),
        (
            "macros.l",
            (0..40).fold("Lsystem: 1\n#define M40 F\nAxiom: M0".into(), |text: String, n| {
                format!("#define M{n} M{0} M{0}\n{text}", n + 1)
            }),
        ),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    for name in files.iter().map(|file| file.0).chain(["/dev/zero"]) {
        let mut command = Command::new("sh");
        command.current_dir(folder.path()).args([
            "-c",
            "ulimit -v 1500000; ulimit -t 20; exec \"$0\" grow \"$1\"",
            env!("CARGO_BIN_EXE_wildwood"),
            name,
        ]);
        assert_fails(&mut command, 1, "WILDWOOD_LIMITS=2");
    }
    assert!(
        wildwood(folder.path(), "grow steps.lsys")
            .env("WILDWOOD_LIMITS", "2")
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn a_closed_pipe_ends_it_quietly_and_an_empty_plant_is_named() {
    let mut command = wildwood(grammars(), "grow bench-plain.lsys --word");
    let mut child =
        command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}", text(&output.stderr));
    assert_fails(
        &mut wildwood(grammars(), "render honda.lsys --steps 0 -o never.png"),
        1,
        "grows nothing to draw",
    );
    assert!(succeeds(grammars(), "completions bash").contains("--dialect"));
}

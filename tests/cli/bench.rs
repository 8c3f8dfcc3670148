//! `wildwood bench`: its report, its flight, and the files that it writes.

use super::commands::{assert_has, folder_with_scene};
use super::*;

#[test]
fn bench_reports_what_it_drew() {
    let report = json(
        folder_with_scene().path(),
        "bench wood.toml --frames 2 --size 160x90 --camera aerial --lod mesh --trees 20",
    );
    assert_has(
        &report,
        "adapter frame_ms/median frame_ms/p99 cpu_ms passes_ms/light draw_calls gpu_bytes first_frame_ms",
    );
    assert_eq!(
        [&report["trees"], &report["unique_plants"], &report["trees_per_lod"]["impostor"]],
        [20, 1, 0]
    );
    assert!(number(&report["trees_per_lod"]["mesh"]) > 0.0 && number(&report["triangles"]) > 1000.0);
    assert!((1.0..=20.0).contains(&number(&report["trees_in_view"])));
    assert!(number(&report["foliage_fragments_per_pixel"]) > 0.0);
}

#[test]
fn a_flight_captures_its_last_frame_and_traces_every_frame() {
    let folder = folder_with_scene();
    // One second is frame 30, so the twelfth frame is frame 41.
    let report = json(
        folder.path(),
        "bench wood.toml --flight --time 1 --frames 12 --size 256x144 --capture last.png --trace trace.json",
    );
    assert_eq!(report["frames"], 12);

    succeeds(folder.path(), "render wood.toml -o still.png --frames 39..43 --size 256x144 --samples 8");
    let open = |name: &str| image::open(folder.path().join(name)).unwrap().into_rgb8();
    let captured = open("last.png");
    let difference = |frame: &u32| {
        let still = open(&format!("still-{frame:04}.png"));
        still.iter().zip(captured.iter()).map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>()
    };
    assert_eq!((39..=43).min_by_key(difference), Some(41));

    let trace: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("trace.json")).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    let lighting: Vec<_> = events.iter().filter(|event| event["name"] == "light").collect();
    assert_eq!(lighting.len(), 12);
    let end = |event: &Value| number(&event["ts"]) + number(&event["dur"]);
    assert!(lighting.windows(2).all(|pair| end(pair[0]) <= number(&pair[1]["ts"])));
}

#[test]
fn a_flight_redraws_shadows_and_a_fixed_camera_does_not() {
    let folder = folder_with_scene();
    let path = "\npath = { seconds = 1, points = [{ position = [0, 12, 50] }, { position = [50, 12, 0] }] }";
    let scene = folder.path().join("wood.toml");
    std::fs::write(&scene, std::fs::read_to_string(&scene).unwrap() + path).unwrap();
    let [flight, fixed] = ["--flight", "--camera default"].map(|mode| {
        number(&json(folder.path(), &format!("bench wood.toml {mode} --frames 20 --size 160x90"))["shadow_updates"])
    });
    assert!(flight > 0.0 && fixed == 0.0, "{flight} and {fixed}");
}

#[test]
fn a_run_that_could_not_finish_is_refused_before_it_starts() {
    let folder = folder_with_scene();
    let cases = [
        ("--flight --camera aerial", 2, "cannot be used with"),
        ("--flight --cold", 2, "cannot be used with"),
        ("--flight --frames 100000", 1, "lower --frames or --time"),
        ("--capture none/last.png", 1, "cannot write none/last.png"),
        ("--trace none/trace.json", 1, "cannot write none/trace.json"),
    ];
    for (flags, code, said) in cases {
        assert_fails(&mut wildwood(folder.path(), &format!("bench wood.toml {flags}")), code, said);
    }
}

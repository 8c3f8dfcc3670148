//! Real land and long lists, through the `wildwood` program.

use std::fmt::Write;
use std::path::Path;

use crate::base::random::Key;
use crate::program::{bench_report, wildwood};
use crate::{Outcome, Times, time_in_turn};

/// It ends 50 km from the origin.
const DESCENT: &str = "plants = [{ species = 'spruce', per_hectare = 400 }]
    path.seconds = 20
    path.fps = 10
    path.points = [
        { position = [20000, 3000, 48000], look_at = [20000, 1500, 44000], above_ground = true },
        { position = [20000, 1000, 46500], look_at = [20000, 300, 45000], above_ground = true },
        { position = [20000, 200, 46000], look_at = [20000, 80, 45600], above_ground = true },
        { position = [20000, 30, 45850], look_at = [20000, 10, 45750], above_ground = true },
        { position = [20000, 1.7, 45800], look_at = [20000, 3, 45750], above_ground = true },
    ]";

pub fn landscape() -> Outcome {
    let Some(samples) = std::env::var_os("WILDWOOD_SAMPLES") else {
        println!("skipped: it needs land/N44W072.hgt in the folder that WILDWOOD_SAMPLES names");
        return Ok(());
    };
    let (folder, map) = (tempfile::tempdir()?, Path::new(&samples).join("land/N44W072.hgt").canonicalize()?);
    let scene = folder.path().join("descent.toml");
    std::fs::write(&scene, format!("terrain.heightmap = {map:?}\n{DESCENT}"))?;

    let mut first_frames = [Vec::new(), Vec::new()];
    for _ in 0..=3 {
        for (times, scene) in first_frames.iter_mut().zip([&scene, Path::new("valley")]) {
            times.push(
                bench_report("--cold --frames 1", &[scene.as_os_str()])?["first_frame_ms"]
                    .as_f64()
                    .ok_or("no first frame")?,
            );
        }
    }
    let [own, valley] = first_frames.map(|times| Times::of(&times));
    println!("first frame {own}; the valley's {valley}: {:.2} times as long", own.median / valley.median);

    let (flight, walk) = (
        bench_report("--flight --frames 200", &[scene.as_os_str()])?,
        bench_report("--flight --frames 30 valley-walk.toml", &[])?,
    );
    let median_ms = |report: &serde_json::Value| report["frame_ms"]["median"].as_f64().unwrap_or(f64::NAN);
    println!(
        "{} trees, from 3 km up to the floor: {:.0} ms a frame, {:.2} times `valley-walk`; {} GPU bytes",
        flight["trees"],
        median_ms(&flight),
        median_ms(&flight) / median_ms(&walk),
        flight["gpu_bytes"]
    );
    Ok(())
}

/// A million listed trees, beside a million scattered ones.
pub fn lists() -> Outcome {
    let (folder, mut random) = (tempfile::tempdir()?, Key::new(1).stream());
    let (mut csv, mut features) = ("x,y,species,height,dbh\n".to_owned(), Vec::new());
    for _ in 0..1_000_000 {
        let [x, y, height, dbh] =
            [5000.0, 5000.0, 30.0, 60.0].map(|most| (100.0 * random.between(2.0, most)).round() / 100.0);
        writeln!(csv, "{x},{y},spruce,{height},{dbh}")?;
        let properties = format!(r#"{{"species":"spruce","height":{height},"dbh":{dbh}}}"#);
        features.push(format!(r#"{{"type":"Feature","properties":{properties},"geometry":{{"type":"Point","coordinates":[{x},{y}]}}}}"#));
    }
    let geojson = format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(",\n"));
    let check = |plants: String| -> Outcome {
        let scene = folder.path().join("scene.toml");
        std::fs::write(&scene, format!("terrain.size = 5100\n{plants}"))?;
        wildwood("check", &[scene.as_os_str()]).map(drop)
    };
    for (name, text) in [("trees.csv", csv), ("trees.geojson", geojson)] {
        std::fs::write(folder.path().join(name), text)?;
        let [listed, scattered] = time_in_turn(
            3,
            || check(format!("inventory = [{{ file = '{name}' }}]")),
            || check("plants = [{ species = 'spruce', count = 1000000 }]".into()),
        )?;
        println!(
            "{name}: {listed}; scattering them {scattered}: {:.1} times as long",
            listed.median / scattered.median
        );
    }
    Ok(())
}

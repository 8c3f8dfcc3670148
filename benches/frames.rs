//! Whole frames, through `wildwood bench`.

use std::error::Error;

use crate::Outcome;
use crate::program::bench_report;

/// Prints the run, and returns its median frame time.
fn bench(arguments: &str) -> Result<f64, Box<dyn Error>> {
    let report = bench_report(arguments, &[])?;
    let figure = |path: &str| {
        report
            .pointer(&format!("/{path}"))
            .and_then(|value| value.as_f64())
            .ok_or(format!("the report has no {path}"))
    };
    let median_ms = figure("frame_ms/median")?;
    println!(
        "{arguments}: {median_ms:.0} ms, 99th percentile {:.2} times that; CPU {:.1} ms; {:.0} MB",
        figure("frame_ms/p99")? / median_ms,
        figure("cpu_ms")?,
        figure("gpu_bytes")? / 1e6
    );
    println!(
        "  {} trees in view, {:.2} million triangles, {:.1} foliage fragments a pixel, {} draws, {} shadow updates",
        figure("trees_in_view")?,
        figure("triangles")? / 1e6,
        figure("foliage_fragments_per_pixel")?,
        figure("draw_calls")?,
        figure("shadow_updates")?
    );
    Ok(median_ms)
}

/// Moving cameras, which pay for streaming and for shadow updates.
pub fn flights() -> Outcome {
    for scene in [
        "walk.toml",
        "air.toml",
        "walk.toml --trees 1000000",
        "air.toml --trees 1000000",
        "valley-walk.toml",
        "valley-air.toml",
        "horizon.toml",
    ] {
        let upscaled = bench(&format!("{scene} --flight --frames 60"))?;
        let native = bench(&format!("{scene} --flight --frames 60 --scale 1"))?;
        println!("  shading every pixel takes {:.1} times as long", native / upscaled);
    }
    Ok(())
}

/// What the land beyond the view distance costs, and what the detail levels save.
pub fn frames() -> Outcome {
    for camera in ["ground", "aerial"] {
        let small = bench(&format!("plantation --camera {camera}"))?;
        let large = bench(&format!("plantation --camera {camera} --trees 10000000 --extent 21722"))?;
        println!(
            "  50 times the trees and land, at the same view distance: {:.2} times the time",
            large / small
        );
    }
    let island = bench("island")?;
    println!("  the detail levels are {:.1} times as fast", bench("island --lod mesh --frames 5")? / island);
    Ok(())
}

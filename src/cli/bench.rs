//! `wildwood bench`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;

use super::arguments::Bench;
use super::console::{self, Progress, elapsed_ms, mebibytes, object};
use super::setup;
use crate::base::error::Result;
use crate::gpu::{Gpu, Texture, TextureShape, Timing, total_by_name};
use crate::render::{LEVEL_NAMES, Renderer, Shot, Statistics, Target, baking_budget};
use crate::world::World;

/// Enough for every shadow cascade to be drawn and every shader to be compiled.
const WARM_UP_FRAMES: u32 = 3;

struct Timed {
    frame_ms: f64,
    cpu_ms: f64,
    statistics: Statistics,
}

struct Rig {
    gpu: Gpu,
    renderer: Renderer,
    screen: Texture,
}

impl Rig {
    /// Wall time until the GPU has finished, with any baking that the budget allows.
    fn frame(&mut self, shot: &Shot, budget: Duration) -> Result<Timed> {
        let started = Instant::now();
        self.renderer.update(budget)?;
        let TextureShape { size, format, .. } = self.screen.shape;
        self.renderer.draw(shot, Target { view: &self.screen.view, format, size }, 1.0)?;
        let cpu_ms = elapsed_ms(started);
        self.gpu.wait()?;
        let frame_ms = elapsed_ms(started);
        self.renderer.update(Duration::ZERO)?;
        Ok(Timed { frame_ms, cpu_ms, statistics: self.renderer.statistics().clone() })
    }
}

pub fn run(arguments: &Bench) -> Result<()> {
    let Bench { scene, nature, scene_flags, picture, frames, .. } = arguments;
    let (started, progress) = (Instant::now(), Progress::new("planting"));
    let world = Arc::new(World::new(&setup::scene(scene.as_deref(), nature, scene_flags, picture)?)?);
    console::warn(&world.warnings);
    let camera = scene_flags.camera.as_deref().map(|name| world.camera(Some(name))).transpose()?;
    let shot_at =
        |time_s: f32| camera.map_or_else(|| Shot::on_path(&world, time_s), |camera| Shot { camera, time_s });
    let (first_s, step_s) = (picture.time.unwrap_or(0.0), 1.0 / world.path.fps);

    let (gpu, size) = (Gpu::headless()?, picture.size.unwrap_or(setup::SCENE_SIZE));
    let mut renderer = Renderer::new(&gpu, world.clone(), setup::settings(picture, scene_flags))?;
    (renderer.timing, renderer.tints_levels) = (Timing::best(&gpu), picture.tint_levels);
    renderer.resize(size)?;
    let screen = gpu.texture(
        "screen",
        TextureShape::flat(size, wgpu::TextureFormat::Rgba8Unorm),
        wgpu::TextureUsages::RENDER_ATTACHMENT,
    );
    let mut rig = Rig { gpu: gpu.clone(), renderer, screen };
    rig.frame(&shot_at(first_s), Duration::ZERO)?;
    let first_frame_ms = elapsed_ms(started);

    let (mut timed, mut gpu_bytes) = (Vec::<Timed>::new(), 0);
    progress.count_to(*frames as usize);
    for frame in 0..*frames {
        progress.say("timing");
        // Spread over the whole path, each frame follows an untimed one, as it would in flight.
        let is_spread = camera.is_none() && !arguments.cold;
        let time_s = first_s
            + if is_spread {
                world.path.seconds * (frame as f32 + 0.5) / *frames as f32
            } else {
                frame as f32 * step_s
            };
        if !arguments.cold && (is_spread || frame == 0) {
            rig.renderer.build_all_blocking(&shot_at(time_s), size, progress.baking())?;
            for _ in 0..if frame == 0 { WARM_UP_FRAMES } else { 1 } {
                rig.frame(&shot_at(time_s - step_s), Duration::ZERO)?;
            }
        }
        let last_ms = timed.last().map_or(0.0, |last| last.frame_ms);
        let budget = if arguments.cold {
            baking_budget(Duration::from_secs_f64(last_ms / 1e3))
        } else {
            Duration::ZERO
        };
        timed.push(rig.frame(&shot_at(time_s), budget)?);
        gpu_bytes = gpu.allocated_bytes().max(gpu_bytes);
        progress.advance(|| ());
    }
    drop(progress);
    let summary = Summary { gpu: &gpu, world: &world, timed, gpu_bytes, first_frame_ms };
    console::print(if arguments.json { summary.json().to_string() } else { summary.text() })
}

struct Summary<'a> {
    gpu: &'a Gpu,
    world: &'a World,
    timed: Vec<Timed>,
    gpu_bytes: u64,
    first_frame_ms: f64,
}

impl Summary<'_> {
    /// By nearest rank.
    fn percentile(&self, share: f64, of: impl Fn(&Timed) -> f64) -> f64 {
        let mut values: Vec<f64> = self.timed.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[((share * values.len() as f64).ceil() as usize).max(1) - 1]
    }

    fn frame_ms(&self, share: f64) -> f64 {
        self.percentile(share, |timed| timed.frame_ms)
    }

    fn mean(&self, of: impl Fn(&Statistics) -> u64) -> u64 {
        (self.timed.iter().map(|timed| of(&timed.statistics)).sum::<u64>() as f64 / self.timed.len() as f64)
            .round() as u64
    }

    /// Means, so that a pass which runs in only some frames counts for its share.
    fn passes_ms(&self) -> Vec<(&'static str, f64)> {
        let totals = total_by_name(self.timed.iter().flat_map(|timed| &timed.statistics.passes));
        totals.into_iter().map(|(name, ms)| (name, ms / self.timed.len() as f64)).collect()
    }

    fn trees_per_level(&self) -> impl Iterator<Item = (&'static str, u64)> {
        LEVEL_NAMES
            .into_iter()
            .enumerate()
            .map(|(level, name)| (name, self.mean(|statistics| statistics.trees_per_level[level].into())))
    }

    fn pending_levels(&self) -> usize {
        self.timed.last().map_or(0, |timed| timed.statistics.pending_levels)
    }

    fn json(&self) -> serde_json::Value {
        json!({
            "adapter": self.gpu.name(),
            "timing": Timing::best(self.gpu).name(),
            "trees": self.world.tree_count(),
            "unique_plants": self.world.variant_count(),
            "frames": self.timed.len(),
            "frame_ms": { "min": self.frame_ms(0.0), "median": self.frame_ms(0.5), "p99": self.frame_ms(0.99) },
            "cpu_ms": self.percentile(0.5, |timed| timed.cpu_ms),
            "passes_ms": object(self.passes_ms()),
            "trees_per_lod": object(self.trees_per_level()),
            "triangles": self.mean(|statistics| statistics.triangles),
            "draw_calls": self.mean(|statistics| statistics.draw_calls.into()),
            "gpu_bytes": self.gpu_bytes,
            "first_frame_ms": self.first_frame_ms,
            "pending_levels": self.pending_levels(),
        })
    }

    fn text(&self) -> String {
        let levels: Vec<_> = self
            .trees_per_level()
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| format!("{name} {count}"))
            .collect();
        let mut lines = vec![
            format!("adapter      {}", self.gpu.name()),
            format!(
                "plants       {}, {} of them different",
                self.world.tree_count(),
                self.world.variant_count()
            ),
            format!(
                "frame        {:.1} ms median, {:.1} ms 99th percentile, over {} frames",
                self.frame_ms(0.5),
                self.frame_ms(0.99),
                self.timed.len()
            ),
            format!("CPU          {:.1} ms", self.percentile(0.5, |timed| timed.cpu_ms)),
            format!(
                "first frame  {:.0} ms; {} levels still to bake after the last",
                self.first_frame_ms,
                self.pending_levels()
            ),
            format!("drawn        {}", levels.join(", ")),
            format!(
                "triangles    {} in {} draw calls",
                self.mean(|statistics| statistics.triangles),
                self.mean(|statistics| statistics.draw_calls.into())
            ),
            format!("GPU memory   {:.1} MiB", mebibytes(self.gpu_bytes)),
            format!("passes, by {}:", Timing::best(self.gpu).name()),
        ];
        lines.extend(self.passes_ms().into_iter().map(|(name, ms)| format!("  {name:<15}{ms:>8.1} ms")));
        lines.join("\n")
    }
}

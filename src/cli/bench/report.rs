//! What `wildwood bench` prints. `docs/performance.md` defines the figures.

use serde_json::json;

use super::rig::{Counts, TimedFrame};
use crate::cli::console::{mebibytes, object};
use crate::cli::trace::Trace;
use crate::gpu::{Gpu, Timing, total_by_name};
use crate::render::{FOLIAGE_KINDS, LEVEL_NAMES, Statistics};
use crate::world::World;

pub struct Report<'a> {
    pub gpu: &'a Gpu,
    pub world: &'a World,
    pub frames: Vec<TimedFrame>,
    pub counts: Counts,
    pub first_frame_ms: f64,
    pub scale: f32,
}

impl Report<'_> {
    /// By nearest rank.
    fn percentile(&self, share: f64, of: impl Fn(&TimedFrame) -> f64) -> f64 {
        let mut values: Vec<f64> = self.frames.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[((share * values.len() as f64).ceil() as usize).max(1) - 1]
    }

    fn frame_ms(&self, share: f64) -> f64 {
        self.percentile(share, |frame| frame.frame_ms)
    }

    fn statistics(&self) -> impl Iterator<Item = &Statistics> + Clone {
        self.frames.iter().map(|frame| &frame.statistics)
    }

    fn mean(&self, of: impl Fn(&Statistics) -> u64) -> u64 {
        (self.statistics().map(of).sum::<u64>() as f64 / self.frames.len() as f64).round() as u64
    }

    /// Means, so that a pass which runs in only some frames counts for its share. Frames whose
    /// timestamps were rejected are left out.
    fn passes_ms(&self) -> Vec<(&'static str, f64)> {
        let timed = self.statistics().filter(|statistics| !statistics.passes.is_empty());
        let mut totals = total_by_name(timed.clone().flat_map(|statistics| &statistics.passes));
        let streaming = timed.clone().flat_map(|statistics| &statistics.streaming_passes);
        totals
            .extend(streaming.map(|pass| pass.duration_ms).reduce(|a, b| a + b).map(|ms| ("streaming", ms)));
        let count = timed.count() as f64;
        totals.into_iter().map(|(name, ms)| (name, ms / count)).collect()
    }

    fn frames_without_pass_times(&self) -> usize {
        self.statistics().filter(|statistics| statistics.passes.is_empty()).count()
    }

    fn trees_per_level(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let mean = |level: usize| self.mean(|statistics| statistics.trees_per_level[level].into());
        LEVEL_NAMES.into_iter().enumerate().map(move |(level, name)| (name, mean(level)))
    }

    fn fragments_by_kind(&self) -> impl Iterator<Item = (&'static str, f64)> {
        FOLIAGE_KINDS.into_iter().zip(self.counts.fragments_per_pixel)
    }

    fn fragments_per_pixel(&self) -> f64 {
        self.counts.fragments_per_pixel.iter().sum()
    }

    fn shadow_updates(&self) -> u32 {
        self.statistics().map(|statistics| statistics.shadow_tiles).sum()
    }

    fn gpu_bytes(&self) -> u64 {
        self.frames.iter().map(|frame| frame.gpu_bytes).max().unwrap_or(0)
    }

    fn pending_levels(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.statistics.pending_levels)
    }

    pub fn json(&self) -> serde_json::Value {
        json!({
            "adapter": self.gpu.name(),
            "timing": Timing::best(self.gpu).name(),
            "trees": self.world.tree_count(),
            "trees_in_view": self.counts.trees_in_view,
            "unique_plants": self.world.individual_count(),
            "frames": self.frames.len(),
            "scale": self.scale,
            "frame_ms": { "min": self.frame_ms(0.0), "median": self.frame_ms(0.5), "p99": self.frame_ms(0.99) },
            "cpu_ms": self.percentile(0.5, |frame| frame.cpu_ms),
            "passes_ms": object(self.passes_ms()),
            "frames_without_pass_times": self.frames_without_pass_times(),
            "trees_per_lod": object(self.trees_per_level()),
            "triangles": self.mean(|statistics| statistics.triangles),
            "foliage_fragments_per_pixel": self.fragments_per_pixel(),
            "foliage_fragments_by_kind": object(self.fragments_by_kind()),
            "draw_calls": self.mean(|statistics| statistics.draw_calls.into()),
            "shadow_updates": self.shadow_updates(),
            "gpu_bytes": self.gpu_bytes(),
            "first_frame_ms": self.first_frame_ms,
            "pending_levels": self.pending_levels(),
        })
    }

    pub fn text(&self) -> String {
        let levels = self.trees_per_level().filter(|(_, count)| *count > 0);
        let levels: Vec<_> = levels.map(|(name, count)| format!("{name} {count}")).collect();
        let kinds = self.fragments_by_kind().filter(|(_, count)| *count > 0.0);
        let kinds: Vec<_> = kinds.map(|(name, count)| format!("; {name} {count:.2}")).collect();
        let (trees, variants) = (self.world.tree_count(), self.world.individual_count());
        let (median_ms, slowest_ms, frames) = (self.frame_ms(0.5), self.frame_ms(0.99), self.frames.len());
        let triangles = self.mean(|statistics| statistics.triangles);
        let draw_calls = self.mean(|statistics| statistics.draw_calls.into());
        let mut lines = vec![
            format!("adapter      {}", self.gpu.name()),
            format!(
                "plants       {trees}, {variants} of them different; {} in view",
                self.counts.trees_in_view
            ),
            format!(
                "frame        {median_ms:.1} ms median, {slowest_ms:.1} ms 99th percentile, over {frames} frames"
            ),
            format!("scale        {} of the width and height is shaded", self.scale),
            format!("CPU          {:.1} ms", self.percentile(0.5, |frame| frame.cpu_ms)),
            format!(
                "first frame  {:.0} ms; {} levels still to bake after the last",
                self.first_frame_ms,
                self.pending_levels()
            ),
            format!("drawn        {}", levels.join(", ")),
            format!("triangles    {triangles} in {draw_calls} draw calls"),
            format!("foliage      {:.2} fragments a pixel{}", self.fragments_per_pixel(), kinds.concat()),
            format!("shadows      {} strips or whole cascades drawn in all", self.shadow_updates()),
            format!("GPU memory   {:.1} MiB", mebibytes(self.gpu_bytes())),
            format!("passes, by {}:", Timing::best(self.gpu).name()),
        ];
        lines.extend(self.passes_ms().into_iter().map(|(name, ms)| format!("  {name:<15}{ms:>8.1} ms")));
        if let rejected @ 1.. = self.frames_without_pass_times() {
            lines.push(format!("  {rejected} frames had bad timestamps, and are left out of these"));
        }
        lines.join("\n")
    }

    /// Three rows: the frames end to end, the CPU's share of each, and its passes. The GPU's clock
    /// is not the CPU's, so the passes are placed to end with their frame.
    pub fn trace(&self) -> Trace {
        let (mut trace, mut start_ms) = (Trace::default(), 0.0);
        for (index, TimedFrame { frame_ms, cpu_ms, statistics, .. }) in self.frames.iter().enumerate() {
            trace.add(1, &format!("frame {index}"), start_ms, *frame_ms);
            trace.add(2, "CPU", start_ms, *cpu_ms);
            let passes = [&statistics.streaming_passes[..], &statistics.passes].concat();
            let gpu_ms: f64 = passes.iter().map(|pass| pass.duration_ms).sum();
            trace.add_passes(3, &passes, start_ms + (frame_ms - gpu_ms).max(0.0));
            start_ms += frame_ms;
        }
        trace
    }
}

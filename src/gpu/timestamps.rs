//! Pass timings from GPU timestamp queries.

#[cfg(feature = "export")]
use std::sync::OnceLock;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use web_time::Instant;

use super::{Buffer, Gpu, Readback};
use crate::base::error::Result;
use crate::base::sync::locked;

/// Metal allows 4,096 queries in a set, and a pass takes two.
const PASSES_PER_SET: u32 = 2048;
/// Metal allows a process 32 sets. Half are left for a program that embeds the library.
pub(super) const MAX_SETS: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    Off,
    Timestamps,
    /// Submits and waits after every pass, which slows the whole.
    Wall,
}

impl Timing {
    /// Timestamps if the device has them, or else no timing. A recorder's timestamps may still be
    /// rejected as bad.
    pub fn without_waiting(gpu: &Gpu) -> Self {
        if gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            Self::Timestamps
        } else {
            Self::Off
        }
    }

    #[cfg(feature = "cli")]
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Timestamps => "GPU timestamps",
            Self::Wall => "wall time, waiting after each pass",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PassTime {
    pub name: &'static str,
    /// From the start of the first pass.
    pub start_ms: f64,
    pub duration_ms: f64,
}

/// Sums the passes that share a name, in order of first appearance.
#[cfg(feature = "cli")]
pub fn total_by_name<'a>(passes: impl IntoIterator<Item = &'a PassTime>) -> Vec<(&'static str, f64)> {
    let mut totals: Vec<(&str, f64)> = Vec::new();
    for pass in passes {
        match totals.iter_mut().find(|total| total.0 == pass.name) {
            Some(total) => total.1 += pass.duration_ms,
            None => totals.push((pass.name, pass.duration_ms)),
        }
    }
    totals
}

struct QuerySet {
    raw: wgpu::QuerySet,
    resolved: Buffer,
}

/// A set is in use for as long as anyone but the pool holds it.
#[derive(Default)]
pub struct QueryPool {
    sets: Mutex<Vec<Arc<QuerySet>>>,
    /// Whether a trial pass was timed sensibly.
    #[cfg(feature = "export")]
    pub works: OnceLock<bool>,
}

impl QueryPool {
    fn take(&self, gpu: &Gpu) -> Option<Arc<QuerySet>> {
        let mut sets = locked(&self.sets);
        if sets.len() < MAX_SETS && sets.iter().all(|set| Arc::strong_count(set) > 1) {
            let count = 2 * PASSES_PER_SET;
            let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count };
            sets.push(Arc::new(QuerySet {
                raw: gpu.device.create_query_set(&descriptor),
                resolved: gpu.buffer::<u64>("timestamps", count as usize, wgpu::BufferUsages::QUERY_RESOLVE),
            }));
        }
        sets.iter().find(|set| Arc::strong_count(set) == 1).cloned()
    }

    #[cfg(test)]
    pub fn set_count(&self) -> usize {
        locked(&self.sets).len()
    }
}

/// The queries of one recorder.
#[derive(Default)]
pub struct Queries {
    sets: Vec<Arc<QuerySet>>,
    pass_count: u32,
}

impl Queries {
    /// The set for one more pass, and the first of the pass's two queries. `None` if the pool is empty.
    pub fn next_pass(&mut self, gpu: &Gpu) -> Option<(wgpu::QuerySet, u32)> {
        let place = self.pass_count % PASSES_PER_SET;
        if place == 0 {
            self.sets.push(gpu.query_pool.take(gpu)?);
        }
        self.pass_count += 1;
        Some((self.sets.last()?.raw.clone(), 2 * place))
    }

    pub fn resolve(self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder) -> PendingTicks {
        let firsts = (0..).step_by(PASSES_PER_SET as usize);
        let readbacks = firsts.zip(self.sets).map(|(first, set)| {
            let count = 2 * (self.pass_count - first).min(PASSES_PER_SET);
            encoder.resolve_query_set(&set.raw, 0..count, &set.resolved, 0);
            (Readback::request(gpu, encoder, &set.resolved, 8 * u64::from(count)), set)
        });
        PendingTicks(readbacks.collect())
    }
}

/// Keeps the sets out of the pool until their ticks have been read.
pub struct PendingTicks(Vec<(Readback, Arc<QuerySet>)>);

/// The times of one recorder's passes, which may still be on their way.
pub struct Timings {
    /// These hold wall times. `try_read` uses the timestamps instead, if there are any.
    pub(super) passes: Vec<PassTime>,
    pub(super) ticks: PendingTicks,
    pub(super) ns_per_tick: f64,
    pub(super) started: Instant,
}

impl Timings {
    /// `None` until the GPU has finished. The list is empty if nothing was timed, or the timestamps were bad.
    pub fn try_read(&self) -> Result<Option<Vec<PassTime>>> {
        if self.ticks.0.is_empty() {
            return Ok(Some(self.passes.clone()));
        }
        let mut ticks: Vec<[u64; 2]> = Vec::new();
        for (readback, _) in &self.ticks.0 {
            let Some(more) = readback.try_read::<[u64; 2]>()? else { return Ok(None) };
            ticks.extend(more);
        }
        let names = self.passes.iter().map(|pass| pass.name);
        Ok(Some(pass_times(names, &ticks, self.ns_per_tick, self.started.elapsed()).unwrap_or_default()))
    }

    #[cfg(feature = "export")]
    pub fn wait(&self, gpu: &Gpu) -> Result<Vec<PassTime>> {
        gpu.wait()?;
        self.ticks.0.iter().try_for_each(|(readback, _)| readback.wait::<u64>(gpu).map(drop))?;
        Ok(self.try_read()?.unwrap_or_default())
    }
}

/// Turns each pass's start and end tick into its time. `None` if the ticks are impossible: Metal can
/// leave them zero, stale or out of order. `wall` is an upper bound on the total.
pub(super) fn pass_times(
    names: impl Iterator<Item = &'static str>,
    ticks: &[[u64; 2]],
    ns_per_tick: f64,
    wall: Duration,
) -> Option<Vec<PassTime>> {
    let first = ticks.first()?[0];
    let ms = |from: u64, to: u64| to.saturating_sub(from) as f64 * ns_per_tick * 1e-6;
    // The GPU's clock is not the CPU's, so it is allowed some drift.
    let longest_ms = 1.5 * wall.as_secs_f64() * 1e3 + 1.0;
    let is_sound =
        |&[start, end]: &[u64; 2]| start > 0 && end >= start.max(first) && ms(first, end) <= longest_ms;
    if !ticks.iter().all(is_sound) || ticks.iter().all(|&[_, end]| end == first) {
        return None;
    }
    // A pass counts from the end of the one before. Its own start may be stamped while that one is
    // still running, or on Mesa's software driver, after its own work is done.
    let mut start = first;
    let timed = |(name, &[_, end]): (&'static str, &[u64; 2])| {
        let time = PassTime { name, start_ms: ms(first, start), duration_ms: ms(start, end) };
        start = start.max(end);
        time
    };
    Some(names.zip(ticks).map(timed).collect())
}

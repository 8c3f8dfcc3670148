//! Keeps the frame rate up: picks a quality for the adapter, and lowers the resolution when frames are slow.

use std::collections::VecDeque;

use crate::gpu::Gpu;
use crate::render::Quality;

const SCALES: [f32; 9] = [1.0, 0.85, 0.72, 0.6, 0.5, 0.42, 0.35, 0.3, 0.25];
/// On a fast display, sharpness is traded for its full rate only down to this step. From here on the
/// goal is about 60 frames a second.
const FIRST_RELAXED_STEP: usize = 2;
const RELAXED_GOAL_MS: f32 = 17.0;
const DEFAULT_REFRESH_HZ: f32 = 60.0;
/// A software driver can reach no display's rate.
const SOFTWARE_GOAL_MS: f32 = 1000.0 / 12.0;
const SOFTWARE_FIRST_STEP: usize = 4;

pub const FRAMES_KEPT: usize = 120;
/// One frame's time says little, so each decision waits for this many.
const FRAMES_PER_DECISION: usize = 8;
/// Timestamps arrive late, so the first frames after a change still describe the old scale.
const FRAMES_IN_FLIGHT: usize = 3;
/// The share of the goal that the GPU's passes may take. The rest is for the overlay and the compositor.
const MAX_GPU_SHARE: f32 = 0.92;
/// The mean interval may be this much over the goal before frames count as missed.
const MAX_INTERVAL_SHARE: f32 = 1.04;
/// How many decisions pass before a higher scale is tried. Each failed try doubles it, up to the second.
const PROBE_WAITS: [u32; 2] = [4, 256];

pub fn quality_for(gpu: &Gpu) -> Quality {
    match gpu.info.device_type {
        wgpu::DeviceType::DiscreteGpu => Quality::High,
        wgpu::DeviceType::Cpu => Quality::Low,
        _ => Quality::Medium,
    }
}

pub struct DynamicResolution {
    is_software: bool,
    /// An index into `SCALES`.
    step: usize,
    /// Each frame's interval and GPU time, since the last decision.
    samples: Vec<(f32, Option<f32>)>,
    frames_to_skip: usize,
    /// Decisions since the scale changed, and how many to wait before trying a higher one.
    steady_decisions: u32,
    probe_wait: u32,
    /// Whether the last change was upward, and has yet to prove itself.
    is_probing: bool,
    /// The time between frames, oldest first.
    pub intervals_ms: VecDeque<f32>,
}

impl DynamicResolution {
    pub fn new(is_software: bool) -> Self {
        Self {
            is_software,
            step: if is_software { SOFTWARE_FIRST_STEP } else { 0 },
            samples: Vec::new(),
            frames_to_skip: 0,
            steady_decisions: 0,
            probe_wait: PROBE_WAITS[0],
            is_probing: false,
            intervals_ms: VecDeque::new(),
        }
    }

    pub fn scale(&self) -> f32 {
        SCALES[self.step]
    }

    /// The mean of the last few intervals.
    pub fn frame_ms(&self) -> f32 {
        let recent = self.intervals_ms.iter().rev().take(FRAMES_PER_DECISION);
        recent.clone().sum::<f32>() / recent.len().max(1) as f32
    }

    /// `interval_ms` includes the wait for the display, and `gpu_ms` does not.
    pub fn record(&mut self, interval_ms: f32, gpu_ms: Option<f32>, refresh_rate_hz: Option<f32>) {
        self.intervals_ms.push_back(interval_ms);
        if self.intervals_ms.len() > FRAMES_KEPT {
            self.intervals_ms.pop_front();
        }
        if self.frames_to_skip > 0 {
            self.frames_to_skip -= 1;
            return;
        }
        self.samples.push((interval_ms, gpu_ms));
        if self.samples.len() == FRAMES_PER_DECISION {
            // Virtual displays report nonsense, such as zero.
            self.decide(
                1000.0
                    / refresh_rate_hz.filter(|hz| (20.0..=1000.0).contains(hz)).unwrap_or(DEFAULT_REFRESH_HZ),
            );
            self.samples.clear();
        }
    }

    /// A whole number of refreshes, since any other frame time would judder.
    fn goal_ms(&self, step: usize, refresh_ms: f32) -> f32 {
        match step {
            _ if self.is_software => SOFTWARE_GOAL_MS,
            ..FIRST_RELAXED_STEP => refresh_ms,
            _ => refresh_ms * (RELAXED_GOAL_MS / refresh_ms).floor().max(1.0),
        }
    }

    fn decide(&mut self, refresh_ms: f32) {
        let gpu_times: Vec<f32> = self.samples.iter().filter_map(|sample| sample.1).collect();
        let knows_gpu_time = 2 * gpu_times.len() > FRAMES_PER_DECISION;
        let (cost_ms, allowed_share) = if knows_gpu_time {
            (mean_without_worst(gpu_times.into_iter()), MAX_GPU_SHARE)
        } else {
            (mean_without_worst(self.samples.iter().map(|sample| sample.0)), MAX_INTERVAL_SHARE)
        };
        if cost_ms > allowed_share * self.goal_ms(self.step, refresh_ms) {
            if self.is_probing {
                self.probe_wait = (2 * self.probe_wait).min(PROBE_WAITS[1]);
            }
            return self.change_to((self.step + 1).min(SCALES.len() - 1));
        }
        self.steady_decisions += 1;
        if self.is_probing && self.steady_decisions >= PROBE_WAITS[0] {
            (self.is_probing, self.probe_wait) = (false, PROBE_WAITS[0]);
        }

        let Some(finer) = self.step.checked_sub(1) else { return };
        let allowed_ms = allowed_share * self.goal_ms(finer, refresh_ms);
        // At worst, the cost grows with the number of pixels.
        let surely_fits = cost_ms * (SCALES[finer] / self.scale()).powi(2) < 0.95 * allowed_ms;
        // An interval that is held by vsync does not show how much time is to spare. Only trying does.
        let may_fit = cost_ms < if knows_gpu_time { 0.85 * allowed_ms } else { allowed_ms };
        if surely_fits || (may_fit && self.steady_decisions >= self.probe_wait) {
            self.change_to(finer);
        }
    }

    fn change_to(&mut self, step: usize) {
        (self.is_probing, self.steady_decisions) = (step < self.step, 0);
        if std::mem::replace(&mut self.step, step) != step {
            self.frames_to_skip = FRAMES_IN_FLIGHT;
        }
    }
}

/// One hitch, such as a shadow update, is no reason to lower the resolution.
fn mean_without_worst(times: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = times.len();
    let (sum, worst) = times.fold((0.0, 0.0f32), |(sum, worst), time| (sum + time, worst.max(time)));
    (sum - worst) / (count - 1) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A GPU behind a display with vsync.
    struct Machine {
        resolution: DynamicResolution,
        refresh_hz: f32,
        has_timestamps: bool,
    }

    impl Machine {
        fn new(refresh_hz: f32, has_timestamps: bool) -> Self {
            Self { resolution: DynamicResolution::new(false), refresh_hz, has_timestamps }
        }

        /// Draws frames that cost this much at full size, a fifth of it whatever the size. Once it has had
        /// time to settle, returns the commonest scale and the frames a second.
        fn run(&mut self, full_size_ms: f32) -> (f32, f32) {
            let refresh_ms = 1000.0 / self.refresh_hz;
            let mut frames: Vec<(f32, f32)> = Vec::new();
            for _ in 0..10_000 {
                let scale = self.resolution.scale();
                let gpu_ms = full_size_ms * (0.2 + 0.8 * scale * scale);
                let interval_ms = (gpu_ms / refresh_ms).ceil() * refresh_ms;
                self.resolution.record(
                    interval_ms,
                    self.has_timestamps.then_some(gpu_ms),
                    Some(self.refresh_hz),
                );
                frames.push((scale, interval_ms));
            }
            let settled = &mut frames[5000..];
            settled.sort_by(|a, b| a.0.total_cmp(&b.0));
            (settled[2500].0, 5000.0 * 1000.0 / settled.iter().map(|frame| frame.1).sum::<f32>())
        }
    }

    #[test]
    fn it_holds_the_displays_rate_at_the_highest_scale_that_can() {
        for has_timestamps in [true, false] {
            for (refresh_hz, full_size_ms, wanted_scale) in [
                (60.0, 10.0, 1.0),
                (60.0, 19.0, 0.85),
                (60.0, 30.0, 0.6),
                (30.0, 30.0, 1.0),
                (144.0, 8.0, 0.85),
            ] {
                let (scale, fps) = Machine::new(refresh_hz, has_timestamps).run(full_size_ms);
                assert!(
                    scale == wanted_scale && fps > 0.98 * refresh_hz,
                    "{full_size_ms} ms at {refresh_hz} Hz: {scale}, {fps}"
                );
            }
        }
    }

    #[test]
    fn it_recovers_when_the_load_falls_even_without_timestamps() {
        for has_timestamps in [true, false] {
            let mut machine = Machine::new(60.0, has_timestamps);
            assert_eq!(
                [500.0, 10.0, 30.0, 10.0].map(|full_size_ms| machine.run(full_size_ms).0),
                [0.25, 1.0, 0.6, 1.0]
            );
        }
    }

    #[test]
    fn a_fast_display_does_not_blur_a_picture_that_holds_60_frames_a_second() {
        for has_timestamps in [true, false] {
            let (scale, fps) = Machine::new(240.0, has_timestamps).run(20.0);
            assert!(scale == 0.72 && fps > 60.0, "{scale}, {fps}");
        }
    }

    #[test]
    fn one_slow_frame_in_eight_changes_nothing() {
        let mut resolution = DynamicResolution::new(false);
        for frame in 0..800 {
            resolution.record(if frame % 8 == 0 { 100.0 } else { 16.67 }, None, None);
            assert_eq!(resolution.scale(), 1.0);
        }
    }
}

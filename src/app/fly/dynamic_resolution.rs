//! Keeps the window responsive: picks a quality for the adapter, and a resolution for the frame rate.

use std::collections::VecDeque;

use crate::gpu::Gpu;
use crate::render::Quality;

const SCALES: [f32; 7] = [1.0, 0.85, 0.72, 0.6, 0.5, 0.42, 0.35];
pub const FRAMES_KEPT: usize = 120;
/// A change of size loses the anti-aliasing history, so each waits for this much evidence.
const FRAMES_PER_DECISION: usize = 8;

pub fn quality_for(gpu: &Gpu) -> Quality {
    match gpu.info.device_type {
        wgpu::DeviceType::DiscreteGpu => Quality::High,
        wgpu::DeviceType::Cpu => Quality::Low,
        _ => Quality::Medium,
    }
}

pub struct DynamicResolution {
    goal_ms: f32,
    step: usize,
    costs_ms: Vec<f32>,
    /// The time between frames, oldest first.
    pub intervals_ms: VecDeque<f32>,
}

impl DynamicResolution {
    pub fn new(is_software: bool) -> Self {
        let (goal_ms, step) = if is_software { (80.0, 3) } else { (18.0, 0) };
        Self { goal_ms, step, costs_ms: Vec::new(), intervals_ms: VecDeque::new() }
    }

    pub fn scale(&self) -> f32 {
        SCALES[self.step]
    }

    /// The mean of the last few intervals.
    pub fn frame_ms(&self) -> f32 {
        let recent = self.intervals_ms.iter().rev().take(FRAMES_PER_DECISION);
        recent.clone().sum::<f32>() / recent.len().max(1) as f32
    }

    /// `gpu_ms` is the better guide where it is known, since waiting for the display is no cost.
    pub fn record(&mut self, interval_ms: f32, gpu_ms: Option<f32>) {
        self.intervals_ms.push_back(interval_ms);
        if self.intervals_ms.len() > FRAMES_KEPT {
            self.intervals_ms.pop_front();
        }
        self.costs_ms.push(gpu_ms.unwrap_or(interval_ms));
        if self.costs_ms.len() < FRAMES_PER_DECISION {
            return;
        }
        self.costs_ms.sort_by(f32::total_cmp);
        let median_ms = self.costs_ms[FRAMES_PER_DECISION / 2];
        self.costs_ms.clear();
        let finer = self.step.saturating_sub(1);
        if median_ms > 1.15 * self.goal_ms {
            self.step = (self.step + 1).min(SCALES.len() - 1);
        } else if median_ms * (SCALES[finer] / self.scale()).powi(2) < self.goal_ms {
            self.step = finer;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_settles_where_the_goal_is_met_and_recovers() {
        let mut resolution = DynamicResolution::new(false);
        let mut scale_after = |full_size_ms: f32| {
            (0..200).for_each(|_| resolution.record(full_size_ms * resolution.scale().powi(2), None));
            resolution.scale()
        };
        assert_eq!([10.0, 60.0, 10_000.0, 10.0].map(&mut scale_after), [1.0, 0.5, 0.35, 1.0]);
    }
}

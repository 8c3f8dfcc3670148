//! Where each of a run of frames samples its pixels, so that together they cover them evenly.

use glam::Vec2;

/// The sequences start again after this many frames, while floats are still precise.
pub const SAMPLING_PERIOD: u32 = 1024;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sampling {
    /// The offset from the pixel centres.
    pub jitter_px: Vec2,
    /// The offset for the two dither thresholds.
    pub dither_phase: Vec2,
    /// When the frame before was drawn, if motion vectors are wanted.
    pub previous_time_s: Option<f32>,
}

impl Sampling {
    /// The jitter follows the R2 sequence (Roberts, 2018). Each threshold steps by its own irrational
    /// number, so over time it covers 0 to 1 evenly and independently of the rest.
    pub fn of_frame(frame: u32) -> Self {
        let step = (frame % SAMPLING_PERIOD) as f32;
        Self {
            jitter_px: (Vec2::new(0.754_877_7, 0.569_840_3) * step + 0.5).fract() - 0.5,
            dither_phase: (Vec2::new(0.618_034, 0.414_213_57) * step).fract(),
            previous_time_s: None,
        }
    }
}

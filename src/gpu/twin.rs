//! What the CPU twins of several compute passes share.

/// The twin of `hash_unit` in `shaders/common/math.inc.wgsl`.
pub fn hash_unit(value: u32) -> f32 {
    let state = value.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
    let word = ((state >> ((state >> 28) + 4)) ^ state).wrapping_mul(277_803_737);
    (((word >> 22) ^ word) >> 8) as f32 / 16_777_216.0
}

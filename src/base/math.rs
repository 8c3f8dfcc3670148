//! Interpolation.

/// The usual smoothstep, except that `from` may be above `to`, which makes it fall from 1 to 0.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

pub fn mix(from: f32, to: f32, amount: f32) -> f32 {
    from + (to - from) * amount
}

/// Bisects the range for the least value that is enough, given that all greater ones are too. Returns the
/// top of the range if none is.
#[cfg(feature = "export")]
pub fn least_where([mut low, mut high]: [f32; 2], mut is_enough: impl FnMut(f32) -> bool) -> f32 {
    for _ in 0..12 {
        let middle = low.midpoint(high);
        *if is_enough(middle) { &mut high } else { &mut low } = middle;
    }
    high
}

/// The weights of four evenly spaced values, for a point `t` of the way from the second to the third.
pub fn catmull_rom_weights(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    [-t * s * s, 2.0 + t * t * (3.0 * t - 5.0), 2.0 + s * s * (3.0 * s - 5.0), -s * t * t].map(|w| w / 2.0)
}

/// Rounds down. Most x86 builds call a library function for `floor`, which is many times slower.
#[inline]
pub fn cell_of(point: glam::Vec2) -> glam::IVec2 {
    let toward_zero = point.as_ivec2();
    toward_zero - glam::IVec2::from(point.cmplt(toward_zero.as_vec2()))
}

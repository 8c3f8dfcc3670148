// Motion vectors: how far the wind has moved a surface since the frame before, as a share of the
// screen's width and height. The camera's own motion is left out, because depth gives it exactly.

const FASTEST_MOTION = 1.0 / 24.0;

// The square root keeps slow motion precise in a byte.
fn pack_motion(motion: vec2f) -> vec2i {
    return vec2i(sign(motion) * (127.0 * sqrt(min(abs(motion) / FASTEST_MOTION, vec2(1.0))) + 0.5));
}

fn unpack_motion(packed: vec2i) -> vec2f {
    return vec2f(packed * abs(packed)) * (FASTEST_MOTION / (127.0 * 127.0));
}

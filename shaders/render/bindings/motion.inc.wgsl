// Motion vectors: how far the wind has moved a surface since the frame before, as a share of the
// screen's width and height. The camera's own motion is left out, because depth gives it exactly.

const FASTEST_MOTION = 1.0 / 24.0;

// From -1 to 1, as signed bytes once they are truncated. The square root keeps small values precise.
fn signed_steps(values: vec2f) -> vec2f {
    return sign(values) * (127.0 * sqrt(min(abs(values), vec2(1.0))) + 0.5);
}

fn unpack_signed(packed: vec4i) -> vec4f {
    return vec4f(packed * abs(packed)) / (127.0 * 127.0);
}

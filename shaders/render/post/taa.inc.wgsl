// What the two passes of temporal anti-aliasing (TAA) share.

struct Reconstruction {
    // Takes this frame's pixel rays, without their jitter, to the last frame's screen.
    previous_from_ray: mat4x4f,
    jitter_px: vec2f,
    picture_size: vec2f,
    // This frame's exposure over the last one's.
    exposure_change: f32,
    // Frames since the history was reset, this one included. It wraps round to a large number.
    frame_count: f32,
    // Whether the frame shows just what the last one did.
    is_still: u32,
    encodes_srgb: u32,
}

// An opaque picture is kept in 32 bits a pixel. This curve fits any brightness into them, with fine
// steps in the dark. A picture with alpha is kept as half floats, and needs no curve.
fn pack_light(light: vec4f, is_packed: bool) -> vec4f {
    return select(light, vec4(sqrt(light.rgb / (1.0 + light.rgb)), 1.0), is_packed);
}

fn unpack_light(packed: vec4f, is_packed: bool) -> vec4f {
    let share = min(packed.rgb * packed.rgb, vec3(0.98));
    return select(vec4(packed.rgb, min(packed.a, 1.0)), vec4(share / (1.0 - share), 1.0), is_packed);
}

// From -0.5 to 0.5. Added before rounding, it lets changes smaller than one step build up.
fn rounding_noise(pixel: vec2f, frame_count: f32) -> f32 {
    return fract(dot(pixel, vec2(0.7548777, 0.5698403)) + 0.3247 * frame_count) - 0.5;
}

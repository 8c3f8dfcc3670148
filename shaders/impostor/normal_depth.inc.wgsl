// A texel of the atlas's second texture.

struct NormalDepth {
    // The mean normal, along the tile's right, up and toward its viewer. It is short where leaves
    // point many ways.
    normal: vec3f,
    // The share that is foliage.
    foliage: f32,
    // From -1 at the back of the tile's box to 1 at its front.
    depth: f32,
}

// Two values share the third byte, so this texture is never filtered. `noise` dithers their
// rounding, which keeps their means exact.
fn pack_normal_depth(normal_depth: NormalDepth, noise: f32) -> u32 {
    let shared_byte = dot(floor(saturate(vec2(normal_depth.normal.z, normal_depth.foliage)) * vec2(31.0, 7.0) + 0.99 * noise), vec2(8.0, 1.0));
    return pack4x8unorm(vec4(0.5 + 0.5 * normal_depth.normal.xy, shared_byte / 255.0, 0.5 + 0.5 * normal_depth.depth));
}

fn unpack_normal_depth(texel: vec4f) -> NormalDepth {
    let shared_byte = u32(255.0 * texel.z + 0.5);
    return NormalDepth(vec3(2.0 * texel.xy - 1.0, f32(shared_byte >> 3u) / 31.0), f32(shared_byte & 7u) / 7.0, 2.0 * texel.w - 1.0);
}

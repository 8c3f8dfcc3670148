// The 24-byte vertex that the mesher writes, and the baker and renderer read.

struct Vertex {
    position: array<f32, 3>,
    // Signed bytes: the normal, then how freely the vertex flutters. That is negative on a leaf
    // that has a normal map.
    normal: u32,
    // u in the low U_BITS, v in the rest. v gets more, because bark repeats far more often along a
    // branch than round it. With FINE_UV set, it has a model's finer steps.
    uv: u32,
    // Three bytes of tint on a logarithmic scale, then the texture layer.
    paint: u32,
}

const MAX_UV_STEPS = vec2((1u << U_BITS) - 1u, ~FINE_UV >> U_BITS);

fn pack_uv(uv: vec2f) -> u32 {
    let steps = vec2u(clamp(uv * UV_STEPS + 0.5, vec2(0.0), vec2f(MAX_UV_STEPS)));
    return steps.x | (steps.y << U_BITS);
}

fn pack_paint(tint: vec3f, layer: u32) -> u32 {
    let stops = log2(max(tint, vec3(1e-6)));
    return pack4x8unorm(vec4(stops * TINT_STEPS_PER_STOP + TINT_OF_ONE, f32(layer)) / 255.0);
}

fn pack_vertex(position: vec3f, normal: vec3f, flutter: f32, uv: vec2f, tint: vec3f, layer: u32) -> Vertex {
    let corner = array(position.x, position.y, position.z);
    return Vertex(corner, pack4x8snorm(vec4(normal, flutter)), pack_uv(uv), pack_paint(tint, layer));
}

fn unpack_uv(uv: u32) -> vec2f {
    let steps = select(vec2(uv & MAX_UV_STEPS.x, uv >> U_BITS), vec2(uv & ((1u << FINE_U_BITS) - 1u), (uv - FINE_UV) >> FINE_U_BITS), uv >= FINE_UV);
    return vec2f(vec2i(steps)) * select(1.0 / UV_STEPS, 1.0 / FINE_UV_STEPS, uv >= FINE_UV);
}

fn unpack_tint(paint: u32) -> vec3f {
    return exp2((unpack4x8unorm(paint).rgb * 255.0 - TINT_OF_ONE) / TINT_STEPS_PER_STOP);
}

fn unpack_layer(paint: u32) -> u32 {
    return paint >> 24u;
}

fn to_vector(parts: array<f32, 3>) -> vec3f {
    return vec3(parts[0], parts[1], parts[2]);
}

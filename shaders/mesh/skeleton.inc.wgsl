// What all the meshing passes read: the packed skeleton and its materials.
#include "common/dispatch.inc.wgsl"
#include "common/math.inc.wgsl"
#include "mesh/vertex.inc.wgsl"

struct Segment {
    start: vec3f,
    length: f32,
    direction: u32,
    link: u32,
    radii: u32,
    // The material's index is in the low half, the time of birth in the high.
    look: u32,
}

struct Leaf {
    position: array<f32, 3>,
    rotation: u32,
    link: u32,
    // The size, as a half float, is in the low half, and the material's index in the high.
    size: u32,
}

struct GpuMaterial {
    tint: vec3f,
    layer: u32,
    // Apart from `variation`, the remaining fields describe a leaf's mesh.
    centre: vec3f,
    variation: f32,
    first_vertex: u32,
    vertex_count: u32,
    first_index: u32,
    index_count: u32,
}

struct Meshing {
    grid_origin: vec3f,
    // How many threads have work.
    count: u32,
    cells_per_m: vec3f,
    // From 0 to 1. The occlusion grid is the grown crown's, so it fades in with age.
    life: f32,
}

fn segment_direction(segment: Segment) -> vec3f {
    return direction_from_octahedral(unpack2x16snorm(segment.direction));
}

fn leaf_rotation(leaf: Leaf) -> vec4f {
    let bits = (vec3(leaf.rotation) >> vec3(0u, 10u, 20u)) & vec3(1023u);
    let small = (vec3f(bits) - 511.0) / 511.0 * sqrt(0.5);
    let parts = vec4(sqrt(max(1.0 - dot(small, small), 0.0)), small);
    let dropped = leaf.rotation >> 30u;
    let once = select(parts, parts.wxyz, (dropped & 1u) != 0u);
    return select(once, once.zwxy, (dropped & 2u) != 0u);
}

fn rotate(quaternion: vec4f, vector: vec3f) -> vec3f {
    return vector + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, vector) + quaternion.w * vector);
}

// Leaves differ in brightness, and from yellowish to bluish.
fn varied_tint(paint: GpuMaterial, seed: u32) -> vec3f {
    let random = hash_signed4(seed);
    return paint.tint * exp2(paint.variation * (random.x + random.y * vec3(0.7, 0.0, -0.5)));
}

const PI = 3.14159265;
const TAU = 6.28318531;
const UP = vec3(0.0, 1.0, 0.0);

// PCG's output permutation, as ranked by Jarzynski and Olano (2020).
fn hash(value: u32) -> u32 {
    let state = value * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

fn hash_unit(value: u32) -> f32 {
    return f32(hash(value) >> 8u) / 16777216.0;
}

// Four values from -1 to 1.
fn hash_signed4(value: u32) -> vec4f {
    return unpack4x8snorm(hash(value));
}

fn normalize_or(vector: vec3f, fallback: vec3f) -> vec3f {
    let squared = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(max(squared, 1e-30)), squared > 1e-30);
}

// Carries `vector`, which is perpendicular to `before`, through the shortest turn to `after`.
fn turn_with(vector: vec3f, before: vec3f, after: vec3f) -> vec3f {
    return vector - (before + after) * dot(vector, after) / max(1.0 + dot(before, after), 1e-4);
}

fn any_perpendicular(direction: vec3f) -> vec3f {
    return normalize(cross(direction, select(vec3(0.0, 0.0, 1.0), UP, abs(direction.z) > 0.9)));
}

fn cross2(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn unpack_u16_pair(packed: u32) -> vec2u {
    return vec2(packed & 0xffffu, packed >> 16u);
}

// The octahedral map of the whole sphere onto a square from -1 to 1 (Cigolle et al., 2014).
fn octahedral_from_direction(direction: vec3f) -> vec2f {
    let flat = direction.xy / dot(abs(direction), vec3(1.0));
    return select(flat, (1.0 - abs(flat.yx)) * select(vec2(-1.0), vec2(1.0), flat >= vec2(0.0)), direction.z < 0.0);
}

fn direction_from_octahedral(flat: vec2f) -> vec3f {
    let z = 1.0 - abs(flat.x) - abs(flat.y);
    let fold = max(-z, 0.0);
    return normalize(vec3(flat - select(vec2(-fold), vec2(fold), flat >= vec2(0.0)), z));
}

fn luminance(colour: vec3f) -> f32 {
    return dot(colour, vec3(0.2126, 0.7152, 0.0722));
}

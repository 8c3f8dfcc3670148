// Unlit lines over a finished picture: wireframes, skeletons and section boxes.

@group(0) @binding(0) var<uniform> clip_from_world: mat4x4f;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) colour: vec4f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) colour: vec4f) -> Varyings {
    return Varyings(clip_from_world * vec4(position, 1.0), colour);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return in.colour;
}

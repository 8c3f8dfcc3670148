// The usual way to bake a view: draw the mesh, with an alpha test.

@group(0) @binding(0) var<uniform> clip_from_plant: mat4x4f;
@group(0) @binding(1) var materials: texture_2d_array<f32>;
@group(0) @binding(2) var material_sampler: sampler;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) tint: vec3f,
    @location(2) normal: vec3f,
    @location(3) @interpolate(flat) layer: u32,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec4f, @location(2) packed: vec2u) -> Varyings {
    return Varyings(clip_from_plant * vec4(position, 1.0), unpack_uv(packed.x), unpack_tint(packed.y), normal.xyz, unpack_layer(packed.y));
}

struct Texel {
    @location(0) colour: vec4f,
    @location(1) normal_and_depth: vec4f,
}

fn texel_of(in: Varyings, colour: vec3f) -> Texel {
    return Texel(vec4(colour * in.tint, 1.0), vec4(0.5 + 0.5 * normalize(in.normal), in.position.z));
}

@fragment
fn wood(in: Varyings) -> Texel {
    return texel_of(in, textureSample(materials, material_sampler, in.uv, in.layer).rgb);
}

@fragment
fn foliage(in: Varyings) -> Texel {
    let colour = textureSample(materials, material_sampler, in.uv, in.layer);
    if colour.a < 0.5 {
        discard;
    }
    return texel_of(in, colour.rgb);
}

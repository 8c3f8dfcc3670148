// A tuft is one upright card, lit as the ground under it is so that the two blend.
#include "render/bindings/globals.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/terrain/meadow.inc.wgsl"

@group(1) @binding(0) var ground_layers: texture_2d_array<f32>;

struct Varyings {
    @builtin(position) position: vec4f,
    // Where it is on the texture, and then along the card from -1 to 1, and up it from 0 to 1.
    @location(0) uv_and_place: vec4f,
    @location(1) @interpolate(flat) albedo_and_seed: vec4f,
    @location(2) @interpolate(flat) normal_and_layer: vec4f,
    @location(3) motion: vec2f,
}

// The attributes are a `Tuft`; see `tuft.inc.wgsl`.
@vertex
fn vertex(
    @builtin(vertex_index) corner: u32,
    @location(0) foot_and_height: vec4f,
    @location(1) albedo_and_kind: vec4f,
    @location(2) normal_and_seed: vec4f,
    @location(3) reach_and_sway: vec4f,
) -> Varyings {
    let place = vec2f(vec2(corner, corner >> 1u) & vec2(1u)) * vec2(2.0, 1.0) - vec2(1.0, 0.0);
    let height_m = foot_and_height.w;
    let normal = normal_and_seed.xyz;
    let reach = reach_and_sway.xy;
    let across = vec3(reach, -dot(reach, normal.xz) / max(normal.y, 0.3)).xzy;
    let downwind = vec3(view.wind_direction.x, 0.0, view.wind_direction.y);
    // The cards lean, so that they can be seen from above too.
    let rise = UP + 0.3 * cross(normalize(across), UP) + downwind * reach_and_sway.z;
    let clip = clip_of(foot_and_height.xyz, place.x * across + place.y * height_m * rise);

    // Each layer holds two strips. The margin keeps the filter off the other one.
    let half_kind = 0.5 * albedo_and_kind.w;
    let uv = vec2(0.5 + normal_and_seed.w + place.x * length(reach) / (HERB_WIDTH * height_m), fract(half_kind) + mix(0.485, 0.012, place.y));
    return Varyings(
        clip,
        vec4(uv, place),
        vec4(2.0 * albedo_and_kind.rgb, fract(37.0 * (foot_and_height.x + foot_and_height.z))),
        vec4(normal, f32(HERB_LAYER) + floor(half_kind)),
        motion_of(clip, downwind * reach_and_sway.w * height_m * place.y),
    );
}

@fragment
fn fragment(in: Varyings) -> GBufferTexel {
    let colour = textureSampleBias(ground_layers, repeat_sampler, in.uv_and_place.xy, i32(in.normal_and_layer.w), mip_bias());
    // It thins toward its upper corners, so that no card shows its outline.
    let rounding = saturate(5.0 * (1.05 - abs(in.uv_and_place.z)) - in.uv_and_place.w);
    if colour.a * rounding <= dither(in.position.xy, in.albedo_and_seed.ww).x {
        discard;
    }
    return pack_gbuffer(ground_sample(colour.rgb * in.albedo_and_seed.rgb, in.normal_and_layer.xyz, 1.0), in.motion, 0.0);
}

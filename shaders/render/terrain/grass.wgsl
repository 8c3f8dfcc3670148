// A tuft of grass is one upright card, lit as the ground under it is so that the two blend.
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) albedo_and_seed: vec4f,
    @location(2) @interpolate(flat) normal: vec3f,
    @location(3) motion: vec2f,
}

@vertex
fn vertex(
    @builtin(vertex_index) corner: u32,
    @location(0) foot_and_size: vec4f,
    @location(1) albedo_and_yaw: vec4f,
    @location(2) normal: vec3f,
    @location(3) sway_and_step: vec2f,
) -> Varyings {
    let place = vec2f(vec2(corner, corner >> 1u) & vec2(1u));
    let downwind = vec3(view.wind_direction.x, 0.0, view.wind_direction.y);
    let level = vec3(cos(albedo_and_yaw.w), 0.0, sin(albedo_and_yaw.w));
    let across = level - normal * dot(level, normal);
    // The cards lean, so that they can be seen from above too.
    let rise = UP + 0.35 * cross(level, UP) + downwind * sway_and_step.x;
    let offset = foot_and_size.w * ((place.x - 0.5) * GRASS_WIDTH * across + place.y * rise);
    let uv = vec2(place.x, 1.0 - place.y);
    let clip = clip_of(foot_and_size.xyz, offset);
    let motion = motion_of(clip, downwind * sway_and_step.y * foot_and_size.w * place.y);
    return Varyings(clip, uv, vec4(albedo_and_yaw.rgb, fract(albedo_and_yaw.w)), normal, motion);
}

@fragment
fn fragment(in: Varyings) -> GBufferTexel {
    let colour = textureSampleBias(materials, grass_sampler, in.uv, GRASS_LAYER, mip_bias());
    if colour.a <= dither(in.position.xy, in.albedo_and_seed.ww).x {
        discard;
    }
    return pack_gbuffer(GBufferSample(2.0 * colour.rgb * in.albedo_and_seed.rgb, 0.85 * in.normal, 0.6, 0.0), in.motion, 0.0);
}

// What a pixel of the G-buffer shows, and how much of the sun and the sky reach it.
#include "render/lighting/brdf.inc.wgsl"

@group(1) @binding(3) var shadow_maps: texture_depth_2d_array;
@group(1) @binding(4) var shadow_sampler: sampler_comparison;
@group(1) @binding(5) var motions: texture_2d<i32>;

// This share of the sunlight on a crown is scattered onto the leaves that other leaves shade.
const SCATTERED_SHARE = 0.4;

// `sunlight_at` picks the cascade with `select`s that are written out for exactly three.
const_assert CASCADES == 3u;

// `height_m` is the one to look up in the canopy map.
fn sunlight_at(point: vec3f, height_m: f32, surface: GBufferSample, canopy: CanopySample, noise: vec2f) -> f32 {
    // Dithering the distance blends each cascade into the next.
    let distance_m = distance(point, frame.cascade_centre) * (1.0 + 0.25 * noise.y);
    let beyond = vec3(distance_m) > frame.cascade_reach_m.xyz;
    let cascade = u32(beyond.x) + u32(beyond.y);
    let texel_m = select(select(frame.cascade_texel_m.x, frame.cascade_texel_m.y, beyond.x), frame.cascade_texel_m.z, beyond.y);
    let jitter = vec3(noise.x, fract(5.0 * noise.x + 3.0 * noise.y), noise.y) - 0.5;
    // A leaf's shadow fades in with distance behind it, as light scatters between leaves. That also
    // keeps levels equally bright, though each puts its leaves in slightly different places.
    let soft_m = frame.leaf_shade_m * fract(7.0 * noise.x + noise.y) * surface.foliage;
    let bias = frame.sun_direction * (1.5 * texel_m + soft_m + surface.slack_m) + (surface.normal * (1.0 - surface.foliage) + jitter) * 1.5 * texel_m;
    let biased = vec4(point + bias, 1.0);
    let on_map = select(select(frame.shadow_from_world[0] * biased, frame.shadow_from_world[1] * biased, beyond.x), frame.shadow_from_world[2] * biased, beyond.y);
    // Depth is clamped, so that ground beyond the shadow map's far plane still receives shadows.
    let near = textureSampleCompareLevel(shadow_maps, shadow_sampler, on_map.xy, cascade, max(on_map.z, 0.0));
    let far = canopy_sunlight(canopy, height_m);
    let trees = select(mix(near, far, SCATTERED_SHARE * surface.foliage), far, beyond.z);
    return mix(1.0, trees * land_sunlight(canopy, height_m), frame.shadow_strength);
}

struct LitPixel {
    surface: GBufferSample,
    point: vec3f,
    // From the eye.
    direction: vec3f,
    distance_m: f32,
    noise: vec2f,
    sunlight: f32,
    ambient_occlusion: f32,
}

// `has_near_canopy` is a constant, so that small terrains pay nothing for it.
fn lit_pixel(pixel: vec2f, has_near_canopy: bool) -> LitPixel {
    let surface = gbuffer_at(pixel);
    let ray = ray_through(pixel);
    let direction = normalize(ray);
    let lift_and_rise = unpack_signed(textureLoad(motions, vec2u(pixel), 0)).zw * vec2(MAX_LIFT_PX, MAX_RISE_M);
    let distance_m = length(ray) * depth_m_at(pixel) * (1.0 - lift_and_rise.x / view.px_per_m);
    let point = view.eye + direction * distance_m;

    let height_m = point.y + lift_and_rise.y;
    let noise = dither(pixel, vec2(0.37, 0.71));
    let canopy = canopy_layer_at(point.xz, has_near_canopy && distance_m * (1.0 + 0.6 * noise.y) < frame.near_canopy_m);
    let sunlight = sunlight_at(point, height_m, surface, canopy, noise);
    return LitPixel(surface, point, direction, distance_m, noise, sunlight, canopy_ao(canopy, height_m));
}

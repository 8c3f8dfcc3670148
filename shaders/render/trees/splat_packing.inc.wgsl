// A speck is a tree a few pixels tall. Rasterisers shade whole blocks of pixels and set up every
// triangle, so these are drawn from compute instead, into two words for each pixel.
//
// Both words start with the same 14 bits of nearness, so `atomicMax` is the depth test. Two trees at
// one depth may give a pixel the albedo of one and the normal of the other, which does not show.
#include "render/bindings/gbuffer.inc.wgsl"

const NEARNESS_STEPS = 16383.0;
// Nearness is logarithmic: 0 at the view distance, and largest after this many halvings of it.
const NEARNESS_OCTAVES = 12.0;

fn pack_speck(surface: GBufferSample, distance_m: f32, farthest_m: f32, noise: f32) -> vec2u {
    let nearness = u32(clamp(log2(farthest_m / distance_m) / NEARNESS_OCTAVES * NEARNESS_STEPS, 1.0, NEARNESS_STEPS));
    // Noise before rounding keeps the mean exact with so few bits.
    let albedo = vec3u(sqrt(surface.albedo) * 62.99 + noise);
    let normal = vec4u(saturate(vec4(0.5 + 0.5 * surface.normal / LONGEST_NORMAL, surface.foliage)) * vec4(30.99, 30.99, 30.99, 6.99) + noise);
    return vec2(nearness << 18u) | vec2(dot(albedo, vec3(1u, 1u << 6u, 1u << 12u)), dot(normal, vec4(1u, 1u << 5u, 1u << 10u, 1u << 15u)));
}

fn speck_surface(words: vec2u) -> GBufferSample {
    let albedo = vec3f((words.xxx >> vec3(0u, 6u, 12u)) & vec3(63u)) / 63.0;
    let normal = vec4f((words.yyyy >> vec4(0u, 5u, 10u, 15u)) & vec4(31u, 31u, 31u, 7u)) / vec4(31.0, 31.0, 31.0, 7.0);
    return GBufferSample(albedo * albedo, (2.0 * normal.xyz - 1.0) * LONGEST_NORMAL, normal.w, 0.0);
}

fn speck_distance_m(words: vec2u, farthest_m: f32) -> f32 {
    return farthest_m * exp2(-(f32(words.x >> 18u) + 0.5) / NEARNESS_STEPS * NEARNESS_OCTAVES);
}

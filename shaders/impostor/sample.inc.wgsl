// A sample of the baker's rasteriser is two words: its colour, and its normal. Both start with the same
// bits of depth, so a 32-bit `atomicMax` on each is the depth test, in any order and with no locks.
// Two surfaces at one depth may leave the colour of one and the normal of the other, which does not show.
#include "impostor/tile.inc.wgsl"

const PAYLOAD_BITS = 32u - SAMPLE_DEPTH_BITS;
const DEPTH_STEPS = f32((1u << SAMPLE_DEPTH_BITS) - 1u);
// Green is a leaf's brightest channel, and so can best spare a bit.
const COLOUR_MASKS = vec3(127u, 63u, 127u);
const COLOUR_SHIFTS = vec3(13u, 7u, 0u);
const NORMAL_STEPS = vec3(126.0, 126.0, 30.0);
const NORMAL_SHIFTS = vec3(0u, 7u, 14u);
const FOLIAGE_BIT = 1u << 19u;

// A texel's samples lie side by side.
fn sample_index(tile: GpuTile, sample: vec2u) -> u32 {
    let within = sample % SAMPLES_PER_SIDE;
    return SAMPLES_PER_SIDE * (SAMPLES_PER_SIDE * texel_at(tile, sample / SAMPLES_PER_SIDE, 0u) + within.y) + within.x;
}

// `depth` is from 0 to 1. Noise before rounding keeps the means exact with so few bits.
// Floats go by way of signed integers, which a software driver converts far faster.
fn pack_sample(depth: f32, albedo: vec3f, normal: vec3f, is_foliage: bool, noise: f32) -> vec2u {
    let colour = vec3u(vec3i(sqrt(saturate(albedo)) * vec3f(COLOUR_MASKS) + noise)) << COLOUR_SHIFTS;
    let facing = vec3u(vec3i(saturate(0.5 + 0.5 * normal) * NORMAL_STEPS + noise)) << NORMAL_SHIFTS;
    let steps = u32(max(i32(saturate(depth) * DEPTH_STEPS), 1));
    return vec2(steps << PAYLOAD_BITS) | vec2(colour.x | colour.y | colour.z, facing.x | facing.y | facing.z | select(0u, FOLIAGE_BIT, is_foliage));
}

fn blend_sample(blend: ptr<function, Blend>, words: vec2u) {
    let root = vec3f((words.xxx >> COLOUR_SHIFTS) & COLOUR_MASKS) / vec3f(COLOUR_MASKS);
    let normal = 2.0 * vec3f((words.yyy >> NORMAL_SHIFTS) & vec3(127u, 127u, 31u)) / NORMAL_STEPS - 1.0;
    let depth = 2.0 * f32(words.x >> PAYLOAD_BITS) / DEPTH_STEPS - 1.0;
    blend_in(blend, root * root, f32(words.x != 0u), NormalDepth(normal, f32((words.y & FOLIAGE_BIT) != 0u), depth));
}

// The G-buffer: what the geometry passes leave in each pixel for the one lighting pass.
#include "common/math.inc.wgsl"
#include "render/bindings/motion.inc.wgsl"

struct GBufferSample {
    albedo: vec3f,
    // The mean normal: shorter than 1 where the pixel holds many directions.
    normal: vec3f,
    // The share that is foliage, which light passes through.
    foliage: f32,
    // Of the light that this foliage scatters, the share that comes out on its far side.
    translucency: f32,
    // Terrain and grass.
    is_ground: bool,
    // The possible error in its depth. Shadow casters closer to it than this are ignored.
    slack_m: f32,
}

struct GBufferTexel {
    @location(0) albedo: vec4f,
    @location(1) normal: vec4f,
    @location(2) motion_and_lift: vec4i,
}

struct GBufferWithDepth {
    @location(0) albedo: vec4f,
    @location(1) normal: vec4f,
    @location(2) motion_and_lift: vec4i,
    @builtin(frag_depth) depth: f32,
}

const MAX_SLACK_M = 4.0;
const MAX_LIFT_PX = 128.0;
const MAX_RISE_M = 1024.0;
// `crown_normal` can make a normal longer than 1, so the encoding leaves room.
const LONGEST_NORMAL = 1.3;
const TRANSLUCENCY_STEP = 0.04;

// One byte: three bits of foliage, four of translucency, and `is_ground`.
fn pack_kind(surface: GBufferSample) -> f32 {
    let steps = floor(vec2(7.0 * surface.foliage, min(surface.translucency / TRANSLUCENCY_STEP, 15.0)) + 0.5);
    return (steps.x + 8.0 * steps.y + select(0.0, 128.0, surface.is_ground)) / 255.0;
}

// `motion` is what the wind has moved it by, from `motion_of`. `lift_px` is how far it lies in
// front of the depth that is written, measured in widths of a pixel.
fn pack_gbuffer(surface: GBufferSample, motion: vec2f, lift_px: f32) -> GBufferTexel {
    return GBufferTexel(
        sqrt(vec4(surface.albedo, surface.slack_m / MAX_SLACK_M)),
        vec4(0.5 + 0.5 * surface.normal / LONGEST_NORMAL, pack_kind(surface)),
        vec4i(vec4(motion, signed_steps(vec2(lift_px / MAX_LIFT_PX)).x, 0.0)),
    );
}

// For far land, which is drawn coarsely: how much higher the canopy map is to take it to be.
fn with_rise(texel: GBufferTexel, rise_m: f32) -> GBufferTexel {
    return GBufferTexel(texel.albedo, texel.normal, vec4(texel.motion_and_lift.xyz, i32(signed_steps(vec2(rise_m / MAX_RISE_M)).x)));
}

fn with_depth(texel: GBufferTexel, depth: f32) -> GBufferWithDepth {
    return GBufferWithDepth(texel.albedo, texel.normal, texel.motion_and_lift, depth);
}

fn unpack_gbuffer(albedo: vec4f, normal: vec4f) -> GBufferSample {
    let squared = albedo * albedo;
    let kind = i32(255.0 * normal.w + 0.5);
    let translucency = f32((kind >> 3u) & 15) * TRANSLUCENCY_STEP;
    return GBufferSample(squared.rgb, (2.0 * normal.xyz - 1.0) * LONGEST_NORMAL, f32(kind & 7) / 7.0, translucency, kind >= 128, squared.a * MAX_SLACK_M);
}

// Leaves' normals are bent toward the outside of their crown, so that it is lit as one volume. The blend is
// linear, so it gives the same mean whether it is applied to single leaves or to a mip of many.
fn crown_normal(normal: vec3f, outward: vec3f, foliage: f32) -> vec3f {
    return mix(normal, 0.6 * normal + 0.42 * outward + 0.12 * UP, foliage);
}

// Bark differs from tree to tree in brightness, and little in hue.
fn tint_for(tint: vec3f, foliage: f32) -> vec3f {
    return mix(tint.ggg, tint, 0.3 + 0.7 * foliage);
}

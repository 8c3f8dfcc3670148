// Temporal anti-aliasing (TAA). Every frame samples a different point of each pixel and a different
// dither, and this averages them: it smooths edges, cut-outs, fades and shadows alike.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/bindings/view.inc.wgsl"

struct Accumulation {
    // Takes this frame's pixel rays, without their jitter, to the last frame's screen.
    previous_from_ray: mat4x4f,
    jitter_px: vec2f,
    // The new frame's share when nothing moves.
    share: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> accumulation: Accumulation;
@group(0) @binding(2) var current: texture_2d<f32>;
@group(0) @binding(3) var depths: texture_2d<f32>;
@group(0) @binding(4) var history: texture_2d<f32>;
@group(0) @binding(5) var clamp_sampler: sampler;

// Resampling blurs a moving history, so in motion the new frame counts for more.
const SHARE_IN_MOTION = 0.16;
// The history is clamped to the colours of the pixel and its four neighbours. A dithered leaf can be
// missing from all five in one frame, so that range is widened by this share.
const RANGE_SLACK = 0.3;

// A still's frames all show the same thing, so its history needs no reprojection or clamping.
@fragment
fn still(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let now = textureLoad(current, vec2u(pixel.xy), 0);
    return select(now, mix(textureLoad(history, vec2u(pixel.xy), 0), now, accumulation.share), accumulation.share < 1.0);
}

@fragment
fn moving(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let texel = vec2i(pixel.xy);
    let last = vec2i(view.size) - 1;
    let now = textureLoad(current, texel, 0);
    let left = textureLoad(current, max(texel - vec2(1, 0), vec2(0)), 0);
    let right = textureLoad(current, min(texel + vec2(1, 0), last), 0);
    let above = textureLoad(current, max(texel - vec2(0, 1), vec2(0)), 0);
    let below = textureLoad(current, min(texel + vec2(0, 1), last), 0);
    let low = min(now, min(min(left, right), min(above, below)));
    let high = max(now, max(max(left, right), max(above, below)));

    // In homogeneous form, so that the sky's infinite distance needs no special case.
    let ray = vec4(ray_through(pixel.xy + accumulation.jitter_px), textureLoad(depths, texel, 0).r / view.depth_scale);
    let clip = accumulation.previous_from_ray * ray;
    let before_px = pixel_of(clip);
    let before = textureSampleLevel(history, clamp_sampler, before_px / view.size, 0.0);

    let slack = RANGE_SLACK * (high - low) + 0.1 * low;
    let trusted = clamp(before, low - slack, high + slack);
    let was_on_screen = clip.w > 0.0 && all(before_px > vec2(0.0)) && all(before_px < view.size);
    let share = max(accumulation.share, SHARE_IN_MOTION * saturate(distance(before_px, pixel.xy)));
    return select(now, mix(trusted, now, share), was_on_screen && share < 1.0);
}

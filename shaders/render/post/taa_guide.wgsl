#include "render/bindings/fullscreen.inc.wgsl"
#include "render/bindings/view.inc.wgsl"
#include "render/bindings/motion.inc.wgsl"
#include "render/post/taa.inc.wgsl"

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> reconstruction: Reconstruction;
@group(0) @binding(2) var current: texture_2d<f32>;
@group(0) @binding(3) var depths: texture_2d<f32>;
@group(0) @binding(4) var motions: texture_2d<i32>;
@group(0) @binding(5) var history: texture_2d<f32>;
@group(0) @binding(6) var previous_guide: texture_2d<f32>;
@group(0) @binding(7) var clamp_sampler: sampler;
@group(0) @binding(8) var previous_mean: texture_2d<f32>;

struct Guide {
    @location(0) motion: vec4f,
    @location(1) mean: vec4f,
    @location(2) spread: vec4f,
}

const P_DILATE = 1.0;
const P_MAX = 24.0;
const P_SPEED = 0.0;
const P_DIV = 0.1;
const P_OCC = 0.3;
const P_CHANGE = 0.1;
const P_FLOOR = 0.04;
const P_ZOOM = 0.0;

fn moved(pixel: vec2f, depth: f32) -> vec3f {
    let clip = reconstruction.previous_from_ray * vec4(ray_through(pixel + reconstruction.jitter_px), depth / view.depth_scale);
    return vec3((pixel_of(clip) - pixel) / view.size, clip.w);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> Guide {
    let texel = vec2i(pixel.xy);
    let last = vec2i(view.size) - 1;
    var sum = vec4(0.0);
    var squares = vec4(0.0);
    var nearest = -1.0;
    var farthest = 1.0;
    var total = 0.0;
    var nearest_at = texel;
    for (var n = 0; n < 9; n++) {
        let at = clamp(texel + vec2(n % 3, n / 3) - 1, vec2(0), last);
        let light = textureLoad(current, at, 0);
        sum += light;
        squares += light * light;
        let depth = textureLoad(depths, at, 0).r;
        total += depth;
        farthest = min(farthest, depth);
        if depth > nearest && (n == 4 || P_DILATE == 1.0 || (P_DILATE == 2.0 && (n & 1) == 1)) {
            nearest = depth;
            nearest_at = at;
        }
    }
    if P_DILATE == 3.0 { nearest = total / 9.0; }
    let back = moved(pixel.xy, nearest);
    let step = back.xy - unpack_motion(textureLoad(motions, nearest_at, 0).xy);
    let before = (pixel.xy - reconstruction.jitter_px) / view.size + step;
    let was_on_screen = back.z > 0.0 && all(before == saturate(before));
    let old = textureSampleLevel(previous_guide, clamp_sampler, before, 0.0);
    let speed = length(step * reconstruction.picture_size);
    let parallax = length((moved(pixel.xy, farthest).xy - back.xy) * reconstruction.picture_size);
    let mean = sum / 9.0;
    let sigma = sqrt(max(squares / 9.0 - mean * mean, vec4(0.0)));
    let old_mean = textureSampleLevel(previous_mean, clamp_sampler, before, 0.0) * vec4(vec3(reconstruction.exposure_change), 1.0);
    let change = abs(mean - old_mean) / (sigma + P_FLOOR * mean + 1e-4);
    let worst = max(change.r, max(change.g, change.b));
    let occlusion = length((moved(pixel.xy, max(old.w, total / 9.0)).xy - moved(pixel.xy, total / 9.0).xy) * reconstruction.picture_size);
    let doubt = P_SPEED * min(speed, 4.0) + P_DIV * min(parallax, 2.0) + P_OCC * occlusion + P_CHANGE * worst * worst;
    let frames = select(1.0, min(1.0 + old.z / (1.0 + old.z * (doubt + 1.0 / (P_MAX * P_MAX))), reconstruction.most_frames), was_on_screen);
    return Guide(vec4(step * reconstruction.picture_size, frames, total / 9.0), mix(old_mean, mean, 1.0 / frames), vec4(sigma.rgb, 0.0));
}

// TAA's first pass, once for each shaded pixel: where was it in the last frame, and how far can the
// history there be trusted?
//
// Most TAA clamps the history to this frame's colours. With dithered foliage that throws away the very
// detail that is being gathered. So the history is left alone, and forgotten faster where it is in doubt.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/bindings/motion.inc.wgsl"
#include "render/bindings/view.inc.wgsl"
#include "render/post/taa.inc.wgsl"

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> reconstruction: Reconstruction;
@group(0) @binding(2) var light: texture_2d<f32>;
@group(0) @binding(3) var depths: texture_2d<f32>;
@group(0) @binding(4) var motions: texture_2d<i32>;
@group(0) @binding(5) var previous_guide: texture_2d<f32>;
@group(0) @binding(6) var clamp_sampler: sampler;
@group(0) @binding(7) var previous_depths: texture_2d<f32>;

// With no doubt at all, the history averages about this many frames.
const MOST_FRAMES = 10.0;
const MOST_STILL_FRAMES = 256.0;
// Doubt for each pixel that neighbouring surfaces slide past each other.
const PARALLAX_DOUBT = 0.3;
// Doubt for a change in brightness. It is measured against a share of the contrast round the pixel, and of
// the brightness both before and after. Otherwise a bright gap that one frame misses would be forgotten.
const CHANGE_DOUBT = 0.12;
const BRIGHTNESS_SHARE = 0.3;
const CONTRAST_SHARE = 0.3;
// Doubt where something nearer has just moved away, by the square of the pixels that it slid.
// The sky has no dither to average, and shows the faintest ghost.
const UNCOVERED_DOUBT = 0.3;
const UNCOVERED_SKY_DOUBT = 12.0;
// Where the history is young, an upscaled sample is blended with its neighbours, to hide the dither.
const YOUNG_FRAMES = 5.0;
const YOUNG_SMOOTHING = 0.7;

const BRIGHTNESS = vec4(0.3, 0.4, 0.3, 0.0);

struct Outputs {
    // The step to the last frame in pixels of the picture, how many frames to average, and the mean
    // brightness round the pixel over those frames.
    @location(0) guide: vec4f,
    @location(1) sample: vec4f,
    // The mean depth round the pixel.
    @location(2) depth: vec4f,
}

// The step is a share of the screen. Homogeneous, so that the sky's infinite distance is no special case.
fn step_back(pixel: vec2f, depth: f32) -> vec2f {
    let clip = reconstruction.previous_from_ray * vec4(ray_through(pixel + reconstruction.jitter_px), depth / view.depth_scale);
    return select(vec2(2.0), (pixel_of(clip) - pixel) / view.size, clip.w > 0.0);
}

fn nearer(a: vec3f, b: vec3f) -> vec3f {
    return select(a, b, b.z > a.z);
}

fn guide(pixel: vec2f, is_packed: bool) -> Outputs {
    let texel = vec2i(pixel);
    let low = max(texel - 1, vec2(0));
    let high = min(texel + 1, vec2i(view.size) - 1);
    let sides = array(vec2(low.x, texel.y), vec2(high.x, texel.y), vec2(texel.x, low.y), vec2(texel.x, high.y));
    let colour = textureLoad(light, texel, 0);
    let colours = mat4x4(textureLoad(light, sides[0], 0), textureLoad(light, sides[1], 0), textureLoad(light, sides[2], 0), textureLoad(light, sides[3], 0));
    let own = dot(BRIGHTNESS, colour);
    let around = BRIGHTNESS * colours;
    let mean = (own + dot(around, vec4(1.0))) / 5.0;
    let contrast = sqrt(((own - mean) * (own - mean) + dot(around - mean, around - mean)) / 5.0);

    // A soft edge moves with the nearer surface, so the nearest sample round the pixel gives the motion.
    let middle = vec3(vec2f(texel), textureLoad(depths, texel, 0).r);
    let first = vec3(vec2f(sides[0]), textureLoad(depths, sides[0], 0).r);
    let second = vec3(vec2f(sides[1]), textureLoad(depths, sides[1], 0).r);
    let third = vec3(vec2f(sides[2]), textureLoad(depths, sides[2], 0).r);
    let fourth = vec3(vec2f(sides[3]), textureLoad(depths, sides[3], 0).r);
    let nearest = nearer(nearer(nearer(middle, first), second), nearer(third, fourth));
    let farthest = min(min(min(middle.z, first.z), second.z), min(third.z, fourth.z));
    let depth = (middle.z + first.z + second.z + third.z + fourth.z) / 5.0;
    let camera_step = step_back(pixel, nearest.z);
    let step = camera_step - FASTEST_MOTION * unpack_signed(textureLoad(motions, vec2i(nearest.xy), 0)).xy;
    let parallax_px = length((step_back(pixel, farthest) - camera_step) * reconstruction.picture_size);

    let before = (pixel - reconstruction.jitter_px) / view.size + step;
    let previous = textureSampleLevel(previous_guide, clamp_sampler, before, 0.0);
    let previous_mean = previous.w * reconstruction.exposure_change;
    let change = (mean - previous_mean) / (CONTRAST_SHARE * contrast + BRIGHTNESS_SHARE * (mean + previous_mean) + 1e-4);
    let previous_size = vec2f(textureDimensions(previous_depths));
    let previous_depth = textureLoad(previous_depths, vec2u(clamp(before * previous_size, vec2(0.0), previous_size - 1.0)), 0).r;
    let uncovered_px = length((step_back(pixel, max(previous_depth, nearest.z)) - camera_step) * reconstruction.picture_size);
    let uncovered = select(UNCOVERED_DOUBT, UNCOVERED_SKY_DOUBT, nearest.z == 0.0) * uncovered_px * uncovered_px;
    let doubt = PARALLAX_DOUBT * min(parallax_px, 2.0) + uncovered + CHANGE_DOUBT * change * change + 1.0 / (MOST_FRAMES * MOST_FRAMES);
    // A Kalman filter's update, with doubt as the process noise.
    let kept = select(previous.z / (1.0 + previous.z * doubt), min(previous.z, MOST_STILL_FRAMES), reconstruction.is_still != 0u);
    let was_on_screen = all(abs(before - 0.5) < 0.5 + 0.5 / view.size);
    // A NaN fails the comparison, so it cannot stay in the history.
    let frames = select(1.0, min(kept + 1.0, reconstruction.frame_count), was_on_screen && kept >= 0.0);

    let smoothing = YOUNG_SMOOTHING * saturate(1.0 - view.size.y / reconstruction.picture_size.y) * saturate(1.0 - (frames - 1.0) / YOUNG_FRAMES);
    let noise = select(0.0, rounding_noise(pixel, reconstruction.frame_count) / 255.0, is_packed);
    return Outputs(
        vec4(select(vec2(0.0), step * reconstruction.picture_size, was_on_screen), frames, select(mean, mix(previous_mean, mean, 1.0 / frames), frames > 1.0)),
        pack_light(mix(colour, colours * vec4(0.25), smoothing), is_packed) + noise,
        vec4(depth),
    );
}

@fragment
fn packed(@builtin(position) pixel: vec4f) -> Outputs {
    return guide(pixel.xy, true);
}

@fragment
fn float(@builtin(position) pixel: vec4f) -> Outputs {
    return guide(pixel.xy, false);
}

// TAA's second pass, once for each pixel of the picture: moves the history, adds this frame's nearest
// sample, and tone-maps the result. It is the only pass at the picture's full size.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/post/display.inc.wgsl"
#include "render/post/taa.inc.wgsl"

@group(0) @binding(0) var<uniform> reconstruction: Reconstruction;
@group(0) @binding(1) var guide: texture_2d<f32>;
@group(0) @binding(2) var samples: texture_2d<f32>;
@group(0) @binding(3) var history: texture_2d<f32>;
@group(0) @binding(4) var clamp_sampler: sampler;

// A sample counts for the pixels within this distance, in pixels of the picture.
const SAMPLE_REACH_PX = 0.92;
// Up to about this many frames, the history has gaps, which are filled by blending neighbouring samples.
const FRAMES_TO_FILL = 2.5;

// Bilinear filtering would blur the history a little more in every frame, and quadratic interpolation
// does not. Its texels on either side of the nearest one are each read with one bilinear sample.
fn moved_history(uv: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(history));
    let nearest = clamp(floor(uv * size), vec2(0.0), size - 1.0) + 0.5;
    let offset = clamp(uv * size - nearest, vec2(-0.5), vec2(0.5));
    let share = abs(offset);
    let toward_weight = 0.25 * (1.0 + share.x) * (1.0 + share.y);
    let toward = textureSampleLevel(history, clamp_sampler, (nearest + 2.0 * offset / (1.0 + share.yx)) / size, 0.0);
    let away = textureSampleLevel(history, clamp_sampler, (nearest - 0.5 * offset * (1.0 - share)) / size, 0.0);
    return (2.0 - toward_weight) * textureLoad(history, vec2i(nearest), 0) + toward_weight * toward - away;
}

fn reconstructed(pixel: vec2f, is_packed: bool) -> vec4f {
    let shaded_size = vec2f(textureDimensions(samples));
    let scale = shaded_size / reconstruction.picture_size;
    let place = pixel * scale + reconstruction.jitter_px;
    let texel = min(floor(max(place, vec2(0.0))), shaded_size - 1.0);
    let step_and_frames = textureLoad(guide, vec2u(texel), 0).xyz;
    let frames = step_and_frames.z;

    let moved = moved_history((pixel + step_and_frames.xy) / reconstruction.picture_size);
    let before = unpack_light(max(moved, vec4(0.0)), is_packed) * vec4(vec3(reconstruction.exposure_change), 1.0);

    let offset = place - texel - 0.5;
    let youth = saturate((FRAMES_TO_FILL - frames) / (FRAMES_TO_FILL - 1.0));
    let now = unpack_light(textureSampleLevel(samples, clamp_sampler, (texel + 0.5 + youth * offset) / shaded_size, 0.0), is_packed);
    // A tent, scaled to average 1 over the places where a sample can fall.
    let reach = SAMPLE_REACH_PX * scale;
    let tent = saturate(1.0 - abs(offset) / reach) / select(1.0 - 0.25 / reach, reach, reach < vec2(0.5));
    let weight = mix(tent.x * tent.y, 1.0, 1.0 / frames);
    // Mixing would keep a NaN, even with no weight on it.
    return select(now, mix(before, now, weight / (weight + frames - 1.0)), is_packed || frames > 1.0);
}

struct Outputs {
    @location(0) history: vec4f,
    @location(1) display: vec4f,
}

@fragment
fn packed(@builtin(position) pixel: vec4f) -> Outputs {
    let light = reconstructed(pixel.xy, true);
    let noise = rounding_noise(pixel.xy, reconstruction.frame_count) / 1023.0;
    return Outputs(pack_light(light, true) + noise, display_colour(vec4(light.rgb, 1.0), reconstruction.encodes_srgb));
}

@fragment
fn float(@builtin(position) pixel: vec4f) -> Outputs {
    let light = reconstructed(pixel.xy, false);
    return Outputs(light, display_colour(light, reconstruction.encodes_srgb));
}

@fragment
fn float_only(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return reconstructed(pixel.xy, false);
}

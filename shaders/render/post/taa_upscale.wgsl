#include "render/bindings/fullscreen.inc.wgsl"
#include "render/post/display.inc.wgsl"
#include "render/post/taa.inc.wgsl"

@group(0) @binding(0) var<uniform> reconstruction: Reconstruction;
@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var history: texture_2d<f32>;
@group(0) @binding(3) var guide_motion: texture_2d<f32>;
@group(0) @binding(4) var guide_mean: texture_2d<f32>;
@group(0) @binding(5) var guide_spread: texture_2d<f32>;
@group(0) @binding(6) var clamp_sampler: sampler;

const P_CLAMP = 100.0;
const P_FILL = 1.0;
const P_SLACK = 0.05;
const P_RADIUS = 1.0;
const P_SHARP = 0.5;

fn history_at(texel: vec2i) -> vec4f {
    return textureLoad(history, clamp(texel, vec2(0), vec2i(textureDimensions(history)) - 1), 0);
}

fn resampled(place: vec2f) -> vec4f {
    let centre = vec2i(floor(place));
    let offset = fract(place) - 0.5;
    let side = select(vec2(-1), vec2(1), offset > vec2(0.0));
    let f = abs(offset);
    let middle = history_at(centre);
    let x = history_at(centre + vec2(side.x, 0));
    let y = history_at(centre + vec2(0, side.y));
    let bilinear = mix(mix(middle, x, f.x), mix(y, history_at(centre + side), f.x), f.y);
    let blur = P_SHARP * f * (1.0 - f);
    return bilinear - blur.x * (x + history_at(centre - vec2(side.x, 0)) - 2.0 * middle) - blur.y * (y + history_at(centre - vec2(0, side.y)) - 2.0 * middle);
}

fn reconstructed(pixel: vec2f) -> vec4f {
    let scale = vec2f(textureDimensions(current)) / reconstruction.picture_size;
    let place = pixel * scale + reconstruction.jitter_px;
    let texel = min(vec2u(place), textureDimensions(current) - 1u);
    let guide = textureLoad(guide_motion, texel, 0);
    let mean = textureLoad(guide_mean, texel, 0);
    let spread = P_CLAMP * textureLoad(guide_spread, texel, 0) + P_SLACK * mean;
    let before = clamp(vec4(vec3(reconstruction.exposure_change), 1.0) * resampled((pixel + guide.xy) / reconstruction.picture_size * vec2f(textureDimensions(history))), max(mean - spread, vec4(0.0)), mean + spread);
    let now = textureLoad(current, texel, 0);
    let radius = min(P_RADIUS * scale, vec2(2.0));
    let tent = saturate(1.0 - abs(place - vec2f(texel) - 0.5) / radius);
    let area = select(1.0 - 0.25 / radius, radius, radius < vec2(0.5));
    let smoothed = textureSampleLevel(current, clamp_sampler, place / vec2f(textureDimensions(current)), 0.0);
    let weight = tent.x * tent.y / (area.x * area.y);
    let fill = P_FILL / guide.z + 0.001;
    return (before * (guide.z - 1.0) + now * weight + smoothed * fill) / (guide.z - 1.0 + weight + fill);
}

struct Outputs {
    @location(0) history: vec4f,
    @location(1) display: vec4f,
}

@fragment
fn to_history(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return reconstructed(pixel.xy);
}

@fragment
fn to_history_and_display(@builtin(position) pixel: vec4f) -> Outputs {
    let light = reconstructed(pixel.xy);
    return Outputs(light, display_colour(light, reconstruction.encodes_srgb));
}

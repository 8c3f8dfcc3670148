// Tone-maps a finished HDR picture: a supersampled still, or a frame that goes over a caller's scene.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/post/display.inc.wgsl"

struct ToneMapping {
    size: vec2f,
    // Above 1, each pixel is the mean of a square of this side.
    samples_per_side: u32,
    // Whether to apply the sRGB curve here.
    encodes_srgb: u32,
    // Converts our depth to the caller's: theirs = x + y * ours.
    callers_depth: vec2f,
}

@group(0) @binding(0) var<uniform> tone_mapping: ToneMapping;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var depths: texture_2d<f32>;

fn box_filtered(pixel: vec4f) -> vec4f {
    let side = tone_mapping.samples_per_side;
    var sum = vec4(0.0);
    for (var n = 0u; n < side * side; n++) {
        sum += textureLoad(picture, side * vec2u(pixel.xy) + vec2(n % side, n / side), 0);
    }
    return display_colour(sum / f32(side * side), tone_mapping.encodes_srgb);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return box_filtered(pixel);
}

struct Layered {
    @location(0) colour: vec4f,
    @builtin(frag_depth) depth: f32,
}

// Draws over a caller's own scene. A pixel on a soft edge may have no depth in this frame, and then
// takes that of the neighbour closest to the eye.
@fragment
fn layered(@builtin(position) pixel: vec4f) -> Layered {
    let own = textureLoad(depths, vec2u(pixel.xy), 0).r;
    var nearest = 0.0;
    for (var n = 0u; n < 9u; n++) {
        let neighbour = clamp(pixel.xy + vec2f(vec2(n % 3u, n / 3u)) - 1.0, vec2(0.0), tone_mapping.size - 1.0);
        nearest = max(nearest, textureLoad(depths, vec2u(neighbour), 0).r);
    }
    let depth = dot(tone_mapping.callers_depth, vec2(1.0, select(own, nearest, own == 0.0)));
    if nearest == 0.0 || depth != saturate(depth) {
        discard;
    }
    return Layered(box_filtered(pixel), depth);
}

// Tone-maps a finished still, and scales it down if it was supersampled.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/post/display.inc.wgsl"

struct ToneMapping {
    // Above 1, each pixel is the mean of a square of this side.
    samples_per_side: u32,
    // Whether to apply the sRGB curve here.
    encodes_srgb: u32,
}

@group(0) @binding(0) var<uniform> tone_mapping: ToneMapping;
@group(0) @binding(1) var picture: texture_2d<f32>;

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let side = tone_mapping.samples_per_side;
    var sum = vec4(0.0);
    for (var n = 0u; n < side * side; n++) {
        sum += textureLoad(picture, side * vec2u(pixel.xy) + vec2(n % side, n / side), 0);
    }
    return display_colour(sum / f32(side * side), tone_mapping.encodes_srgb);
}

// Adds one frame to a still. Every frame samples a different point of each pixel and a different
// dither, so their mean smooths edges, cut-outs, fades and shadows alike.
#include "render/bindings/fullscreen.inc.wgsl"

@group(0) @binding(0) var<uniform> share: f32;
@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var mean: texture_2d<f32>;

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return mix(textureLoad(mean, vec2u(pixel.xy), 0), textureLoad(current, vec2u(pixel.xy), 0), share);
}

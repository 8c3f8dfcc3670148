// Blends a finished picture of the trees over the caller's scene, and tests it against their depth.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/post/display.inc.wgsl"

struct Compositing {
    // Their depth is this times (x, y, our depth, 1), with x and y from 0 to 1 over the picture.
    callers_depth: vec4f,
    // Where the picture lies in their target.
    origin: vec2f,
    size: vec2f,
    tone_maps: u32,
    encodes_srgb: u32,
}

@group(0) @binding(0) var<uniform> compositing: Compositing;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var depths: texture_2d<f32>;

struct Layer {
    @location(0) colour: vec4f,
    @builtin(frag_depth) depth: f32,
}

// A pixel on a soft edge may have no depth in this frame, and then takes that of its nearest neighbour.
fn depth_at(place: vec2f) -> f32 {
    let size = vec2f(textureDimensions(depths));
    let own = textureLoad(depths, vec2u(place * size), 0).r;
    if own > 0.0 {
        return own;
    }
    var nearest = 0.0;
    for (var n = 0u; n < 9u; n++) {
        let neighbour = clamp(place * size + vec2f(vec2(n % 3u, n / 3u)) - 1.0, vec2(0.0), size - 1.0);
        nearest = max(nearest, textureLoad(depths, vec2u(neighbour), 0).r);
    }
    return nearest;
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> Layer {
    let pixel = position.xy - compositing.origin;
    let place = pixel / compositing.size;
    let ours = depth_at(place);
    let depth = dot(compositing.callers_depth, vec4(place, ours, 1.0));
    if ours == 0.0 || depth != saturate(depth) {
        discard;
    }
    let light = textureLoad(picture, vec2u(pixel), 0);
    let linear = max(light.rgb / max(light.a, 1e-8), vec3(0.0));
    let colour = select(linear, tone_mapped(linear), compositing.tone_maps != 0u);
    return Layer(vec4(select(colour, srgb_from_linear(saturate(colour)), compositing.encodes_srgb != 0u), light.a), depth);
}

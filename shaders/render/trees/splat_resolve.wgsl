// Moves the specks into the surface buffer, through the usual depth test.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/trees/splat_packing.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

@group(1) @binding(0) var<storage> specks: array<vec2u>;

struct GBufferWithDepth {
    @location(0) albedo: vec4f,
    @location(1) normal: vec4f,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    let words = specks[u32(pixel.y) * u32(view.size.x) + u32(pixel.x)];
    if words.x == 0u {
        discard;
    }
    let packed = pack_gbuffer(speck_surface(words));
    return GBufferWithDepth(packed.albedo, packed.normal, view.depth_scale / speck_distance_m(words, frame.view_distance_m));
}

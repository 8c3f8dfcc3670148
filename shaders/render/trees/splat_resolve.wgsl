// Moves the specks into the G-buffer, through the usual depth test.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/trees/splat_packing.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

@group(1) @binding(0) var<storage> splats: array<vec2u>;

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    let words = splats[u32(pixel.y) * u32(view.size.x) + u32(pixel.x)];
    if words.x == 0u {
        discard;
    }
    let packed = pack_gbuffer(speck_surface(words), vec2(0.0));
    return GBufferWithDepth(packed.albedo, packed.normal, packed.motion, view.depth_scale / speck_distance_m(words, frame.view_distance_m));
}

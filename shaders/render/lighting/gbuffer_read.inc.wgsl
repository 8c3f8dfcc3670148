// Reads the G-buffer back.
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

@group(1) @binding(0) var albedos: texture_2d<f32>;
@group(1) @binding(1) var normals: texture_2d<f32>;
@group(1) @binding(2) var depths: texture_2d<f32>;

fn gbuffer_at(pixel: vec2f) -> GBufferSample {
    return unpack_gbuffer(textureLoad(albedos, vec2i(pixel), 0), textureLoad(normals, vec2i(pixel), 0));
}

// The distance along the view direction. For the sky it is huge but finite.
fn depth_m_at(pixel: vec2f) -> f32 {
    return view.depth_scale / max(textureLoad(depths, vec2i(pixel), 0).r, 1e-12);
}

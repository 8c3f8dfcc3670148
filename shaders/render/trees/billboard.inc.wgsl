// What section billboards and whole-tree impostors share.
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/drawn.inc.wgsl"

// Makes a filtered texel the same wherever its tile lies in the atlas.
fn snapped(texel: vec2f) -> vec2f {
    return (floor(texel * 16.0) + 1.0 / 64.0) / 16.0;
}

fn filtered(atlas: texture_2d<f32>, texel: vec2f, mip: f32) -> vec4f {
    return textureSampleLevel(atlas, clamp_sampler, texel * exp2(mip) / vec2f(textureDimensions(atlas)), mip);
}

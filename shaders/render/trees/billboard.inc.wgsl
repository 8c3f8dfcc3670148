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

// The atlas holds the square root of colour, so filtering darkens it where pale texels meet dark ones.
// Filtering is needed only where a texel is larger than a pixel, and so is faded out as texels shrink.
fn colour_at(texel: vec2f, mip: f32, blur: f32) -> vec4f {
    return filtered(atlas_colour, mix(floor(texel) + 0.5, texel, blur), mip);
}

// `texels_per_px` is of mip 0, and for a pixel of the finished picture.
fn blur_for(texels_per_px: f32) -> f32 {
    return saturate(2.5 - 1.5 * texels_per_px);
}

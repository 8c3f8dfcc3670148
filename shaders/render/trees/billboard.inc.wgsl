// What section billboards and whole-tree impostors share.
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/batch.inc.wgsl"

// A billboard writes the depth of what it shows, not its own flat one, so that it meets limbs,
// neighbours and slopes where the mesh would. `lift_m` is how far in front of the quad that is.
fn lifted_depth(pixel: vec4f, lift_m: f32) -> f32 {
    let in_perspective = pixel.z / max(1.0 - pixel.z * lift_m / (view.depth_scale * length(ray_through(pixel.xy))), 0.1);
    return select(in_perspective, pixel.z + lift_m * view.depth_scale, view.is_parallel != 0u);
}

fn gbuffer_with_depth(card: Card, colour: vec4f, normal_depth: NormalDepth, pixel: vec4f, lift_m: f32, motion: vec2f) -> GBufferWithDepth {
    let packed = pack_gbuffer(baked_surface(card, colour, normal_depth, lift_m), motion);
    return GBufferWithDepth(packed.albedo, packed.normal, packed.motion, lifted_depth(pixel, lift_m));
}

// `place` runs from -1 to 1 over the tile, y upward. The result is in texels of the mip. Clamping
// keeps the filter inside the tile, so tiles need no gutter.
fn in_atlas(place: vec2f, origin: vec2f, size: vec2f, mip: f32) -> vec2f {
    let per_texel = exp2(-mip);
    let inside = clamp((0.5 + vec2(0.5, -0.5) * place) * size * per_texel, vec2(0.5), size * per_texel - 0.5);
    // Snapping makes the result the same wherever the tile lies in the atlas.
    return origin * per_texel + (floor(inside * 16.0) + 1.0 / 64.0) / 16.0;
}

fn filtered(atlas: texture_2d<f32>, texel: vec2f, mip: f32) -> vec4f {
    return textureSampleLevel(atlas, clamp_sampler, texel * exp2(mip) / vec2f(textureDimensions(atlas)), mip);
}

fn normal_depth_at(texel: vec2f, mip: f32) -> NormalDepth {
    return unpack_normal_depth(textureLoad(atlas_normal_depth, vec2u(texel), i32(mip)));
}

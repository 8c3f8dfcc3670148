// Turns a texel of the atlas back into a surface.
#include "impostor/normal_depth.inc.wgsl"
#include "render/bindings/dither.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/bindings/view.inc.wgsl"

// The baked view that a quad shows, with its axes in world space.
struct Card {
    right: vec3f,
    up: vec3f,
    facing: vec3f,
    // 1, or -1 if the view is seen from behind. That flips the normals of leaves, but not of bark.
    side: f32,
    // The crown's outward direction at the quad, and how it changes for each metre toward the eye.
    outward: vec3f,
    outward_per_m: vec3f,
    tint: vec3f,
    translucency: f32,
    // The possible error in the baked depth of its wood. Shadows on leaves are soft, and need none.
    slack_m: f32,
}

// `Card.slack_m` as a share of half the baked box's depth. A section needs none, as its limbs are mesh.
const IMPOSTOR_SLACK = 0.06;

// Neighbouring mips cross-fade over this share of the step between them.
const MIP_FADE = 0.25;

// Picks the mip with about two texels across a pixel, or across a sample when supersampling. That is
// one finer than usual. TAA removes the aliasing.
fn mip_for(texels_per_px: f32, mips: u32) -> f32 {
    return clamp(log2(texels_per_px) - max(view.log2_scale, 0.0) - 0.5 - MIP_FADE / 2.0, 0.0, f32(mips - 1u));
}

// `texel` is of the colour's mip. The finest mip may have no normal and depth of its own.
// The including shader binds `atlas_normal_depth`.
fn normal_depth_at(texel: vec2u, mip: u32) -> NormalDepth {
    let held = max(mip, frame.first_normal_mip);
    return unpack_normal_depth(textureLoad(atlas_normal_depth, texel >> vec2(held - mip), i32(held - frame.first_normal_mip)));
}

// `lift_m` is how far in front of the quad the texel lies.
fn baked_surface(card: Card, colour: vec4f, normal_depth: NormalDepth, lift_m: f32) -> GBufferSample {
    let flat = normal_depth.normal.xy * mix(1.0, card.side, normal_depth.foliage);
    let normal = flat.x * card.right + flat.y * card.up + normal_depth.normal.z * card.facing;
    let outward = card.outward + lift_m * card.outward_per_m;
    let slack_m = card.slack_m * (1.0 - normal_depth.foliage);
    return GBufferSample(saturate(colour.rgb * colour.rgb * tint_for(card.tint, normal_depth.foliage)), crown_normal(normal, outward, normal_depth.foliage), normal_depth.foliage, card.translucency, false, slack_m);
}

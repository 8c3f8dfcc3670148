// The ground from close by. Two textures are read, whatever lies there: one for the litter, and one for what
// is under it. Where kinds meet, each pixel picks one at random, and TAA blends them.
#include "render/bindings/globals.inc.wgsl"
#include "render/terrain/material.inc.wgsl"

// Between blades of grass, the ground is this much darker than a meadow from afar.
const THATCH_SHADE = 0.55;
// The ground is mostly seen at a slant, where a mip is blurrier across than it need be.
const SHARPENING = -0.5;

struct Detail {
    albedo: vec3f,
    tilt: vec2f,
    grass: f32,
}

// Deep snow borrows the cushions of the moss.
fn base_layer(cover: Cover, noise: f32) -> u32 {
    let earth = select(select(NEEDLE_LAYER, SOIL_LAYER, cover.soil > noise), MOSS_LAYER, max(cover.moss, 5.0 * cover.snow - 4.0) > noise);
    return select(select(earth, GRAVEL_LAYER, cover.gravel > noise), ROCK_LAYER, cover.rock > noise);
}

// The share of a pixel that something covers, if it covers `amount` of the ground, starting where `height`
// is greatest. `sharpness` falls to 0 as a pixel comes to hold many heights.
fn coverage(amount: f32, height: f32, sharpness: f32) -> f32 {
    return mix(amount, saturate(8.0 * (1.125 * amount + height - 1.0)), sharpness);
}

// See `src/render/terrain/soils.rs` for the textures' channels.
fn detail_at(pixel: vec2f, offset: vec3f, cover: Cover, floor_texel: vec4f, picture: vec4f) -> Detail {
    // Taking away whole repeats first keeps it precise far from the origin.
    let place = (view.origin.xz - 10.0 * DETAIL_M * floor(view.origin.xz / (10.0 * DETAIL_M)) + offset.xz) / DETAIL_M;
    let noise = dither(pixel, vec2(0.23, 0.61));
    let bias = mip_bias() + SHARPENING;
    let distance_m = length(offset);
    let strength = saturate(3.0 - 3.0 / NEAR_TERRAIN_M * distance_m);
    let base = mix(vec4(0.5), textureSampleBias(ground_layers, repeat_sampler, place, base_layer(cover, noise.x), bias), strength);
    let litter = mix(vec4(0.5), textureSampleBias(ground_layers, repeat_sampler, place, select(LEAF_LAYER, NEEDLE_LAYER, floor_texel.a > noise.y), bias), strength);

    let sharpness = saturate(1.4 - 45.0 * distance_m / view.px_per_m);
    let littered = coverage(cover.litter, litter.y, sharpness);
    let grass = grass_in(cover, picture);
    // Bright moss is yellower, and dark leaves are redder.
    let under = base_colour(cover) * 2.0 * base.x * (1.0 + (base.x - 0.5) * cover.moss * vec3(0.7, 0.0, 0.0)) * mix(1.0, THATCH_SHADE, grass * sharpness);
    let over = floor_texel.rgb * cover.mottle * 2.0 * litter.x * (1.0 + (litter.x - 0.5) * vec3(0.0, 0.45, 0.4));
    let top = mix(base, litter, littered);
    // Snow fills the hollows first.
    let snowy = coverage(snow_over(cover, picture), 1.0 - top.y, sharpness);
    let albedo = mix(under_picture(mix(under, over, littered), picture, 2.0 * top.x), SNOW * (0.95 + 0.1 * base.y), snowy);
    return Detail(albedo, (2.0 * mix(top.zw, base.zw, snowy) - 1.0) * (1.0 - 0.7 * snowy), grass * (1.0 - littered) * (1.0 - snowy));
}

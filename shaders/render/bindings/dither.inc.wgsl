// Dithered transparency, for cut-out foliage and for cross-fades. The including shader binds `view`.
#include "render/bindings/uniforms.inc.wgsl"

// Two unrelated thresholds from 0 to 1, each spread evenly over neighbouring pixels and over frames:
// interleaved gradient noise (Jimenez, 2014) and the R2 sequence (Roberts, 2018).
// Surfaces that overlap must pass different seeds, or they would all leave the same holes.
fn dither(pixel: vec2f, seeds: vec2f) -> vec2f {
    let at = floor(pixel) + view.dither_origin;
    let gradient = 52.9829189 * fract(dot(at, vec2(0.06711056, 0.00583715)));
    return fract(vec2(gradient, dot(at, vec2(0.7548777, 0.5698403))) + view.dither_phase + seeds);
}

// A cut-out keeps a random share of its pixels, as large as its alpha, and TAA averages them. Foliage
// then covers the same area at any distance, where a fixed threshold would make it thinner or denser.
// `fade_and_seeds` holds the dither range of this level's cross-fade, then the two seeds for `dither`.
fn passes_alpha_test(alpha: f32, thresholds: vec2f, fade_and_seeds: vec4f) -> bool {
    return alpha > thresholds.x && thresholds.y >= fade_and_seeds.x && thresholds.y < fade_and_seeds.y;
}

// Questions about the view. The including shader binds `view`.
#include "render/bindings/uniforms.inc.wgsl"

fn toward_eye(point: vec3f) -> vec3f {
    return select(normalize_or(view.eye - point, UP), -view.forward, view.is_parallel != 0u);
}

fn px_per_m_at(distance_m: f32) -> f32 {
    return view.px_per_m / select(max(distance_m, 1e-6), 1.0, view.is_parallel != 0u);
}

// Its length along the view is one metre.
fn ray_through(pixel: vec2f) -> vec3f {
    let place = 2.0 * pixel / view.size - 1.0;
    return view.ray_centre + place.x * view.ray_right - place.y * view.ray_up;
}

fn pixel_of(clip: vec4f) -> vec2f {
    return (vec2(0.5, -0.5) * clip.xy / clip.w + 0.5) * view.size;
}

// Whether any of an upright cylinder is inside the view.
fn in_frustum(centre: vec3f, radius: f32, half_height: f32) -> bool {
    var inside = true;
    for (var side = 0u; side < 6u; side++) {
        let plane = view.planes[side];
        inside &= dot(plane.xyz, centre) + plane.w + radius * length(plane.xz) + half_height * abs(plane.y) >= 0.0;
    }
    return inside;
}

// Two unrelated thresholds from 0 to 1, each spread evenly over neighbouring pixels and over frames:
// interleaved gradient noise (Jimenez, 2014) and the R2 sequence (Roberts, 2018).
// Surfaces that overlap must pass different seeds, or they would all leave the same holes.
fn dither(pixel: vec2f, seeds: vec2f) -> vec2f {
    let at = floor(pixel) + view.dither_origin;
    let gradient = 52.9829189 * fract(dot(at, vec2(0.06711056, 0.00583715)));
    return fract(vec2(gradient, dot(at, vec2(0.7548777, 0.5698403))) + view.dither_phase + seeds);
}

// Cut-outs keep a random share of their pixels, as large as their alpha, which frames then average.
// So foliage covers the same area at any distance, where a fixed threshold would thin or clot it.
// `fade_and_seeds` holds the fade's range and the seeds for the alpha and for the fade.
fn passes_alpha_test(alpha: f32, thresholds: vec2f, fade_and_seeds: vec4f) -> bool {
    return alpha > thresholds.x && thresholds.y >= fade_and_seeds.x && thresholds.y < fade_and_seeds.y;
}

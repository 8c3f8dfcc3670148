// Contact shadows: screen-space ambient occlusion over a short range, after the Alchemy method (McGuire and
// others, 2011). The canopy map and the crowns' baked shade cover the longer ones. TAA averages the taps.
#include "render/lighting/gbuffer_read.inc.wgsl"

override CONTACT_TAPS = 0u;

const CONTACT_M = 1.1;
const CONTACT_STRENGTH = 4.2;
// Nearer the eye, the range shrinks so that it spans no more than this share of the picture's height.
const WIDEST_CONTACT = 0.12;

// The share of the ambient light that is not hidden.
fn contact_light(pixel: vec2f, surface: GBufferSample, noise: vec2f) -> f32 {
    let depth_m = depth_m_at(pixel);
    let point = ray_through(pixel) * depth_m;
    let reach_px = min(CONTACT_M * 0.5 * view.size.y / (length(view.ray_up) * depth_m), WIDEST_CONTACT * view.size.y);
    // Any direction will do, so long as all come up about as often.
    let folded = 4.0 * abs(fract(noise.x + vec2(0.0, 0.25)) - 0.5) - 1.0;
    var step = normalize(folded) * reach_px;
    var hidden = 0.0;
    for (var tap = 0u; tap < CONTACT_TAPS; tap++) {
        let share = (f32(tap) + noise.y) / f32(CONTACT_TAPS);
        let other = clamp(floor(pixel + step * (0.05 + 0.95 * share * share)) + 0.5, vec2(0.5), view.size - 0.5);
        let offset = ray_through(other) * depth_m_at(other) - point;
        let squared = dot(offset, offset) + 1e-6;
        hidden += saturate(dot(surface.normal, offset) * inverseSqrt(squared) - 0.2) * saturate(1.5 - squared / (CONTACT_M * CONTACT_M));
        step = mat2x2(-0.866, 0.5, -0.5, -0.866) * step;
    }
    // Further off, leaves are drawn on flat cards, which have no true depth.
    let for_leaves = select(0.7 * saturate(2.0 - depth_m / 6.0), 0.5, surface.is_ground);
    let weight = mix(1.0, for_leaves, surface.foliage) * saturate(3.0 - 3.0 / CLOSE_M * depth_m);
    return 1.0 - weight * min(CONTACT_STRENGTH * hidden / f32(CONTACT_TAPS), 1.0);
}

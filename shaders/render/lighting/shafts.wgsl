// Shafts of light: adds the sunlight that the damp air under trees scatters toward the eye.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/lighting/canopy_map.inc.wgsl"
#include "render/lighting/cascades.inc.wgsl"
#include "render/lighting/clouds.inc.wgsl"
#include "render/lighting/gbuffer_read.inc.wgsl"

const STEPS = 12u;
// For each metre, with the sun low and the wood closed.
const MIST = 0.0022;
// Henyey and Greenstein's parameter.
const ASYMMETRY = 0.62;

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let ray = ray_through(pixel.xy);
    let direction = normalize(ray);
    let reach_m = min(length(ray) * depth_m_at(pixel.xy), CLOSE_M);
    let noise = dither(pixel.xy, vec2(0.13, 0.59)).x;
    let canopy = canopy_layer_at(view.eye.xz, frame.near_canopy_m > 0.0);
    var lit = 0.0;
    for (var step = 0u; step < STEPS; step++) {
        let distance_m = reach_m * (f32(step) + noise) / f32(STEPS);
        let point = view.eye + direction * distance_m;
        let cascade = cascade_at(distance_m);
        lit += filtered_sunlight(cascade, on_cascade(cascade, vec4(point, 1.0))) * saturate(2.0 * depth_in_canopy(canopy, point.y));
    }
    // The mist burns off as the sun climbs.
    let mist = MIST * (1.0 - exp(-canopy.sky_depth)) * (1.0 - 0.7 * saturate(frame.sun_direction.y));
    let spread = 1.0 + ASYMMETRY * (ASYMMETRY - 2.0 * dot(direction, frame.sun_direction));
    let phase = (1.0 - ASYMMETRY * ASYMMETRY) / (4.0 * spread * sqrt(spread));
    let sun = frame.sun_light * land_sunlight(canopy, canopy.canopy_m) * cloud_sunlight(view.eye);
    return vec4(sun * mist * phase * reach_m * lit / f32(STEPS), 0.0);
}

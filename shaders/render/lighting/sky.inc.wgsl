// The clear sky, and the haze that far things fade into. `src/render/lighting/atmosphere.rs` has the physics.
#include "render/bindings/globals.inc.wgsl"

@group(1) @binding(6) var sky_map: texture_2d<f32>;

// Haze halves with every this many metres of height.
const HAZE_HALVING_M = 900.0;
// Air scatters blue most, and dust all colours alike. This is their mix.
const HAZE_COLOUR = vec3(0.68, 0.95, 1.45);
// Multiplies the sky's colour, and takes out most of the blue.
const WOOD_AIR = vec3(0.9, 0.7, 0.34);

// The map's axes are the angle from the sun and the height, each finest where the sky changes fastest.
fn sky_at(from_sun: f32, rise: f32) -> vec3f {
    let place = sqrt(saturate(vec2(0.5 * from_sun, rise)));
    let size = vec2f(textureDimensions(sky_map));
    return frame.exposure * textureSampleLevel(sky_map, clamp_sampler, (0.5 + place * (size - 1.0)) / size, 0.0).rgb;
}

fn clear_sky(direction: vec3f) -> vec3f {
    return sky_at(1.0 - dot(direction, frame.sun_direction), direction.y);
}

// Aerial perspective. The air in front of a thing glows as the sky does beyond it, less what the land shades.
fn through_haze(light: vec3f, direction: vec3f, distance_m: f32) -> vec3f {
    let mean_height_m = view.eye.y + 0.5 * direction.y * distance_m - frame.haze_floor_m;
    // The air in a wood is damp, and lit through leaves.
    let wooded = saturate(0.15 * frame.shade_lift - 0.45);
    let thickness = frame.haze_per_m * (distance_m + 2.0 * wooded * min(distance_m, 150.0)) * exp2(-max(mean_height_m, 0.0) / HAZE_HALVING_M);
    let clearness = exp(-thickness * HAZE_COLOUR);
    // The world ends at the view distance, so the haze hides it before that.
    let open = 1.0 - smoothstep(0.6, 1.0, distance_m * length(direction.xz) / frame.view_distance_m);
    // A short stretch of air has the colour of the sky higher up, which is seen through less of it.
    let shortness = open * clearness.y;
    let sky = sky_at(1.0 - dot(direction, frame.sun_direction) + 0.05 * shortness, max(direction.y, 0.16 * shortness));
    return mix(sky, mix(mix(vec3(1.0), mix(vec3(0.7), WOOD_AIR, wooded), clearness.y) * sky, light, clearness), open);
}

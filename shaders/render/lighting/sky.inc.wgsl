// The sky and the haze. Their colours come from `sky.rs`; this only spreads them over the view.
#include "render/bindings/globals.inc.wgsl"

// Haze halves with every this many metres of height.
const HAZE_HALVING_M = 900.0;

// Light scattered forward makes the air glow round the sun.
fn sun_glow(direction: vec3f) -> vec3f {
    let from_sun = 1.0 - dot(direction, frame.sun_direction);
    return frame.glow * (0.55 / (1.0 + 5.0 * from_sun) + 0.6 / (1.0 + 90.0 * from_sun));
}

fn clear_sky(direction: vec3f) -> vec3f {
    let lowness = 1.0 / (1.0 + 9.0 * max(direction.y, 0.0) * (1.0 + 2.0 * direction.y));
    return mix(frame.zenith, frame.horizon, lowness) + sun_glow(direction) * mix(0.35, 1.0, lowness);
}

// The clock that clouds and ripples drift by. It keeps real time in the default wind, and stops in calm air.
fn drift_s() -> f32 {
    return frame.time_s * view.wind / DEFAULT_WIND;
}

fn cloudy_sky(direction: vec3f) -> vec3f {
    let on_layer = direction.xz / (max(direction.y, 0.0) + 0.14) * 0.11 + drift_s() * 0.0006 + vec2(0.31, 0.57);
    let density = textureSampleLevel(ground_noise, repeat_sampler, on_layer, 0.0).w * 0.8
        + textureSampleLevel(ground_noise, repeat_sampler, on_layer * 4.3, 0.0).w * 0.2
        + 0.36 * frame.clouds - 0.68;
    let cover = smoothstep(0.0, 0.1, density) * smoothstep(0.0, 0.2, direction.y) * saturate(20.0 * frame.clouds);
    // Thick cloud shades its own underside.
    let cloud = 0.9 * frame.sky_light + (0.62 * frame.sun_light + 1.2 * sun_glow(direction)) * mix(1.0, 0.4, smoothstep(0.03, 0.22, density));
    return mix(clear_sky(direction), cloud, cover);
}

fn through_haze(light: vec3f, direction: vec3f, distance_m: f32) -> vec3f {
    let mean_height_m = view.eye.y + 0.5 * direction.y * distance_m - frame.haze_floor_m;
    let thickness = frame.haze_per_m * distance_m * exp2(-max(mean_height_m, 0.0) / HAZE_HALVING_M);
    // Blue scatters first. The world ends at the view distance, so the haze hides it before that.
    let clearness = exp(-thickness * vec3(0.72, 0.95, 1.3));
    let open = 1.0 - smoothstep(0.6, 1.0, distance_m * length(direction.xz) / frame.view_distance_m);
    let sky = clear_sky(direction);
    return mix(sky, mix(0.6 * sky, light, clearness), open);
}

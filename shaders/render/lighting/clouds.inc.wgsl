// One layer of cumulus, and its shadows on the land.
#include "render/lighting/sky.inc.wgsl"

// The heights above the eye of the slices that clouds are drawn as, and how much more each needs of the
// pattern. They have flat bases, and narrow toward their tops.
const SLICES_M = vec3(1100.0, 1230.0, 1400.0);
const SLICE_THRESHOLDS = vec3(0.0, 0.015, 0.07);
// The Earth's curve brings the layer down to the horizon.
const CURVE = 0.09;

// The clock that clouds and ripples drift by. It keeps real time in the default wind, and stops in calm air.
fn drift_s() -> f32 {
    return frame.time_s * view.wind / DEFAULT_WIND;
}

// Where in the pattern the cloud is that shades this point.
fn cloud_place(point: vec2f) -> vec2f {
    return frame.cloud_origin + (point - 8.0 * drift_s() * view.wind_direction) / CLOUD_TILE_M;
}

// Positive inside a cloud.
fn cloud_density(place: vec2f) -> f32 {
    return textureSampleLevel(ground_noise, repeat_sampler, place, 0.0).w + 0.56 * frame.clouds - 0.81 - 0.2 * saturate(1.0 - 10.0 * frame.clouds);
}

fn cloud_sunlight(point: vec3f) -> f32 {
    return 1.0 - frame.cloud_shade * smoothstep(0.0, 0.06, cloud_density(cloud_place(point.xz)));
}

fn behind_clouds(sky: vec3f, direction: vec3f) -> vec3f {
    let per_m = direction.xz / (max(direction.y, 0.0) + CURVE);
    let base = view.eye.xz - SLICES_M.x * frame.sun_direction.xz / (max(frame.sun_direction.y, 0.0) + CURVE);
    let places = mat3x2(cloud_place(base + per_m * SLICES_M.x), cloud_place(base + per_m * SLICES_M.y), cloud_place(base + per_m * SLICES_M.z));
    let billows = 0.22 * (textureSampleLevel(ground_noise, repeat_sampler, 5.3 * (places[1] + 0.03 * direction.y), 0.0).w - 0.5);
    let densities = vec3(cloud_density(places[0]), cloud_density(places[1]), cloud_density(places[2])) + billows - SLICE_THRESHOLDS;
    let covers = saturate(densities / 0.07);

    // A base is dark where the cloud above it is thick, and thin edges glow toward the sun.
    let sunlit = exp(-vec3(13.0, 6.0, 2.0) * max(densities + 2.0 * billows, vec3(0.0)));
    let forward = 1.0 + 1.6 / (1.0 + 25.0 * (1.0 - dot(direction, frame.sun_direction)));
    let shares = covers * vec3(1.0, 1.0 - covers.x, (1.0 - covers.x) * (1.0 - covers.y));
    let cover = shares.x + shares.y + shares.z;
    let cloud = frame.sky_light * 0.85 * cover + frame.sun_light * (0.08 * cover + 0.45 * forward * dot(shares, sunlit));
    // Far clouds fade into the haze.
    let clearness = smoothstep(0.0, 0.22, direction.y);
    return sky * (1.0 - cover * clearness) + cloud * clearness;
}

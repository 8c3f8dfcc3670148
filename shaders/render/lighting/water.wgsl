// A level sheet of water, blended over the lit ground beneath it.
#include "render/lighting/sky.inc.wgsl"
#include "render/lighting/brdf.inc.wgsl"

const DEEP_WATER = vec3(0.012, 0.04, 0.045);
const CLEAR_DEPTH_M = 1.6;
const REFLECTION_STEPS = 9u;
// The steps grow toward this distance, so on a huge map the first still finds the near shore.
const FARTHEST_REFLECTION_M = 8000.0;
// The canopy map is smoothed, and single crowns rise about this far above it.
const CROWNS_ABOVE_CANOPY_M = 8.0;
const REFLECTED_FOREST = vec3(0.03, 0.055, 0.022);
const REFLECTED_ROCK = vec3(0.17, 0.17, 0.15);

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    let flat = view.eye.xz + (2.0 * vec2f(vec2(corner, corner >> 1u) & vec2(1u)) - 1.0) * frame.view_distance_m;
    return clip_of(vec3(flat.x, frame.water_m, flat.y), vec3(0.0));
}

fn longer_side_m() -> f32 {
    return max(frame.terrain_size_m.x, frame.terrain_size_m.y);
}

struct Seen {
    light: vec3f,
    distance_m: f32,
    trust: f32,
}

// A screen-space reflection. It starts from a guess at the reflected ray's length, looks up the depth
// at the ray's end, sets the length to match, and repeats.
fn seen_along(start: vec3f, direction: vec3f, guess_m: f32) -> Seen {
    let first = clip_of(start, vec3(0.0));
    let per_m = view.clip_from_local * vec4(direction, 0.0);
    var distance_m = guess_m;
    var pixel = vec2(0.0);
    for (var round = 0u; round < 3u; round++) {
        pixel = clamp(pixel_of(first + per_m * distance_m), vec2(0.0), view.size - 1.0);
        distance_m = clamp((depth_m_at(pixel) - first.w) / max(per_m.w, 0.01), 0.0, frame.view_distance_m);
    }
    let point = view.eye + ray_through(pixel) * (first.w + per_m.w * distance_m);
    let canopy = canopy_at(point.xz);
    let light = reflected_light(gbuffer_at(pixel), direction, land_sunlight(canopy, point.y) * canopy_sunlight(canopy, point.y), canopy_ao(canopy, point.y));

    // A hit is not trusted if it is nearer than the water, or near the top edge of the picture.
    let trust = saturate(pixel.y / (0.08 * view.size.y)) * f32(distance_m > 0.0 && per_m.w > 0.01);
    return Seen(light, distance_m, trust);
}

// Marches the canopy map in growing steps, so that shores and hills show in the water.
fn reflection(point: vec3f, direction: vec3f, noise: f32) -> vec3f {
    var hit = vec3(0.0);
    for (var step = 0u; step < REFLECTION_STEPS && hit.x == 0.0; step++) {
        let distance_m = min(longer_side_m(), FARTHEST_REFLECTION_M) * 0.7 * exp2(0.85 * (f32(step) + noise - f32(REFLECTION_STEPS)));
        let at = point + direction * distance_m;
        // Once past the map's edge and heading away, it can meet nothing.
        if any(at.xz * sign(direction.xz) > 0.5 * frame.terrain_size_m) {
            break;
        }
        let canopy = canopy_at(at.xz);
        hit = select(hit, vec3(distance_m, canopy.cover, land_sunlight(canopy, canopy.canopy_m)), canopy.canopy_m + CROWNS_ABOVE_CANOPY_M * canopy.cover > at.y);
    }
    let sky = cloudy_sky(direction);
    // The march can step over a narrow ridge. So after a miss, the ray's length is guessed from the
    // depth buffer at the horizon, and only the screen-space result is used.
    var guess_m = hit.x;
    if hit.x == 0.0 {
        let horizon = pixel_of(view.clip_from_local * vec4(direction.x, 0.0, direction.z, 0.0));
        guess_m = depth_m_at(clamp(horizon, vec2(0.0), view.size - 1.0)) - clip_of(point, vec3(0.0)).w;
        if guess_m <= 0.0 || guess_m > longer_side_m() {
            return sky;
        }
    }
    let seen = seen_along(point, direction, guess_m);
    let albedo = mix(REFLECTED_ROCK, REFLECTED_FOREST, saturate(3.0 * hit.y + 1.0 - hit.x / 700.0));
    let land = albedo * (0.35 * hit.z * frame.sun_light + 0.6 * frame.sky_light);
    let land_trust = select(seen.trust, 0.0, seen.distance_m == frame.view_distance_m);
    let sky_share = select(seen.trust, 1.0, hit.x == 0.0) - land_trust;
    let trust = select(land_trust, 1.0, hit.x == 0.0);
    return mix(through_haze(mix(land, seen.light, trust), direction, mix(hit.x, seen.distance_m, trust)), sky, sky_share);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let ray = ray_through(pixel.xy);
    let direction = normalize(ray);
    let distance_m = abs((frame.water_m - view.eye.y) / min(direction.y, -1e-5));
    let point = view.eye + direction * distance_m;
    let bed_m = length(ray) * depth_m_at(pixel.xy);
    let through_m = max(bed_m - distance_m, 0.0);

    let drift = drift_s() * 0.008;
    let ripples = textureSample(ground_noise, repeat_sampler, point.xz * mat2x2(0.0071, 0.0023, -0.0031, 0.0093) + 0.3 * drift).xy
        + 0.7 * textureSample(ground_noise, repeat_sampler, point.xz * mat2x2(0.029, -0.019, 0.027, 0.041) - drift).yx - 0.85;
    let tilt = ripples * (0.03 * saturate(view.wind / DEFAULT_WIND) + 0.16 * view.wind);
    let normal = normalize(vec3(tilt.x, 1.0, tilt.y));
    let mirrored = reflect(direction, normal);
    let reflected = vec3(mirrored.x, abs(mirrored.y), mirrored.z);

    let sunlight = land_sunlight(canopy_at(point.xz), point.y);
    let glint = 5.0 * pow(max(dot(reflected, frame.sun_direction), 0.0), 700.0) * sunlight * frame.sun_light;
    // Schlick's approximation of the Fresnel term.
    let mirror = 0.03 + 0.97 * pow(1.0 - saturate(-dot(direction, normal)), 5.0);
    let murk = 1.0 - exp(-through_m * (0.15 - direction.y) / CLEAR_DEPTH_M);
    let body = DEEP_WATER * (frame.sky_light + frame.sun_light * frame.sun_direction.y * sunlight);
    let light = (reflection(point, reflected, dither(pixel.xy, vec2(0.0)).x) + 8.0 * glint) * mirror + body * murk * (1.0 - mirror);
    let opacity = mirror + murk * (1.0 - mirror);
    let shore = smoothstep(0.0, 0.12, -through_m * direction.y);
    return vec4(through_haze(light / opacity, direction, distance_m), opacity * shore);
}

// A level sheet of water, over the lit ground beneath it.
#include "render/lighting/canopy_map.inc.wgsl"
#include "render/lighting/clouds.inc.wgsl"
#include "render/lighting/gbuffer_read.inc.wgsl"

// The frame so far.
@group(1) @binding(7) var lit: texture_2d<f32>;

const DEEP_WATER = vec3(0.006, 0.017, 0.018);
// For each metre. Red goes first.
const ABSORPTION = vec3(0.62, 0.36, 0.42);
const REFLECTION_STEPS = 9u;
// The steps grow toward this distance, so on a huge map the first still finds the near shore.
const FARTHEST_REFLECTION_M = 8000.0;
const REFLECTED_FOREST = vec3(0.025, 0.042, 0.018);
const REFLECTED_ROCK = vec3(0.17, 0.17, 0.15);

// One triangle covers the screen, at the water's depth. A plane's depth is linear across the screen, and turns
// negative at the horizon, so the triangle is clipped there.
// A quad as wide as the world would be simpler, but some drivers get its depth so wrong that the bed hides it.
@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    let place = 4.0 * vec2f(vec2(corner & 1u, corner >> 1u)) - 1.0;
    let ray = view.ray_centre + place.x * view.ray_right + place.y * view.ray_up;
    let height_m = view.eye.y - frame.water_m;
    // From below, all of it is clipped.
    return vec4(place, select(-1.0, view.depth_scale * -ray.y / height_m, height_m > 1e-3), 1.0);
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
    // A hit is not trusted if it is nearer than the water, or near the top edge of the picture.
    let trust = saturate(pixel.y / (0.08 * view.size.y)) * f32(distance_m > 0.0 && per_m.w > 0.01);
    return Seen(textureLoad(lit, vec2i(pixel), 0).rgb, distance_m, trust);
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
        hit = select(hit, vec3(distance_m, canopy.sky_depth, land_sunlight(canopy, canopy.canopy_m)), canopy.canopy_m > at.y);
    }
    let sky = behind_clouds(clear_sky(direction), direction);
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
    return mix(select(through_haze(land, direction, hit.x), sky, hit.x == 0.0), seen.light, seen.trust);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let ray = ray_through(pixel.xy);
    let direction = normalize(ray);
    let distance_m = abs((frame.water_m - view.eye.y) / min(direction.y, -1e-5));
    let point = view.eye + direction * distance_m;
    let depth_m = max(length(ray) * depth_m_at(pixel.xy) - distance_m, 0.0) * -direction.y;

    // The breeze ruffles some stretches, and leaves others and the shallows smooth.
    let drift = drift_s() * 0.012;
    let broad = textureSample(ground_noise, repeat_sampler, point.xz * mat2x2(0.0019, 0.0007, -0.0011, 0.0031) + 0.1 * drift);
    let fine = textureSampleBias(ground_noise, repeat_sampler, point.xz * mat2x2(0.037, -0.019, 0.027, 0.052) - drift, mip_bias()).xy;
    let roughness = (0.02 * saturate(view.wind / DEFAULT_WIND) + 0.075 * view.wind) * (0.3 + smoothstep(0.35, 0.7, broad.w)) * (0.4 + 0.6 * saturate(depth_m));
    // Ripples that are smaller than a pixel tilt it at random, and TAA averages that into a soft streak.
    let noise = dither(pixel.xy, vec2(0.0));
    let unseen = (noise.y - 0.5) * (0.25 + saturate(distance_m / 150.0)) * normalize(direction.xz);
    let tilt = roughness * (1.6 * (fine - 0.5) + 0.3 * (broad.xy - 0.5) + unseen);
    let normal = normalize(vec3(tilt.x, 1.0, tilt.y));
    let mirrored = reflect(direction, normal);
    let reflected = vec3(mirrored.x, abs(mirrored.y), mirrored.z);

    let canopy = canopy_at(point.xz);
    let sun = frame.sun_light * land_sunlight(canopy, point.y) * canopy_sunlight(canopy, point.y) * cloud_sunlight(point);
    // The sun's image is spread over the same tilts (Cox and Munk, 1954).
    let half_vector = frame.sun_direction - direction;
    let miss = half_vector.xz / max(half_vector.y, 1e-3) - roughness * 1.6 * (fine - 0.5);
    let variance = roughness * roughness * (0.1 + saturate(distance_m / 150.0)) + 1e-4;
    // GGX's long tail stands for the few steep ripples. A Gaussian would end in a hard edge.
    let tail = 1.0 + dot(miss, miss) / variance;
    let glint = 1.0 / (4.0 * variance * tail * tail * max(-direction.y, 0.1));
    // Schlick's approximation of the Fresnel term.
    let mirror = 0.02 + 0.98 * pow(1.0 - saturate(-dot(direction, normal)), 5.0);

    // Light goes down to the bed and back. Refraction keeps both legs steep.
    let clearness = exp(-2.4 * depth_m * ABSORPTION) * (1.0 - mirror);
    let body = DEEP_WATER * (frame.sky_light + sun * frame.sun_direction.y) * (1.0 - mirror - clearness);
    let surface = (reflection(point, reflected, noise.x) + min(glint, 200.0) * sun) * mirror + body;
    let bed = textureLoad(lit, vec2i(pixel.xy), 0).rgb;
    let light = through_haze(surface / (1.0 - clearness), direction, distance_m) * (1.0 - clearness) + bed * clearness;
    return vec4(mix(bed, light, smoothstep(0.0, 0.03, depth_m)), 1.0);
}

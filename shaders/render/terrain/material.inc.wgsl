// What covers the ground. The including shader binds `frame`, `heights`, `relief`, `ground_map` and the
// sampler `clamp_sampler`.
#include "render/terrain/heights.inc.wgsl"

// What the maps say about one point.
struct Surface {
    // Its place on the height grid, and -1 along each axis that is mirrored there.
    corner: vec2f,
    mirroring: vec2f,
    // The normal's X and Z.
    tilt: vec2f,
    hollow: f32,
    canopy: f32,
}

fn surface_at(point: vec3f) -> Surface {
    let unwrapped = corner_of(point.xz);
    let corner = wrap_to_map(unwrapped, frame.terrain_cells);
    let map = textureSampleLevel(ground_map, clamp_sampler, (corner + 0.5) / (frame.terrain_cells + 1.0), 0.0);
    let mirroring = select(vec2(1.0), vec2(-1.0), fract(unwrapped / (2.0 * frame.terrain_cells)) > vec2(0.5));
    let tilt = 2.0 * map.xy - 256.0 / 255.0;
    return Surface(corner, mirroring, tilt * mirroring, map.z - 0.5, map.w);
}

// The nearest corner's height, carried along the slope. It costs one load, where interpolating takes three.
fn true_height_m(surface: Surface) -> f32 {
    let nearest = vec2i(surface.corner + 0.5);
    let step_m = (surface.corner - vec2f(nearest)) * surface.mirroring * (frame.terrain_size_m / frame.terrain_cells);
    return textureLoad(heights, nearest, 0).r - dot(surface.tilt, step_m) * inverseSqrt(max(1.0 - dot(surface.tilt, surface.tilt), 0.05));
}

fn relief_place(surface: Surface) -> vec2f {
    return (surface.corner * frame.terrain_steps + 0.5) / f32(RELIEF_SIDE);
}

struct Ground {
    normal: vec3f,
    albedo: vec3f,
    // How much of it is meadow.
    grass: f32,
}

const LUSH_GRASS = vec3(0.07, 0.125, 0.028);
const DRY_GRASS = vec3(0.155, 0.165, 0.052);
const LITTER = vec3(0.105, 0.07, 0.038);
const MOSS = vec3(0.06, 0.1, 0.025);
const ROCK = vec3(0.2, 0.19, 0.175);
const SAND = vec3(0.4, 0.34, 0.23);
const SNOW = vec3(0.78, 0.8, 0.84);
const FAR_CANOPY = vec3(0.026, 0.048, 0.018);
// A picture has sunlight in it already, so it is dimmed to stand for an albedo.
const PICTURE_ALBEDO = 0.7;

// `fine`, `middle` and `broad` are the ground noise at three scales; see `maps.rs` for its channels.
// `picture` is the aerial picture, multiplied by its alpha.
fn ground_at(point: vec3f, surface: Surface, eye_distance_m: f32, fine: vec4f, middle: vec4f, broad: vec4f, picture: vec4f, is_mapped: bool) -> Ground {
    let tilt = surface.tilt;
    let level = sqrt(max(1.0 - dot(tilt, tilt), 0.0));
    let hollow = surface.hollow;
    let is_off_map = any(abs(point.xz) > 0.5 * frame.terrain_size_m);
    let canopy = surface.canopy * select(1.0, frame.cover_off_map, is_off_map);
    let patches = middle.w + broad.w - 1.0;

    let alpine = smoothstep(-260.0, 0.0, point.y - frame.snow_m);
    let meadow = mix(LUSH_GRASS, DRY_GRASS, saturate(0.38 + 1.3 * patches - hollow + 0.5 * alpine)) * (0.45 + 1.1 * fine.x);
    let forest_floor = mix(LITTER * (0.2 + 1.6 * fine.y), MOSS * (0.5 + fine.x), smoothstep(0.42, 0.62, middle.w + 0.3 * (fine.w - 0.5)));
    let wooded = smoothstep(0.35, 0.75, canopy + 0.5 * patches);
    let rocky = 1.0 - smoothstep(0.69, 0.77, level + 0.2 * patches + 0.2 * hollow + 0.1 * (middle.z - 0.5) - 0.14 * alpine);
    let sandy = 1.0 - smoothstep(0.45, 0.9, point.y - frame.water_m + 1.2 * patches + 0.3 * (fine.w - 0.5));
    let snowy = smoothstep(0.0, 25.0, point.y - frame.snow_m + 220.0 * patches + 300.0 * hollow + 500.0 * (level - 0.76));
    let wet = mix(0.55, 1.0, smoothstep(0.0, 0.25, point.y - frame.water_m));

    var albedo = mix(meadow, forest_floor, wooded);
    albedo = mix(albedo, ROCK * (0.35 + 1.3 * middle.z) * (0.5 + broad.z) * (0.7 + 0.6 * fine.z), rocky);
    albedo = mix(albedo, SAND * wet * (0.8 + 0.4 * fine.x), sandy);
    albedo = mix(albedo, SNOW, snowy);
    var grassy = (1.0 - rocky) * (1.0 - sandy) * (1.0 - snowy);
    if is_mapped {
        // A picture has no detail underfoot, so it borrows the noise. Grass grows where it is green.
        albedo = albedo * (1.0 - picture.a) + PICTURE_ALBEDO * picture.rgb * (0.55 + 0.9 * fine.x) * (0.8 + 0.4 * middle.x);
        grassy = mix(grassy, smoothstep(1.0, 1.15, picture.g / max(max(picture.r, picture.b), 1e-4)), picture.a);
    }
    // Where no trees are drawn, past the map's edge or the view distance, the ground takes their colour.
    let unplanted = max(f32(is_off_map), smoothstep(0.85, 1.0, eye_distance_m / frame.view_distance_m));
    albedo = mix(albedo, FAR_CANOPY * (0.4 + 1.2 * middle.y), unplanted * smoothstep(0.05, 0.5, canopy));

    let roughness = (middle.zw - 0.5) * (0.25 + 0.7 * rocky) + (broad.zw - 0.5) * 0.8 * rocky + (fine.yz - 0.5) * 0.35 * (1.0 - sandy);
    let normal = normalize(vec3(tilt.x + roughness.x, level, tilt.y + roughness.y));
    return Ground(normal, albedo, (1.0 - 0.88 * wooded) * grassy);
}

const FINE_NOISE_M = 2.3;

// Where to read the noise at three scales. They have no simple ratio and one is rotated, so that their
// repeats never line up. Two also shift with height, so that a cliff does not stretch them all.
fn noise_places(base: vec3f, offset: vec3f) -> mat3x2f {
    let point = base + offset;
    // Taking away whole repeats first keeps the finest scale precise far from the origin.
    let near = base.xz - 23.0 * floor(base.xz / 23.0) + offset.xz;
    let turned = vec2(point.x + 0.5 * point.z, point.z - 0.5 * point.x);
    return mat3x2(near / FINE_NOISE_M, (turned + 0.5 * point.y) / 41.0, (point.xz + vec2(0.5, -0.5) * point.y) / 397.0);
}

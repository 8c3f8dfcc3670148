// Reads the ground's maps. The including shader binds `frame`, `heights`, `relief`, `ground_map` and the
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

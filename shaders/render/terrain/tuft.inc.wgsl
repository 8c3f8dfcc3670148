// One thread for each cell of a grid round the eye decides whether a tuft of grass stands there.
// Cells are fixed in the world, so tufts stay put as the eye moves.
#include "common/dispatch.inc.wgsl"
#include "render/terrain/material.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"

struct GrassGrid {
    cells_per_side: u32,
    cell_m: f32,
}

struct Tuft {
    foot: vec3f,
    size_m: f32,
    albedo: vec3f,
    yaw: f32,
    normal: vec3f,
    // Two half floats: how far it leans downwind, and how much that has changed since the frame before.
    sway: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> grid: GrassGrid;
@group(0) @binding(3) var repeat_sampler: sampler;
@group(0) @binding(4) var clamp_sampler: sampler;
@group(0) @binding(5) var heights: texture_2d<f32>;
@group(0) @binding(6) var ground_map: texture_2d<f32>;
@group(0) @binding(7) var ground_noise: texture_2d<f32>;
// It has room for every cell.
@group(0) @binding(8) var<storage, read_write> tufts: array<Tuft>;
// Indirect draw arguments; the second is the number of instances.
@group(0) @binding(9) var<storage, read_write> draw: array<atomic<u32>, 5>;
@group(0) @binding(10) var relief: texture_2d<f32>;
@group(0) @binding(11) var photo: texture_2d<f32>;

fn sway_at(point: vec2f, random: f32, time_s: f32) -> f32 {
    return gust_at(point, time_s) * (0.3 + 0.15 * sin(4.0 * time_s + 3.0 * random));
}

// `is_mapped` adds what only a map can have: relief and an aerial picture.
fn place_tuft(thread: Thread, is_mapped: bool) {
    let side = grid.cells_per_side;
    let step = vec2(linear_index(thread) % side, linear_index(thread) / side);
    let cell = vec2i(floor(view.eye.xz / grid.cell_m)) + vec2i(step) - i32(side / 2u);
    let seed = hash(u32(cell.x)) + u32(cell.y);
    let random = hash_signed4(seed);
    let flat = (vec2f(cell) + 0.5 + 0.6 * random.xy) * grid.cell_m;
    let foot = vec3(flat.x, height_at(flat, is_mapped), flat.y);

    // Tufts thin out with distance, each shrinking into the ground at its own range.
    let range_m = 0.48 * f32(side) * grid.cell_m * mix(0.3, 1.0, pow(hash_unit(seed + 1u), 2.0));
    let presence = 1.0 - smoothstep(0.6, 1.0, distance(foot, view.eye) / range_m);
    if step.y >= side || presence == 0.0 || !in_frustum(foot, 0.7, 0.7) {
        return;
    }
    let places = noise_places(foot, vec3(0.0));
    let middle = textureSampleLevel(ground_noise, repeat_sampler, places[1], 0.0);
    var surface = surface_at(foot);
    var picture = vec4(0.0);
    if is_mapped {
        surface.tilt -= textureSampleLevel(relief, repeat_sampler, relief_place(surface), 0.0).yz * surface.mirroring * relief_strength(foot.y);
        picture = textureSampleLevel(photo, clamp_sampler, surface.corner / frame.terrain_cells, 0.0);
    }
    let ground = ground_at(foot, surface, 0.0, vec4(0.5), middle, textureSampleLevel(ground_noise, repeat_sampler, places[2], 0.0), picture, is_mapped);
    if ground.grass < 0.04 + 0.9 * hash_unit(seed + 2u) {
        return;
    }
    let size_m = presence * (0.36 + 0.1 * random.z + 0.45 * (middle.w - 0.5));
    let albedo = mix(LUSH_GRASS, ground.albedo, ground.grass) * (1.25 + 0.3 * random.w);
    let sway = sway_at(flat, random.x, frame.time_s);
    let sway_and_step = pack2x16float(vec2(sway, sway - sway_at(flat, random.x, frame.previous_time_s)));
    tufts[atomicAdd(&draw[1], 1u)] = Tuft(foot, size_m, albedo, PI * random.w * 7.0, ground.normal, sway_and_step);
}

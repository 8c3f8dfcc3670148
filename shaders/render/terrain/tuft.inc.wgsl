// One thread for each cell of a few grids round the eye decides whether a tuft stands there. Each grid is
// coarser than the last and has longer tufts, so a meadow is about as many tufts deep at any distance.
// Cells are fixed in the world, so tufts stay put as the eye moves.
#include "common/dispatch.inc.wgsl"
#include "render/bindings/view.inc.wgsl"
#include "render/terrain/material.inc.wgsl"
#include "render/trees/wind.inc.wgsl"

struct GrassGrid {
    cells_per_side: u32,
    // Of the finest.
    cell_m: f32,
    count: u32,
}

struct Tuft {
    foot: vec3f,
    height_m: f32,
    albedo: vec3f,
    kind: f32,
    normal: vec3f,
    // From 0 to 1: how far along its texture it starts.
    seed: f32,
    // From its middle to one end, along X and Z.
    reach: vec2f,
    // How far it leans downwind, and how much that has changed since the frame before.
    sway: vec2f,
}

// See `src/render/terrain/herbs.rs`.
const SWARD = 0.0;
const FLOWERING_GRASS = 1.0;
const BROAD_HERBS = 2.0;
const DWARF_SHRUBS = 3.0;
const HERB_COLOUR = vec3(0.095, 0.145, 0.04);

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
@group(0) @binding(12) var floor_map: texture_2d<f32>;

fn sway_at(point: vec2f, random: f32, time_s: f32) -> f32 {
    return gust_at(point, time_s) * (0.3 + 0.15 * wave(vec3(0.64 * time_s + 0.5 * random)).x);
}

// From 0 to 1. Each tuft grows out of the ground at its own distance, as those of the next grid sink.
fn presence_at(distance_m: f32, range_m: f32, is_finest: bool, luck: f32) -> f32 {
    let share = distance_m / (range_m * mix(0.55, 1.0, luck));
    return ramp(1.0, 0.8, share) * select(ramp(0.7, 0.95, share * GRASS_GRID_GROWTH), 1.0, is_finest);
}

// `is_mapped` adds what only a map can have: relief and an aerial picture.
fn place_tuft(thread: Thread, is_mapped: bool) {
    let side = grid.cells_per_side;
    let index = linear_index(thread);
    let number = index / (side * side);
    let cell_m = grid.cell_m * pow(GRASS_GRID_GROWTH, f32(number));
    let cell = vec2i(floor(view.eye.xz / cell_m)) + vec2i(vec2(index % side, index / side % side)) - i32(side / 2u);
    let seed = hash(hash(u32(cell.x) + (number << 28u)) + u32(cell.y));
    let random = hash_signed4(seed);
    let luck = unpack4x8unorm(seed);
    let flat = (vec2f(cell) + 0.5 + 0.55 * random.xy) * cell_m;
    let foot = vec3(flat.x, height_at(flat, is_mapped), flat.y);
    let presence = presence_at(distance(foot, view.eye), (0.5 * f32(side) - 1.0) * cell_m, number == 0u, luck.x);
    if number >= grid.count || presence == 0.0 || !in_frustum(foot, cell_m + 0.5, 1.0) {
        return;
    }

    let places = noise_places(foot);
    let middle = textureSampleLevel(ground_noise, repeat_sampler, places[0], 0.0);
    var surface = surface_at(foot);
    var picture = vec4(0.0);
    if is_mapped {
        surface.tilt -= textureSampleLevel(relief, repeat_sampler, relief_place(surface), 0.0).yz * surface.mirroring * relief_strength(foot.y);
        picture = textureSampleLevel(photo, clamp_sampler, surface.corner / frame.terrain_cells, 0.0);
    }
    let litter = floor_at(foot);
    let cover = cover_at(foot, surface, litter.a, middle, textureSampleLevel(ground_noise, repeat_sampler, places[1], 0.0));
    let is_grass = grass_in(cover, picture) * (1.0 - 0.7 * cover.litter) > 0.02 + 0.96 * luck.y;
    // Herbs grow in drifts on the forest floor. Broad-leaved ones die back in autumn.
    let is_shrub = litter.a > luck.w;
    let drifts = ramp(0.5, 0.75, 0.6 * middle.w + 0.4 * middle.y + 0.12 * cover.moss) * select(1.0 - frame.withering, 1.0, is_shrub);
    let is_herb = number < 3u && (0.015 + 0.5 * drifts) * cover.wooded * (1.0 - cover.rock) * (1.0 - cover.gravel) > 1.0 - luck.y;
    // Snow buries all but some tall stalks.
    let is_tall = luck.z < 0.08 + 1.6 * (middle.w - 0.5) + 0.3 * frame.withering + cover.wetness;
    if !(is_grass || is_herb) || snow_over(cover, picture) * select(1.3, 0.93, is_tall && is_grass) > 0.02 + 0.98 * fract(7.0 * luck.w) || foot.y < frame.water_m {
        return;
    }

    let kind = select(select(BROAD_HERBS, DWARF_SHRUBS, is_shrub), select(SWARD, FLOWERING_GRASS, is_tall), is_grass);
    let height_m = select(0.24, select(0.27, 0.46, is_tall) * (1.0 + 1.5 * (middle.y - 0.5)), is_grass) * (1.0 + 0.25 * random.z);
    let green = select(mix(HERB_COLOUR, WITHERED_GRASS * 0.6, 0.6 * frame.withering), under_picture(cover.grass_colour, picture, 1.0), is_grass);
    // The nearest tufts point any way. The rest are seen from one side only, so they turn to it.
    let across = select(normalize(vec2(view.eye.z - flat.y, flat.x - view.eye.x)), normalize(random.zw + 1e-3), number == 0u);
    let half_length_m = select(0.5 * HERB_WIDTH * height_m, max(0.85 * cell_m * ramp(0.3, 0.9, grass_in(cover, picture) * (1.0 - 0.8 * cover.snow)), 0.32), is_grass);
    let normal = normalize(vec3(surface.tilt + (middle.wy - 0.5) * 0.25, sqrt(max(1.0 - dot(surface.tilt, surface.tilt), 0.0))).xzy);
    let sway = vec2(sway_at(flat, random.x, frame.time_s), sway_at(flat, random.x, frame.previous_time_s));
    tufts[atomicAdd(&draw[1], 1u)] = Tuft(
        foot - UP * height_m * (1.0 - presence * (1.0 - 0.35 * cover.snow)),
        height_m,
        green * (1.0 + 0.15 * random.w),
        kind,
        normal,
        select(0.0, luck.w, is_grass),
        across * half_length_m,
        vec2(sway.x, sway.x - sway.y),
    );
}

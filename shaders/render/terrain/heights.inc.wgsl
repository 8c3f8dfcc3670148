// The ground's height. The including shader binds `frame`, `heights` and `relief`.
//
// A *corner* is a point of the height grid. A coarse map has *relief*: each of its cells is drawn as
// `frame.terrain_steps` quads a side, with small bumps added. Shaders take `has_relief` as a constant, so
// that other terrains pay nothing for it.
#include "render/bindings/uniforms.inc.wgsl"

// The grid continues past the map, mirrored or clamped. This takes any corner to the one that it copies.
fn wrap_to_map(corner: vec2f, cells: vec2f) -> vec2f {
    let mirrored = cells - abs(corner - 2.0 * cells * floor(corner / (2.0 * cells)) - cells);
    return select(clamp(corner, vec2(0.0), cells), mirrored, frame.terrain_mirrors != 0u);
}

fn corner_of(point: vec2f) -> vec2f {
    return (point / frame.terrain_size_m + 0.5) * frame.terrain_cells;
}

fn relief_strength(height_m: f32) -> f32 {
    let level_m = select(0.0, frame.water_m, frame.water_m > -1e5);
    return saturate(abs(height_m - level_m) / RELIEF_FADE_M);
}

// `Heightfield::corner_with_relief` is its twin.
fn corner_with_relief(quad_corner: vec2f) -> f32 {
    let corner = floor(wrap_to_map(quad_corner, frame.terrain_cells * frame.terrain_steps) + 0.5);
    let low = min(floor(corner / frame.terrain_steps), frame.terrain_cells - 1.0);
    let within = corner / frame.terrain_steps - low;
    let first = vec2i(low);
    let left = vec2(textureLoad(heights, first, 0).r, textureLoad(heights, first + vec2(0, 1), 0).r);
    let right = vec2(textureLoad(heights, first + vec2(1, 0), 0).r, textureLoad(heights, first + 1, 0).r);
    let rows = left + (right - left) * within.x;
    let height_m = rows.x + (rows.y - rows.x) * within.y;
    return height_m + textureLoad(relief, vec2i(corner) & vec2(i32(RELIEF_SIDE) - 1), 0).r * relief_strength(height_m);
}

fn quad_corner_height(corner: vec2f, has_relief: bool) -> f32 {
    if has_relief {
        return corner_with_relief(corner);
    }
    return textureLoad(heights, vec2i(wrap_to_map(corner, frame.terrain_cells) + 0.5), 0).r;
}

// Interpolates over the same triangles that are drawn near the eye.
fn height_at(point: vec2f, has_relief: bool) -> f32 {
    let corner = corner_of(point) * frame.terrain_steps;
    let low = floor(corner);
    let within = corner - low;
    let between = quad_corner_height(low + select(vec2(0.0, 1.0), vec2(1.0, 0.0), within.x > within.y), has_relief);
    let first = mix(quad_corner_height(low, has_relief), between, max(within.x, within.y));
    return first + (quad_corner_height(low + 1.0, has_relief) - between) * min(within.x, within.y);
}

// Takes a point on a plant into the world. Every level goes through here, and the wind is a smooth
// field over the plant, so a tree keeps its pose when its level changes.
#include "render/bindings/instances.inc.wgsl"
#include "render/bindings/view.inc.wgsl"

const WIND_DIRECTION = vec2(0.86, 0.51);

fn world_from_plant_dir(tree: VisibleInstance, vector: vec3f) -> vec3f {
    let spin = unpack2x16snorm(tree.spin);
    return vec3(spin.x * vector.x + spin.y * vector.z, vector.y, spin.x * vector.z - spin.y * vector.x);
}

fn plant_from_world_dir(tree: VisibleInstance, vector: vec3f) -> vec3f {
    let spin = unpack2x16snorm(tree.spin);
    return vec3(spin.x * vector.x - spin.y * vector.z, vector.y, spin.x * vector.z + spin.y * vector.x);
}

fn seed_of(tree: VisibleInstance) -> f32 {
    return unpack4x8unorm(tree.tint).a;
}

fn tint_of(tree: VisibleInstance) -> vec3f {
    return exp2((255.0 * unpack4x8unorm(tree.tint).rgb - 128.0) / 32.0);
}

fn pack_tint(stops: vec3f, seed: f32) -> u32 {
    return pack4x8unorm(vec4((32.0 * stops + 128.0) / 255.0, seed));
}

fn variant_of(tree: VisibleInstance) -> u32 {
    return tree.variant_and_gust & 0xffffu;
}

fn gust_of(tree: VisibleInstance) -> f32 {
    return unpack2x16float(tree.variant_and_gust).y;
}

// Branches swing more the further out they reach, and the phase varies across the crown.
fn swing_at(tree: VisibleInstance, offset: vec3f, time_s: f32) -> vec3f {
    let phase = TAU * seed_of(tree) + dot(offset, vec3(1.9, 1.3, 2.3)) / unpack2x16float(tree.size).y;
    let reach = min(length(offset.xz), max(offset.y, 0.0));
    return sin(time_s * vec3(1.9, 2.6, 2.2) + phase + vec3(0.0, 2.0, 4.0)) * reach * 0.028 * gust_of(tree);
}

// `offset` is from the tree's foot, already turned and scaled.
fn world_position(tree: VisibleInstance, offset: vec3f) -> vec3f {
    let rise = max(offset.y, 0.0);
    let trunk = (unpack2x16float(tree.lean) + unpack2x16float(tree.bend) * rise / unpack2x16float(tree.size).x) * rise;
    return tree.position + offset + vec3(trunk.x, 0.0, trunk.y) + swing_at(tree, offset, frame.time_s);
}

// How far the wind has moved that point since the frame before.
fn wind_step(tree: VisibleInstance, offset: vec3f) -> vec3f {
    let rise = max(offset.y, 0.0);
    let trunk = unpack2x16float(tree.bend_step) * rise * rise / unpack2x16float(tree.size).x;
    return vec3(trunk.x, 0.0, trunk.y) + swing_at(tree, offset, frame.time_s) - swing_at(tree, offset, frame.previous_time_s);
}

// The direction from the middle of the crown to a point. It is about one unit long at the crown's surface.
fn outward_of(tree: VisibleInstance, offset: vec3f) -> vec3f {
    let size = unpack2x16float(tree.size);
    return (offset - UP * 0.55 * size.x) / vec3(0.7 * size.y, 0.8 * size.x, 0.7 * size.y);
}

// Gusts are waves that roll downwind across the forest. From 0 to about 1.5, times the wind.
fn gust_at(point: vec2f, time_s: f32) -> f32 {
    let along = dot(point, WIND_DIRECTION) - 9.0 * time_s;
    let across = cross2(WIND_DIRECTION, point);
    return view.wind * (0.75 + 0.45 * sin(along / 17.0 + 1.5 * sin(across / 31.0)) + 0.3 * sin(along / 6.3 + across / 23.0));
}

// The trunk leans downwind with the gust, and rocks at its own pace.
fn bend_at(gust: f32, seed: f32, time_s: f32) -> vec2f {
    let rocking = sin(time_s * vec2(1.0, 1.3) * (0.9 + 0.5 * seed) + TAU * seed);
    return 0.022 * gust * (WIND_DIRECTION * (1.0 + 0.5 * rocking.x) + 0.3 * rocking.y * vec2(-WIND_DIRECTION.y, WIND_DIRECTION.x));
}

// Takes a point on a plant into the world. Every level goes through here, and the wind is a smooth
// field over the plant, so a tree keeps its pose when its level changes.
#include "render/bindings/instances.inc.wgsl"
#include "render/bindings/view.inc.wgsl"
#include "render/trees/wind.inc.wgsl"

// In a gust of strength 1: how far a limb swings and its twigs shake for each metre of its reach, and how
// far a leaf flutters.
const SWING = 0.03;
const SHAKE = 0.011;
const FLUTTER_M = 0.05;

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

// In stops. Trees differ in brightness, and from yellowish to bluish.
fn random_tint(random: vec2f) -> vec3f {
    return 0.22 * random.x + 0.2 * random.y * vec3(1.0, 0.15, -0.4);
}

// Each level gets a hue, starting from red. The offset cancels the green of a typical leaf.
fn level_tint(level: u32) -> vec3f {
    return 2.0 * cos(TAU * (0.088 * f32(level) - vec3(0.0, 1.0, 2.0) / 3.0)) + vec3(0.6, -0.4, 2.0);
}

fn pack_size(height_m: f32, radius_m: f32, size_m: f32, scale: f32) -> u32 {
    return pack2x16float(min(scale * max(vec2(height_m, radius_m), vec2(0.05 * size_m)), vec2(6e4)));
}

fn presence_at(distance_m: f32, view_distance_m: f32) -> f32 {
    return saturate((1.0 - distance_m / view_distance_m) / DISSOLVE_SHARE);
}

fn as_variant(tree: VisibleInstance, variant: u32) -> VisibleInstance {
    var changed = tree;
    changed.variant_and_gust = (tree.variant_and_gust & 0xffff0000u) | (variant & 0xffffu);
    return changed;
}

fn variant_of(tree: VisibleInstance) -> u32 {
    return tree.variant_and_gust & 0xffffu;
}

fn gust_of(tree: VisibleInstance) -> f32 {
    return unpack2x16float(tree.variant_and_gust).y;
}

// A limb's phase depends on its bearing and height, so it swings as one, and unlike its neighbours. Its twigs
// are toward the outside of the crown, and their phase changes within a metre or two.
fn swing_at(tree: VisibleInstance, offset: vec3f, time_s: f32) -> vec3f {
    let radius = unpack2x16float(tree.size).y;
    let out = length(offset.xz);
    let limb = seed_of(tree) + dot(offset.xz, vec2(0.37, 0.45)) / (out + 0.1 * radius) + 0.4 * offset.y / radius;
    let twig = dot(offset, vec3(1.3, 1.7, 1.1)) / radius;
    let phases = vec3(0.0, 0.33, 0.67);
    let shake = SHAKE * saturate(1.6 * out / radius - 0.3) * wave(time_s * TWIG_HZ + twig + phases);
    return (SWING * wave(time_s * LIMB_HZ + limb + phases) + shake) * min(out, max(offset.y, 0.0)) * gust_of(tree);
}

fn trunk_shift(tree: VisibleInstance, height_m: f32) -> vec3f {
    let rise = max(height_m, 0.0);
    let shift = (unpack2x16float(tree.lean) + unpack2x16float(tree.bend) * rise / unpack2x16float(tree.size).x) * rise;
    return vec3(shift.x, 0.0, shift.y);
}

// Both `offset` and the result are from the tree's foot. It is already turned and scaled.
fn in_wind(tree: VisibleInstance, offset: vec3f) -> vec3f {
    return offset + trunk_shift(tree, offset.y) + swing_at(tree, offset, frame.time_s);
}

// How far any point of a box can move, beyond the `trunk_shift` of its centre.
fn wind_margin(tree: VisibleInstance, centre: vec3f, half_extent: vec3f) -> vec3f {
    let top_m = max(centre.y + half_extent.y, 0.0);
    let tilt = abs(unpack2x16float(tree.lean)) + 2.0 * abs(unpack2x16float(tree.bend)) * top_m / unpack2x16float(tree.size).x;
    let reach = min(length(abs(centre.xz) + half_extent.xz), top_m);
    return vec3(tilt.x, 0.0, tilt.y) * half_extent.y + ((SWING + SHAKE) * reach + FLUTTER_M) * gust_of(tree);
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

// A group is a node whose trees are each smaller than a pixel, drawn without visiting any of them.
//
// It is treated as a random forest of the same density. A ray meets the rectangles of imagined trees at
// that rate, and stops where one's impostor is opaque (delta tracking, after Woodcock, 1965). So a
// group has the colour, cover and skyline of its trees, from the same texels.
#include "render/far/group_variants.inc.wgsl"
#include "render/far/visibility.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"

const COARSEST_MIP = IMPOSTOR_MIPS - 1u;

struct Group {
    seed: u32,
    // The middle of its ground, half that ground's size, and its slopes along X and Z.
    centre: vec3f,
    half_m: vec2f,
    slopes: vec2f,
    // The view's axes, and its direction along the ground.
    to_eye: vec3f,
    right: vec3f,
    up: vec3f,
    ahead: vec2f,
    // Its trees. Lengths are at a scale of 1, and `span_m` is the bottom and top of the tile.
    variant: u32,
    scales: vec2f,
    radius_m: f32,
    middle_m: f32,
    span_m: vec2f,
    tile: vec4f,
    // How far a ray goes along the ground for each tree whose rectangle it could meet.
    gap_m: f32,
}

// In one frame a group's trees are all one variant, seen from one side. TAA blends the frames.
// `variant` is NO_VARIANT if no impostor is ready.
fn group_of(index: u32) -> Group {
    let node = nodes[index];
    let planting = planting_of(node);
    let seed = hash(index + bitcast<u32>(view.dither_phase.x));
    let choice = u32(fract(hash_unit(index) + view.dither_phase.y) * f32(plantings[planting].typical_count));
    let variant = variants[group_variant(planting, choice)].impostor_variant;
    let shape = &variants[min(variant, arrayLength(&variants) - 1u)];

    let centre = vec3(node.low.xz + node.extent.xz / 2.0, node.ground.x).xzy;
    let to_eye = toward_eye(centre);
    let right = right_of(to_eye);
    let up = cross(to_eye, right);
    let yaw = TAU * f32(seed >> 24u) / 256.0;
    let cell = round(cell_toward(vec3(up.y * vec2(cos(yaw), sin(yaw)), to_eye.y).xzy, shape.impostor_views));
    let radii = shape.disc_radii;
    let span_m = outline_span(shape.disc_heights, radii, direction_of(cell, shape.impostor_views).y);
    let tile = vec4(shape.impostor_origin + cell * shape.impostor_tile, shape.impostor_tile);

    // A lone tree, or a row, still needs an area to be spread over.
    let half_m = max(node.extent.xz / 2.0, vec2(radii.y * node.scales.y));
    let count = f32(node.tree_count) * max(presence_at(distance(view.eye, centre), plantings[planting].view_distance_m), 1e-3);
    let gap_m = 2.0 * half_m.x * half_m.y / (radii.y * node.scales.y * count);
    return Group(seed, centre, half_m, node.ground.yz, to_eye, right, up, cross(UP, right).xz, variant, node.scales, radii.y, shape.centre.y, span_m, tile, gap_m);
}

struct Collision {
    is_hit: bool,
    seed: u32,
    scale: f32,
    texel: vec2u,
    // From the tree's foot to where the ray meets its rectangle, and from the eye along the view.
    offset: vec3f,
    depth_m: f32,
}

// Trees are placed by their feet: some way ahead of `start`, and a little to either side.
struct Track {
    start: vec2f,
    // How far above a foot at `start` the ray passes on screen, and how that falls for each metre ahead.
    height_m: f32,
    descent: f32,
    // The stretch where the ray is among the crowns, and over the group's ground.
    first_m: f32,
    last_m: f32,
    seed: u32,
}

// The tree that stands in one gap of the track, and where the ray meets it. Each gap holds one, at
// random: planted trees keep their distance, and so cover about as much.
fn collide(group: Group, track: Track, gap: u32) -> Collision {
    let seed = hash(track.seed + gap);
    let random = (unpack4x8unorm(seed) * 255.0 + 0.5) / 256.0;
    let along_m = track.first_m + group.gap_m * (f32(gap) + random.w);
    let aside_m = group.radius_m * group.scales.y * (2.0 * random.x - 1.0);
    let scale = mix(group.scales.x, group.scales.y, random.y);
    let foot = track.start + along_m * group.ahead - aside_m * group.right.xz;
    let height_m = track.height_m - along_m * track.descent + aside_m * dot(group.slopes, group.right.xz) * group.up.y;

    let per_scale = 1.0 / scale;
    let above_middle = height_m * per_scale - group.middle_m * group.up.y;
    let span = group.span_m;
    let place = vec2(aside_m * per_scale * (1.0 / group.radius_m), (2.0 * above_middle - span.x - span.y) * (1.0 / (span.y - span.x)));
    let texel = texel_of(place, group.tile, COARSEST_MIP);
    let is_hit = textureLoad(atlas_colour, texel, i32(COARSEST_MIP)).a > random.z && all(abs(vec4(place, foot)) < vec4(1.0, 1.0, group.half_m));

    let offset = aside_m * group.right + scale * (group.middle_m * UP + above_middle * group.up);
    let point = group.centre + vec3(foot, dot(group.slopes, foot)).xzy + offset;
    return Collision(is_hit, seed, scale, texel, offset, dot(point - view.eye, view.forward));
}

fn track_through(group: Group, pixel: vec2f) -> Track {
    let ray = ray_through(floor(pixel) + 0.5);
    let from_centre = view.eye - group.centre;
    let passing = from_centre - ray * (dot(from_centre, group.to_eye) / dot(ray, group.to_eye));
    let start = dot(passing, group.right) * group.right.xz;
    let descent = nonzero(vec2(group.to_eye.y + dot(group.slopes, group.ahead) * group.up.y)).x;
    let height_m = dot(passing, group.up) - dot(group.slopes, start) * group.up.y;

    let by_height = (height_m - (group.span_m + group.middle_m * group.up.y) * group.scales.y) * (1.0 / descent);
    let per_m = 1.0 / nonzero(group.ahead);
    let by_ground = (group.half_m + group.radius_m * group.scales.y * abs(group.right.xz)) * abs(per_m);
    let first = max(min(by_height.x, by_height.y), max(-start.x * per_m.x - by_ground.x, -start.y * per_m.y - by_ground.y));
    let last = min(max(by_height.x, by_height.y), min(-start.x * per_m.x + by_ground.x, -start.y * per_m.y + by_ground.y));
    return Track(start, height_m, descent, first, last, group.seed + MAX_COLLISIONS * word_at(pixel));
}

fn nonzero(values: vec2f) -> vec2f {
    return select(values, vec2(1e-6), abs(values) < vec2(1e-6));
}

// A group is a node whose trees are each smaller than a pixel, drawn without visiting any of them.
//
// It is treated as a random forest of the same density. A ray meets the rectangles of imagined trees at
// that rate, and stops where one's impostor is opaque (delta tracking, after Woodcock, 1965). So a
// group has the colour, cover and skyline of its trees, from the same texels.
#include "render/far/group_variants.inc.wgsl"
#include "render/far/visibility.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"

// By this many, nearly every ray has stopped or left the group.
const MAX_COLLISIONS = 24.0;
const COARSEST_MIP = IMPOSTOR_MIPS - 1u;

struct Group {
    node: Node,
    // The middle of its ground, and the horizontal axes along and across the view.
    centre: vec3f,
    ahead: vec2f,
    to_eye: vec3f,
    right: vec3f,
    up: vec3f,
    // Half the size of its ground.
    half_m: vec2f,
    presence: f32,
    variant_choices: u32,
}

fn group_of(node: Node) -> Group {
    let planting = planting_of(node);
    let centre = vec3(node.low.xz + node.extent.xz / 2.0, node.ground.x).xzy;
    let to_eye = toward_eye(centre);
    let right = normalize_or(cross(UP, to_eye), vec3(1.0, 0.0, 0.0));
    // A lone tree, or a row, still needs an area to be spread over.
    let half_m = max(node.extent.xz / 2.0, vec2(0.5 * plantings[planting].radius_m));
    let presence = presence_at(distance(view.eye, centre), plantings[planting].view_distance_m);
    let choices = min(plantings[planting].variant_count, GROUP_VARIANTS);
    return Group(node, centre, cross(UP, right).xz, to_eye, right, cross(to_eye, right), half_m, presence, choices);
}

struct Collision {
    is_hit: bool,
    seed: u32,
    variant: u32,
    scale: f32,
    texel: vec2u,
    colour: vec4f,
    // From the tree's foot to where the ray meets its rectangle, and from the eye along the view.
    offset: vec3f,
    depth_m: f32,
}

// The same pixel and id always give the same result, so the resolve pass can repeat the winning ray.
fn trace_group(group: Group, pixel: vec2f, id: u32) -> Collision {
    var seed = hash(word_at(pixel) + hash(id + bitcast<u32>(view.dither_phase.x)));
    let own_variant = group_variant(planting_of(group.node), seed % group.variant_choices);
    let variant = variants[own_variant].impostor_variant;
    let shown = min(variant, arrayLength(&variants) - 1u);
    let views = variants[shown].impostor_views;
    let heights = variants[shown].disc_heights;
    let radii = variants[shown].disc_radii;
    let middle_m = variants[shown].centre.y;

    // The trees have every yaw, so the view is baked from this elevation and any side.
    let yaw = TAU * f32(seed >> 24u) / 256.0;
    let cell = round(cell_toward(vec3(group.up.y * vec2(cos(yaw), sin(yaw)), group.to_eye.y).xzy, views));
    let rise = direction_of(cell, views).y;
    let span = vec2(-outline_reach(heights, radii, rise, vec2(0.0, -1.0)), outline_reach(heights, radii, rise, vec2(0.0, 1.0)));
    let tile = vec4(variants[shown].impostor_origin + cell * variants[shown].impostor_tile, variants[shown].impostor_tile);

    // Trees are placed by their feet: `along` metres ahead of `start`, and a little to either side.
    // The ray passes `height` above a foot on screen, and that falls by `descent` for each metre ahead.
    let ray = ray_through(floor(pixel) + 0.5);
    let from_centre = view.eye - group.centre;
    let passing = from_centre - ray * dot(from_centre, group.to_eye) / dot(ray, group.to_eye);
    let start = dot(passing, group.right) * group.right.xz;
    let slopes = group.node.ground.yz;
    let start_height = dot(passing, group.up) - dot(slopes, start) * group.up.y;
    let descent = nonzero(vec2(group.to_eye.y + dot(slopes, group.ahead) * group.up.y)).x;

    let scales = group.node.scales;
    let reach_m = radii.y * scales.y;
    let tree_span = (span + middle_m * group.up.y) * scales.y;
    let by_height = (start_height - tree_span) / descent;
    let by_ground = (group.half_m + reach_m * abs(group.right.xz)) / abs(nonzero(group.ahead));
    let to_middle = -start / nonzero(group.ahead);
    let first = max(min(by_height.x, by_height.y), max(to_middle.x - by_ground.x, to_middle.y - by_ground.y));
    let last = min(max(by_height.x, by_height.y), min(to_middle.x + by_ground.x, to_middle.y + by_ground.y));
    let gap_m = 2.0 * group.half_m.x * group.half_m.y / (reach_m * f32(group.node.tree_count) * max(group.presence, 1e-3));

    var collision = Collision();
    // Each gap holds one tree, at random. Planted trees keep their distance, and so cover about as much.
    let gap_count = select(min((last - first) / gap_m, MAX_COLLISIONS), 0.0, variant == NO_VARIANT);
    for (var gap = 0.0; gap < gap_count; gap += 1.0) {
        seed = hash(seed);
        let random = (unpack4x8unorm(seed) * 255.0 + 0.5) / 256.0;
        let along = first + gap_m * (gap + random.w);
        let aside_m = reach_m * (2.0 * random.x - 1.0);
        let scale = mix(scales.x, scales.y, random.y);
        let foot = start + along * group.ahead - aside_m * group.right.xz;
        let height = start_height - along * descent + aside_m * dot(slopes, group.right.xz) * group.up.y;
        let above_middle = height / scale - middle_m * group.up.y;
        let place = vec2(aside_m / (scale * radii.y), (2.0 * above_middle - span.x - span.y) / (span.y - span.x));
        let texel = texel_of(place, tile, COARSEST_MIP);
        let colour = textureLoad(atlas_colour, texel, i32(COARSEST_MIP));
        if colour.a > random.z && all(abs(place) < vec2(1.0)) && all(abs(foot) < group.half_m) {
            let offset = aside_m * group.right + scale * (middle_m * UP + above_middle * group.up);
            let point = group.centre + vec3(foot, dot(slopes, foot)).xzy + offset;
            collision = Collision(true, seed, variant, scale, texel, colour, offset, dot(point - view.eye, view.forward));
            break;
        }
    }
    return collision;
}

fn nonzero(values: vec2f) -> vec2f {
    return select(values, vec2(1e-6), abs(values) < vec2(1e-6));
}

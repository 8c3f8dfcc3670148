// Unpacks a tree of a cluster, and works out how the view sees it.
// The including shader binds `frame`, `view`, `culling`, `trees`, `plantings` and `variants`.
#include "render/trees/wind_pose.inc.wgsl"

struct Sighting {
    tree: VisibleInstance,
    // An upright cylinder that holds it in any wind: its radius, then half its height.
    centre: vec3f,
    extent: vec2f,
    distance_m: f32,
    size_px: f32,
    // Falls to 0 as the tree dissolves at the end of its view distance.
    presence: f32,
    // What the levels' thresholds are compared with.
    measure: f32,
    // It is a speck in the pixels whose dither value is above this.
    speck_start: f32,
    count_weight: u32,
}

fn unpack_tree(cluster: Node, packed: PackedInstance) -> VisibleInstance {
    let place = vec3(unpack2x16unorm(packed[0]), unpack2x16unorm(packed[1]).x).xzy;
    let position = cluster.low + place * cluster.extent;
    let scale = exp2((f32(packed[2] & 0xffu) - 128.0) / SCALE_STEPS_PER_DOUBLING);
    let yaw = f32((packed[2] >> 8u) & 0xffu) * TAU / 256.0;
    let random = hash_signed4(packed[2]) * frame.variety;
    let seed = f32(packed[2] >> 24u) / 255.0;

    let variant = packed[1] >> 16u;
    let pliancy = variants[variant].pliancy;
    let gust = pliancy * gust_at(position.xz, frame.time_s);
    let bend = gust * bend_at(position.xz, seed, frame.time_s);
    let previous_bend = pliancy * gust_at(position.xz, frame.previous_time_s) * bend_at(position.xz, seed, frame.previous_time_s);
    return VisibleInstance(
        position,
        scale,
        pack2x16float(bend),
        pack2x16float(0.03 * random.zw),
        pack_size(variants[variant].centre.y + variants[variant].disc_heights.w, variants[variant].disc_radii.y, variants[variant].size_m, scale),
        pack2x16snorm(vec2(cos(yaw), sin(yaw))),
        0u,
        pack_tint(random_tint(random.xy), seed),
        variant | pack2x16float(vec2(0.0, gust)),
        pack2x16float(bend - previous_bend),
    );
}

// From 0 at the threshold to 1 where the cross-fade ends.
fn fading_in(measure: f32, threshold: f32) -> f32 {
    return select(saturate((measure / threshold - 1.0) / FADE_WIDTH), 1.0, threshold == 0.0);
}

fn sight(cluster: Node, member: u32) -> Sighting {
    let packed = trees[cluster.first + member];
    let tree = unpack_tree(cluster, packed);
    let planting = planting_of(cluster);
    let variant = variant_of(tree);

    let size_m = tree.scale * variants[variant].size_m;
    let centre = tree.position + tree.scale * world_from_plant_dir(tree, variants[variant].centre);
    let extent = tree.scale * vec2(variants[variant].disc_radii.y, variants[variant].disc_heights.w) + BOUNDS_MARGIN * size_m;
    let distance_m = distance(view.eye, centre);
    let size_px = size_m * px_per_m_at(distance_m);
    let presence = select(presence_at(distance_m, plantings[planting].view_distance_m), f32(size_px > MIN_CASTER_PX), view.is_parallel != 0u);

    // Each tree shifts its thresholds at random, so that level changes form no ring round the camera.
    let spread_px = size_px * (1.0 + LEVEL_SPREAD * frame.variety * (2.0 * hash_unit(packed[2] + 1u) - 1.0));
    // From close by, the nearest boughs are far more magnified than the middle of the tree.
    let from_centre = view.eye - centre;
    let gap_m = length(max(vec2(length(from_centre.xz), abs(from_centre.y)) - (extent - BOUNDS_MARGIN * size_m), vec2(0.0)));
    let nearness = max(px_per_m_at(gap_m) / px_per_m_at(distance_m) / MOST_MAGNIFICATION, 1.0);
    let measure = select(spread_px * nearness * view.lod_bias, 1.0 / max(distance_m, 1e-6), plantings[planting].by_distance != 0u);
    let speck_start = max(fading_in(measure, plantings[planting].thresholds[IMPOSTOR - 1u]), fading_in(spread_px, view.speck_px));
    return Sighting(tree, centre, extent, distance_m, size_px, presence, measure, speck_start, plantings[planting].count_weight);
}

// One workgroup for each listed cluster: a thread culls its tree, picks its level and appends it.
#include "render/cull/types.inc.wgsl"
#include "render/cull/hiz_test.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var hiz: texture_2d<f32>;
@group(0) @binding(3) var<storage> clusters: array<Cluster>;
@group(0) @binding(4) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(5) var<storage> listed: array<u32>;
@group(0) @binding(6) var<uniform> cluster_groups: vec4u;
@group(0) @binding(7) var<uniform> frame: Frame;
@group(0) @binding(8) var<storage> trees: array<PackedInstance>;
@group(0) @binding(9) var<storage> variants: array<GpuVariant>;
@group(0) @binding(10) var<storage, read_write> entries: array<Entry>;
@group(0) @binding(11) var<storage, read_write> counters: Counters;
@group(0) @binding(12) var<storage, read_write> feedback: Feedback;

struct Candidate {
    tree: VisibleInstance,
    planting: u32,
    distance_m: f32,
    size_px: f32,
}

// Lists the tree at one level, for the pixels whose dither lies in `fade`, and requests that level.
fn append(candidate: Candidate, level: u32, is_speck: bool, fade: vec2f) {
    var tree = candidate.tree;
    var batch = variants[variant_of(tree)].batches[level];
    let is_far = batch == IMPOSTOR_BATCH || batch == NO_BATCH;
    let wanted = &feedback.wanted_px[variant_of(tree) * LEVELS + level];
    let taken_px = select(culling.near_px, culling.far_px, is_far);
    if candidate.size_px < taken_px.x || candidate.size_px >= taken_px.y {
        return;
    }
    let size_px = u32(min(candidate.size_px, 1e6)) + 1u;
    if atomicLoad(wanted) < size_px {
        atomicMax(wanted, size_px);
    }
    if batch == NO_BATCH {
        tree.variant_and_gust = (tree.variant_and_gust & 0xffff0000u) | plantings[candidate.planting].first_variant;
        batch = select(NO_BATCH, IMPOSTOR_BATCH, variants[variant_of(tree)].batches[IMPOSTOR] == IMPOSTOR_BATCH);
    }
    if batch == NO_BATCH {
        return;
    }

    let shown_level = select(level, LEVELS, is_speck);
    if culling.counting == COUNT_DRAWN && fade.x == 0.0 {
        atomicAdd(&feedback.trees_per_level[shown_level], 1u);
    }
    if culling.tints_levels != 0u {
        // Each level gets a hue, starting from red. The offset cancels the green of a typical leaf.
        let hue = 0.088 * f32(shown_level) - vec3(0.0, 1.0, 2.0) / 3.0;
        tree.tint = pack_tint(2.0 * cos(TAU * hue) + vec3(0.6, -0.4, 2.0), seed_of(tree));
    }

    let place = atomicAdd(&counters.appended, 1u);
    if place < culling.capacity {
        // Sorting by band draws near trees first, so that the depth test rejects more of the far.
        let band = u32(clamp(4.0 * log2(candidate.distance_m / 8.0), 0.0, f32(DISTANCE_BANDS - 1u)));
        let key = select(batch, SPECK_BATCH, is_speck) * DISTANCE_BANDS + band;
        tree.fade = pack2x16unorm(fade);
        entries[place] = Entry(tree, key, atomicAdd(&counters.counts[key], 1u));
    }
}

fn unpack_tree(cluster: Cluster, packed: PackedInstance) -> VisibleInstance {
    let place = vec3(unpack2x16unorm(packed[0]), unpack2x16unorm(packed[1]).x).xzy;
    let position = cluster.low + place * cluster.extent;
    let scale = exp2((f32(packed[2] & 0xffu) - 128.0) / SCALE_STEPS_PER_DOUBLING);
    let yaw = f32((packed[2] >> 8u) & 0xffu) * TAU / 256.0;
    let random = hash_signed4(packed[2]) * frame.variety;
    let seed = f32(packed[2] >> 24u) / 255.0;
    let tint_stops = 0.22 * random.x + 0.2 * random.y * vec3(1.0, 0.15, -0.4);

    let variant = packed[1] >> 16u;
    let size = scale * vec2(variants[variant].centre.y + variants[variant].disc_heights.w, variants[variant].disc_radii.y);
    let gust = gust_at(position.xz, frame.time_s);
    let bend = bend_at(gust, seed, frame.time_s);
    let previous_bend = bend_at(gust_at(position.xz, frame.previous_time_s), seed, frame.previous_time_s);
    return VisibleInstance(
        position,
        scale,
        pack2x16float(bend),
        pack2x16float(0.03 * random.zw),
        pack2x16float(clamp(size, vec2(0.05 * scale * variants[variant].size_m), vec2(6e4))),
        pack2x16snorm(vec2(cos(yaw), sin(yaw))),
        0u,
        pack_tint(tint_stops, seed),
        variant | pack2x16float(vec2(0.0, gust)),
        pack2x16float(bend - previous_bend),
    );
}

// From 0 at the threshold to 1 where the cross-fade ends.
fn fading_in(measure: f32, threshold: f32) -> f32 {
    return select(saturate((measure / threshold - 1.0) / FADE_WIDTH), 1.0, threshold == 0.0);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) member: u32) {
    let place = group.y * GROUPS_PER_INDIRECT_ROW + group.x;
    if place >= cluster_groups.w {
        return;
    }
    let cluster = clusters[listed[place]];
    if member >= cluster.members >> 16u {
        return;
    }
    let packed = trees[cluster.first_tree + member];
    let tree = unpack_tree(cluster, packed);
    let planting = cluster.members & 0xffffu;

    let size_m = tree.scale * variants[variant_of(tree)].size_m;
    let centre = tree.position + tree.scale * world_from_plant_dir(tree, variants[variant_of(tree)].centre);
    let extent = tree.scale * vec2(variants[variant_of(tree)].disc_radii.y, variants[variant_of(tree)].disc_heights.w) + BOUNDS_MARGIN * size_m;
    let distance_m = distance(view.eye, centre);
    let size_px = size_m * px_per_m_at(distance_m);
    let presence = select(
        saturate((1.0 - distance_m / plantings[planting].view_distance_m) / DISSOLVE_SHARE),
        f32(size_px > MIN_CASTER_PX),
        view.is_parallel != 0u,
    );
    if presence == 0.0 || !in_frustum(centre, extent.x, extent.y) {
        return;
    }
    if culling.counting == COUNT_IN_VIEW {
        atomicAdd(&feedback.trees_in_view, 1u);
        return;
    }
    if culling.tests_occlusion != 0u && is_occluded(centre, extent.xyx) {
        return;
    }

    // Each tree shifts its thresholds at random, so that level changes form no ring round the camera.
    let spread = 1.0 + LEVEL_SPREAD * frame.variety * (2.0 * hash_unit(packed[2] + 1u) - 1.0);
    let measure = select(size_px * view.lod_bias * spread, 1.0 / max(distance_m, 1e-6), plantings[planting].by_distance != 0u);
    var level = 0u;
    while level < IMPOSTOR && measure < plantings[planting].thresholds[level] {
        level++;
    }
    let threshold = plantings[planting].thresholds[level];
    var coarser = level;
    while coarser < IMPOSTOR && plantings[planting].thresholds[coarser] >= threshold {
        coarser++;
    }
    // Just above a threshold, two levels cross-fade. The dither range from 0 to 1 is cut in three parts,
    // any of which may be empty: for this level, for the coarser one, and for a speck.
    let finer_end = select(fading_in(measure, threshold), 0.0, level == IMPOSTOR);
    let quad_end = select(1.0, max(finer_end, fading_in(size_px * spread, view.speck_px)), coarser == IMPOSTOR);
    var ends = vec4(0.0, finer_end, quad_end, 1.0);
    var part = 0u;
    while ends.x < 1.0 {
        // Empty parts are skipped first, so that neighbouring threads stay in step when they append.
        for (var skip = 0u; skip < 2u; skip++) {
            part += u32(ends.x == ends.y);
            ends = select(ends, ends.yzww, ends.x == ends.y);
        }
        append(Candidate(tree, planting, distance_m, size_px), select(coarser, level, part == 0u), part == 2u, presence * ends.xy);
        ends = ends.yzww;
        part++;
    }
}

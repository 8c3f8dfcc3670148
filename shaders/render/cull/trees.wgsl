// One workgroup for each picked cluster: a thread culls its tree, picks its level and lists it.
#include "render/cull/hiz_test.inc.wgsl"
#include "render/cull/lists.inc.wgsl"
#include "render/cull/request.inc.wgsl"
#include "render/cull/sighting.inc.wgsl"

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var hiz: texture_2d<f32>;
@group(0) @binding(4) var<storage> nodes: array<Node>;
@group(0) @binding(5) var<storage> picked: PickedNodes;
@group(0) @binding(6) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(7) var<storage> trees: array<PackedInstance>;
@group(0) @binding(8) var<storage> variants: array<GpuVariant>;
@group(0) @binding(9) var<storage, read_write> drawn: array<Drawn>;
@group(0) @binding(10) var<storage, read_write> feedback: Feedback;
// The width of the indirect dispatch over TREE_LIST.
@group(0) @binding(11) var<storage, read_write> tree_groups: atomic<u32>;

const IMPOSTOR_TRIANGLES = 6u;

fn count_entries(kind: u32, count: u32) {
    // The sum can pass 2^32, so the overflow is caught on the way.
    if count > 0u && atomicAdd(&feedback.entries[kind], count) > 0x7fffffffu {
        atomicMax(&feedback.most_entries, 0xffffffffu);
    }
}

// Lists the tree at one level, for the pixels whose dither lies in `fade`.
fn list_tree(seen: Sighting, level: u32, fade: vec2f) {
    let variant = variant_of(seen.tree);
    let parts = select(variants[variant].levels[min(level, IMPOSTOR - 1u)], vec4(AS_IMPOSTOR, 0u, 0u, 0u), level == IMPOSTOR);
    let is_impostor = parts.x == AS_IMPOSTOR;
    // An impostor is drawn in one phase. A tree of many parts is listed in each phase that it reaches.
    let reach = select(length(vec2(1.5, 1.0) * seen.extent), 0.0, is_impostor);
    let middle = select(seen.distance_m, 0.0, view.is_parallel != 0u);
    let span = middle + vec2(-reach, reach);
    if span.x >= culling.far || span.y < culling.near {
        return;
    }
    request(variant, level, seen.size_px);
    let shown_variant = select(variant, variants[variant].impostor_variant, is_impostor);
    if shown_variant == NO_VARIANT || fade.x == fade.y {
        return;
    }
    count_entries(0u, 1u);
    count_entries(1u, parts.y);
    count_entries(2u, parts.z);
    count_entries(3u, parts.w);
    if culling.job != JOB_LIST {
        return;
    }
    if culling.is_counted != 0u && fade.x == 0.0 && span.x >= culling.near {
        atomicAdd(&feedback.trees_per_level[level], seen.count_weight);
    }

    var tree = as_variant(seen.tree, shown_variant);
    tree.fade = pack2x16unorm(fade);
    tree.tint = select(tree.tint, pack_tint(level_tint(level), seed_of(tree)), culling.tints_levels != 0u);
    let place = append(select(TREE_LIST, IMPOSTOR_LIST, is_impostor), Drawn(tree, parts.x, parts.y + parts.z + parts.w), select(0u, IMPOSTOR_TRIANGLES, is_impostor));
    if !is_impostor {
        atomicMax(&tree_groups, min(place + 1u, MAX_DISPATCH));
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) member: u32) {
    let place = group.y * groups.x + group.x;
    if place >= picked.cluster_count {
        return;
    }
    let cluster = nodes[picked.nodes[place]];
    if member >= member_count(cluster) || (cluster.first + member) % culling.round_count != culling.round {
        return;
    }
    let seen = sight(cluster, member);
    if seen.presence == 0.0 || !in_frustum(seen.centre, seen.extent.x, seen.extent.y) {
        return;
    }
    if culling.job == JOB_COUNT {
        atomicAdd(&feedback.trees_in_view, seen.count_weight);
        return;
    }
    let is_speck = seen.speck_start == 0.0;
    if (is_speck && culling.job == JOB_LIST) || (culling.tests_occlusion != 0u && is_occluded(seen.centre, seen.extent.xyx)) {
        return;
    }

    let thresholds = &plantings[planting_of(cluster)].thresholds;
    var level = 0u;
    while level < IMPOSTOR && seen.measure < thresholds[level] {
        level++;
    }
    var coarser = level;
    while coarser < IMPOSTOR && thresholds[coarser] >= thresholds[level] {
        coarser++;
    }
    // Just above a threshold, two levels cross-fade. Each takes a part of the dither range from 0 to 1,
    // and a speck takes whatever is left.
    let finer_end = select(fading_in(seen.measure, thresholds[level]), seen.speck_start, level == IMPOSTOR);
    var fade = vec2(0.0, finer_end);
    loop {
        list_tree(seen, level, seen.presence * fade);
        if level == coarser || finer_end == 1.0 {
            break;
        }
        level = coarser;
        fade = vec2(finer_end, max(finer_end, seen.speck_start));
    }
}

// One step down the hierarchy. Each thread culls a node, and then picks it or queues its children.
#include "render/cull/hiz_test.inc.wgsl"
#include "render/cull/request.inc.wgsl"
#include "render/far/group_variants.inc.wgsl"

// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(0) var<storage> view: View;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var hiz: texture_2d<f32>;
@group(0) @binding(3) var<storage> nodes: array<Node>;
@group(0) @binding(4) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(5) var<storage> queue: FilledNodeQueue;
// It has room for every node of the next level down.
@group(0) @binding(6) var<storage, read_write> next_queue: NodeQueue;
// A bit for each node picked as a cluster, and in the second half, for each picked as a group.
@group(0) @binding(7) var<storage, read_write> picked_bits: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> feedback: Feedback;

// A group spreads its trees evenly over its box, so the box must be small on screen: at most this many
// times `view.group_px`.
const WIDEST_GROUP = 5.6;
// A group stands on a plane. That may miss the true ground by this share of a tree, or of a pixel.
const GROUP_ROUGHNESS = 0.25;
// A page's groups are wider than this only until finer ones arrive, and one thread would take too long over them.
const WIDEST_PAGED_GROUP_PX = 96.0;

fn is_group(index: u32, node: Node, tree_m: f32, px_per_m: f32) -> bool {
    // Each node has its own threshold, so that no line shows where the groups begin.
    let has_tiny_trees = tree_m * px_per_m < view.group_px * (0.75 + 0.5 * hash_unit(index));
    let is_flat = node.roughness_m < GROUP_ROUGHNESS * max(tree_m, 1.0 / px_per_m);
    return has_tiny_trees && is_flat && max(node.extent.x, node.extent.z) * px_per_m < WIDEST_GROUP * view.group_px;
}

fn pick(index: u32, half: u32) {
    atomicOr(&picked_bits[half * arrayLength(&picked_bits) / 2u + index / 32u], 1u << (index % 32u));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= queue.count {
        return;
    }
    let index = queue.nodes[thread.x];
    let node = nodes[index];
    let planting = planting_of(node);
    let radius = plantings[planting].radius_m;
    let low = node.low + vec3(-radius, plantings[planting].bottom_m, -radius);
    let high = node.low + node.extent + vec3(radius, plantings[planting].top_m, radius);
    let centre = (low + high) / 2.0;
    let half_extent = (high - low) / 2.0;

    let nearest_m = distance(view.eye, clamp(view.eye, low, high));
    let farthest_m = length(abs(view.eye - centre) + half_extent);
    let in_range = view.is_parallel != 0u || nearest_m < plantings[planting].view_distance_m;
    if !in_range || !in_frustum(centre, length(half_extent.xz), half_extent.y) {
        return;
    }
    let largest_px = plantings[planting].size_m * px_per_m_at(nearest_m);
    let has_no_trees = (node.members & HAS_NO_TREES) != 0u;
    let is_paged_group = has_no_trees && member_count(node) == 0u;
    if culling.job == JOB_LIST {
        let outgrows_specks = largest_px * (1.0 + LEVEL_SPREAD) >= min(view.speck_px, plantings[planting].thresholds[IMPOSTOR - 1u] / view.lod_bias);
        let in_phase = view.is_parallel != 0u || (nearest_m < culling.far && farthest_m >= culling.near);
        if !outgrows_specks || !in_phase || has_no_trees {
            return;
        }
    }
    // Negative sizes shrink the frustum, so this asks whether all of the box is inside. Where there are no
    // trees to count, the middle decides.
    let counted = select(half_extent, vec3(0.0), is_paged_group);
    if culling.job == JOB_COUNT && farthest_m < plantings[planting].view_distance_m && in_frustum(centre, -length(counted.xz), -counted.y) {
        atomicAdd(&feedback.trees_in_view, node.tree_count * plantings[planting].count_weight);
        return;
    }
    let nearness = select(1.0, PAGED_GROUP_NEARNESS, has_no_trees);
    if culling.tests_occlusion != 0u && is_occluded(centre + (view.eye - centre) * (1.0 - nearness), half_extent * nearness) {
        return;
    }

    if is_paged_group && (view.is_parallel != 0u || max(node.extent.x, node.extent.z) * px_per_m_at(nearest_m) > WIDEST_PAGED_GROUP_PX) {
        return;
    }
    if is_paged_group || (!has_no_trees && is_group(index, node, plantings[planting].size_m, px_per_m_at(nearest_m))) {
        pick(index, 1u);
        for (var choice = 0u; choice < plantings[planting].typical_count; choice++) {
            request(group_variant(planting, choice), IMPOSTOR, largest_px);
        }
    } else if (node.members & IS_CLUSTER) != 0u {
        pick(index, 0u);
    } else {
        let place = atomicAdd(&next_queue.count, member_count(node));
        for (var child = 0u; child < member_count(node); child++) {
            next_queue.nodes[place + child] = node.first + child;
        }
        atomicMax(&next_queue.groups[0], (place + member_count(node) + GROUP_SIZE - 1u) / GROUP_SIZE);
    }
}

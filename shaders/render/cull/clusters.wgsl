// One thread for each cluster lists the clusters that may be visible, so that later passes skip the rest.
#include "common/dispatch.inc.wgsl"
#include "render/cull/types.inc.wgsl"
#include "render/cull/hiz_test.inc.wgsl"

// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(0) var<storage> view: View;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var hiz: texture_2d<f32>;
@group(0) @binding(3) var<storage> clusters: array<Cluster>;
@group(0) @binding(4) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(5) var<storage, read_write> listed: array<u32>;
@group(0) @binding(6) var<storage, read_write> cluster_groups: Dispatch;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= culling.cluster_count {
        return;
    }
    let cluster = clusters[index];
    let planting = cluster.members & 0xffffu;
    let radius = plantings[planting].radius_m;
    let low = cluster.low + vec3(-radius, plantings[planting].bottom_m, -radius);
    let high = cluster.low + cluster.extent + vec3(radius, plantings[planting].top_m, radius);
    let centre = (low + high) / 2.0;
    let half_extent = (high - low) / 2.0;

    let nearest_m = distance(view.eye, clamp(view.eye, low, high));
    let largest_px = plantings[planting].size_m * px_per_m_at(nearest_m);
    let may_be_near = plantings[planting].by_distance != 0u
        || largest_px * view.lod_bias * (1.0 + LEVEL_SPREAD) >= plantings[planting].thresholds[IMPOSTOR - 1u];
    let in_range = view.is_parallel != 0u || nearest_m < plantings[planting].view_distance_m;
    let may_be_taken = (may_be_near && largest_px >= culling.near_px.x) || largest_px >= culling.far_px.x;
    if !may_be_taken || !in_range || !in_frustum(centre, length(half_extent.xz), half_extent.y) {
        return;
    }
    if culling.tests_occlusion != 0u && is_occluded(centre, half_extent) {
        return;
    }
    // The list has room for every cluster.
    let place = atomicAdd(&cluster_groups.count, 1u);
    listed[place] = index;
    atomicMax(&cluster_groups.y, place / GROUPS_PER_INDIRECT_ROW + 1u);
}

// One thread for each speck counts the pixels that `splat.wgsl` visits for it.
#include "common/dispatch.inc.wgsl"
#include "render/trees/overdraw.inc.wgsl"
#include "render/trees/splat_footprint.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<storage> sorted: array<VisibleInstance>;
@group(0) @binding(3) var<storage> batches: array<Batch>;
@group(0) @binding(4) var<storage> variants: array<GpuVariant>;
@group(0) @binding(5) var<storage, read_write> fragments: Fragments;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= batches[SPECK_BATCH].listed_count {
        return;
    }
    let tree = sorted[batches[SPECK_BATCH].first_listed + index];
    let footprint = footprint_of(tree, impostor_quad_of(tree));
    if !is_before_eye(footprint) {
        return;
    }
    var pixels = 0.0;
    for (var row = footprint.low.y; row < footprint.high.y; row += 1.0) {
        let columns = columns_of(footprint, row);
        pixels += max(columns.y - columns.x, 0.0);
    }
    atomicAdd(&fragments.specks[index % FRAGMENT_COUNTERS], u32(pixels));
}

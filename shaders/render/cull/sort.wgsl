// One thread for each listed tree puts it in its place in the sorted list.
#include "common/dispatch.inc.wgsl"
#include "render/cull/types.inc.wgsl"

@group(0) @binding(0) var<uniform> groups: vec4u;
@group(0) @binding(1) var<storage, read_write> counters: Counters;
@group(0) @binding(2) var<storage> batches: array<Batch>;
@group(0) @binding(3) var<storage> entries: array<Entry>;
@group(0) @binding(4) var<storage, read_write> sorted: array<VisibleInstance>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index < groups.w {
        let entry = entries[index];
        sorted[batches[entry.key / DISTANCE_BANDS].first_listed + atomicLoad(&counters.counts[entry.key]) + entry.rank] = entry.tree;
    }
}

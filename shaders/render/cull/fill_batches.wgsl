// One thread for each batch reserves its stretch of the sorted list.
// With `sort.wgsl`, this is a counting sort by batch and distance.
#include "common/dispatch.inc.wgsl"
#include "render/cull/types.inc.wgsl"

@group(0) @binding(0) var<uniform> culling: Culling;
@group(0) @binding(1) var<storage, read_write> counters: Counters;
@group(0) @binding(2) var<storage, read_write> batches: array<Batch>;
@group(0) @binding(3) var<storage, read_write> feedback: Feedback;
// Indirect dispatches: for the sorting pass, then for the specks. `w` is the number of trees.
@group(0) @binding(4) var<storage, read_write> groups: array<vec4u, 2>;

fn groups_for(count: u32) -> vec4u {
    let needed = (count + GROUP_SIZE - 1u) / GROUP_SIZE;
    return vec4(min(needed, GROUPS_PER_INDIRECT_ROW), (needed + GROUPS_PER_INDIRECT_ROW - 1u) / GROUPS_PER_INDIRECT_ROW, 1u, count);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let batch = linear_index(thread);
    if batch >= culling.batch_count {
        return;
    }
    // An exclusive prefix sum: each distance band's count becomes its offset within the batch.
    var count = 0u;
    for (var band = 0u; band < DISTANCE_BANDS; band++) {
        count += atomicExchange(&counters.counts[batch * DISTANCE_BANDS + band], count);
    }
    batches[batch].first_listed = atomicAdd(&counters.reserved, count);
    batches[batch].listed_count = count;
    if culling.counting == COUNT_DRAWN {
        atomicAdd(&feedback.trees_per_batch[batch], count);
    }
    if batch == SPECK_BATCH {
        let appended = atomicLoad(&counters.appended);
        atomicMax(&feedback.longest_list, appended);
        groups[0] = groups_for(min(appended, culling.capacity));
        groups[1] = groups_for(count);
    }
}

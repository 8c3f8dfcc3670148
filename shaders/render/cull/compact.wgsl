// Turns the bits of the picked nodes into a list, and sizes the work on that list. Unlike an atomic
// append, this keeps the nodes in order, so specks at one depth always overlap the same way.
#include "render/cull/types.inc.wgsl"

struct IndirectWork {
    // Dispatches: a workgroup for each cluster, and a thread for each group.
    clusters: vec4u,
    groups: vec4u,
}

@group(0) @binding(0) var<storage, read_write> picked_bits: array<u32>;
@group(0) @binding(1) var<storage, read_write> picked: PickedNodes;
@group(0) @binding(2) var<storage, read_write> work: IndirectWork;

var<workgroup> count_of_thread: array<u32, GROUP_SIZE>;

fn dispatch_of(groups: u32) -> vec4u {
    let rows = groups / MAX_DISPATCH + 1u;
    return vec4((groups + rows - 1u) / rows, rows, 1u, 0u);
}

// One workgroup makes a prefix sum: each thread takes a run of words.
@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(local_invocation_index) thread: u32) {
    let word_count = arrayLength(&picked_bits);
    let first = thread * word_count / GROUP_SIZE;
    let end = (thread + 1u) * word_count / GROUP_SIZE;
    var count = 0u;
    for (var word = first; word < end; word++) {
        count += countOneBits(picked_bits[word]);
    }
    count_of_thread[thread] = count;
    workgroupBarrier();

    var place = 0u;
    var cluster_count = 0u;
    for (var earlier = 0u; earlier < thread; earlier++) {
        place += count_of_thread[earlier];
        cluster_count = select(cluster_count, place, earlier < GROUP_SIZE / 2u);
    }
    for (var word = first; word < end; word++) {
        for (var bits = picked_bits[word]; bits != 0u; bits &= bits - 1u) {
            picked.nodes[place] = 32u * (word % (word_count / 2u)) + firstTrailingBit(bits);
            place++;
        }
        picked_bits[word] = 0u;
    }
    if thread == GROUP_SIZE - 1u {
        let group_count = place - cluster_count;
        picked.cluster_count = cluster_count;
        picked.group_count = group_count;
        work = IndirectWork(dispatch_of(cluster_count), dispatch_of((group_count + GROUP_SIZE - 1u) / GROUP_SIZE));
    }
}

// Ends a run of the culling passes: one thread turns the lists' lengths into indirect draws, and
// resets the counters for the next run.
#include "render/cull/types.inc.wgsl"

struct DrawArguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
}

@group(0) @binding(0) var<storage, read_write> draws: array<DrawArguments, TREE_LIST>;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var<storage, read_write> feedback: Feedback;
@group(0) @binding(3) var<storage, read_write> tree_groups: u32;

@compute @workgroup_size(1)
fn main() {
    for (var list = 0u; list < TREE_LIST; list++) {
        draws[list].instance_count = min(atomicExchange(&feedback.lengths[list], 0u), culling.capacity);
    }
    atomicStore(&feedback.lengths[TREE_LIST], 0u);
    for (var kind = 0u; kind < ENTRY_KINDS; kind++) {
        atomicMax(&feedback.most_entries, atomicExchange(&feedback.entries[kind], 0u));
    }
    tree_groups = 0u;
}

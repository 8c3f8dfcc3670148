// Fills in the batches' indirect draws for one slice of the listed trees.
//
// Lay the triangles of all the batches end to end. A slice is a range of them, and draws the trees
// whose first triangle is in that range. So no pass draws much more than one slice's worth, however
// many trees are listed. Usually the first slice holds them all.
#include "render/cull/types.inc.wgsl"

struct DrawSlice {
    // Where it starts and ends. Floats, because the total can pass 2^32.
    triangles: vec2f,
    batch_count: u32,
}

// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(0) var<storage> slice: DrawSlice;
@group(0) @binding(1) var<storage, read_write> batches: array<Batch>;
@group(0) @binding(2) var<storage, read_write> feedback: Feedback;

var<workgroup> triangles_of_thread: array<f32, GROUP_SIZE>;

fn triangles_per_tree(batch: u32) -> f32 {
    return f32((batches[batch].wood.index_count + batches[batch].foliage.index_count) / 3u);
}

// One workgroup makes a prefix sum: each thread takes a run of batches.
@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(local_invocation_index) thread: u32) {
    let run_length = (slice.batch_count + GROUP_SIZE - 1u) / GROUP_SIZE;
    let first = thread * run_length;
    let end = min(first + run_length, slice.batch_count);
    var own = 0.0;
    for (var batch = first; batch < end; batch++) {
        own += triangles_per_tree(batch) * f32(batches[batch].listed_count);
    }
    triangles_of_thread[thread] = own;
    workgroupBarrier();

    var before = 0.0;
    for (var earlier = 0u; earlier < thread; earlier++) {
        before += triangles_of_thread[earlier];
    }
    for (var batch = first; batch < end; batch++) {
        let listed = f32(batches[batch].listed_count);
        let trees = vec2u(clamp(ceil((slice.triangles - before) / max(triangles_per_tree(batch), 1.0)), vec2(0.0), vec2(listed)));
        // The specks' draw is one triangle over the whole screen, if there are any specks.
        let instances = select(trees.y - trees.x, u32(listed > 0.0), batch == SPECK_BATCH);
        batches[batch].first_drawn = batches[batch].first_listed + trees.x;
        batches[batch].wood.instance_count = instances;
        batches[batch].foliage.instance_count = instances;
        before += triangles_per_tree(batch) * listed;
    }
    if thread == GROUP_SIZE - 1u {
        atomicMax(&feedback.most_triangles, bitcast<u32>(before));
    }
}

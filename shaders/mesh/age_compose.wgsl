// Pointer jumping (Wyllie, 1979): each round doubles the run of ancestors that a pose accounts for,
// so a plant n segments deep takes log2(n) rounds.
#include "mesh/age.inc.wgsl"

@group(0) @binding(0) var<uniform> ageing: Ageing;
@group(0) @binding(1) var<storage> before: array<Pose>;
@group(0) @binding(2) var<storage, read_write> after: array<Pose>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= ageing.segment_count {
        return;
    }
    var pose = before[index];
    if pose.outer != NO_PARENT {
        let outer = before[pose.outer];
        pose = Pose(turned(outer.turn, pose.turn), rotate(outer.turn, pose.shift) + outer.shift, outer.outer);
    }
    after[index] = pose;
}

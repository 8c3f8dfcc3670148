// One thread for each segment finds its pose relative to its parent.
#include "mesh/age.inc.wgsl"

@group(0) @binding(0) var<uniform> ageing: Ageing;
@group(0) @binding(1) var<storage> segments: array<Segment>;
@group(0) @binding(2) var<storage, read_write> poses: array<Pose>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= ageing.segment_count {
        return;
    }
    let segment = segments[index];
    let outer = segment.link & NO_PARENT;
    if outer == NO_PARENT {
        poses[index] = AT_REST;
        return;
    }
    let continues_parent = (segment.link & CONTINUES_PARENT) != 0u;
    let closed = select(CLOSED_SHARE * (1.0 - thickness(segment, ageing.life).x), 0.0, continues_parent);
    let open = segment_direction(segment);
    let now = normalize(mix(open, segment_direction(segments[outer]), closed));
    let turn = normalize(vec4(cross(open, now), 1.0 + dot(open, now)));
    poses[index] = Pose(turn, carried(segment.start, segments[outer], ageing.life) - rotate(turn, segment.start), outer);
}

// Each thread moves and shrinks one segment, one leaf and one polygon.
#include "mesh/age.inc.wgsl"

struct Outline {
    first_point: u32,
    end_point: u32,
    parent: u32,
    birth: f32,
}

@group(0) @binding(0) var<uniform> ageing: Ageing;
@group(0) @binding(1) var<storage> grown: array<Segment>;
@group(0) @binding(2) var<storage> poses: array<Pose>;
@group(0) @binding(3) var<storage> outlines: array<Outline>;
@group(0) @binding(4) var<storage, read_write> segments: array<Segment>;
@group(0) @binding(5) var<storage, read_write> leaves: array<Leaf>;
@group(0) @binding(6) var<storage, read_write> points: array<array<f32, 3>>;

fn pack_rotation(rotation: vec4f) -> u32 {
    var parts = rotation;
    var largest = rotation;
    var dropped = 0u;
    for (var part = 1u; part < 4u; part++) {
        parts = parts.yzwx;
        if abs(parts.x) > abs(largest.x) {
            largest = parts;
            dropped = part;
        }
    }
    let bits = min(vec3u(largest.yzw * sign(largest.x) * sqrt(2.0) * 511.0 + 511.5), vec3(1022u));
    return bits.x | (bits.y << 10u) | (bits.z << 20u) | (dropped << 30u);
}

// Poses a point attached to `parent`: `turn` is the parent's rotation, and `shift` the new position.
fn placed(point: vec3f, parent: u32) -> Pose {
    if parent == NO_PARENT {
        return Pose(AT_REST.turn, point, NO_PARENT);
    }
    let pose = poses[parent];
    return Pose(pose.turn, rotate(pose.turn, carried(point, grown[parent], ageing.life)) + pose.shift, NO_PARENT);
}

fn unfolded(birth: f32) -> f32 {
    return saturate((ageing.life - birth) / UNFOLDING_LIFE);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index < ageing.segment_count {
        let segment = grown[index];
        segments[index] = Segment(
            rotate(poses[index].turn, segment.start) + poses[index].shift,
            segment.length * lengthening(segment, ageing.life),
            pack2x16snorm(octahedral_from_direction(rotate(poses[index].turn, segment_direction(segment)))),
            segment.link,
            pack2x16float(unpack2x16float(segment.radii) * thickness(segment, ageing.life)),
            segment.look,
        );
    }
    if index < ageing.leaf_count {
        let leaf = leaves[index];
        let pose = placed(to_vector(leaf.position), leaf.link & NO_PARENT);
        let size = pack2x16float(vec2(unpack2x16float(leaf.size).x * unfolded(unpack4x8unorm(leaf.link).w), 0.0));
        let rotation = pack_rotation(turned(pose.turn, leaf_rotation(leaf)));
        leaves[index] = Leaf(array(pose.shift.x, pose.shift.y, pose.shift.z), rotation, leaf.link, size | (leaf.size & 0xffff0000u));
    }
    if index < ageing.polygon_count {
        let outline = outlines[index];
        let stalk = to_vector(points[max(outline.end_point, 1u) - 1u]);
        let pose = placed(stalk, outline.parent);
        for (var at = outline.first_point; at < outline.end_point; at++) {
            let point = pose.shift + rotate(pose.turn, to_vector(points[at]) - stalk) * unfolded(outline.birth);
            points[at] = array(point.x, point.y, point.z);
        }
    }
}

// A plant part-way through its life; `src/skeleton/age.rs` does the same on the CPU. A segment moves
// with all of its ancestors, so three passes find each one's own pose, compose the poses, and then move
// the segments, leaves and polygons.
#include "mesh/skeleton.inc.wgsl"

struct Ageing {
    life: f32,
    segment_count: u32,
    leaf_count: u32,
    polygon_count: u32,
}

// A rotation and then a translation. `outer` is the nearest ancestor whose pose is not yet included.
struct Pose {
    turn: vec4f,
    shift: vec3f,
    outer: u32,
}

const AT_REST = Pose(vec4(0.0, 0.0, 0.0, 1.0), vec3(0.0), NO_PARENT);

fn turned(outer: vec4f, inner: vec4f) -> vec4f {
    let axis = outer.w * inner.xyz + inner.w * outer.xyz + cross(outer.xyz, inner.xyz);
    return normalize(vec4(axis, outer.w * inner.w - dot(outer.xyz, inner.xyz)));
}

fn life_span(segment: Segment) -> vec2f {
    return unpack2x16unorm(segment.look).y + vec2(0.0, exp2(-f32(segment.link >> DURATION_SHIFT) / DURATION_STEPS_PER_HALVING));
}

fn lengthening(segment: Segment, life: f32) -> f32 {
    let span = life_span(segment);
    return saturate((life - span.x) / (span.y - span.x));
}

fn thickness(segment: Segment, life: f32) -> vec2f {
    let share = saturate((life - life_span(segment)) / (1.0 - life_span(segment)));
    return sqrt(share * sqrt(share));
}

// Moves a point attached to `parent` to where it is at this `life`, when the parent is shorter and thinner.
fn carried(point: vec3f, parent: Segment, life: f32) -> vec3f {
    let direction = segment_direction(parent);
    let fraction = saturate(dot(point - parent.start, direction) / max(parent.length, 1e-30));
    let along = direction * parent.length * fraction;
    let shares = thickness(parent, life);
    return parent.start + along * lengthening(parent, life) + (point - parent.start - along) * mix(shares.x, shares.y, fraction);
}

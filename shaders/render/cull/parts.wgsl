// One workgroup for each listed tree. Its threads cull the tree's meshlets and cards, and put those
// that are left in the draw lists.
#include "render/cull/hiz_test.inc.wgsl"
#include "render/cull/lists.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"

// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(0) var<storage> view: View;
@group(0) @binding(1) var<uniform> culling: Culling;
@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var hiz: texture_2d<f32>;
@group(0) @binding(4) var<storage> parts: array<Part>;
@group(0) @binding(5) var<storage, read_write> drawn: array<Drawn>;
@group(0) @binding(6) var<storage, read_write> feedback: Feedback;

fn cull_part(tree: VisibleInstance, part: Part) {
    let offset = tree.scale * world_from_plant_dir(tree, part.centre);
    let spin = abs(unpack2x16snorm(tree.spin));
    let at_rest = tree.scale * vec3(dot(spin, part.half_extent.xz), part.half_extent.y, dot(spin, part.half_extent.zx));
    let centre = tree.position + offset + trunk_shift(tree, offset.y);
    let half_extent = at_rest + wind_margin(tree, offset, at_rest);

    // The sun sees trees side by side, so there a phase is a depth within each tree.
    let in_crown = offset - UP * 0.5 * unpack2x16float(tree.size).x;
    let key = select(distance(view.eye, centre), dot(in_crown, view.forward), view.is_parallel != 0u);
    if key < culling.near || key >= culling.far || !in_frustum(centre, length(half_extent.xz), half_extent.y) {
        return;
    }
    if culling.tests_occlusion == 0u || !is_occluded(centre, half_extent) {
        append(part.list_and_triangles & 0xffu, Drawn(tree, part.index, 0u), part.list_and_triangles >> 8u);
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let tree_count = min(atomicLoad(&feedback.lengths[TREE_LIST]), culling.capacity);
    for (var place = group.x; place < tree_count; place += MAX_DISPATCH) {
        let listed = drawn[TREE_LIST * culling.capacity + place];
        for (var part = thread; part < listed.count; part += GROUP_SIZE) {
            cull_part(listed.tree, parts[listed.index + part]);
        }
    }
}

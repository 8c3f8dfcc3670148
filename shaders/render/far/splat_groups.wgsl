// One thread for each group writes its id into the pixels whose rays hit one of its trees.
#include "common/dispatch.inc.wgsl"
#include "render/far/group.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> culling: Culling;
@group(0) @binding(3) var atlas_colour: texture_2d<f32>;
@group(0) @binding(4) var atlas_normal_depth: texture_2d<f32>;
@group(0) @binding(5) var<storage> nodes: array<Node>;
@group(0) @binding(6) var<storage> picked: PickedNodes;
@group(0) @binding(7) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(8) var<storage> variants: array<GpuVariant>;
@group(0) @binding(9) var<storage, read_write> visibility: array<atomic<u32>>;
@group(0) @binding(10) var<storage, read_write> feedback: Feedback;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let place = linear_index(thread);
    if place >= picked.group_count {
        return;
    }
    let index = picked.nodes[picked.cluster_count + place];
    let group = group_of(nodes[index]);
    let planting = planting_of(group.node);

    // The box on screen round its ground, raised to the treetops and widened by the crowns.
    let top_m = plantings[planting].top_m / (1.0 + BOUNDS_MARGIN);
    let clip = view.clip_from_world * vec4(group.centre + UP * top_m / 2.0, 1.0);
    if clip.w < 0.1 * distance(view.eye, group.centre) {
        return;
    }
    let half_m = group.half_m + 0.5 * plantings[planting].radius_m;
    let edges = mat3x3(vec3(1.0, group.node.ground.y, 0.0) * half_m.x, vec3(0.0, group.node.ground.z, 1.0) * half_m.y, UP * top_m / 2.0);
    let reach = (abs(motion_of(clip, edges[0])) + abs(motion_of(clip, edges[1])) + abs(motion_of(clip, edges[2]))) * view.size;
    let low = clamp(ceil(pixel_of(clip) - reach - 0.5), vec2(0.0), view.size);
    let size = clamp(ceil(pixel_of(clip) + reach - 0.5), vec2(0.0), view.size) - low;

    let bits = id_bits();
    let id = first_group_id() + place;
    // One loop over all its pixels keeps neighbouring threads in step better than two.
    for (var n = 0.5; n < size.x * size.y; n += 1.0) {
        let row = floor(n / size.x);
        let pixel = low + vec2(floor(n) - row * size.x, row);
        let collision = trace_group(group, pixel, index);
        if collision.is_hit {
            atomicMax(&visibility[word_at(pixel)], pack_visibility(collision.depth_m, id, bits));
        }
    }
    atomicAdd(&feedback.grouped_trees[place / GROUP_SIZE % SPREAD_COUNTERS], group.node.tree_count);
    if culling.counts_fragments != 0u {
        atomicAdd(&feedback.group_fragments[place / GROUP_SIZE % SPREAD_COUNTERS], u32(size.x * size.y));
    }
}

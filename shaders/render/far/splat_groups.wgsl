// One thread for each group writes its id into the pixels whose rays hit one of its trees.
#include "common/dispatch.inc.wgsl"
#include "render/far/group.inc.wgsl"
#include "render/far/splat.inc.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let place = linear_index(thread);
    if place >= picked.group_count {
        return;
    }
    let index = picked.nodes[picked.cluster_count + place];
    let group = group_of(index);

    // The box on screen round its ground, raised to the treetops and widened by the crowns.
    let half_height_m = group.middle_m * group.scales.y;
    let clip = clip_of(group.centre, UP * half_height_m);
    if group.variant == NO_VARIANT || clip.w < 0.1 * distance(view.eye, group.centre) {
        return;
    }
    let half_m = group.half_m + 0.7 * group.radius_m * group.scales.y;
    let edges = mat3x3(vec3(1.0, group.slopes.x, 0.0) * half_m.x, vec3(0.0, group.slopes.y, 1.0) * half_m.y, UP * half_height_m);
    let pixels = pixels_round(pixel_of(clip), (abs(screen_step(clip, edges[0])) + abs(screen_step(clip, edges[1])) + abs(screen_step(clip, edges[2]))) * view.size);
    claim_rows(GROUP_ROWS, pixels);
    let size = pixels.zw - pixels.xy;

    let bits = id_bits();
    let id = first_group_id() + place * MAX_COLLISIONS;
    // One loop over all its pixels keeps neighbouring threads in step better than two.
    for (var n = 0.5; n < size.x * size.y; n += 1.0) {
        let row = floor(n / size.x);
        let pixel = pixels.xy + vec2(floor(n) - row * size.x, row);
        let track = track_through(group, pixel);
        let gap_count = min((track.last_m - track.first_m) / group.gap_m, f32(MAX_COLLISIONS));
        var gap = 0u;
        while f32(gap) < gap_count && !collide(group, track, gap).is_hit {
            gap++;
        }
        if f32(gap) < gap_count {
            atomicMax(&visibility[word_at(pixel)], pack_visibility(collide(group, track, gap).depth_m, id + gap, bits));
        }
    }
    atomicAdd(&feedback.grouped_trees[place / GROUP_SIZE % SPREAD_COUNTERS], nodes[index].tree_count);
    if culling.counts_fragments != 0u {
        atomicAdd(&feedback.group_fragments[place / GROUP_SIZE % SPREAD_COUNTERS], u32(size.x * size.y));
    }
}

// Appends to the draw lists, which lie end to end in `drawn`. The including shader binds that,
// `culling` and `feedback`.
#include "render/cull/types.inc.wgsl"

// Returns the entry's place in its list.
fn append(list: u32, entry: Drawn, triangles: u32) -> u32 {
    let place = atomicAdd(&feedback.lengths[list], 1u);
    if place < culling.capacity {
        drawn[list * culling.capacity + place] = entry;
    }
    if culling.is_counted != 0u && atomicAdd(&feedback.triangles[0], triangles) > 0xffffffffu - triangles {
        atomicAdd(&feedback.triangles[1], 1u);
    }
    return place;
}

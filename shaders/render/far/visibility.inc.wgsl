// The visibility buffer of the far trees: one word a pixel, with nearness in the high bits and an id in
// the low. `atomicMax` is then the depth test. Specks take the first ids, and groups the rest.
// The including shader binds `frame`, `view` and `picked`.
#include "render/cull/types.inc.wgsl"
#include "render/bindings/view.inc.wgsl"

// Nearness is logarithmic: 0 at the view distance, and largest after this many halvings of it.
const NEARNESS_OCTAVES = 12.0;
// A view that needs more takes them from nearness, so no number of trees is too many.
const USUAL_ID_BITS = 19u;

// A ray through a group stops after this many trees; by then nearly all have hit one or left. A group's
// id says which tree it was.
const MAX_COLLISIONS = 16u;

fn first_group_id() -> u32 {
    return picked.cluster_count * GROUP_SIZE;
}

fn id_bits() -> u32 {
    return max(32u - countLeadingZeros(first_group_id() + picked.group_count * MAX_COLLISIONS), USUAL_ID_BITS);
}

// Never 0, which is an empty pixel.
fn pack_visibility(depth_m: f32, id: u32, bits: u32) -> u32 {
    let steps = f32(0xffffffffu >> bits);
    return (u32(clamp(log2(frame.view_distance_m / depth_m) / NEARNESS_OCTAVES * steps, 1.0, steps)) << bits) | id;
}

fn id_of(word: u32) -> u32 {
    return word & ((1u << id_bits()) - 1u);
}

// The first words say which rows hold any specks, and any groups, so that the rest need not be shaded.
// Each pair is the rows from the first such to the bottom, and from the top to the last such.
const SPECK_ROWS = 0u;
const GROUP_ROWS = 2u;

fn word_at(pixel: vec2f) -> u32 {
    return VISIBILITY_HEADER_WORDS + u32(pixel.y) * u32(view.size.x) + u32(pixel.x);
}

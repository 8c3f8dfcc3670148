// One mip of the Hi-Z pyramid: each texel is the farthest of a square of those below it.

struct Reduction {
    // The rectangle of `finer` that is read.
    origin: vec2u,
    size: vec2u,
}

@group(0) @binding(0) var finer: texture_2d<f32>;
@group(0) @binding(1) var coarser: texture_storage_2d<r32float, write>;
// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(2) var<storage> reduction: Reduction;

fn farthest_of_four(low: vec2u, last: vec2u) -> f32 {
    let corners = vec4i(min(vec4(low, low + 1u), last.xyxy));
    let diagonal = min(textureLoad(finer, corners.xy, 0).r, textureLoad(finer, corners.zw, 0).r);
    return min(diagonal, min(textureLoad(finer, corners.zy, 0).r, textureLoad(finer, corners.xw, 0).r));
}

const_assert HIZ_BLOCK == 4u;

@compute @workgroup_size(HIZ_GROUP_SIDE, HIZ_GROUP_SIDE)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if any(thread.xy * HIZ_BLOCK >= reduction.size) {
        return;
    }
    let low = reduction.origin + thread.xy * HIZ_BLOCK;
    let last = reduction.origin + reduction.size - 1u;
    let upper = min(farthest_of_four(low, last), farthest_of_four(low + vec2(2u, 0u), last));
    let lower = min(farthest_of_four(low + vec2(0u, 2u), last), farthest_of_four(low + 2u, last));
    textureStore(coarser, thread.xy, vec4(min(upper, lower)));
}

// One mip of the Hi-Z pyramid: each texel is the farthest of a square of those below it.
#include "common/dispatch.inc.wgsl"

struct Reduction {
    // The rectangle of `finer` that is read.
    origin: vec2u,
    size: vec2u,
    square_side: u32,
}

@group(0) @binding(0) var finer: texture_2d<f32>;
@group(0) @binding(1) var coarser: texture_storage_2d<r32float, write>;
// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(2) var<storage> reduction: Reduction;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let origin = reduction.origin;
    let last = reduction.size - 1u;
    let side = reduction.square_side;
    let size = last / side + 1u;
    let texel = vec2(linear_index(thread) % size.x, linear_index(thread) / size.x);
    if texel.y >= size.y {
        return;
    }
    var farthest = 1.0;
    // Nothing is farther than the sky, so a square that shows any is done.
    for (var row = 0u; row < side && farthest > 0.0; row += 2u) {
        for (var column = 0u; column < side; column += 2u) {
            let low = origin + min(texel * side + vec2(column, row), last);
            let high = min(low + 1u, origin + last);
            farthest = min(farthest, min(textureLoad(finer, low, 0).r, textureLoad(finer, vec2(high.x, low.y), 0).r));
            farthest = min(farthest, min(textureLoad(finer, high, 0).r, textureLoad(finer, vec2(low.x, high.y), 0).r));
        }
    }
    textureStore(coarser, texel, vec4(farthest));
}

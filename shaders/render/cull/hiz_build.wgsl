// One mip of the Hi-Z pyramid: each texel is the farthest of a square of those below it.
#include "common/dispatch.inc.wgsl"

@group(0) @binding(0) var<uniform> square_side: u32;
@group(0) @binding(1) var finer: texture_2d<f32>;
@group(0) @binding(2) var coarser: texture_storage_2d<r32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let size = textureDimensions(coarser);
    let texel = vec2(linear_index(thread) % size.x, linear_index(thread) / size.x);
    if texel.y >= size.y {
        return;
    }
    let last = textureDimensions(finer) - 1u;
    var farthest = 1.0;
    // Nothing is farther than the sky, so a square that shows any is done.
    for (var n = 0u; n < square_side * square_side && farthest > 0.0; n++) {
        let source = texel * square_side + vec2(n % square_side, n / square_side);
        farthest = min(farthest, textureLoad(finer, min(source, last), 0).r);
    }
    textureStore(coarser, texel, vec4(farthest));
}

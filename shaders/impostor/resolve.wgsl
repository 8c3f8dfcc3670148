// One thread for each texel averages its four samples.
#include "impostor/sample.inc.wgsl"

@group(0) @binding(0) var<uniform> slice: Slice;
@group(0) @binding(1) var<storage> samples: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> texels: array<Texel>;

const_assert SAMPLES_PER_SIDE == 2u;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let texel = linear_index(thread);
    if texel >= slice.texel_count {
        return;
    }
    let upper = samples[2u * texel];
    let lower = samples[2u * texel + 1u];
    var blend = Blend();
    blend_sample(&blend, upper.xy);
    blend_sample(&blend, upper.zw);
    blend_sample(&blend, lower.xy);
    blend_sample(&blend, lower.zw);
    // The noise depends on the samples alone, so a tile is the same whichever slice it is in.
    texels[texel] = mean_texel(blend, 4.0, hash_unit(upper.x + upper.w + lower.y + lower.z));
}

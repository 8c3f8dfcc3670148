// The next mip. Alpha is coverage, so its plain mean keeps the covered area; everything else is
// weighted by it. Tiles are reduced one by one, and so never mix.
#include "impostor/tile.inc.wgsl"

@group(0) @binding(0) var<uniform> slice: Slice;
@group(0) @binding(1) var<storage> tiles: array<GpuTile>;
@group(0) @binding(2) var<storage> tile_of_block: array<u32>;
@group(0) @binding(3) var<storage, read_write> texels: array<Texel>;
@group(0) @binding(4) var<storage> finer: array<Texel>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let texel = linear_index(thread);
    if texel >= slice.texel_count {
        return;
    }
    let tile = tiles[tile_of_block[block_of(texel, slice.mip)]];
    let first = 2u * place_in(tile, texel, slice.mip);
    var blend = Blend();
    var picked = 0u;
    for (var corner = 0u; corner < 4u; corner++) {
        let source = finer[texel_at(tile, first + vec2(corner & 1u, corner >> 1u), slice.mip - 1u)];
        let colour = unpack4x8unorm(source.x);
        let brightness_before = blend.brightness;
        blend_in(&blend, colour.rgb * colour.rgb, colour.a, unpack_normal_depth(unpack4x8unorm(source.y)));
        picked = select(picked, source.y, hash_unit(source.x + source.y + corner) * blend.brightness >= brightness_before);
    }
    let mean = mean_texel(blend, 4.0, texel_noise(first));
    // This mip's normals also serve the finer one. A mean would light it too evenly, so one of the four
    // is picked, with a chance that follows its brightness.
    texels[texel] = Texel(mean.x, select(mean.y, picked, slice.mip == slice.first_normal_mip));
}

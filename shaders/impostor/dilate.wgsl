// Vagtborg's alpha dilation, on the way into the atlas. Bilinear filtering would blend the black of
// empty texels into every edge, so each empty texel takes the mean colour of its covered neighbours and
// keeps an alpha of 0. Bilinear filtering reaches one texel, so one round on each mip is enough.
#include "impostor/tile.inc.wgsl"

@group(0) @binding(0) var<uniform> slice: Slice;
@group(0) @binding(1) var<storage> tiles: array<GpuTile>;
@group(0) @binding(2) var<storage> tile_of_block: array<u32>;
@group(0) @binding(3) var<storage> texels: array<Texel>;
@group(0) @binding(4) var atlas_colour: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(5) var atlas_normal_depth: texture_storage_2d<rgba8unorm, write>;

fn bytes_of(packed: u32) -> vec4u {
    return (vec4(packed) >> vec4(0u, 8u, 16u, 24u)) & vec4(0xffu);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let texel = linear_index(thread);
    if texel >= slice.texel_count {
        return;
    }
    let tile = tiles[tile_of_block[block_of(texel, slice.mip)]];
    let place = place_in(tile, texel, slice.mip);
    let size = tile.size >> vec2(slice.mip);
    var colour = bytes_of(texels[texel].x);
    var normal_depth = texels[texel].y;

    if colour.a == 0u {
        var count = 0u;
        colour = vec4(0u);

        for (var n = 0u; n < 9u; n++) {
            // At the left and top edges the unsigned subtraction wraps, so one test rejects all four sides.
            let neighbour = place + vec2(n % 3u, n / 3u) - 1u;
            if all(neighbour < size) {
                let source = texels[texel_at(tile, neighbour, slice.mip)];
                let covered = u32(source.x >> 24u != 0u);
                colour += covered * bytes_of(source.x & 0xffffffu);
                normal_depth = select(normal_depth, source.y, covered != 0u);
                count += covered;
            }
        }
        colour = vec4u(vec4f(colour) / f32(max(count, 1u)) + 0.501);
    }
    let in_atlas = (tile.origin >> vec2(slice.mip)) + place;
    textureStore(atlas_colour, in_atlas, vec4f(colour) / 255.0);
    textureStore(atlas_normal_depth, in_atlas, unpack4x8unorm(normal_depth));
}

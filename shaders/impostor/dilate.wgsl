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
    var source = texel;

    if colour.a == 0u {
        var count = 0u;
        colour = vec4(0u);
        for (var row = max(place.y, 1u) - 1u; row < min(place.y + 2u, size.y); row++) {
            let middle = texel_at(tile, vec2(place.x, row), slice.mip);
            // At the tile's edge, the missing neighbour reads the middle texel and counts for nothing.
            let is_inside = vec3(place.x > 0u, true, place.x + 1u < size.x);
            let at = select(vec3(middle), vec3(middle - 1u, middle, middle + 1u), is_inside);
            let words = vec3(texels[at.x].x, texels[at.y].x, texels[at.z].x);
            let covered = vec3u(is_inside) * vec3u(words >> vec3(24u) != vec3(0u));
            colour += covered.x * bytes_of(words.x) + covered.y * bytes_of(words.y) + covered.z * bytes_of(words.z);
            count += covered.x + covered.y + covered.z;
            source = select(select(select(source, at.x, covered.x != 0u), at.y, covered.y != 0u), at.z, covered.z != 0u);
        }
        colour = vec4(vec3u(vec3f(colour.rgb) / f32(max(count, 1u)) + 0.501), 0u);
    }
    let in_atlas = (tile.origin >> vec2(slice.mip)) + place;
    textureStore(atlas_colour, in_atlas, vec4f(colour) / 255.0);
    if slice.mip >= slice.first_normal_mip {
        textureStore(atlas_normal_depth, in_atlas, unpack4x8unorm(texels[source].y));
    }
}

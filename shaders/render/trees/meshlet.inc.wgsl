// A meshlet is MESHLET_QUADS quads of one mesh, culled as one. Every corner is one texel of the pool:
// 48 bits of position, 16 of normal, and then the mesher's `uv` and `paint` words.
#include "common/math.inc.wgsl"
#include "mesh/vertex.inc.wgsl"

const MESHLET_CORNERS = 4u * MESHLET_QUADS;
// Positions lie in a cube round the plant's centre. This is half its side, as a share of the plant's size.
const PACKING_REACH = 1.0;
// A leaf's texture does not repeat, so the top bits of its `uv` are free to say how much it flutters.
const FLUTTER_SHIFT = 25u;
// A quad that hugs a leaf may reach past its texture, so this is added to keep `uv` positive.
const LEAF_UV_BORDER = 1.0;

fn pool_texel(meshlet: u32, corner: u32, pool_width: u32) -> vec2u {
    let index = meshlet * MESHLET_CORNERS + corner;
    return vec2(index & (pool_width - 1u), index >> firstTrailingBit(pool_width));
}

fn unpack_position(corner: vec4u, centre: vec3f, size_m: f32) -> vec3f {
    return centre + PACKING_REACH * size_m * vec3(unpack2x16snorm(corner.x), unpack2x16snorm(corner.y).x);
}

fn unpack_normal(corner: vec4u) -> vec3f {
    return direction_from_octahedral(unpack4x8snorm(corner.y).zw);
}

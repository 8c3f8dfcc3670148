// A meshlet is MESHLET_QUADS quads of one mesh, culled as one. Every corner is one texel of the pool:
// 48 bits of position, 16 of normal, and then the mesher's `uv` and `paint` words.
#include "common/math.inc.wgsl"
#include "mesh/vertex.inc.wgsl"

const MESHLET_CORNERS = 4u * MESHLET_QUADS;
// Positions lie in a cube round the plant's centre. This is half its side, as a share of the plant's size.
const PACKING_REACH = 1.0;
// A leaf's texture does not repeat, so its `uv` word has room for more: 13 bits each of u and v, five of
// flutter, and this one, which says that it has a normal map.
const HAS_LEAF_NORMALS = 1u << 31u;
// A quad that hugs a leaf may reach past its texture, so this is added to keep `uv` positive.
const LEAF_UV_BORDER = 0.5;

// `flutter` is negative if the leaf has a normal map.
fn pack_leaf_uv(uv: vec2f, flutter: f32) -> u32 {
    let steps = vec3u(clamp(vec3((uv + LEAF_UV_BORDER) * FINE_UV_STEPS, 31.0 * abs(flutter)) + 0.5, vec3(0.0), vec3(8191.0, 8191.0, 31.0)));
    return steps.x | (steps.y << 13u) | (steps.z << 26u) | select(0u, HAS_LEAF_NORMALS, flutter < 0.0);
}

// u, v and flutter.
fn unpack_leaf_uv(word: u32) -> vec3f {
    let steps = vec3f(vec3i((vec3(word) >> vec3(0u, 13u, 26u)) & vec3(8191u, 8191u, 31u)));
    return vec3(steps.xy / FINE_UV_STEPS - LEAF_UV_BORDER, steps.z / 31.0);
}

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

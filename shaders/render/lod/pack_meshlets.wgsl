// One thread for each meshlet copies its quads from a mesh into the pool, and finds their bounds.
#include "common/dispatch.inc.wgsl"
#include "render/bindings/instances.inc.wgsl"
#include "render/trees/meshlet.inc.wgsl"

struct Packing {
    centre: vec3f,
    size_m: f32,
    first_meshlet: u32,
    first_part: u32,
    // The wood's meshlets come first.
    wood_count: u32,
    meshlet_count: u32,
}

// Not a uniform: Mesa's software driver would compile this shader anew for each value.
@group(0) @binding(0) var<storage> packing: Packing;
@group(0) @binding(1) var<storage> vertices: array<Vertex>;
@group(0) @binding(2) var<storage> indices: array<u32>;
// See `src/mesh/meshlets.rs`.
@group(0) @binding(3) var<storage> quads: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> parts: array<Part>;
@group(0) @binding(5) var pool: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(6) var<storage> hugs: array<vec2f>;

// A vertex whose parts can be interpolated.
struct Corner {
    position: vec3f,
    normal_and_flutter: vec4f,
    uv: vec2f,
    tint: vec3f,
    layer: u32,
    // As the mesher packed it. Wood's corners never move, so they keep this.
    packed_uv: u32,
}

fn corner_of(quad: u32, corner: u32) -> Corner {
    // A lone triangle repeats its last corner, and padding repeats its first, to have no area.
    let step = min(select(corner, 5u, corner == 3u), max(3u * (quad >> QUAD_COUNT_SHIFT), 1u) - 1u);
    let vertex = vertices[indices[3u * (quad & ((1u << QUAD_COUNT_SHIFT) - 1u)) + step]];
    let uv = saturate(unpack_uv(vertex.uv));
    return Corner(to_vector(vertex.position), unpack4x8snorm(vertex.normal), uv, unpack_tint(vertex.paint), unpack_layer(vertex.paint), vertex.uv);
}

// Exact at either end, which `mix` need not be. Shading stays within that of the two ends.
fn between(a: Corner, b: Corner, share: f32) -> Corner {
    let inside = saturate(share);
    return Corner(
        a.position * (1.0 - share) + b.position * share,
        mix(a.normal_and_flutter, b.normal_and_flutter, inside),
        a.uv * (1.0 - share) + b.uv * share,
        mix(a.tint, b.tint, inside),
        a.layer,
        select(a.packed_uv, b.packed_uv, share > 0.5),
    );
}

fn pack_corner(corner: Corner, is_wood: bool) -> vec4u {
    let place = (corner.position - packing.centre) / (PACKING_REACH * packing.size_m);
    let normal = pack4x8snorm(vec4(0.0, 0.0, octahedral_from_direction(normalize_or(corner.normal_and_flutter.xyz, UP))));
    let uv = select(pack_leaf_uv(corner.uv, corner.normal_and_flutter.w), corner.packed_uv, is_wood);
    return vec4(pack2x16snorm(place.xy), pack2x16snorm(vec2(place.z, 0.0)) | normal, uv, pack_paint(corner.tint, corner.layer));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= packing.meshlet_count {
        return;
    }
    let is_wood = index < packing.wood_count;
    let meshlet = packing.first_meshlet + index;
    var low = vec3(1e30);
    var high = vec3(-1e30);
    var triangles = 0u;
    for (var number = 0u; number < MESHLET_QUADS; number++) {
        let quad = quads[index * MESHLET_QUADS + number];
        let corners = array(corner_of(quad.x, 0u), corner_of(quad.x, 1u), corner_of(quad.x, 2u), corner_of(quad.x, 3u));
        // Only the back of a two-sided quad gives wood a hug.
        let is_back = is_wood && quad.y != 0u;
        for (var corner = 0u; corner < 4u; corner++) {
            let hug = hugs[4u * quad.y + corner];
            var moved = between(between(corners[0], corners[1], hug.x), between(corners[3], corners[2], hug.x), hug.y);
            moved.normal_and_flutter *= select(1.0, -1.0, is_back);
            let packed = pack_corner(moved, is_wood);
            textureStore(pool, pool_texel(meshlet, 4u * number + corner, textureDimensions(pool).x), packed);

            let position = unpack_position(packed, packing.centre, packing.size_m);
            low = min(low, position);
            high = max(high, position);
        }
        triangles += quad.x >> QUAD_COUNT_SHIFT;
    }
    parts[packing.first_part + index] = Part((low + high) / 2.0, meshlet, (high - low) / 2.0, select(FOLIAGE_LIST, WOOD_LIST, is_wood) | (triangles << 8u));
}

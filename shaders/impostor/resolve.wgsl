// One thread for each texel shades the nearest triangle at each of its samples, and averages them.
#include "impostor/triangle.inc.wgsl"

@group(0) @binding(0) var<uniform> slice: Slice;
@group(0) @binding(1) var<storage> tiles: array<GpuTile>;
@group(0) @binding(2) var<storage> tile_of_block: array<u32>;
@group(0) @binding(3) var<storage, read_write> texels: array<Texel>;
@group(0) @binding(4) var<storage> vertices: array<Vertex>;
@group(0) @binding(5) var<storage> indices: array<u32>;
@group(0) @binding(6) var<storage> samples: array<u32>;
@group(0) @binding(7) var materials: texture_2d_array<f32>;
@group(0) @binding(8) var material_sampler: sampler;

const SAMPLES_PER_TEXEL = SAMPLES_PER_SIDE * SAMPLES_PER_SIDE;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let texel = linear_index(thread);
    if texel >= slice.texel_count {
        return;
    }
    let tile = tiles[tile_of_block[block_of(texel, 0u)]];
    let first_sample = place_in(tile, texel, 0u) * SAMPLES_PER_SIDE;
    let axes = mat3x3(normalize(tile.x_row.xyz), -normalize(tile.y_row.xyz), normalize(tile.z_row.xyz));

    // Listing the hits first lets empty texels, which are most, skip the shading loop.
    var hits: array<vec2u, SAMPLES_PER_TEXEL>;
    var hit_count = 0u;
    for (var corner = 0u; corner < SAMPLES_PER_TEXEL; corner++) {
        let won = samples[sample_index(tile, first_sample + vec2(corner % SAMPLES_PER_SIDE, corner / SAMPLES_PER_SIDE))];
        hits[hit_count] = vec2(corner, won);
        hit_count += u32(won != 0u);
    }

    var blend = Blend();
    for (var hit = 0u; hit < hit_count; hit++) {
        let corner = hits[hit].x;
        let id = (hits[hit].y & ((1u << tile.id_bits) - 1u)) - 1u;
        let shape = project_triangle(tile, id);
        let weights = saturate(weights_at(shape, sample_point(first_sample + vec2(corner % SAMPLES_PER_SIDE, corner / SAMPLES_PER_SIDE))));
        let mapping = mapping_of(shape);
        var tint = vec3(0.0);
        var normal = vec3(0.0);
        for (var n = 0u; n < 3u; n++) {
            tint += weights[n] * unpack_tint(vertices[shape.corners[n]].paint);
            normal += weights[n] * unpack4x8snorm(vertices[shape.corners[n]].normal).xyz;
        }
        let facing = normalize_or(normal, UP) * -sign(shape.area);
        let colour = textureSampleLevel(materials, material_sampler, mapping.uvs * weights, mapping.layer, mapping.mip);
        blend_in(&blend, saturate(tint * colour.rgb), 1.0, NormalDepth(facing * axes, f32(id >= tile.wood_count), 2.0 * dot(shape.z, weights) - 1.0));
    }
    texels[texel] = mean_texel(blend, f32(SAMPLES_PER_TEXEL), texel_noise(first_sample));
}

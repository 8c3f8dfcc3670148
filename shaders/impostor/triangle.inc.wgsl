// A mesh triangle as one tile sees it. The including shader binds `vertices` and `indices`.
#include "impostor/tile.inc.wgsl"
#include "mesh/vertex.inc.wgsl"

struct Triangle {
    corners: vec3u,
    x: vec3f,
    y: vec3f,
    z: vec3f,
    // Twice its area in samples; negative when it faces the viewer, since y runs down.
    area: f32,
}

fn project_triangle(tile: GpuTile, id: u32) -> Triangle {
    let first = 3u * (tile.first_triangle + id);
    let corners = vec3(indices[first], indices[first + 1u], indices[first + 2u]);
    let points = mat3x4(
        vec4(to_vector(vertices[corners.x].position), 1.0),
        vec4(to_vector(vertices[corners.y].position), 1.0),
        vec4(to_vector(vertices[corners.z].position), 1.0),
    );
    let x = tile.x_row * points;
    let y = tile.y_row * points;
    return Triangle(corners, x, y, tile.z_row * points, cross2(x.yz - x.x, y.yz - y.x));
}

fn weights_at(shape: Triangle, point: vec2f) -> vec3f {
    let x = shape.x - point.x;
    let y = shape.y - point.y;
    return (x.yzx * y.zxy - x.zxy * y.yzx) / shape.area;
}

// Rows of samples are staggered, so that a thin upright stem cannot slip between all of them.
fn sample_point(sample: vec2u) -> vec2f {
    return vec2f(sample) + vec2(0.05 + 0.9 * fract(0.618034 * f32(sample.y)), 0.5);
}

fn sample_index(tile: GpuTile, sample: vec2u) -> u32 {
    return SAMPLES_PER_SIDE * (SAMPLES_PER_SIDE * tile.first_texel + sample.y * tile.size.x) + sample.x;
}

struct Mapping {
    uvs: mat3x2f,
    layer: u32,
    // The mip whose texels are about as large as a sample.
    mip: f32,
}

fn mapping_of(shape: Triangle) -> Mapping {
    let uvs = mat3x2(
        unpack_uv(vertices[shape.corners.x].uv),
        unpack_uv(vertices[shape.corners.y].uv),
        unpack_uv(vertices[shape.corners.z].uv),
    );
    let texels_per_sample = abs(cross2(uvs[1] - uvs[0], uvs[2] - uvs[0]) / shape.area) * MATERIAL_TEXELS;
    return Mapping(uvs, unpack_layer(vertices[shape.corners.x].paint), 0.5 * log2(max(texels_per_sample, 1.0)));
}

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

// Where in its column a row's sample lies. Rows are staggered, so that a thin upright stem cannot slip
// between all of them.
fn stagger(row: f32) -> f32 {
    return 0.05 + 0.9 * fract(0.618034 * row);
}

// One thread for each polygon gives its outline a normal, texture coordinates and a material.
#include "mesh/skeleton.inc.wgsl"
#include "mesh/crown_ao.inc.wgsl"

struct PolygonJob {
    first_point: u32,
    point_count: u32,
    look: u32,
    growth: f32,
    first_vertex: u32,
    first_index: u32,
    // Its triangles, as positions in the outline.
    first_corner: u32,
    corner_count: u32,
}

@group(0) @binding(0) var<uniform> meshing: Meshing;
@group(0) @binding(1) var<storage> crown_ao: array<f32>;
@group(0) @binding(2) var<storage> paints: array<GpuMaterial>;
@group(0) @binding(3) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(4) var<storage, read_write> indices: array<u32>;
@group(0) @binding(5) var<storage> points: array<array<f32, 3>>;
@group(0) @binding(6) var<storage> jobs: array<PolygonJob>;
@group(0) @binding(7) var<storage> corners: array<u32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= meshing.count {
        return;
    }
    let job = jobs[index];
    // The turtle ends an outline where it began: at the stalk. The farthest point is the tip.
    let stalk = to_vector(points[job.first_point + job.point_count - 1u]);
    var midrib = vec3(0.0);
    var area = vec3(0.0);
    var previous = vec3(0.0);
    for (var corner = 0u; corner < job.point_count; corner++) {
        let offset = to_vector(points[job.first_point + corner]) - stalk;
        area += cross(previous, offset);
        midrib = select(midrib, offset, length(offset) > 1.001 * length(midrib));
        previous = offset;
    }
    let normal = normalize_or(area, UP);
    let along = midrib / max(dot(midrib, midrib), 1e-20);
    let across = cross(along, normal);
    let centre = stalk + 0.5 * midrib;
    let paint = paints[job.look];
    let tint = varied_tint(paint, job.first_point) * crown_ao_at(centre);

    for (var corner = 0u; corner < job.point_count; corner++) {
        let offset = to_vector(points[job.first_point + corner]) - centre;
        let uv = saturate(0.5 + vec2(dot(offset, across), -dot(offset, along)));
        vertices[job.first_vertex + corner] = pack_vertex(centre + offset * job.growth, normal, 0.0, uv, tint, paint.layer);
    }
    for (var corner = 0u; corner < job.corner_count; corner++) {
        indices[job.first_index + corner] = job.first_vertex + corners[job.first_corner + corner];
    }
}

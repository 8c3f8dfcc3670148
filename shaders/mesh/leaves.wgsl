// One thread for each leaf, flower or fruit copies its surface into place.
#include "mesh/skeleton.inc.wgsl"
#include "mesh/crown_ao.inc.wgsl"

struct LeafJob {
    leaf: u32,
    // Leaves that survive thinning grow by this, so that the crown keeps its area.
    growth: f32,
    first_vertex: u32,
    first_index: u32,
}

struct SurfaceVertex {
    position: vec3f,
    u: f32,
    normal: vec3f,
    v: f32,
}

@group(0) @binding(0) var<uniform> meshing: Meshing;
@group(0) @binding(1) var<storage> crown_ao: array<f32>;
@group(0) @binding(2) var<storage> paints: array<GpuMaterial>;
@group(0) @binding(3) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(4) var<storage, read_write> indices: array<u32>;
@group(0) @binding(5) var<storage> leaves: array<Leaf>;
@group(0) @binding(6) var<storage> jobs: array<LeafJob>;
@group(0) @binding(7) var<storage> surface_vertices: array<SurfaceVertex>;
@group(0) @binding(8) var<storage> surface_indices: array<u32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= meshing.count {
        return;
    }
    let job = jobs[index];
    let leaf = leaves[job.leaf];
    let paint = paints[leaf.size >> 16u];
    let size = unpack2x16float(leaf.size).x;
    let rotation = leaf_rotation(leaf);
    let centre = to_vector(leaf.position) + rotate(rotation, paint.centre) * size;
    let tint = varied_tint(paint, job.leaf);

    for (var corner = 0u; corner < paint.vertex_count; corner++) {
        let local = surface_vertices[paint.first_vertex + corner];
        let offset = rotate(rotation, local.position - paint.centre) * size;
        vertices[job.first_vertex + corner] = pack_vertex(
            centre + offset * job.growth,
            rotate(rotation, local.normal),
            saturate(local.position.y) * min(size, 0.4) / 0.4,
            vec2(local.u, local.v),
            tint * crown_ao_at(centre + offset),
            paint.layer,
        );
    }
    for (var corner = 0u; corner < paint.index_count; corner++) {
        indices[job.first_index + corner] = job.first_vertex + surface_indices[paint.first_index + corner];
    }
}

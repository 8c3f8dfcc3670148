// Scan conversion into a visibility buffer. Each sample keeps the largest `depth << id_bits | id`,
// so one 32-bit atomic does the depth test, in any order and with no locks.
#include "impostor/triangle.inc.wgsl"

// Triangles too large for one thread wait here for a whole workgroup.
struct Queue {
    count: atomic<u32>,
    // Tile and triangle.
    entries: array<vec2u, QUEUE_CAPACITY>,
}

@group(0) @binding(0) var<storage> tiles: array<GpuTile>;
@group(0) @binding(1) var<storage> vertices: array<Vertex>;
@group(0) @binding(2) var<storage> indices: array<u32>;
@group(0) @binding(3) var<storage, read_write> samples: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> queue: Queue;
@group(0) @binding(5) var materials: texture_2d_array<f32>;
@group(0) @binding(6) var material_sampler: sampler;

fn smallest(values: vec3f) -> f32 {
    return min(values.x, min(values.y, values.z));
}

fn largest(values: vec3f) -> f32 {
    return max(values.x, max(values.y, values.z));
}

// Draws every `stride`th row of the triangle, starting `first` rows below its top.
fn scan(tile: GpuTile, id: u32, shape: Triangle, first: u32, stride: u32) {
    let size = vec2f(tile.size * SAMPLES_PER_SIDE);
    let rows = vec2u(clamp(ceil(vec2(smallest(shape.y), largest(shape.y)) - 0.5), vec2(0.0), size.yy));
    let mapping = mapping_of(shape);
    let per_column = (shape.y.yzx - shape.y.zxy) / shape.area;
    let depth_steps = f32((1u << (32u - tile.id_bits)) - 1u);

    for (var row = rows.x + first; row < rows.y; row += stride) {
        // Barycentric weights are linear along the row. The span to draw is where none is negative.
        let at_start = weights_at(shape, sample_point(vec2(0u, row)));
        let crossings = -at_start / select(per_column, vec3(1e-20), per_column == vec3(0.0));
        let enters = largest(select(vec3(0.0), crossings, per_column >= vec3(0.0)));
        let leaves = smallest(select(size.xxx, crossings, per_column < vec3(0.0)));
        let columns = vec2u(clamp(ceil(vec2(enters, leaves)), vec2(0.0), size.xx));

        for (var column = columns.x; column < columns.y; column++) {
            let weights = at_start + per_column * f32(column);
            let alpha = textureSampleLevel(materials, material_sampler, mapping.uvs * weights, mapping.layer, mapping.mip).a;
            // With a random threshold, a leaf covers its true share of samples on average, however
            // small it is.
            if alpha > hash_unit(id * 0x9e3779b9u + (row << 12u) + column) {
                let depth = u32(saturate(dot(shape.z, weights)) * depth_steps);
                atomicMax(&samples[sample_index(tile, vec2(column, row))], depth << tile.id_bits | (id + 1u));
            }
        }
    }
}

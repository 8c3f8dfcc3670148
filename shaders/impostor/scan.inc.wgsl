// Scan conversion: shades each sample that a triangle covers, and keeps the nearest.
#include "impostor/sample.inc.wgsl"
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

fn smallest(values: vec3f) -> f32 {
    return min(values.x, min(values.y, values.z));
}

fn largest(values: vec3f) -> f32 {
    return max(values.x, max(values.y, values.z));
}

// What a triangle's three corners have, ready to be weighted.
struct Surface {
    // In texels of the mip.
    uvs: mat3x2f,
    tints: mat3x3f,
    // Along the tile's axes, and turned to face its viewer.
    normals: mat3x3f,
    layer: u32,
    mip: u32,
    last_texel: u32,
}

fn surface_of(tile: GpuTile, shape: Triangle) -> Surface {
    let a = &vertices[shape.corners.x];
    let b = &vertices[shape.corners.y];
    let c = &vertices[shape.corners.z];
    let paint = a.paint;
    let uvs = mat3x2(unpack_uv(a.uv), unpack_uv(b.uv), unpack_uv(c.uv));
    let side = textureDimensions(materials).x;
    // The mip whose texels are about as large as a sample. One texel of it is then filter enough.
    let texels_per_sample = abs(cross2(uvs[1] - uvs[0], uvs[2] - uvs[0]) / shape.area) * f32(side * side);
    let mip = min(u32(0.5 * log2(max(texels_per_sample, 1.0)) + 0.5), firstTrailingBit(side));
    let axes = transpose(mat3x3(normalize(tile.x_row.xyz), -normalize(tile.y_row.xyz), normalize(tile.z_row.xyz))) * -sign(shape.area);
    return Surface(
        uvs * f32(side >> mip),
        mat3x3(unpack_tint(paint), unpack_tint(b.paint), unpack_tint(c.paint)),
        axes * mat3x3(unpack4x8snorm(a.normal).xyz, unpack4x8snorm(b.normal).xyz, unpack4x8snorm(c.normal).xyz),
        unpack_layer(paint),
        mip,
        (side >> mip) - 1u,
    );
}

// Draws every `stride`th row of the triangle, starting `first` rows below its top.
fn scan(tile: GpuTile, id: u32, shape: Triangle, first: u32, stride: u32) {
    let size = vec2f(tile.size * SAMPLES_PER_SIDE);
    let rows = clamp(ceil(vec2(smallest(shape.y), largest(shape.y)) - 0.5), vec2(0.0), size.yy);
    let surface = surface_of(tile, shape);
    // Barycentric weights are linear in the column and the row. A row's span is where none is negative.
    let per_column = (shape.y.yzx - shape.y.zxy) / shape.area;
    let per_row = (shape.x.zxy - shape.x.yzx) / shape.area;
    let to_crossing = -1.0 / select(per_column, vec3(1e-20), per_column == vec3(0.0));
    let corner = vec2(shape.x.x, shape.y.x);

    // One loop takes rows and columns together. With two, each thread would wait for the widest row
    // of its neighbours, again and again.
    var row = rows.x + f32(first);
    var column = 0.0;
    while row < rows.y {
        let from_corner = vec2(stagger(row), row + 0.5) - corner;
        let at_start = vec3(1.0, 0.0, 0.0) + per_column * from_corner.x + per_row * from_corner.y;
        let crossings = at_start * to_crossing;
        column = max(column, ceil(largest(select(vec3(0.0), crossings, per_column >= vec3(0.0)))));
        let end = min(smallest(select(size.xxx, crossings, per_column < vec3(0.0))), size.x);

        let weights = saturate(at_start + per_column * column);
        let texel = vec2u(vec2i(surface.uvs * weights)) & vec2(surface.last_texel);
        let colour = textureLoad(materials, texel, surface.layer, i32(surface.mip));
        let sample = vec2u(vec2i(vec2(column, row)));
        let random = hash_unit(id * 0x9e3779b9u + (sample.y << 12u) + sample.x);
        // With a random threshold, a leaf covers its true share of samples on average, however small it is.
        if column < end && colour.a > random {
            let normal = normalize_or(surface.normals * weights, vec3(0.0, 0.0, 1.0));
            let words = pack_sample(dot(shape.z, weights), surface.tints * weights * colour.rgb, normal, id >= tile.wood_count, 0.99 * fract(256.0 * random));
            let at = 2u * sample_index(tile, sample);
            if (atomicMax(&samples[at], words.x) >> PAYLOAD_BITS) <= (words.x >> PAYLOAD_BITS) {
                atomicMax(&samples[at + 1u], words.y);
            }
        }
        // Written this way round so that a NaN ends the row too.
        let is_last = !(column + 1.0 < end);
        row += select(0.0, f32(stride), is_last);
        column = select(column + 1.0, 0.0, is_last);
    }
}

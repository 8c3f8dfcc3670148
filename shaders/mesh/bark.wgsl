// One thread for each ring writes its vertices, and the band of triangles back to the ring before.
#include "mesh/tube.inc.wgsl"
#include "mesh/crown_ao.inc.wgsl"

@group(0) @binding(0) var<uniform> meshing: Meshing;
@group(0) @binding(1) var<storage> crown_ao: array<f32>;
@group(0) @binding(2) var<storage> paints: array<GpuMaterial>;
@group(0) @binding(3) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(4) var<storage, read_write> indices: array<u32>;
@group(0) @binding(5) var<storage> segments: array<Segment>;
@group(0) @binding(6) var<storage> tubes: array<Tube>;
@group(0) @binding(7) var<storage> stations: array<Station>;
@group(0) @binding(8) var<storage> rings: array<Ring>;

fn write_triangle(at: u32, corners: vec3u) -> u32 {
    indices[at] = corners.x;
    indices[at + 1u] = corners.y;
    indices[at + 2u] = corners.z;
    return at + 3u;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= meshing.count {
        return;
    }
    let station = stations[index];
    let tube = tubes[station.tube];
    let ring = rings[index];
    let paint = paints[segments[station.segment].look & 0xffffu];
    let tint = paint.tint * crown_ao_at(ring.centre);
    let other_side = cross(ring.tangent, ring.side);
    // The seam's vertex is written twice, since u differs on its two sides.
    let first = tube.first_vertex + (index - tube.first_station) * (tube.sides + 1u);

    for (var corner = 0u; corner <= tube.sides; corner++) {
        let angle = TAU * f32(corner % tube.sides) / f32(tube.sides);
        let outward = cos(angle) * ring.side + sin(angle) * other_side;
        let lobe = 1.0 + ring.lobe_depth * sin(tube.lobes * angle);
        let lobe_slope = ring.lobe_depth * tube.lobes * cos(tube.lobes * angle) / lobe;
        let offset = (outward + ring.knee * dot(outward, ring.knee)) * ring.radius * lobe;
        let normal = normalize(outward - lobe_slope * cross(ring.tangent, outward) - ring.slope * ring.tangent);
        let uv = vec2(tube.repeats * f32(corner) / f32(tube.sides), ring.v);
        vertices[first + corner] = pack_vertex(ring.centre + offset, normal, 0.0, uv, tint, paint.layer);
    }

    if index == tube.first_station {
        return;
    }
    // Beside a tip, half of the triangles would have no area.
    let starts_at_tip = stations[index - 1u].kind == STATION_TIP;
    var at = station.first_index;
    for (var above = first; above < first + tube.sides; above++) {
        let below = above - tube.sides - 1u;
        if !starts_at_tip {
            at = write_triangle(at, vec3(below, below + 1u, above + 1u));
        }
        if station.kind != STATION_TIP {
            at = write_triangle(at, vec3(below, above + 1u, above));
        }
    }
}

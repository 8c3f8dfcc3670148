// A tube is a run of segments drawn as one surface; a station is a place on it that gets a ring.
#include "mesh/skeleton.inc.wgsl"

struct Tube {
    first_station: u32,
    station_count: u32,
    sides: u32,
    first_vertex: u32,
    // Scales the radius, to make up for the area lost to flat sides and to twigs that this level leaves out.
    radius_gain: f32,
    // How often the bark repeats round it, and the metres that one repeat should cover.
    repeats: f32,
    tile_m: f32,
    flare: f32,
    flare_length_m: f32,
    lobes: f32,
    lobe_depth: f32,
    collar: f32,
    // Where it leaves its parent's bark, and over what distance the collar fades from there.
    collar_start_m: f32,
    collar_length_m: f32,
}

struct Station {
    segment: u32,
    // How far along the segment, from 0 to 1. For STATION_ROOT, the depth below its start in metres.
    fraction: f32,
    kind: u32,
    tube: u32,
    // Where the triangles that join it to the station before start in the index buffer.
    first_index: u32,
}

struct Ring {
    centre: vec3f,
    radius: f32,
    tangent: vec3f,
    // How fast the radius grows along the tube.
    slope: f32,
    side: vec3f,
    v: f32,
    // At a bend the ring is stretched into an ellipse: an offset grows by `knee * dot(offset, knee)`.
    knee: vec3f,
    lobe_depth: f32,
}

// A tube is a run of segments drawn as one surface; a station is a place on it that gets a ring.
#include "mesh/skeleton.inc.wgsl"

struct Tube {
    first_station: u32,
    station_count: u32,
    sides: u32,
    first_vertex: u32,
    // Makes up for flat sides, and for thin twigs that this level leaves out.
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
    // Along the segment. A root's is its depth in metres.
    fraction: f32,
    kind: u32,
    tube: u32,
    // Of the band that joins it to the station before.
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

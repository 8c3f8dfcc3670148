// One thread walks each tube and works out each ring's centre and axes. The axes are carried from ring to
// ring by the shortest rotation, so bark never twists. Texture v is summed on the way, so bark never jumps.
#include "mesh/tube.inc.wgsl"

@group(0) @binding(0) var<uniform> meshing: Meshing;
@group(0) @binding(1) var<storage> segments: array<Segment>;
@group(0) @binding(2) var<storage> tubes: array<Tube>;
@group(0) @binding(3) var<storage> stations: array<Station>;
@group(0) @binding(4) var<storage, read_write> rings: array<Ring>;

const LONGEST_KNEE = 1.6;

struct Place {
    centre: vec3f,
    radius: f32,
}

fn place_of(station: Station) -> Place {
    let segment = segments[station.segment];
    let radii = unpack2x16float(segment.radii);
    let direction = segment_direction(segment);
    if station.kind == STATION_ROOT {
        return Place(segment.start - UP * station.fraction, radii.x);
    }
    let radius = mix(radii.x, radii.y, station.fraction);
    let centre = segment.start + direction * segment.length * station.fraction;
    if station.kind == STATION_TIP {
        // A low cone beyond either end closes the tube.
        return Place(centre + direction * radius * (station.fraction - 0.5), 0.0);
    }
    return Place(centre, radius);
}

// Weber and Penn's flare at the foot, and the collar where a branch leaves its parent.
fn swell(tube: Tube, distance_m: f32) -> f32 {
    let foot = saturate(1.0 - distance_m / tube.flare_length_m);
    let collar = exp(-max(distance_m - tube.collar_start_m, 0.0) / tube.collar_length_m);
    return tube.radius_gain * (1.0 + tube.flare * (pow(100.0, foot) - 1.0) / 100.0) * (1.0 + tube.collar * collar);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= meshing.count {
        return;
    }
    let tube = tubes[index];
    let last = tube.first_station + tube.station_count - 1u;
    let first = stations[tube.first_station];
    var here = place_of(first);
    var tangent = segment_direction(segments[first.segment]);
    var side = any_perpendicular(tangent);
    var distance_m = select(0.0, -first.fraction, first.kind == STATION_ROOT);
    var radius = here.radius * swell(tube, distance_m);
    var arriving = tangent;
    var slope_before = 0.0;
    var v = 4.0 * hash_unit(first.segment);

    for (var station = tube.first_station; station <= last; station++) {
        let next = place_of(stations[min(station + 1u, last)]);
        let step_m = distance(here.centre, next.centre);
        let leaving = normalize_or(next.centre - here.centre, arriving);
        let next_radius = next.radius * swell(tube, distance_m + step_m);
        let slope = select(slope_before, (next_radius - radius) / max(step_m, 1e-9), step_m > 0.0);
        if station == tube.first_station {
            side = turn_with(side, tangent, leaving);
            tangent = leaving;
            arriving = leaving;
            slope_before = slope;
        }

        let mitre = normalize_or(arriving + leaving, leaving);
        side = turn_with(turn_with(side, tangent, arriving), arriving, mitre);
        side = normalize_or(side - mitre * dot(side, mitre), any_perpendicular(mitre));
        tangent = mitre;
        let stretch = 1.0 / max(dot(mitre, leaving), 1.0 / LONGEST_KNEE);
        let knee = normalize_or(leaving - arriving, side) * sqrt(max(stretch - 1.0, 0.0));
        // The gentler slope wins, so that a tip or a step does not shade the long band beside it.
        let gentler = select(slope, slope_before, abs(slope_before) < abs(slope));
        let ring_slope = select(gentler, slope + slope_before, radius == 0.0);
        // Lobes are ridges round a trunk, like buttress roots: deep at the foot and faint above it.
        let lobe_depth = tube.lobe_depth * mix(0.4, 1.6, saturate(1.0 - distance_m / tube.flare_length_m));
        rings[station] = Ring(here.centre, radius, tangent, ring_slope, side, v, knee, min(lobe_depth, 0.9));

        // The bark repeats more often as the tube narrows, to keep its proportions, down to half size.
        let repeat_m = PI * (radius + next_radius) / tube.repeats;
        v += step_m / max(repeat_m, 0.5 * tube.tile_m);
        distance_m += step_m;
        here = next;
        radius = next_radius;
        arriving = leaving;
        slope_before = slope;
    }
}

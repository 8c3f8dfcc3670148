// Continuous distance-dependent level of detail (Strugar, 2009). Toward the end of a level's range,
// every odd vertex slides onto its even neighbour, so the patch meets the next level with no crack.
#include "render/terrain/detail.inc.wgsl"

@group(1) @binding(0) var floor_map: texture_2d<f32>;
@group(1) @binding(1) var ground_layers: texture_2d_array<f32>;

// The share of its range at which a level starts to turn into the next.
const MORPH_START = 0.76;
// Quads are larger than the height grid's cells from about this many cells away.
const FINE_CELLS = 36.0;

struct Varyings {
    @builtin(position) position: vec4f,
    // From the view's origin, so that it stays precise far from the world's.
    @location(0) offset: vec3f,
    // See `floor_at`. It changes slowly, so it is read at the vertices.
    @location(1) floor: vec4f,
}

// `layout_of` is in the finest quads: the patch's corner (xy), the side of its own quads (z) and its
// level's range (w).
fn placed(index: u32, layout_of: vec4f, altitude: f32, has_relief: bool) -> Varyings {
    let in_patch = vec2(index % (PATCH_QUADS + 1u), index / (PATCH_QUADS + 1u));
    let fine = layout_of.xy + vec2f(in_patch) * layout_of.z;
    let coarse = fine - vec2f(in_patch & vec2(1u)) * layout_of.z;
    let reach = length(vec3(fine - corner_of(view.eye.xz) * frame.terrain_steps, altitude)) / layout_of.w;
    let morph = saturate((reach - MORPH_START) / (0.98 - MORPH_START));
    let corner = vec3(fine, quad_corner_height(fine, has_relief)) * (1.0 - morph) + vec3(coarse, quad_corner_height(coarse, has_relief)) * morph;
    let flat = (corner.xy / (frame.terrain_cells * frame.terrain_steps) - 0.5) * frame.terrain_size_m;
    let point = vec3(flat.x, corner.z, flat.y);
    return Varyings(clip_of(point, vec3(0.0)), point - view.origin, floor_at(point));
}

// `is_mapped` adds what only a map can have: relief and an aerial picture. Near patches read the ground's
// detail, and far ones the true height; neither needs both.
fn shaded(in: Varyings, is_mapped: bool, is_far: bool) -> GBufferTexel {
    let point = view.origin + in.offset;
    let distance_m = length(in.offset);
    var surface = surface_at(point);
    var picture = vec4(0.0);
    if is_mapped {
        let bumps = textureSample(relief, repeat_sampler, relief_place(surface)).yz;
        surface.tilt -= bumps * surface.mirroring * relief_strength(point.y);
        picture = textureSampleBias(photo, photo_sampler, surface.corner / frame.terrain_cells, mip_bias());
    }
    let places = noise_places(point);
    let middle = textureSampleBias(ground_noise, repeat_sampler, places[0], mip_bias());
    let broad = textureSampleBias(ground_noise, repeat_sampler, places[1], mip_bias());
    let cover = cover_at(point, surface, in.floor.a, middle, broad);
    let tilt = surface.tilt + (middle.wy - 0.5) * 0.25 + (middle.xz - 0.5) * 0.6 * cover.snow + ((middle.zw - 0.5) * 0.7 + (broad.zw - 0.5) * 0.8) * cover.rock;
    let level = sqrt(max(1.0 - dot(surface.tilt, surface.tilt), 0.0));

    var ground = Detail(mean_colour(cover, in.floor.rgb, picture), vec2(0.0), grass_in(cover, picture) * (1.0 - cover.litter) * (1.0 - cover.snow));
    if !is_far {
        ground = detail_at(in.position.xy, in.offset, cover, in.floor, picture);
    }
    // Where no trees are drawn, past the map's edge or the view distance, the ground takes their colour.
    let unplanted = select(ramp(0.85, 1.0, distance_m / frame.view_distance_m), frame.cover_off_map, is_off_map(point));
    let albedo = mix(ground.albedo, far_canopy() * (0.4 + 1.2 * middle.y), unplanted * ramp(0.05, 0.5, surface.canopy));
    let normal = normalize(vec3(tilt + ground.tilt, level).xzy);
    let texel = pack_gbuffer(ground_sample(albedo, normal, ground.grass), vec2(0.0), 0.0);
    if !is_far {
        return texel;
    }
    // Far quads skip the grid's ridges and hollows. Without the true height, the land would shade itself.
    let cells_away = distance_m * frame.terrain_cells.x / frame.terrain_size_m.x;
    return with_rise(texel, (true_height_m(surface) - point.y) * saturate(cells_away / FINE_CELLS - 0.25));
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) layout_of: vec4f, @location(1) altitude: f32) -> Varyings {
    return placed(index, layout_of, altitude, false);
}

@vertex
fn mapped_vertex(@builtin(vertex_index) index: u32, @location(0) layout_of: vec4f, @location(1) altitude: f32) -> Varyings {
    return placed(index, layout_of, altitude, true);
}

@fragment
fn near(in: Varyings) -> GBufferTexel {
    return shaded(in, false, false);
}

@fragment
fn far(in: Varyings) -> GBufferTexel {
    return shaded(in, false, true);
}

@fragment
fn mapped_near(in: Varyings) -> GBufferTexel {
    return shaded(in, true, false);
}

@fragment
fn mapped_far(in: Varyings) -> GBufferTexel {
    return shaded(in, true, true);
}

// Continuous distance-dependent level of detail (Strugar, 2009). Toward the end of a level's range,
// every odd vertex slides onto its even neighbour, so the patch meets the next level with no crack.
#include "render/terrain/material.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

// The share of its range at which a level starts to turn into the next.
const MORPH_START = 0.76;
// Quads are larger than the height grid's cells from about this many cells away.
const FINE_CELLS = 36.0;

struct Varyings {
    @builtin(position) position: vec4f,
    // From the view's origin, so that it stays precise far from the world's.
    @location(0) offset: vec3f,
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
    return Varyings(clip_of(point, vec3(0.0)), point - view.origin);
}

// `is_mapped` adds what only a map can have: relief and an aerial picture. Near patches read the finest
// noise, and far ones the true height; neither needs both.
fn shaded(offset: vec3f, is_mapped: bool, is_far: bool) -> GBufferTexel {
    let point = view.origin + offset;
    let places = noise_places(view.origin, offset);
    let distance_m = length(offset);
    var surface = surface_at(point);
    var picture = vec4(0.0);
    if is_mapped {
        let bumps = textureSample(relief, repeat_sampler, relief_place(surface)).yz;
        surface.tilt -= bumps * surface.mirroring * relief_strength(point.y);
        picture = textureSampleBias(photo, grass_sampler, surface.corner / frame.terrain_cells, mip_bias());
    }
    var fine = vec4(0.5);
    if !is_far {
        fine = mix(fine, textureSampleBias(ground_noise, repeat_sampler, places[0], mip_bias()), saturate(3.0 - 3.0 / NEAR_TERRAIN_M * distance_m));
    }
    let middle = textureSampleBias(ground_noise, repeat_sampler, places[1], mip_bias());
    let broad = textureSampleBias(ground_noise, repeat_sampler, places[2], mip_bias());
    let ground = ground_at(point, surface, distance_m, fine, middle, broad, picture, is_mapped);
    let texel = pack_gbuffer(GBufferSample(ground.albedo, ground.normal, 0.0, 0.0), vec2(0.0), 0.0);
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
    return shaded(in.offset, false, false);
}

@fragment
fn far(in: Varyings) -> GBufferTexel {
    return shaded(in.offset, false, true);
}

@fragment
fn mapped_near(in: Varyings) -> GBufferTexel {
    return shaded(in.offset, true, false);
}

@fragment
fn mapped_far(in: Varyings) -> GBufferTexel {
    return shaded(in.offset, true, true);
}

// Reads the canopy map: shadows and canopy for the whole terrain, out to the horizon.
#include "render/bindings/globals.inc.wgsl"

struct CanopySample {
    // Below these heights a point is in the shadow of the land, and of the trees.
    land_shadow_m: f32,
    canopy_shadow_m: f32,
    // The smoothed top of the canopy, and its optical depth for the sky's light, from the ground.
    canopy_m: f32,
    sky_depth: f32,
}

// `is_near` picks the finer layer round the eye.
fn canopy_layer_at(point: vec2f, is_near: bool) -> CanopySample {
    let on_map = clamp(point, -0.5 * frame.terrain_size_m, 0.5 * frame.terrain_size_m);
    let to_uv = select(frame.canopy_uv, frame.near_canopy_uv, is_near);
    let map = textureSampleLevel(canopy_map, clamp_sampler, select(on_map, point, is_near) * to_uv.xy + to_uv.zw, 0.0);
    let heights = select(map.xyz + select(frame.canopy_datum_m, frame.near_canopy_datum_m, is_near), vec3(-1e6), any(on_map != point));
    return CanopySample(heights.x, heights.y, heights.z, map.w);
}

fn canopy_at(point: vec2f) -> CanopySample {
    return canopy_layer_at(point, false);
}

fn land_sunlight(canopy: CanopySample, height_m: f32) -> f32 {
    return smoothstep(-7.0, -1.0, height_m - canopy.land_shadow_m);
}

// Light gets some way into a crown before it is all absorbed.
fn canopy_sunlight(canopy: CanopySample, height_m: f32) -> f32 {
    let least = max(0.04, min(frame.crown_clearness, 1.0 - 0.45 * canopy.sky_depth));
    return mix(least, 1.0, smoothstep(-5.0, 0.0, height_m - canopy.canopy_shadow_m));
}

// From 0 at the top of the crowns to 1 below them.
fn depth_in_canopy(canopy: CanopySample, height_m: f32) -> f32 {
    return saturate((canopy.canopy_m - height_m) / 11.0);
}

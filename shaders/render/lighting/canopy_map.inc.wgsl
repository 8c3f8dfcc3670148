// Reads the canopy map: shadows and canopy for the whole terrain, out to the horizon.
#include "render/bindings/globals.inc.wgsl"

struct CanopySample {
    // Below these heights a point is in the shadow of the land, and of the trees.
    land_shadow_m: f32,
    canopy_shadow_m: f32,
    // The smoothed top of the canopy, and the share of the ground that it covers.
    canopy_m: f32,
    cover: f32,
}

fn canopy_at(point: vec2f) -> CanopySample {
    let place = point / frame.terrain_size_m;
    let map = textureSampleLevel(canopy_map, clamp_sampler, place + 0.5, 0.0);
    let heights = select(map.xyz + frame.datum_m, vec3(-1e6), any(abs(place) > vec2(0.5)));
    return CanopySample(heights.x, heights.y, heights.z, map.w);
}

fn land_sunlight(canopy: CanopySample, height_m: f32) -> f32 {
    return smoothstep(-7.0, -1.0, height_m - canopy.land_shadow_m);
}

// Light gets some way into a crown before it is all absorbed.
fn canopy_sunlight(canopy: CanopySample, height_m: f32) -> f32 {
    return mix(0.1, 1.0, smoothstep(-5.0, 0.0, height_m - canopy.canopy_shadow_m));
}

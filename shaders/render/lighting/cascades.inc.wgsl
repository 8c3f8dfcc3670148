// Reads the shadow cascades.
#include "render/bindings/globals.inc.wgsl"

@group(1) @binding(3) var shadow_maps: texture_depth_2d_array;
@group(1) @binding(4) var shadow_sampler: sampler_comparison;

// These functions pick with `select`s that are written out for exactly three.
const_assert CASCADES == 3u;

struct Cascade {
    // Whether the point is past each one's reach.
    is_past: vec3<bool>,
    layer: i32,
    texel_m: f32,
}

fn cascade_at(distance_m: f32) -> Cascade {
    let is_past = vec3(distance_m) > frame.cascade_reach_m.xyz;
    let texel_m = select(select(frame.cascade_texel_m.x, frame.cascade_texel_m.y, is_past.x), frame.cascade_texel_m.z, is_past.y);
    return Cascade(is_past, i32(is_past.x) + i32(is_past.y), texel_m);
}

// Texture coordinates and depth, for a point or a step. The cascades differ only in scale and origin.
fn on_cascade(cascade: Cascade, place: vec4f) -> vec3f {
    let turned = (frame.shadow_from_world[0] * vec4(place.xyz, 0.0)).xyz;
    let finer = select(frame.shadow_from_world[0][3], frame.shadow_from_world[1][3], cascade.is_past.x);
    return turned * (frame.cascade_texel_m.x / cascade.texel_m) + place.w * select(finer, frame.shadow_from_world[2][3], cascade.is_past.y).xyz;
}

fn filtered_sunlight(cascade: Cascade, on_map: vec3f) -> f32 {
    // Depth is clamped, so that ground beyond the shadow map's far plane still receives shadows.
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, on_map.xy, cascade.layer, max(on_map.z, 0.0));
}

// The depth of what is nearest the sun. The texture wraps, and its side is a power of two.
fn caster_depth(cascade: Cascade, uv: vec2f) -> f32 {
    let side = i32(textureDimensions(shadow_maps).x);
    return textureLoad(shadow_maps, vec2i(floor(uv * f32(side))) & vec2(side - 1), cascade.layer, 0);
}

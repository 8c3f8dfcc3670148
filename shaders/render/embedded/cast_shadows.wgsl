// Copies the trees' shadows from our cascades into one of the caller's shadow maps. Both look along the
// sun's rays, so each of their texels is one lookup in ours, and no tree is drawn twice.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/bindings/uniforms.inc.wgsl"

struct Casting {
    // Takes (x, y, 0, 1) in the caller's map to a point on that texel's ray.
    world_from_texel: mat4x4f,
    depth_from_world: vec4f,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> casting: Casting;
@group(0) @binding(2) var shadow_maps: texture_depth_2d_array;

@fragment
fn fragment(@builtin(position) texel: vec4f) -> @builtin(frag_depth) f32 {
    // The ray's point that is nearest to the eye.
    let on_ray = (casting.world_from_texel * vec4(texel.xy, 0.0, 1.0)).xyz;
    let along = normalize(casting.world_from_texel[2].xyz);
    let point = on_ray + along * dot(frame.cascade_centre - on_ray, along);

    let beyond = vec3(distance(point, frame.cascade_centre)) > frame.cascade_reach_m.xyz;
    let cascade = min(u32(beyond.x) + u32(beyond.y), textureNumLayers(shadow_maps) - 1u);
    let shadow_from_world = frame.shadow_from_world[cascade];
    let on_map = shadow_from_world * vec4(point, 1.0);
    let side = textureDimensions(shadow_maps);
    let caster = textureLoad(shadow_maps, min(vec2u(fract(on_map.xy) * vec2f(side)), side - 1u), cascade, 0);
    if beyond.z || caster == 0.0 {
        discard;
    }
    let depth_per_m = (shadow_from_world * vec4(along, 0.0)).z;
    // A tree that is nearer the sun than their map reaches is flattened onto its near plane.
    return saturate(dot(casting.depth_from_world, vec4(point + along * (caster - on_map.z) / depth_per_m, 1.0)));
}

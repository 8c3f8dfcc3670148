// Deferred lighting inside another program: its shadows fall on the trees, and its fog replaces our haze.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/lighting/pixel.inc.wgsl"

struct CallersLighting {
    // For each of the caller's shadow maps, finest first. They are parallel views.
    clip_from_world: array<mat4x4f, CALLERS_CASCADES>,
    layers: vec4u,
    map_count: u32,
    // Alpha is the most that the fog hides.
    fog_colour: vec4f,
    // Linear fog hides x + y * distance. Exponential fog has these densities, plain and squared.
    fog_ramp: vec2f,
    fog_densities: vec2f,
}

@group(1) @binding(6) var<uniform> callers: CallersLighting;
@group(1) @binding(7) var callers_maps: texture_depth_2d_array;

// One jittered tap, which TAA turns into a soft edge.
fn callers_sunlight(it: LitPixel) -> f32 {
    let size = vec2f(textureDimensions(callers_maps));
    for (var map = 0u; map < callers.map_count; map++) {
        let clip_from_world = callers.clip_from_world[map];
        let rows = transpose(clip_from_world);
        let texel_m = 2.0 / (size.x * length(rows[0].xyz));
        let bias = frame.sun_direction * (2.0 * texel_m + it.surface.slack_m) + it.surface.normal * (1.0 - it.surface.foliage) * texel_m;
        let clip = clip_from_world * vec4(it.point + bias, 1.0);
        let texel = (vec2(0.5, -0.5) * clip.xy + 0.5) * size + 1.5 * (it.noise - 0.5);
        if all(texel >= vec2(0.0)) && all(texel < size) && clip.z == saturate(clip.z) {
            let caster = textureLoad(callers_maps, vec2u(texel), callers.layers[map], 0);
            // Their depth may run toward the sun or away from it.
            return f32((caster - clip.z) * dot(rows[2].xyz, frame.sun_direction) <= 0.0);
        }
    }
    return 1.0;
}

fn through_fog(light: vec3f, distance_m: f32) -> vec3f {
    let thickness = callers.fog_densities * distance_m;
    let hidden = max(saturate(dot(callers.fog_ramp, vec2(1.0, distance_m))), 1.0 - exp(-thickness.x - thickness.y * thickness.y));
    return mix(light, callers.fog_colour.rgb, hidden * callers.fog_colour.a);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let it = lit_pixel(pixel.xy);
    let light = reflected_light(it.surface, it.direction, it.sunlight * callers_sunlight(it), ambient_at(it.canopy, it.height_m, 1.0));
    return vec4(through_fog(light, it.distance_m), 1.0);
}

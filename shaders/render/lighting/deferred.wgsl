// Deferred lighting: lights each pixel once, whatever level or pass drew it.
#include "render/lighting/sky.inc.wgsl"
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/lighting/pixel.inc.wgsl"

fn lit(pixel: vec4f, has_near_canopy: bool) -> vec4f {
    let it = lit_pixel(pixel.xy, has_near_canopy);
    let light = reflected_light(it.surface, it.direction, it.sunlight, it.ambient_occlusion);
    return vec4(through_haze(light, it.direction, it.distance_m), 1.0);
}

@fragment
fn surfaces(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return lit(pixel, false);
}

@fragment
fn surfaces_with_near_canopy(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return lit(pixel, true);
}

@fragment
fn sky(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let direction = normalize(ray_through(pixel.xy));
    let disc = smoothstep(0.99988, 0.99994, dot(direction, frame.sun_direction)) * step(0.0, direction.y);
    return vec4(cloudy_sky(direction) + 12.0 * disc * frame.sun_light, 1.0);
}

// What a pixel of the G-buffer shows, and how much of the sun and the sky reach it.
#include "render/lighting/brdf.inc.wgsl"
#include "render/lighting/contact.inc.wgsl"
#include "render/lighting/sunlight.inc.wgsl"

@group(1) @binding(5) var motions: texture_2d<i32>;

// Only a large terrain has one.
override HAS_NEAR_CANOPY = false;

const FACING_M = 3.0;

struct LitPixel {
    surface: GBufferSample,
    point: vec3f,
    // From the eye.
    direction: vec3f,
    distance_m: f32,
    noise: vec2f,
    canopy: CanopySample,
    // The height to look up in the canopy map.
    height_m: f32,
    sunlight: f32,
    contact_light: f32,
}

fn lit_pixel(pixel: vec2f) -> LitPixel {
    let surface = gbuffer_at(pixel);
    let ray = ray_through(pixel);
    let direction = normalize(ray);
    let lift_and_rise = unpack_signed(textureLoad(motions, vec2i(pixel), 0)).zw * vec2(MAX_LIFT_PX, MAX_RISE_M);
    let distance_m = length(ray) * depth_m_at(pixel) * (1.0 - lift_and_rise.x / view.px_per_m);
    let point = view.eye + direction * distance_m;

    let height_m = point.y + lift_and_rise.y;
    let noise = dither(pixel, vec2(0.37, 0.71));
    // A trunk's side is lit by the sky that it faces, so the canopy is read a little way out from it.
    let facing = surface.normal.xz * select(FACING_M * (1.0 - surface.foliage) * saturate(2.0 - distance_m / CLOSE_M), 0.0, surface.is_ground);
    let canopy = canopy_layer_at(point.xz + facing, HAS_NEAR_CANOPY && distance_m * (1.0 + 0.6 * noise.y) < frame.near_canopy_m);
    let sunlight = sunlight_at(point, height_m, surface, canopy, dot(direction, frame.sun_direction), noise);
    var contact = 1.0;
    if CONTACT_TAPS > 0u {
        contact = contact_light(pixel, surface, noise);
    }
    return LitPixel(surface, point, direction, distance_m, noise, canopy, height_m, sunlight, contact);
}

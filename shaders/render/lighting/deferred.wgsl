// Deferred lighting: lights each pixel once, whatever level or pass drew it.
#include "render/lighting/clouds.inc.wgsl"
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/lighting/pixel.inc.wgsl"

override HAS_SNOW = false;

const SNOW = vec3(0.74, 0.77, 0.82);

// Snow lies on whatever faces up, and less of it deep in a wood. The ground has its own already.
fn under_snow(it: LitPixel, openness: f32) -> GBufferSample {
    var surface = it.surface;
    let clumps = textureSampleLevel(ground_noise, repeat_sampler, (it.point.xz + 0.6 * it.point.y) / 9.0, 0.0).w - 0.5;
    // Far off, a pixel holds both snowy boughs and bare ones.
    let softness = 0.1 + saturate(it.distance_m / 150.0);
    // A leaf's normal is partly its crown's, so it says less about where snow lies. From below, less shows.
    let upness = mix(surface.normal.y, 0.3 + 0.5 * surface.normal.y - 0.6 * saturate(it.direction.y), surface.foliage);
    let depth = upness + 1.6 * clumps + 0.95 * frame.snow_cover * (0.6 + 0.4 * openness) - 1.05;
    // Far wood is mostly twigs, which hold little.
    let held = mix(saturate(1.3 - it.distance_m / 40.0), 1.0, surface.foliage) * (1.0 - 0.4 * softness);
    let share = saturate(0.5 + depth / softness) * held * saturate(8.0 * frame.snow_cover) * f32(!surface.is_ground);
    // A leaf's colour includes the shade of the crown round it.
    surface.albedo = mix(surface.albedo, SNOW * clamp(14.0 * luminance(surface.albedo), 0.35, 1.0), share);
    surface.translucency *= 1.0 - share;
    return surface;
}

@fragment
fn surfaces(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var it = lit_pixel(pixel.xy);
    let past_clouds = cloud_sunlight(it.point);
    var ambient = ambient_at(it.canopy, it.height_m, past_clouds);
    if HAS_SNOW {
        it.surface = under_snow(it, ambient.openness);
    }
    ambient = Ambient(ambient.above * it.contact_light, ambient.below * it.contact_light, ambient.tilt * it.contact_light, ambient.openness);
    // The cascades are too coarse for the shadows of small things, so contact takes some sunlight too.
    let light = reflected_light(it.surface, it.direction, it.sunlight * past_clouds * mix(1.0, it.contact_light, 0.4), ambient);
    return vec4(through_haze(light, it.direction, it.distance_m), 1.0);
}

@fragment
fn sky(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let direction = normalize(ray_through(pixel.xy));
    let from_sun = 1.0 - dot(direction, frame.sun_direction);
    // A lens spreads a little of the disc's light round it.
    let glare = 12.0 * (1.0 - smoothstep(2e-5, 6e-5, from_sun)) + 1.0 / (1.0 + 6000.0 * from_sun);
    return vec4(behind_clouds(clear_sky(direction) + glare * frame.sun_light * step(0.0, direction.y), direction), 1.0);
}

// The one lighting function, which every level and every reflection goes through.
#include "render/lighting/canopy_map.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"

@group(1) @binding(0) var albedos: texture_2d<f32>;
@group(1) @binding(1) var normals: texture_2d<f32>;
@group(1) @binding(2) var depths: texture_2d<f32>;

// Light that has passed through a leaf is yellower than light that it reflects.
const THROUGH_LEAF = vec3(1.0, 1.0, 0.35);
const WAX_SHARE = 0.13;

fn gbuffer_at(pixel: vec2f) -> GBufferSample {
    return unpack_gbuffer(textureLoad(albedos, vec2u(pixel), 0), textureLoad(normals, vec2u(pixel), 0));
}

// The distance along the view direction. For the sky it is huge but finite.
fn depth_m_at(pixel: vec2f) -> f32 {
    return view.depth_scale / max(textureLoad(depths, vec2u(pixel), 0).r, 1e-12);
}

// The share of the sky's light that gets down through the canopy.
fn canopy_ao(canopy: CanopySample, height_m: f32) -> f32 {
    return 1.0 - 0.55 * canopy.cover * smoothstep(0.0, 11.0, canopy.canopy_m - height_m);
}

fn reflected_light(surface: GBufferSample, direction: vec3f, sunlight: f32, ambient_occlusion: f32) -> vec3f {
    let cosine = dot(surface.normal, frame.sun_direction);
    // Opaque surfaces: approximates max(n·l, 0) averaged over the pixel's normals. The shorter their
    // mean, the more they are spread.
    let solid = 0.5 * (cosine + sqrt(cosine * cosine + 0.25 * saturate(0.99 - dot(surface.normal, surface.normal))));
    // Leaves reflect on one side and transmit on the other. Both terms are linear in the normal, so
    // a texel that holds many leaves is lit exactly as their mean would be.
    let toward_sun = max(dot(direction, frame.sun_direction), 0.0);
    let through = THROUGH_LEAF * (0.15 * (1.0 - cosine) + 0.9 * toward_sun * toward_sun * toward_sun * toward_sun);
    let leaf = max(0.26 + 0.58 * cosine + through, vec3(0.0));
    let sun = frame.sun_light * sunlight * mix(vec3(solid), leaf, surface.foliage);
    // Sunlight that the crown has scattered fills the shade among leaves.
    let scattered = frame.sun_light * THROUGH_LEAF * 0.035 * surface.foliage * saturate(3.0 * frame.sun_direction.y);
    let ambient = mix(frame.ground_light, frame.sky_light, 0.55 + 0.45 * surface.normal.y) + scattered;
    // A leaf's wax reflects some light without colouring it.
    let albedo = mix(surface.albedo, vec3(dot(surface.albedo, vec3(0.3, 0.6, 0.1))), WAX_SHARE * surface.foliage);
    return albedo * (sun + ambient * ambient_occlusion);
}

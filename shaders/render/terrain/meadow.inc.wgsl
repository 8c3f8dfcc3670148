// What terrain and grass share in the G-buffer.
#include "render/bindings/gbuffer.inc.wgsl"

// A meadow is lit as a mix of foliage and solid ground, whether it is drawn as terrain or as blades.
const GRASS_FOLIAGE = 4.0 / 7.0;
const GRASS_TRANSLUCENCY = 0.32;

fn ground_sample(albedo: vec3f, normal: vec3f, grass: f32) -> GBufferSample {
    return GBufferSample(albedo, normal, GRASS_FOLIAGE * grass, GRASS_TRANSLUCENCY, true, 0.0);
}

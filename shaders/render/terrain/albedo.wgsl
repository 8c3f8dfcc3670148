// The ground's unlit colour from straight above, as a texture for an export.
#include "render/terrain/material.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"
#include "render/bindings/fullscreen.inc.wgsl"

// The X and Z of the top left corner, and then the size of a texel.
@group(1) @binding(0) var<uniform> plot: vec4f;

@fragment
fn fragment(@builtin(position) texel: vec4f) -> @location(0) vec4f {
    let flat = plot.xy + texel.xy * plot.zw;
    let surface = surface_at(vec3(flat.x, 0.0, flat.y));
    let point = vec3(flat.x, true_height_m(surface), flat.y);
    let places = noise_places(point, vec3(0.0));
    // The finest place jumps by whole repeats, which would upset its mip. The others are smooth.
    let fine = textureSampleGrad(ground_noise, repeat_sampler, places[0], vec2(plot.z / FINE_NOISE_M, 0.0), vec2(0.0, plot.w / FINE_NOISE_M));
    let middle = textureSample(ground_noise, repeat_sampler, places[1]);
    let broad = textureSample(ground_noise, repeat_sampler, places[2]);
    let picture = textureSample(photo, grass_sampler, surface.corner / frame.terrain_cells);
    return vec4(ground_at(point, surface, 0.0, fine, middle, broad, picture, true).albedo, 1.0);
}

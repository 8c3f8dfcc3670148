// The ground's unlit colour from straight above, as a texture for an export.
#include "render/terrain/material.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"
#include "render/bindings/fullscreen.inc.wgsl"

// The X and Z of the top left corner, and then the size of a texel.
@group(1) @binding(0) var<uniform> plot: vec4f;
@group(1) @binding(1) var floor_map: texture_2d<f32>;

@fragment
fn fragment(@builtin(position) texel: vec4f) -> @location(0) vec4f {
    let flat = plot.xy + texel.xy * plot.zw;
    let surface = surface_at(vec3(flat.x, 0.0, flat.y));
    let point = vec3(flat.x, true_height_m(surface), flat.y);
    let places = noise_places(point);
    let middle = textureSample(ground_noise, repeat_sampler, places[0]);
    let broad = textureSample(ground_noise, repeat_sampler, places[1]);
    let picture = textureSample(photo, photo_sampler, surface.corner / frame.terrain_cells);
    let litter = floor_at(point);
    return vec4(mean_colour(cover_at(point, surface, litter.a, middle, broad), litter.rgb, picture), 1.0);
}

// Group 0 of every render pass.
#include "render/bindings/dither.inc.wgsl"
#include "render/bindings/view.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var repeat_sampler: sampler;
@group(0) @binding(3) var clamp_sampler: sampler;
@group(0) @binding(4) var materials: texture_2d_array<f32>;
@group(0) @binding(5) var atlas_colour: texture_2d<f32>;
@group(0) @binding(6) var atlas_normal_depth: texture_2d<f32>;
@group(0) @binding(7) var heights: texture_2d<f32>;
@group(0) @binding(8) var ground_map: texture_2d<f32>;
@group(0) @binding(9) var ground_noise: texture_2d<f32>;
@group(0) @binding(10) var canopy_map: texture_2d<f32>;
@group(0) @binding(11) var photo_sampler: sampler;
@group(0) @binding(12) var leaf_sampler: sampler;
@group(0) @binding(13) var relief: texture_2d<f32>;
@group(0) @binding(14) var photo: texture_2d<f32>;

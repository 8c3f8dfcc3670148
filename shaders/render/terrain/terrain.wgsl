// Continuous distance-dependent level of detail (Strugar, 2009). Toward the end of a level's range,
// every odd vertex slides onto its even neighbour, so the patch meets the next level with no crack.
#include "render/terrain/material.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"

// The share of its range at which a level starts to turn into the next.
const MORPH_START = 0.76;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) point: vec3f,
}

// `layout_of` is in cells: the patch's corner (xy), the side of one quad (z) and its level's range (w).
@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) layout_of: vec4f, @location(1) altitude: f32) -> Varyings {
    let in_patch = vec2(index % (PATCH_QUADS + 1u), index / (PATCH_QUADS + 1u));
    let fine = layout_of.xy + vec2f(in_patch) * layout_of.z;
    let coarse = fine - vec2f(in_patch & vec2(1u)) * layout_of.z;
    let reach = length(vec3(fine - corner_of(view.eye.xz), altitude)) / layout_of.w;
    let morph = saturate((reach - MORPH_START) / (0.98 - MORPH_START));
    let corner = vec3(fine, corner_height(fine)) * (1.0 - morph) + vec3(coarse, corner_height(coarse)) * morph;
    let flat = (corner.xy / frame.terrain_cells - 0.5) * frame.terrain_size_m;
    let point = vec3(flat.x, corner.z, flat.y);
    return Varyings(view.clip_from_world * vec4(point, 1.0), point);
}

@fragment
fn fragment(in: Varyings) -> GBufferTexel {
    let places = noise_places(in.point);
    let ground = ground_at(
        in.point,
        distance(in.point, view.eye),
        textureSampleBias(ground_noise, repeat_sampler, places[0], mip_bias()),
        textureSampleBias(ground_noise, repeat_sampler, places[1], mip_bias()),
        textureSampleBias(ground_noise, repeat_sampler, places[2], mip_bias()),
    );
    return pack_gbuffer(GBufferSample(ground.albedo, ground.normal, 0.0, 0.0), vec2(0.0), 0.0);
}

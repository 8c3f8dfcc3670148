// Trees drawn as meshes, and the thick limbs of trees drawn as sections.
#include "mesh/vertex.inc.wgsl"
#include "render/trees/batch.inc.wgsl"

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) tint: vec3f,
    @location(2) normal: vec3f,
    @location(3) outward: vec3f,
    @location(4) @interpolate(flat) fade_and_seeds: vec4f,
    @location(5) @interpolate(flat) layer: u32,
    @location(6) motion: vec2f,
}

@vertex
fn vertex(
    @location(0) position: vec3f,
    @location(1) normal_and_flutter: vec4f,
    @location(2) uv_and_paint: vec2u,
    @builtin(vertex_index) corner: u32,
    @builtin(instance_index) instance: u32,
) -> Varyings {
    let tree = tree_of(instance);
    let normal = world_from_plant_dir(tree, normal_and_flutter.xyz);
    let offset = tree.scale * world_from_plant_dir(tree, position);
    let flutter = sin(11.0 * vec2(frame.time_s, frame.previous_time_s) + dot(position, vec3(7.0, 9.0, 8.0))) * normal_and_flutter.w * 0.05 * gust_of(tree);
    let clip = view.clip_from_world * vec4(world_position(tree, offset) + normal * flutter.x, 1.0);
    return Varyings(
        clip,
        unpack_uv(uv_and_paint.x),
        unpack_tint(uv_and_paint.y) * tint_of(tree),
        normal,
        outward_of(tree, offset),
        vec4(unpack2x16unorm(tree.fade), hash_unit(corner + tree.tint), seed_of(tree)),
        unpack_layer(uv_and_paint.y),
        motion_of(clip, wind_step(tree, offset) + normal * (flutter.x - flutter.y)),
    );
}

// The tangent frame comes from the screen's derivatives (Schüler, 2013), so vertices store none.
fn bumped(normal: vec3f, pixel: vec4f, uv: vec2f, bump: vec3f) -> vec3f {
    // The distance comes from the depth, because DirectX 12 gives `pixel.w` inverted.
    let point = ray_through(pixel.xy) * view.depth_scale / pixel.z;
    let across_y = cross(dpdy(point), normal);
    let across_x = cross(normal, dpdx(point));
    let handedness = sign(dot(across_y, dpdx(point)));
    let along_u = normalize_or(across_y * dpdx(uv.x) + across_x * dpdy(uv.x), vec3(0.0));
    let along_v = normalize_or(across_y * dpdx(uv.y) + across_x * dpdy(uv.y), vec3(0.0));
    return normal * bump.z + handedness * (along_u * bump.x - along_v * bump.y);
}

@fragment
fn wood(in: Varyings) -> GBufferTexel {
    let albedo = textureSampleBias(materials, repeat_sampler, in.uv, in.layer, view.mip_bias).rgb * in.tint;
    let bump = 2.0 * textureSampleBias(materials, repeat_sampler, in.uv, in.layer + 1u, view.mip_bias).xyz - 1.0;
    let normal = bumped(normalize(in.normal), in.position, in.uv, bump);
    if !passes_alpha_test(1.0, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
    return pack_gbuffer(GBufferSample(saturate(albedo), normalize(normal), 0.0, 0.0), in.motion);
}

@fragment
fn foliage(in: Varyings, @builtin(front_facing) is_front: bool) -> GBufferTexel {
    let colour = textureSampleBias(materials, card_sampler, in.uv, in.layer, view.mip_bias);
    if !passes_alpha_test(colour.a, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
    let normal = crown_normal(select(-in.normal, in.normal, is_front), in.outward, 1.0);
    return pack_gbuffer(GBufferSample(saturate(colour.rgb * in.tint), normal, 1.0, 0.0), in.motion);
}

@fragment
fn wood_shadow(in: Varyings) {
    if !passes_alpha_test(1.0, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
}

@fragment
fn foliage_shadow(in: Varyings) {
    let alpha = textureSampleBias(materials, card_sampler, in.uv, in.layer, view.mip_bias).a;
    if !passes_alpha_test(alpha, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
}

@fragment
fn count(in: Varyings) {
    atomicAdd(&fragments.meshes[counter_for(in.position.xy)], 1u);
}

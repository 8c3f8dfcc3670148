// Meshlets: of trees drawn as meshes, and of the thick limbs of trees drawn as sections.
#include "render/trees/drawn.inc.wgsl"
#include "render/trees/meshlet.inc.wgsl"

@group(1) @binding(1) var pool: texture_2d<u32>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) tint: vec3f,
    @location(2) normal: vec3f,
    @location(3) outward: vec3f,
    @location(4) @interpolate(flat) fade_and_seeds: vec4f,
    @location(5) @interpolate(flat) layer: u32,
    @location(6) motion: vec2f,
    @location(7) @interpolate(flat) translucency: f32,
}

const DAMP_BARK = vec3(0.52, 0.62, 0.4);

// The foot of a trunk is damp, and green with algae and moss.
fn dampness(tree: VisibleInstance, offset: vec3f) -> f32 {
    let height_m = unpack2x16float(tree.size).x;
    return saturate(1.0 - offset.y / (0.05 * height_m)) * saturate(0.2 * height_m - 1.0);
}

fn posed(instance: Instance, corner: u32, is_wood: bool) -> Varyings {
    let tree = tree_of(instance);
    let packed = textureLoad(pool, pool_texel(instance.index, corner, textureDimensions(pool).x), 0);
    let position = unpack_position(packed, variants[variant_of(tree)].centre, variants[variant_of(tree)].size_m);
    let normal = world_from_plant_dir(tree, unpack_normal(packed));
    let offset = tree.scale * world_from_plant_dir(tree, position);

    let freedom = select(unpack_leaf_uv(packed.z).z, 0.0, is_wood);
    let flutter = wave(LEAF_HZ * vec3(frame.time_s, frame.previous_time_s, 0.0) + dot(position, vec3(1.1, 1.4, 1.3))).xy * freedom * FLUTTER_M * gust_of(tree);
    let clip = clip_of(tree.position, in_wind(tree, offset) + normal * flutter.x);
    return Varyings(
        clip,
        select(unpack_leaf_uv(packed.z).xy, unpack_uv(packed.z), is_wood),
        unpack_tint(packed.w) * tint_for(tint_of(tree), f32(!is_wood)) * mix(vec3(1.0), DAMP_BARK, select(0.0, dampness(tree, offset), is_wood)),
        normal,
        outward_of(tree, offset),
        vec4(unpack2x16unorm(tree.fade), hash_unit((packed.x ^ packed.y) + tree.tint), seed_of(tree)),
        unpack_layer(packed.w),
        motion_of(clip, wind_step(tree, offset) + normal * (flutter.x - flutter.y)),
        variants[variant_of(tree)].translucency,
    );
}

// For scenes in which some leaves have normal maps. Their `layer` says so in its top bit.
@vertex
fn bumped_vertex(instance: Instance, @builtin(vertex_index) corner: u32) -> Varyings {
    var out = posed(instance, corner, false);
    out.layer |= textureLoad(pool, pool_texel(instance.index, corner, textureDimensions(pool).x), 0).z & HAS_LEAF_NORMALS;
    return out;
}

@vertex
fn wood_vertex(instance: Instance, @builtin(vertex_index) corner: u32) -> Varyings {
    return posed(instance, corner, true);
}

@vertex
fn vertex(instance: Instance, @builtin(vertex_index) corner: u32) -> Varyings {
    return posed(instance, corner, false);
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
    let albedo = textureSampleBias(materials, repeat_sampler, in.uv, in.layer, mip_bias()).rgb * in.tint;
    let bump = 2.0 * textureSampleBias(materials, repeat_sampler, in.uv, in.layer + 1u, mip_bias()).xyz - 1.0;
    let normal = bumped(normalize(in.normal), in.position, in.uv, bump);
    if !passes_alpha_test(1.0, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
    return pack_gbuffer(GBufferSample(saturate(albedo), normalize(normal), 0.0, 0.0, false, 0.0), in.motion, 0.0);
}

fn leaf_colour(in: Varyings) -> vec4f {
    let colour = textureSampleBias(materials, leaf_sampler, in.uv, in.layer, mip_bias());
    return vec4(colour.rgb, select(colour.a, 0.0, any(abs(in.uv - 0.5) > vec2(0.501))));
}

fn leaf_surface(in: Varyings, is_front: bool) -> GBufferTexel {
    let colour = leaf_colour(in);
    if !passes_alpha_test(colour.a, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
    let normal = crown_normal(select(-in.normal, in.normal, is_front), in.outward, 1.0);
    return pack_gbuffer(GBufferSample(saturate(colour.rgb * in.tint), normal, 1.0, in.translucency, false, 0.0), in.motion, 0.0);
}

@fragment
fn foliage(in: Varyings, @builtin(front_facing) is_front: bool) -> GBufferTexel {
    return leaf_surface(in, is_front);
}

@fragment
fn bumped_foliage(given: Varyings, @builtin(front_facing) is_front: bool) -> GBufferTexel {
    var in = given;
    in.layer &= ~HAS_LEAF_NORMALS;
    let bump = 2.0 * textureSampleBias(materials, leaf_sampler, in.uv, in.layer + 1u, mip_bias()).xyz - 1.0;
    let turned = normalize_or(bumped(normalize(in.normal), in.position, in.uv, bump), in.normal);
    in.normal = select(in.normal, turned, given.layer >= HAS_LEAF_NORMALS);
    return leaf_surface(in, is_front);
}

@fragment
fn wood_shadow(in: Varyings) {
    if !passes_alpha_test(1.0, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
}

@fragment
fn foliage_shadow(in: Varyings) {
    let alpha = leaf_colour(in).a;
    if !passes_alpha_test(alpha, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
}

@fragment
fn count(in: Varyings) {
    atomicAdd(&fragments.meshes[counter_for(in.position.xy)], 1u);
}

// Shades the one far tree that won each pixel, and moves it into the G-buffer through the depth test.
#include "render/bindings/globals.inc.wgsl"
#include "render/far/group.inc.wgsl"
#include "render/far/speck.inc.wgsl"
#include "render/terrain/surface.inc.wgsl"

@group(1) @binding(0) var<uniform> culling: Culling;
@group(1) @binding(1) var<storage> visibility: array<u32>;
@group(1) @binding(2) var<storage> nodes: array<Node>;
@group(1) @binding(3) var<storage> picked: PickedNodes;
@group(1) @binding(4) var<storage> plantings: array<GpuPlanting>;
@group(1) @binding(5) var<storage> variants: array<GpuVariant>;
@group(1) @binding(6) var<storage> trees: array<PackedInstance>;

// Two triangles over the rows that the header claims.
fn band(header: u32, corner: u32) -> vec4f {
    let first = view.size.y - f32(visibility[header]);
    let row = select(first, max(first, f32(visibility[header + 1u])), corner >= 2u);
    return vec4(2.0 * f32(corner & 1u) - 1.0, 1.0 - 2.0 * row / view.size.y, 0.0, 1.0);
}

@vertex
fn speck_band(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return band(SPECK_ROWS, corner);
}

@vertex
fn group_band(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return band(GROUP_ROWS, corner);
}

// `axes` are the baked view's right, up and front.
fn far_surface(tree: VisibleInstance, offset: vec3f, axes: mat3x3f, depth_m: f32, colour: vec4f, normal_depth: NormalDepth, level: u32) -> GBufferSample {
    let outward = outward_of(tree, offset + axes[2] * depth_m * normal_depth.depth);
    let tint = select(tint_of(tree), exp2(level_tint(level)), culling.tints_levels != 0u);
    return baked_surface(Card(axes[0], axes[1], axes[2], 1.0, outward, vec3(0.0), tint, variants[variant_of(tree)].translucency, IMPOSTOR_SLACK * depth_m), colour, normal_depth, 0.0);
}

// A far tree's sway is a small part of a pixel, so it gets no motion vector.
fn at_depth(surface: GBufferSample, depth_m: f32) -> GBufferWithDepth {
    return with_depth(pack_gbuffer(surface, vec2(0.0), 0.0), view.depth_scale / depth_m);
}

@fragment
fn specks(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    let word = visibility[word_at(pixel.xy)];
    let id = id_of(word);
    if word == 0u || id >= first_group_id() {
        discard;
    }
    let cluster = nodes[picked.nodes[id / GROUP_SIZE]];
    let own = unpack_tree(cluster, trees[cluster.first + id % GROUP_SIZE]);
    let tree = as_variant(own, variants[variant_of(own)].impostor_variant);
    let speck = speck_of(tree);
    let sample = sample_speck(speck, pixel.xy);

    let offset = speck.centre + speck.axes * vec3(sample.place, 0.0);
    let axes = mat3x3(normalize(speck.axes[0]), normalize(speck.axes[1]), normalize(speck.axes[2]));
    return at_depth(far_surface(tree, offset, axes, length(speck.axes[2]), sample.colour, sample.normal_depth, LEVELS), sample.depth_m);
}

// `has_pages` is a constant, so that other forests pay nothing for it.
fn group_texel(pixel: vec4f, has_pages: bool) -> GBufferWithDepth {
    let word = visibility[word_at(pixel.xy)];
    if word == 0u || id_of(word) < first_group_id() {
        discard;
    }
    let id = id_of(word) - first_group_id();
    let index = picked.nodes[picked.cluster_count + id / MAX_COLLISIONS];
    let group = group_of(index);
    let hit = collide(group, track_through(group, pixel.xy), id % MAX_COLLISIONS);
    let hull = vec2(group.radius_m, variants[group.variant].disc_heights.w);
    var tree = as_variant(VisibleInstance(), group.variant);
    tree.size = pack_size(group.middle_m + hull.y, hull.x, variants[group.variant].size_m, hit.scale);
    tree.tint = pack_tint(random_tint(hash_signed4(hit.seed).xy * frame.variety), 0.0);

    let colour = textureLoad(atlas_colour, hit.texel, i32(COARSEST_MIP));
    let normal_depth = normal_depth_at(hit.texel, COARSEST_MIP);
    let depth_m = hit.scale * length(hull);
    let surface = far_surface(tree, hit.offset, mat3x3(group.right, group.up, group.to_eye), depth_m, colour, normal_depth, LEVELS + 1u);
    let along_view_m = hit.depth_m + normal_depth.depth * depth_m * dot(group.to_eye, view.forward);
    if !has_pages {
        return at_depth(surface, along_view_m);
    }
    let nearness = select(1.0, PAGED_GROUP_NEARNESS, (nodes[index].members & HAS_NO_TREES) != 0u);
    // It is lit at the point whose depth is written, as if it were as high above the true ground there as
    // it is above its own plane.
    let point = view.eye + ray_through(pixel.xy) * along_view_m * nearness;
    let height_m = hit.offset.y + normal_depth.depth * depth_m * group.to_eye.y;
    let texel = with_rise(pack_gbuffer(surface, vec2(0.0), 0.0), true_height_m(surface_at(point)) + height_m - point.y);
    return with_depth(texel, view.depth_scale / (along_view_m * nearness));
}

@fragment
fn groups(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    return group_texel(pixel, false);
}

@fragment
fn paged_groups(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    return group_texel(pixel, true);
}

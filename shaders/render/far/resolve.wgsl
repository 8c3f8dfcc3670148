// Shades the one far tree that won each pixel, and moves it into the G-buffer through the depth test.
#include "render/bindings/fullscreen.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"
#include "render/far/group.inc.wgsl"
#include "render/far/speck.inc.wgsl"

@group(1) @binding(0) var<uniform> culling: Culling;
@group(1) @binding(1) var<storage> visibility: array<u32>;
@group(1) @binding(2) var<storage> nodes: array<Node>;
@group(1) @binding(3) var<storage> picked: PickedNodes;
@group(1) @binding(4) var<storage> plantings: array<GpuPlanting>;
@group(1) @binding(5) var<storage> variants: array<GpuVariant>;
@group(1) @binding(6) var<storage> trees: array<PackedInstance>;

fn card_at(tree: VisibleInstance, offset: vec3f, right: vec3f, to_eye: vec3f, depth_m: f32, level: u32) -> Card {
    let outward = outward_of(tree, offset);
    let tint = select(tint_of(tree), exp2(level_tint(level)), culling.tints_levels != 0u);
    return Card(right, cross(to_eye, right), to_eye, 1.0, outward, outward_of(tree, offset + to_eye) - outward, tint, depth_m);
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

    let quad = speck.quad;
    let offset = quad.centre + sample.place.x * quad.right + sample.place.y * quad.up;
    let right = speck.baked.turn.x * normalize(quad.right) + speck.baked.turn.y * normalize(quad.up);
    let card = card_at(tree, offset, right, quad.to_eye, quad.depth_m, LEVELS);
    return at_depth(baked_surface(card, sample.colour, sample.normal_depth, sample.lift_m), sample.depth_m);
}

@fragment
fn groups(@builtin(position) pixel: vec4f) -> GBufferWithDepth {
    let word = visibility[word_at(pixel.xy)];
    if word == 0u || id_of(word) < first_group_id() {
        discard;
    }
    let index = picked.nodes[picked.cluster_count + id_of(word) - first_group_id()];
    let group = group_of(nodes[index]);
    let hit = trace_group(group, pixel.xy, index);
    // Two shaders may round differently, and so very rarely disagree about a hit.
    if !hit.is_hit {
        discard;
    }
    let hull = vec2(variants[hit.variant].disc_radii.y, variants[hit.variant].disc_heights.w);
    var tree = VisibleInstance();
    tree.size = pack_size(variants[hit.variant].centre.y + hull.y, hull.x, variants[hit.variant].size_m, hit.scale);
    tree.tint = pack_tint(random_tint(hash_signed4(hit.seed).xy * frame.variety), 0.0);

    let card = card_at(tree, hit.offset, group.right, group.to_eye, hit.scale * length(hull), LEVELS + 1u);
    let normal_depth = normal_depth_at(hit.texel, COARSEST_MIP);
    let lift_m = normal_depth.depth * card.depth_m;
    return at_depth(baked_surface(card, hit.colour, normal_depth, lift_m), hit.depth_m + lift_m * dot(group.to_eye, view.forward));
}

// One thread for each speck copies its impostor's nearest view onto the screen.
#include "common/dispatch.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/splat_footprint.inc.wgsl"
#include "render/trees/splat_packing.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<storage> sorted: array<VisibleInstance>;
@group(0) @binding(3) var<storage> batches: array<Batch>;
@group(0) @binding(4) var<storage> variants: array<GpuVariant>;
@group(0) @binding(5) var atlas_colour: texture_2d<f32>;
@group(0) @binding(6) var atlas_normal_depth: texture_2d<f32>;
@group(0) @binding(7) var<storage, read_write> splats: array<atomic<u32>>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= batches[SPECK_BATCH].listed_count {
        return;
    }
    let tree = sorted[batches[SPECK_BATCH].first_listed + index];
    let quad = impostor_quad_of(tree);
    let footprint = footprint_of(tree, quad);
    if !is_before_eye(footprint) {
        return;
    }

    let baked = baked_view(tree, quad, round(quad.cell));
    let fading_mip = mip_for(texels_per_px(quad, distance(view.eye, footprint.centre)), IMPOSTOR_MIPS);
    let tile = vec4(baked.origin, variants[variant_of(tree)].impostor_tile);
    let fade_and_seeds = vec4(unpack2x16unorm(tree.fade), hash_unit(tree.tint), seed_of(tree));
    let outward = outward_of(tree, quad.centre);
    let outward_per_place = mat2x3(outward_of(tree, quad.centre + quad.right) - outward, outward_of(tree, quad.centre + quad.up) - outward);
    let tile_right = baked.turn.x * normalize(quad.right) + baked.turn.y * normalize(quad.up);
    var card = Card(
        tile_right, cross(quad.to_eye, tile_right), quad.to_eye, 1.0,
        outward, outward_of(tree, quad.centre + quad.to_eye) - outward, tint_of(tree), quad.depth_m,
    );
    let along_view = vec3(dot(quad.right, view.forward), dot(quad.up, view.forward), dot(quad.to_eye, view.forward));

    for (var row = footprint.low.y; row < footprint.high.y; row += 1.0) {
        let columns = columns_of(footprint, row);
        for (var column = columns.x; column < columns.y; column += 1.0) {
            let pixel = vec2(column, row);
            let place = footprint.place_from_pixel * (pixel + 0.5 - footprint.middle);
            let on_plane = baked.from_place * vec3(place, 1.0);
            let in_view = on_plane.xy;
            let mip = u32(whole_mip(fading_mip, pixel));
            let texel = vec2u(tile.xy + floor(saturate(0.5 + vec2(0.5, -0.5) * in_view) * tile.zw * 0.9999)) >> vec2(mip);
            let colour = textureLoad(atlas_colour, texel, i32(mip));
            let thresholds = dither(pixel, fade_and_seeds.zw);
            if passes_alpha_test(colour.a, thresholds, fade_and_seeds) && all(abs(in_view) < vec2(1.0)) {
                card.outward = outward + outward_per_place * place;
                let normal_depth = unpack_normal_depth(textureLoad(atlas_normal_depth, texel, i32(mip)));
                let lift_m = on_plane.z + normal_depth.depth * quad.depth_m;
                let surface = baked_surface(card, colour, normal_depth, lift_m);
                let words = pack_speck(surface, footprint.clip.w + dot(along_view, vec3(place, lift_m)), frame.view_distance_m, fract(7.0 * thresholds.y));
                let at = 2u * (u32(pixel.y) * u32(view.size.x) + u32(pixel.x));
                atomicMax(&splats[at], words.x);
                atomicMax(&splats[at + 1u], words.y);
            }
        }
    }
}

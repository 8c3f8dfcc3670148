// One thread for each speck copies its impostor's nearest view onto the screen.
#include "common/dispatch.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"
#include "render/trees/splat_packing.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<storage> sorted: array<VisibleInstance>;
@group(0) @binding(3) var<storage> batches: array<Batch>;
@group(0) @binding(4) var<storage> variants: array<GpuVariant>;
@group(0) @binding(5) var atlas_colour: texture_2d<f32>;
@group(0) @binding(6) var atlas_normal_depth: texture_2d<f32>;
@group(0) @binding(7) var<storage, read_write> specks: array<atomic<u32>>;

const CUTS = mat4x2(1.0, UPPER_CUT, -1.0, UPPER_CUT, 1.0, -LOWER_CUT, -1.0, -LOWER_CUT);

// The steps along a row that lie within the four diagonals, from how far inside each its start is.
fn span_within(slack: vec4f, per_step: vec4f) -> vec2f {
    let first = select(vec4(0.0), slack / per_step, per_step < vec4(0.0));
    let last = select(vec4(1e6), slack / per_step, per_step > vec4(0.0));
    return ceil(vec2(max(max(first.x, first.y), max(first.z, first.w)), min(min(last.x, last.y), min(last.z, last.w))));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index >= batches[SPECK_BATCH].wood.instance_count {
        return;
    }
    let tree = sorted[batches[SPECK_BATCH].start + index];
    let quad = impostor_quad_of(tree);
    let centre = world_position(tree, quad.centre);
    let clip = view.clip_from_world * vec4(centre, 1.0);
    // Beside or behind the eye, where only a pass without culling puts it, it has no place on screen.
    if clip.w < 0.1 * distance(view.eye, centre) {
        return;
    }
    let middle = pixel_of(clip);
    let right = pixel_of(view.clip_from_world * vec4(centre + quad.right, 1.0)) - middle;
    let up = pixel_of(view.clip_from_world * vec4(posed_on_rectangle(tree, quad, vec2(0.0, 1.0)), 1.0)) - middle;
    let place_from_pixel = mat2x2(up.y, -right.y, -up.x, right.x) * (1.0 / cross2(right, up));
    let reach = abs(right) + abs(up);
    let low = clamp(ceil(middle - reach - 0.5), vec2(0.0), view.size);
    let high = clamp(ceil(middle + reach - 0.5), vec2(0.0), view.size);

    let baked = baked_view(tree, quad, round(quad.cell));
    let fading_mip = mip_for(texels_per_px(quad, distance(view.eye, centre)), IMPOSTOR_MIPS);
    let tile = vec4(baked.origin, variants[tree.variant].impostor_tile);
    let fade_and_seeds = vec4(unpack2x16unorm(tree.fade), hash_unit(tree.tint), seed_of(tree));
    let outward = outward_of(tree, quad.centre);
    let outward_per_place = mat2x3(outward_of(tree, quad.centre + quad.right) - outward, outward_of(tree, quad.centre + quad.up) - outward);
    let tile_right = baked.turn.x * normalize(quad.right) + baked.turn.y * normalize(quad.up);
    var card = Card(
        tile_right, cross(quad.to_eye, tile_right), quad.to_eye, 1.0,
        outward, outward_of(tree, quad.centre + quad.to_eye) - outward, tint_of(tree), quad.depth_m,
    );
    let along_view = vec3(dot(quad.right, view.forward), dot(quad.up, view.forward), dot(quad.to_eye, view.forward));

    let cut_reaches = vec2(cut_reach(quad, CUTS[0]), cut_reach(quad, CUTS[2])).xxyy;
    for (var row = low.y; row < high.y; row += 1.0) {
        let row_start = place_from_pixel * (vec2(low.x, row) + 0.5 - middle);
        let span = low.x + span_within(cut_reaches - row_start * CUTS, place_from_pixel[0] * CUTS);
        for (var column = max(span.x, low.x); column < min(span.y, high.x); column += 1.0) {
            let pixel = vec2(column, row);
            let place = place_from_pixel * (pixel + 0.5 - middle);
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
                let words = pack_speck(surface, clip.w + dot(along_view, vec3(place, lift_m)), frame.view_distance_m, fract(7.0 * thresholds.y));
                let at = 2u * (u32(pixel.y) * u32(view.size.x) + u32(pixel.x));
                atomicMax(&specks[at], words.x);
                atomicMax(&specks[at + 1u], words.y);
            }
        }
    }
}

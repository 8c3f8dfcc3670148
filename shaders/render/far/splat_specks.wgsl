// One workgroup for each picked cluster. A thread culls its tree and, if that is a speck, writes its id
// into the pixels that it covers. A rasteriser would pay to set up each tiny triangle.
#include "render/cull/hiz_test.inc.wgsl"
#include "render/cull/request.inc.wgsl"
#include "render/far/speck.inc.wgsl"
#include "render/far/splat.inc.wgsl"

@group(0) @binding(11) var<storage> trees: array<PackedInstance>;
@group(0) @binding(12) var hiz: texture_2d<f32>;

// The normals of the four diagonals that cut the tile's corners.
const CUTS = mat4x2(1.0, UPPER_CUT, -1.0, UPPER_CUT, 1.0, -LOWER_CUT, -1.0, -LOWER_CUT);

// Narrows `columns`, which is the first and the one after the last, to those inside all four diagonals.
fn columns_inside(speck: Speck, cut_reaches: vec4f, columns: vec2f, row: f32) -> vec2f {
    let row_start = speck.place_from_pixel * (vec2(columns.x, row) + 0.5 - speck.middle);
    // How far inside each diagonal the row starts, and how much of that each column uses up.
    let slack = cut_reaches - row_start * CUTS;
    let per_column = speck.place_from_pixel[0] * CUTS;
    let first = select(vec4(0.0), slack / per_column, per_column < vec4(0.0));
    let last = select(vec4(1e6), slack / per_column, per_column > vec4(0.0));
    let span = columns.x + ceil(vec2(max(max(first.x, first.y), max(first.z, first.w)), min(min(last.x, last.y), min(last.z, last.w))));
    return vec2(max(span.x, columns.x), min(span.y, columns.y));
}

// Places the upper and the lower diagonals tangent to the tree's hull.
fn cut_reaches_of(speck: Speck, tree: VisibleInstance) -> vec2f {
    let heights = variants[variant_of(tree)].disc_heights;
    let radii = variants[variant_of(tree)].disc_radii;
    let span = outline_span(heights, radii, speck.rise);
    let half_size = vec2(radii.y, (span.y - span.x) / 2.0);
    let reaches = vec2(outline_reach(heights, radii, speck.rise, CUTS[0] / half_size), outline_reach(heights, radii, speck.rise, CUTS[2] / half_size));
    return reaches - vec2(CUTS[0].y, CUTS[2].y) * (span.y / half_size.y - 1.0);
}

// Returns the number of pixels visited.
fn splat(tree: VisibleInstance, fade: vec2f, id: u32) -> f32 {
    let speck = speck_of(tree);
    let pixels = pixels_round(speck.middle, abs(speck.right) + abs(speck.up));
    claim_rows(SPECK_ROWS, pixels);
    let cut_reaches = cut_reaches_of(speck, tree).xxyy;
    let fade_and_seeds = vec4(fade, hash_unit(tree.tint), seed_of(tree));
    let bits = id_bits();
    var visited = 0.0;
    for (var row = pixels.y; row < pixels.w; row += 1.0) {
        let columns = columns_inside(speck, cut_reaches, pixels.xz, row);
        visited += max(columns.y - columns.x, 0.0);
        for (var column = columns.x; column < columns.y; column += 1.0) {
            let pixel = vec2(column, row);
            let sample = sample_speck(speck, pixel);
            if all(abs(sample.place) < vec2(1.0)) && passes_alpha_test(sample.colour.a, dither(pixel, fade_and_seeds.zw), fade_and_seeds) {
                atomicMax(&visibility[word_at(pixel)], pack_visibility(sample.depth_m, id, bits));
            }
        }
    }
    return visited;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) member: u32) {
    let place = group.y * groups.x + group.x;
    if place >= picked.cluster_count {
        return;
    }
    let cluster = nodes[picked.nodes[place]];
    if member >= member_count(cluster) {
        return;
    }
    let seen = sight(cluster, member);
    if seen.speck_start == 1.0 || seen.presence == 0.0 || !in_frustum(seen.centre, seen.extent.x, seen.extent.y) {
        return;
    }
    // A tree that covers less than a texel of the pyramid is as cheap to draw as to test.
    if culling.tests_occlusion != 0u && seen.size_px > 2.0 * f32(HIZ_BLOCK) && is_occluded(seen.centre, seen.extent.xyx) {
        return;
    }
    request(variant_of(seen.tree), IMPOSTOR, seen.size_px);
    let shown_variant = variants[variant_of(seen.tree)].impostor_variant;
    if shown_variant == NO_VARIANT {
        return;
    }
    if seen.speck_start == 0.0 {
        atomicAdd(&feedback.specks[place % SPREAD_COUNTERS], seen.count_weight);
    }
    // With culling off, trees beside and behind the eye come here too. They cannot be projected.
    if dot(seen.centre - view.eye, view.forward) < 0.1 * seen.distance_m {
        return;
    }
    let visited = splat(as_variant(seen.tree, shown_variant), seen.presence * vec2(seen.speck_start, 1.0), place * GROUP_SIZE + member);
    if culling.counts_fragments != 0u {
        atomicAdd(&feedback.speck_fragments[place % SPREAD_COUNTERS], u32(visited));
    }
}

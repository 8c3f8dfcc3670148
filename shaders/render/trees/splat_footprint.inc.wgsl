// The pixels that a speck covers: its impostor's octagon, projected. The including shader binds
// `frame`, `view` and `variants`.
#include "render/trees/octahedral.inc.wgsl"

// The normals of the four diagonals that cut the quad's corners.
const CUTS = mat4x2(1.0, UPPER_CUT, -1.0, UPPER_CUT, 1.0, -LOWER_CUT, -1.0, -LOWER_CUT);

struct Footprint {
    // The quad's centre in the world, and in clip space.
    centre: vec3f,
    clip: vec4f,
    // In pixels: the quad's centre, and the corners of the box round it.
    middle: vec2f,
    low: vec2f,
    high: vec2f,
    // Takes an offset from the middle to a place on the quad, from -1 to 1.
    place_from_pixel: mat2x2f,
    cut_reaches: vec4f,
}

// With culling off, trees beside and behind the eye are listed too. They cannot be projected.
fn is_before_eye(footprint: Footprint) -> bool {
    return footprint.clip.w >= 0.1 * distance(view.eye, footprint.centre);
}

fn footprint_of(tree: VisibleInstance, quad: ImpostorQuad) -> Footprint {
    let centre = world_position(tree, quad.centre);
    let clip = view.clip_from_world * vec4(centre, 1.0);
    let middle = pixel_of(clip);
    let right = pixel_of(view.clip_from_world * vec4(centre + quad.right, 1.0)) - middle;
    let up = pixel_of(view.clip_from_world * vec4(posed_on_rectangle(tree, quad, vec2(0.0, 1.0)), 1.0)) - middle;
    let reach = abs(right) + abs(up);
    return Footprint(
        centre,
        clip,
        middle,
        clamp(ceil(middle - reach - 0.5), vec2(0.0), view.size),
        clamp(ceil(middle + reach - 0.5), vec2(0.0), view.size),
        mat2x2(up.y, -right.y, -up.x, right.x) * (1.0 / cross2(right, up)),
        vec2(cut_reach(quad, CUTS[0]), cut_reach(quad, CUTS[2])).xxyy,
    );
}

// The first column of a row that is inside all four diagonals, and the column after the last.
fn columns_of(footprint: Footprint, row: f32) -> vec2f {
    let row_start = footprint.place_from_pixel * (vec2(footprint.low.x, row) + 0.5 - footprint.middle);
    // How far inside each diagonal the row starts, and how much of that each column uses up.
    let slack = footprint.cut_reaches - row_start * CUTS;
    let per_column = footprint.place_from_pixel[0] * CUTS;
    let first = select(vec4(0.0), slack / per_column, per_column < vec4(0.0));
    let last = select(vec4(1e6), slack / per_column, per_column > vec4(0.0));
    let span = footprint.low.x + ceil(vec2(max(max(first.x, first.y), max(first.z, first.w)), min(min(last.x, last.y), min(last.z, last.w))));
    return vec2(max(span.x, footprint.low.x), min(span.y, footprint.high.x));
}

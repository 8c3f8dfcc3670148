// The views of a whole-tree impostor, as `src/impostor/octahedral.rs` lays them out.
// The including shader binds `variants`.
#include "render/trees/wind_pose.inc.wgsl"

// A tree seen from the eye: a rectangle that faces the eye and just holds its outline.
struct Sight {
    variant: u32,
    to_eye: vec3f,
    // From the tree's foot to the rectangle's centre, and from there to its right and top edges.
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    // From the hull's middle to the rectangle's centre.
    off_middle: vec3f,
    // The direction's place in the square of views.
    cell: vec2f,
    depth_m: f32,
    disc_heights: vec4f,
    disc_radii: vec4f,
}

// How far the hull's outline reaches along a direction on screen: each disc shows as an ellipse.
fn outline_reach(heights: vec4f, radii: vec4f, sin_elevation: f32, direction: vec2f) -> f32 {
    let cos_elevation = sqrt(max(1.0 - sin_elevation * sin_elevation, 0.0));
    let reach = direction.y * heights * cos_elevation + radii * length(direction * vec2(1.0, sin_elevation));
    return max(max(reach.x, reach.y), max(reach.z, reach.w));
}

// A tall tree is longer in the lower of the views that are blended, and none of it may be cut off.
fn blended_reach(heights: vec4f, radii: vec4f, sin_elevation: f32, direction: vec2f) -> f32 {
    return max(outline_reach(heights, radii, sin_elevation, direction), outline_reach(heights, radii, 0.95 * sin_elevation, direction));
}

fn sight_of(tree: Drawn) -> Sight {
    let heights = tree.scale * variants[tree.variant].disc_heights;
    let radii = tree.scale * variants[tree.variant].disc_radii;
    let middle = tree.scale * spun(tree, variants[tree.variant].centre);
    let to_eye = toward_eye(tree.position + middle);
    let right = normalize_or(cross(UP, to_eye), vec3(1.0, 0.0, 0.0));
    let up = cross(to_eye, right);
    let top = blended_reach(heights, radii, to_eye.y, vec2(0.0, 1.0));
    let bottom = -blended_reach(heights, radii, to_eye.y, vec2(0.0, -1.0));

    // From below the horizon, the level views serve.
    let local = unspun(tree, to_eye);
    let flat = local.xz / max(abs(local.x) + max(local.y, 0.0) + abs(local.z), 1e-6);
    let cell = saturate(0.5 + 0.5 * vec2(flat.x + flat.y, flat.x - flat.y)) * (variants[tree.variant].impostor_views - 1.0);
    let off_middle = up * (top + bottom) / 2.0;
    return Sight(tree.variant, to_eye, middle + off_middle, right * radii.y, up * (top - bottom) / 2.0, off_middle, cell, length(vec2(radii.y, heights.w)), heights, radii);
}

// Four diagonals cut the rectangle's corners. A steep cut suits the top of a cone.
const UPPER_CUT = 0.62;
const LOWER_CUT = 1.0;

// Nothing shows where `dot(place, normal)` is larger: the diagonal is tangent to the hull.
fn cut_reach(sight: Sight, normal: vec2f) -> f32 {
    let half_size = vec2(length(sight.right), length(sight.up));
    let top = blended_reach(sight.disc_heights, sight.disc_radii, sight.to_eye.y, vec2(0.0, 1.0));
    return blended_reach(sight.disc_heights, sight.disc_radii, sight.to_eye.y, normal / half_size) - normal.y * (top / half_size.y - 1.0);
}

// Seen from above, what shows at the rectangle's top is higher than the rectangle, and sways as such.
fn posed_on_rectangle(tree: Drawn, sight: Sight, place: vec2f) -> vec3f {
    let rise = sight.to_eye.y;
    let before = sight.to_eye * place.y * sight.disc_heights.w * rise * saturate(6.0 * (1.0 - abs(rise)));
    return posed(tree, sight.centre + place.x * sight.right + place.y * sight.up + before) - before;
}

// How one baked view lies behind the sight's rectangle.
struct BakedView {
    origin: vec2f,
    // Takes (x, y, 1) on the rectangle to where the eye's ray meets the view's middle plane: the
    // place on the tile, and how many metres before the rectangle that is.
    from_place: mat3x3f,
    // How the place on the tile moves as the ray is followed to a baked depth of 1.
    parallax: vec2f,
    // The tile's right, along the rectangle's right and up.
    turn: vec2f,
}

fn baked_view(tree: Drawn, sight: Sight, cell: vec2f) -> BakedView {
    let place = cell / (variants[sight.variant].impostor_views - 1.0);
    let flat = vec2(place.x + place.y - 1.0, place.x - place.y);
    let local = normalize(vec3(flat.x, 1.0 - abs(flat.x) - abs(flat.y), flat.y));
    let facing = spun(tree, local);
    let right = spun(tree, select(normalize_or(cross(UP, local), UP), vec3(1.0, 0.0, 0.0), dot(flat, flat) < 1e-6));
    let top = outline_reach(sight.disc_heights, sight.disc_radii, local.y, vec2(0.0, 1.0));
    let bottom = -outline_reach(sight.disc_heights, sight.disc_radii, local.y, vec2(0.0, -1.0));
    let axes = mat2x3(right / sight.disc_radii.y, cross(facing, right) * 2.0 / (top - bottom));

    // Seen from far below, the level views are stood up to face the eye instead.
    let cosine = dot(sight.to_eye, facing);
    let ray = select(facing, sight.to_eye / cosine, cosine > 0.5);
    let rectangle = mat3x3(sight.right, sight.up, sight.off_middle);
    let behind = facing * rectangle;
    let parallax = ray * axes;
    let x = axes[0] * rectangle - parallax.x * behind;
    let y = axes[1] * rectangle - parallax.y * behind - vec3(0.0, 0.0, (top + bottom) / (top - bottom));
    let turn = vec2(dot(right, normalize(sight.right)), dot(right, normalize(sight.up)));
    let origin = variants[sight.variant].impostor_origin + cell * variants[sight.variant].impostor_tile;
    return BakedView(origin, transpose(mat3x3(x, y, -behind)), parallax * sight.depth_m, turn);
}

fn texels_per_px(sight: Sight, distance_m: f32) -> f32 {
    let tile = variants[sight.variant].impostor_tile;
    return sqrt(tile.x * tile.y / (4.0 * length(sight.right) * length(sight.up))) / px_per_m_at(distance_m);
}

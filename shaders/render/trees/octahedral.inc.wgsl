// The views of a whole-tree impostor, as `src/impostor/octahedral.rs` lays them out.
// The including shader binds `variants`.
#include "render/trees/wind_pose.inc.wgsl"

// A tree seen from the eye: a rectangle that faces the eye and just holds its outline.
struct ImpostorQuad {
    variant: u32,
    to_eye: vec3f,
    // From the tree's foot to the rectangle's centre, and from there to its right and top edges.
    centre: vec3f,
    right: vec3f,
    up: vec3f,
    // From the hull's middle to the rectangle's centre.
    off_middle: vec3f,
    // Where `to_eye` falls in the grid of baked views.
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

// The lowest and highest points of that outline.
fn outline_span(heights: vec4f, radii: vec4f, sin_elevation: f32) -> vec2f {
    return vec2(-outline_reach(heights, radii, sin_elevation, vec2(0.0, -1.0)), outline_reach(heights, radii, sin_elevation, vec2(0.0, 1.0)));
}

// Like `outline_reach`, but also covers a slightly lower view. Lower views are blended in, and a tall
// tree looks longer in them.
fn blended_reach(heights: vec4f, radii: vec4f, sin_elevation: f32, direction: vec2f) -> f32 {
    return max(outline_reach(heights, radii, sin_elevation, direction), outline_reach(heights, radii, 0.95 * sin_elevation, direction));
}

// No view is baked from below, so the horizontal ones stand in.
fn cell_toward(direction: vec3f, views: f32) -> vec2f {
    let flat = direction.xz / max(abs(direction.x) + max(direction.y, 0.0) + abs(direction.z), 1e-6);
    return saturate(0.5 + 0.5 * vec2(flat.x + flat.y, flat.x - flat.y)) * (views - 1.0);
}

fn direction_of(cell: vec2f, views: f32) -> vec3f {
    let place = cell / (views - 1.0);
    let flat = vec2(place.x + place.y - 1.0, place.x - place.y);
    return normalize(vec3(flat.x, 1.0 - abs(flat.x) - abs(flat.y), flat.y));
}

// The right axis of the view that was baked from this direction.
fn right_of(direction: vec3f) -> vec3f {
    let level = dot(direction.xz, direction.xz);
    return select(vec3(direction.z, 0.0, -direction.x) * inverseSqrt(max(level, 1e-6)), vec3(1.0, 0.0, 0.0), level < 1e-6);
}

fn impostor_quad_of(tree: VisibleInstance) -> ImpostorQuad {
    let heights = tree.scale * variants[variant_of(tree)].disc_heights;
    let radii = tree.scale * variants[variant_of(tree)].disc_radii;
    let middle = tree.scale * world_from_plant_dir(tree, variants[variant_of(tree)].centre);
    let to_eye = toward_eye(tree.position + middle);
    let right = normalize_or(cross(UP, to_eye), vec3(1.0, 0.0, 0.0));
    let up = cross(to_eye, right);
    let top = blended_reach(heights, radii, to_eye.y, vec2(0.0, 1.0));
    let bottom = -blended_reach(heights, radii, to_eye.y, vec2(0.0, -1.0));

    let cell = cell_toward(plant_from_world_dir(tree, to_eye), variants[variant_of(tree)].impostor_views);
    let off_middle = up * (top + bottom) / 2.0;
    return ImpostorQuad(variant_of(tree), to_eye, middle + off_middle, right * radii.y, up * (top - bottom) / 2.0, off_middle, cell, length(vec2(radii.y, heights.w)), heights, radii);
}

// Four diagonals cut the rectangle's corners. A steep cut suits the top of a cone.
const UPPER_CUT = 0.62;
const LOWER_CUT = 1.0;

// Places the diagonal with this normal tangent to the hull. Nothing shows where `dot(place, normal)`
// exceeds the result.
fn cut_reach(quad: ImpostorQuad, normal: vec2f) -> f32 {
    let half_size = vec2(length(quad.right), length(quad.up));
    let top = blended_reach(quad.disc_heights, quad.disc_radii, quad.to_eye.y, vec2(0.0, 1.0));
    return blended_reach(quad.disc_heights, quad.disc_radii, quad.to_eye.y, normal / half_size) - normal.y * (top / half_size.y - 1.0);
}

// Roughly where the part of the tree that shows at a place on the rectangle really is. Seen from above,
// the rectangle lies nearly flat while the treetop is high up, and sways as much as that height does.
fn shown_at(quad: ImpostorQuad, place: vec2f) -> vec3f {
    let rise = quad.to_eye.y;
    let before = quad.to_eye * place.y * quad.disc_heights.w * rise * saturate(6.0 * (1.0 - abs(rise)));
    return quad.centre + place.x * quad.right + place.y * quad.up + before;
}

// Maps the rectangle onto one baked view.
struct BakedView {
    origin: vec2f,
    // Takes (x, y, 1) on the rectangle to where the eye's ray meets the view's middle plane: the place
    // on the tile, and how many metres in front of the rectangle that is.
    from_place: mat3x3f,
    // How the place on the tile moves as the ray is followed to a baked depth of 1.
    parallax: vec2f,
    // The tile's rotation: its right axis, in terms of the rectangle's right and up.
    turn: vec2f,
}

fn baked_view(tree: VisibleInstance, quad: ImpostorQuad, cell: vec2f) -> BakedView {
    let local = direction_of(cell, variants[quad.variant].impostor_views);
    let facing = world_from_plant_dir(tree, local);
    let right = world_from_plant_dir(tree, right_of(local));
    let span = outline_span(quad.disc_heights, quad.disc_radii, local.y);
    let axes = mat2x3(right / quad.disc_radii.y, cross(facing, right) * 2.0 / (span.y - span.x));

    // Seen from far below, the horizontal views are tilted to face the eye instead.
    let cosine = dot(quad.to_eye, facing);
    let ray = select(facing, quad.to_eye / cosine, cosine > 0.5);
    let rectangle = mat3x3(quad.right, quad.up, quad.off_middle);
    let behind = facing * rectangle;
    let parallax = ray * axes;
    let x = axes[0] * rectangle - parallax.x * behind;
    let y = axes[1] * rectangle - parallax.y * behind - vec3(0.0, 0.0, (span.y + span.x) / (span.y - span.x));
    let turn = vec2(dot(right, normalize(quad.right)), dot(right, normalize(quad.up)));
    let origin = variants[quad.variant].impostor_origin + cell * variants[quad.variant].impostor_tile;
    return BakedView(origin, transpose(mat3x3(x, y, -behind)), parallax * quad.depth_m, turn);
}

fn texels_per_px(quad: ImpostorQuad, distance_m: f32) -> f32 {
    let tile = variants[quad.variant].impostor_tile;
    return sqrt(tile.x * tile.y / (4.0 * length(quad.right) * length(quad.up))) / px_per_m_at(distance_m);
}

// The texel of a mip at a place on a tile, which runs from -1 to 1 with y upward.
fn texel_of(place: vec2f, tile: vec4f, mip: u32) -> vec2u {
    return vec2u(tile.xy + floor(saturate(0.5 + vec2(0.5, -0.5) * place) * tile.zw * 0.9999)) >> vec2(mip);
}

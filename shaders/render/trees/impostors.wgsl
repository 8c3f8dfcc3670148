// Whole-tree impostors: one octagon that hugs the tree's outline. Each pixel takes one of the three
// nearest baked views at random, by their weights, which blends them for the price of one.
#include "render/trees/billboard.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"

// Limits the parallax shift. The depth that it comes from is blurred, and a larger shift would erase thin stems.
const MAX_SHIFT = 0.25;

// A texel holds the mean depth of its leaves, but its shadow starts at the one nearest the sun. So
// casters move toward the sun by this share of their `depth_m`.
const CASTER_LIFT = 0.03;

struct Varyings {
    @builtin(position) position: vec4f,
    // For each view, what `BakedView.from_place` gives.
    @location(0) first_view: vec3f,
    @location(1) second_view: vec3f,
    @location(2) third_view: vec3f,
    @location(3) outward: vec3f,
    // For each view, its origin, parallax and turn, packed.
    @location(4) @interpolate(flat) first_packed: vec3u,
    @location(5) @interpolate(flat) second_packed: vec3u,
    @location(6) @interpolate(flat) third_packed: vec3u,
    @location(7) @interpolate(flat) fade_and_seeds: vec4f,
    // The tile's size, then the dither values at which the second and the third view take over.
    @location(8) @interpolate(flat) tile_and_splits: vec4f,
    @location(9) @interpolate(flat) to_eye_and_mip: vec4f,
    @location(10) @interpolate(flat) tint_and_depth: vec4f,
    @location(11) @interpolate(flat) outward_and_magnifying_per_m: vec4f,
    @location(12) motion: vec2f,
    @location(13) @interpolate(flat) blur_and_translucency: vec2f,
}

fn pack_view(baked: BakedView) -> vec3u {
    return vec3(u32(baked.origin.x) | (u32(baked.origin.y) << 16u), pack2x16float(baked.parallax), pack2x16snorm(baked.turn));
}

// Where one of the rectangle's edges meets the diagonal that cuts its corner, from -1 to 1.
fn octagon_corner(quad: ImpostorQuad, corner: u32) -> vec2f {
    let quadrant = vec2(select(-1.0, 1.0, ((corner + 2u) & 4u) == 0u), select(-1.0, 1.0, corner < 4u));
    let normal = quadrant * vec2(1.0, select(LOWER_CUT, UPPER_CUT, quadrant.y > 0.0));
    let reach = cut_reach(quad, normal);
    let on_side = ((corner + 1u) & 2u) == 0u;
    let cut = select(vec2((reach - abs(normal.y)) / abs(normal.x), 1.0), vec2(1.0, (reach - 1.0) / abs(normal.y)), on_side);
    return quadrant * clamp(cut, vec2(-1.0), vec2(1.0));
}

// The atlas holds the square root of colour, so filtering darkens it where pale texels meet dark ones.
// Filtering is needed only where a texel is larger than a pixel, and so is faded out as texels shrink.
fn sharpened(texel: vec2f, blur: f32) -> vec2f {
    return mix(floor(texel) + 0.5, texel, blur);
}

// `texels_per_px` is of mip 0, and for a pixel of the finished picture.
fn blur_for(texels_per_px: f32) -> f32 {
    return saturate(2.5 - 1.5 * texels_per_px);
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, instance: Instance) -> Varyings {
    let tree = tree_of(instance);
    let quad = impostor_quad_of(tree);
    let distance_m = distance(view.eye, tree.position + quad.centre);
    // Perspective magnifies the parts of the tree that are nearer than the quad, so the quad is enlarged.
    let magnifying_per_m = select(1.0 / max(distance_m, 3.0 * quad.depth_m), 0.0, view.is_parallel != 0u);
    let place = octagon_corner(quad, corner) * (1.0 + 0.4 * quad.depth_m * magnifying_per_m);
    let offset = quad.centre + place.x * quad.right + place.y * quad.up;

    // The three baked views round the view direction, and its barycentric weights.
    let low = min(floor(quad.cell), vec2(variants[variant_of(tree)].impostor_views - 2.0));
    let within = quad.cell - low;
    let between = select(vec2(0.0, 1.0), vec2(1.0, 0.0), within.x > within.y);

    let fade = unpack2x16unorm(tree.fade);
    let first = baked_view(tree, quad, low);
    let second = baked_view(tree, quad, low + between);
    let third = baked_view(tree, quad, low + 1.0);

    let shown = shown_at(quad, place);
    let clip = clip_of(tree.position, in_wind(tree, shown) + offset - shown);
    return Varyings(
        clip,
        first.from_place * vec3(place, 1.0),
        second.from_place * vec3(place, 1.0),
        third.from_place * vec3(place, 1.0),
        outward_of(tree, offset),
        pack_view(first),
        pack_view(second),
        pack_view(third),
        vec4(fade, hash_unit(tree.tint), seed_of(tree)),
        vec4(variants[variant_of(tree)].impostor_tile, mix(fade.xx, fade.yy, 1.0 - vec2(max(within.x, within.y), min(within.x, within.y)))),
        vec4(quad.to_eye, mip_for(texels_per_px(quad, distance_m), IMPOSTOR_MIPS)),
        vec4(tint_of(tree), quad.depth_m),
        vec4(outward_of(tree, offset + quad.to_eye) - outward_of(tree, offset), magnifying_per_m),
        motion_of(clip, wind_step(tree, shown)),
        vec2(blur_for(texels_per_px(quad, distance_m)), variants[variant_of(tree)].translucency),
    );
}

// An impostor writes the depth of what it shows, not its own flat one, so that it meets limbs,
// neighbours and slopes where the mesh would. `lift_m` is how far in front of the quad that is.
fn lifted_depth(pixel: vec4f, lift_m: f32) -> f32 {
    let in_perspective = pixel.z / max(1.0 - pixel.z * lift_m / (view.depth_scale * length(ray_through(pixel.xy))), 0.1);
    return select(in_perspective, pixel.z + lift_m * view.depth_scale, view.is_parallel != 0u);
}

// `place` runs from -1 to 1 over the tile, y upward. The result is in texels of the mip. Clamping
// keeps the filter inside the tile, so tiles need no gutter.
fn in_atlas(place: vec2f, origin: vec2f, size: vec2f, mip: f32) -> vec2f {
    let per_texel = exp2(-mip);
    let inside = clamp((0.5 + vec2(0.5, -0.5) * place) * size * per_texel, vec2(0.5), size * per_texel - 0.5);
    return origin * per_texel + snapped(inside);
}

// Rounds a fractional mip by dithering. Each 2 by 2 block of pixels rounds alike, as in hardware.
fn whole_mip(mip: f32, pixel: vec2f) -> f32 {
    return floor(mip + MIP_FADE * dither(pixel / 2.0, vec2(0.0)).x);
}

struct Texel {
    colour: vec4f,
    normal_depth: NormalDepth,
    turn: vec2f,
    lift_m: f32,
}

fn read_atlas(atlas: texture_2d<f32>, texel: vec2f, mip: f32, is_filtered: bool) -> vec4f {
    if is_filtered {
        return filtered(atlas, texel, mip);
    }
    return textureLoad(atlas, vec2i(texel), i32(mip));
}

// Where on the tile the eye's ray is, at the depth that the tile holds at `place`.
fn shifted(in: Varyings, on_plane: vec3f, packed: vec3u, place: vec2f, mip: f32, is_filtered: bool) -> vec2f {
    let texel = in_atlas(place, vec2f(unpack_u16_pair(packed.x)), in.tile_and_splits.xy, mip);
    let depth = 2.0 * read_atlas(atlas_normal_depth, texel, mip - f32(frame.first_normal_mip), is_filtered).w - 1.0;
    let magnified = (on_plane.z + depth * in.tint_and_depth.w) * in.outward_and_magnifying_per_m.w;
    return on_plane.xy * (1.0 - magnified) + clamp(unpack2x16float(packed.y) * depth, vec2(-MAX_SHIFT), vec2(MAX_SHIFT));
}

// A shadow is blurred anyway, so casters are not filtered.
fn kept_texel(in: Varyings, is_filtered: bool) -> Texel {
    let thresholds = dither(in.position.xy, in.fade_and_seeds.zw);
    let is_past = thresholds.yy >= in.tile_and_splits.zw;
    let on_plane = select(in.first_view, select(in.second_view, in.third_view, is_past.y), is_past.x);
    let packed = select(in.first_packed, select(in.second_packed, in.third_packed, is_past.y), is_past.x);
    let origin = vec2f(unpack_u16_pair(packed.x));
    let mip = whole_mip(in.to_eye_and_mip.w, in.position.xy);

    // Two steps of parallax, by the depth in coarser mips, line the views up with each other.
    let coarse = min(mip + 3.0, f32(IMPOSTOR_MIPS - 1u));
    let roughly = shifted(in, on_plane, packed, on_plane.xy, coarse, is_filtered);
    let place = shifted(in, on_plane, packed, roughly, coarse - 1.0, is_filtered);
    let texel = in_atlas(place, origin, in.tile_and_splits.xy, mip);
    let colour = read_atlas(atlas_colour, sharpened(texel, in.blur_and_translucency.x), mip, is_filtered);
    if !passes_alpha_test(colour.a, thresholds, in.fade_and_seeds) || any(abs(place) > vec2(1.0)) {
        discard;
    }
    let normal_depth = normal_depth_at(vec2u(texel), u32(mip));
    return Texel(colour, normal_depth, unpack2x16snorm(packed.z), on_plane.z + normal_depth.depth * in.tint_and_depth.w);
}

@fragment
fn fragment(in: Varyings) -> GBufferWithDepth {
    let texel = kept_texel(in, true);
    let facing = in.to_eye_and_mip.xyz;
    let level = normalize_or(cross(UP, facing), vec3(1.0, 0.0, 0.0));
    let right = texel.turn.x * level + texel.turn.y * cross(facing, level);
    let card = Card(right, cross(facing, right), facing, 1.0, in.outward, in.outward_and_magnifying_per_m.xyz, in.tint_and_depth.rgb, in.blur_and_translucency.y, IMPOSTOR_SLACK * in.tint_and_depth.w);
    let surface = baked_surface(card, texel.colour, texel.normal_depth, texel.lift_m);
    return with_depth(pack_gbuffer(surface, in.motion, 0.0), lifted_depth(in.position, texel.lift_m));
}

@fragment
fn shadow(in: Varyings) -> @builtin(frag_depth) f32 {
    return lifted_depth(in.position, kept_texel(in, false).lift_m + CASTER_LIFT * in.tint_and_depth.w);
}

@fragment
fn count(in: Varyings) {
    atomicAdd(&fragments.impostors[counter_for(in.position.xy)], 1u);
}

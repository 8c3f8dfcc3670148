// A speck is a tree a few pixels tall: the nearest view of its impostor, mapped straight onto the screen.
#include "render/cull/sighting.inc.wgsl"
#include "render/far/visibility.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"

// Neighbouring views cross-fade over this share of the step between them.
const VIEW_FADE = 0.25;

struct Speck {
    // The baked view in the world: from the tree's foot to its middle, and from there to its right and
    // top edges and to the front of its box.
    centre: vec3f,
    axes: mat3x3f,
    // The sine of its elevation, and its origin and size in the atlas.
    rise: f32,
    tile: vec4f,
    mip: u32,
    // Its middle's depth and place on screen, and its first two axes on screen.
    depth_m: f32,
    middle: vec2f,
    right: vec2f,
    up: vec2f,
    // Takes an offset from the middle to a place on the tile, from -1 to 1.
    place_from_pixel: mat2x2f,
}

// `tree` has the variant whose impostor is drawn.
fn speck_of(tree: VisibleInstance) -> Speck {
    let variant = &variants[variant_of(tree)];
    let heights = tree.scale * variant.disc_heights;
    let radii = tree.scale * variant.disc_radii;
    let hull_centre = tree.scale * world_from_plant_dir(tree, variant.centre);
    let views = variant.impostor_views;
    let tile_size = variant.impostor_tile;

    // A speck has one view and one mip in each frame. Near a change of either, it alternates between
    // the two, and TAA blends them.
    let random = fract(view.dither_phase.yx + seed_of(tree) * vec2(37.3, 91.7));
    let cell = round(cell_toward(plant_from_world_dir(tree, view.eye - tree.position - hull_centre), views) + VIEW_FADE * (random.x - 0.5));
    let local = direction_of(cell, views);
    let facing = world_from_plant_dir(tree, local);
    let right = world_from_plant_dir(tree, right_of(local));
    let up = cross(facing, right);
    let span = outline_span(heights, radii, local.y);
    let centre = hull_centre + up * (span.x + span.y) / 2.0;
    let axes = mat3x3(right * radii.y, up * (span.y - span.x) / 2.0, facing * length(vec2(radii.y, heights.w)));

    // From above, the top of the tile shows the treetop, which sways more than the tile's plane would.
    let top_m = centre.y + axes[1].y + heights.w * local.y * local.y * saturate(6.0 * (1.0 - local.y));
    let shift = trunk_shift(tree, centre.y);
    let clip = clip_of(tree.position, centre + shift);
    let right_px = screen_step(clip, axes[0]) * view.size;
    let up_px = screen_step(clip, axes[1] + trunk_shift(tree, top_m) - shift) * view.size;
    let area_px = cross2(right_px, up_px);
    // `mip_for` takes pixels of the finished picture, and these are shaded ones.
    let mip = mip_for(sqrt(tile_size.x * tile_size.y / abs(4.0 * area_px)) * exp2(view.log2_scale), IMPOSTOR_MIPS);
    return Speck(
        centre,
        axes,
        local.y,
        vec4(variant.impostor_origin + cell * tile_size, tile_size),
        u32(mip + MIP_FADE * random.y),
        clip.w,
        pixel_of(clip),
        right_px,
        up_px,
        mat2x2(up_px.y, -right_px.y, -up_px.x, right_px.x) * (1.0 / area_px),
    );
}

// What a speck has at one pixel.
struct SpeckSample {
    place: vec2f,
    colour: vec4f,
    normal_depth: NormalDepth,
    // From the eye along the view.
    depth_m: f32,
}

fn sample_speck(speck: Speck, pixel: vec2f) -> SpeckSample {
    let place = speck.place_from_pixel * (floor(pixel) + 0.5 - speck.middle);
    let texel = texel_of(place, speck.tile, speck.mip);
    let normal_depth = normal_depth_at(texel, speck.mip);
    let depth_m = speck.depth_m + dot(view.forward * speck.axes, vec3(place, normal_depth.depth));
    return SpeckSample(place, textureLoad(atlas_colour, texel, i32(speck.mip)), normal_depth, depth_m);
}

// A speck is a tree a few pixels tall: the nearest view of its impostor, mapped straight onto the screen.
#include "render/cull/sighting.inc.wgsl"
#include "render/far/visibility.inc.wgsl"
#include "render/trees/atlas_decode.inc.wgsl"
#include "render/trees/octahedral.inc.wgsl"

// Neighbouring views cross-fade over this share of the step between them.
const VIEW_FADE = 0.25;

struct Speck {
    quad: ImpostorQuad,
    baked: BakedView,
    // Its origin and size in the atlas.
    tile: vec4f,
    mip: u32,
    // The quad's centre: its depth, and its place on screen. Then its half axes on screen.
    depth_m: f32,
    middle: vec2f,
    right: vec2f,
    up: vec2f,
    // Takes an offset from the middle to a place on the quad, from -1 to 1.
    place_from_pixel: mat2x2f,
}

// `tree` has the variant whose impostor is drawn.
fn speck_of(tree: VisibleInstance) -> Speck {
    let quad = impostor_quad_of(tree);
    let centre = tree.position + quad.centre + trunk_shift(tree, quad.centre.y);
    let clip = view.clip_from_world * vec4(centre, 1.0);
    let middle = pixel_of(clip);
    let right = pixel_of(view.clip_from_world * vec4(centre + quad.right, 1.0)) - middle;
    let top = tree.position + quad.centre + quad.up + trunk_shift(tree, shown_at(quad, vec2(0.0, 1.0)).y);
    let up = pixel_of(view.clip_from_world * vec4(top, 1.0)) - middle;
    // A speck has one view and one mip in each frame. Near a change of either, it alternates between
    // the two, and TAA blends them.
    let random = fract(view.dither_phase.yx + unpack4x8unorm(hash(tree.tint)).xy);
    let baked = baked_view(tree, quad, round(quad.cell + VIEW_FADE * (random.x - 0.5)));
    return Speck(
        quad,
        baked,
        vec4(baked.origin, variants[quad.variant].impostor_tile),
        u32(mip_for(texels_per_px(quad, distance(view.eye, centre)), IMPOSTOR_MIPS) + MIP_FADE * random.y),
        clip.w,
        middle,
        right,
        up,
        mat2x2(up.y, -right.y, -up.x, right.x) * (1.0 / cross2(right, up)),
    );
}

// What a speck has at one pixel.
struct SpeckSample {
    place: vec2f,
    is_on_tile: bool,
    colour: vec4f,
    normal_depth: NormalDepth,
    // How far it lies in front of the quad, and how far from the eye along the view.
    lift_m: f32,
    depth_m: f32,
}

fn sample_speck(speck: Speck, pixel: vec2f) -> SpeckSample {
    let place = speck.place_from_pixel * (floor(pixel) + 0.5 - speck.middle);
    let on_plane = speck.baked.from_place * vec3(place, 1.0);
    let mip = speck.mip;
    let texel = texel_of(on_plane.xy, speck.tile, mip);
    let normal_depth = normal_depth_at(texel, mip);
    let lift_m = on_plane.z + normal_depth.depth * speck.quad.depth_m;
    let along_view = view.forward * mat3x3(speck.quad.right, speck.quad.up, speck.quad.to_eye);
    let depth_m = speck.depth_m + dot(along_view, vec3(place, lift_m));
    return SpeckSample(place, all(abs(on_plane.xy) < vec2(1.0)), textureLoad(atlas_colour, texel, i32(mip)), normal_depth, lift_m, depth_m);
}

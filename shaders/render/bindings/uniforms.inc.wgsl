// What every pass of a frame knows. Shaders bind these as `frame` and `view`.
#include "common/math.inc.wgsl"

struct Frame {
    // To each cascade's texture coordinates and depth.
    shadow_from_world: array<mat4x4f, CASCADES>,
    // Each cascade serves up to this far from `cascade_centre`; an unused one repeats the last.
    cascade_reach_m: vec4f,
    cascade_texel_m: vec4f,
    cascade_centre: vec3f,
    // 0 turns every shadow off.
    shadow_strength: f32,
    sun_direction: vec3f,
    time_s: f32,
    // Lights are the radiance of a white surface that faces them, with exposure applied.
    sun_light: vec3f,
    // How much trees differ in tint, lean and level thresholds.
    variety: f32,
    sky_light: vec3f,
    water_m: f32,
    ground_light: vec3f,
    snow_m: f32,
    // How much more of the sky's light than the mean falls on a wall that faces the sun.
    sky_tilt: vec3f,
    clouds: f32,
    // The mean over the forest, which tints the light under it.
    foliage_colour: vec3f,
    haze_per_m: f32,
    // The place in the clouds' pattern that shades the origin, and the most sunlight that a cloud stops.
    cloud_origin: vec2f,
    cloud_shade: f32,
    view_distance_m: f32,
    terrain_size_m: vec2f,
    terrain_cells: vec2f,
    // The scale and offset that take X and Z to each layer of the canopy map, and the heights that the
    // layers count from. The near one is read up to `near_canopy_m` from the eye.
    canopy_uv: vec4f,
    near_canopy_uv: vec4f,
    canopy_datum_m: f32,
    near_canopy_datum_m: f32,
    near_canopy_m: f32,
    // The finest quads along each side of a cell.
    terrain_steps: f32,
    terrain_mirrors: u32,
    // 1 if the forest seems to go on past the terrain's edge, or else 0.
    cover_off_map: f32,
    haze_floor_m: f32,
    // How far behind a leaf its shadow is at full strength.
    leaf_shade_m: f32,
    // When the frame before was drawn, for motion vectors.
    previous_time_s: f32,
    // The finest mip of the atlas's colour that has normals and depths.
    first_normal_mip: u32,
    // See `Adaptation` in `src/render/lighting/sky.rs`. The exposure is in the lights, but not in the sky map.
    exposure: f32,
    fill: f32,
    shade_lift: f32,
    // The share of sunlight that gets through the barest kind of crown.
    crown_clearness: f32,
    // 0 if the cascades hold swaying trees, and 1 if the lighting must shift their shadows.
    shadow_shift: f32,
    // These three run from 0 to 1; see `src/species/season.rs`.
    snow_cover: f32,
    withering: f32,
    fresh_litter: f32,
}

// The camera, or the sun for one shadow cascade. Depth is reversed: 1 is near.
struct View {
    // Takes a point that is measured from `origin`; see `clip_of`.
    clip_from_local: mat4x4f,
    // Normals point inward.
    planes: array<vec4f, 6>,
    eye: vec3f,
    // How many pixels of the finished picture a metre covers. In perspective, that is at a distance of one metre.
    px_per_m: f32,
    forward: vec3f,
    is_parallel: u32,
    // The ray through a pixel is `ray_centre + x * ray_right + y * ray_up`, x and y from -1 to 1.
    ray_centre: vec3f,
    // In perspective, depth = this / distance along the view. In a parallel view, depth changes by this
    // for each metre.
    depth_scale: f32,
    ray_right: vec3f,
    wind: f32,
    ray_up: vec3f,
    // Multiplies a tree's size on screen when its level is chosen.
    lod_bias: f32,
    size: vec2f,
    // The origin fixes a cascade's dither pattern to the world. The phase changes the camera's each frame.
    dither_origin: vec2f,
    dither_phase: vec2f,
    // Trees smaller than this many pixels are drawn as specks, and than this many, in groups.
    speck_px: f32,
    group_px: f32,
    // Of the shaded size over the picture's: below 0 when upscaling, and above when supersampling.
    log2_scale: f32,
    // The eye, for the camera. For the sun, the world's own origin.
    origin: vec3f,
    // The way that it blows, along X and Z.
    wind_direction: vec2f,
}

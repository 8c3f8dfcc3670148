// What covers the ground. The including shader binds what `surface.inc.wgsl` needs, and `floor_map`.
#include "render/terrain/meadow.inc.wgsl"
#include "render/terrain/surface.inc.wgsl"

const LUSH_GRASS = vec3(0.08, 0.125, 0.032);
const DRY_GRASS = vec3(0.165, 0.17, 0.06);
const WITHERED_GRASS = vec3(0.22, 0.17, 0.1);
const MOSS = vec3(0.072, 0.09, 0.026);
const SOIL = vec3(0.075, 0.054, 0.036);
const ROCK = vec3(0.2, 0.19, 0.175);
const GRAVEL = vec3(0.17, 0.15, 0.115);
const SNOW = vec3(0.78, 0.8, 0.84);
// A picture has sunlight in it already, so it is dimmed to stand for an albedo.
const PICTURE_ALBEDO = 0.7;
// One copy of a soil's texture covers this much.
const DETAIL_M = 2.3;

// How much of each thing lies at a point. Each covers those before it, and the first covers grass.
struct Cover {
    soil: f32,
    moss: f32,
    gravel: f32,
    rock: f32,
    litter: f32,
    snow: f32,
    // Darkens the ground by the water.
    wetness: f32,
    // How deep in a wood it is.
    wooded: f32,
    grass_colour: vec3f,
    rock_colour: vec3f,
    // Multiplies the forest floor, which is darker in its damp hollows.
    mottle: f32,
}

// The litter's colour, and the share of it that is needles.
fn floor_at(point: vec3f) -> vec4f {
    let texel = textureSampleLevel(floor_map, clamp_sampler, wrap_to_map(corner_of(point.xz), frame.terrain_cells) / frame.terrain_cells, 0.0);
    return vec4(texel.rgb * texel.rgb, texel.a);
}

// Where to read the noise at two scales. They have no simple ratio and one is rotated, so that their
// repeats never line up. Both shift with height, so that a cliff does not stretch them.
fn noise_places(point: vec3f) -> mat2x2f {
    let turned = vec2(point.x + 0.5 * point.z, point.z - 0.5 * point.x);
    return mat2x2((turned + 0.5 * point.y) / 41.0, (point.xz + vec2(0.5, -0.5) * point.y) / 397.0);
}

fn is_off_map(point: vec3f) -> bool {
    return any(abs(point.xz) > 0.5 * frame.terrain_size_m);
}

// From 0 to 1 as `value` goes from `low` to `high`.
fn ramp(low: f32, high: f32, value: f32) -> f32 {
    return saturate((value - low) * (1.0 / (high - low)));
}

// `middle` and `broad` are the ground noise at those scales; see `maps.rs` for its channels.
fn cover_at(point: vec3f, surface: Surface, needles: f32, middle: vec4f, broad: vec4f) -> Cover {
    let level = sqrt(max(1.0 - dot(surface.tilt, surface.tilt), 0.0));
    let canopy = surface.canopy * select(1.0, frame.cover_off_map, is_off_map(point));
    let patches = middle.w + broad.w - 1.0;
    let flecks = middle.x - 0.5;
    let alpine = ramp(-260.0, 0.0, point.y - frame.snow_m);
    let above_water_m = point.y - frame.water_m;

    var cover: Cover;
    cover.wooded = ramp(0.55, 0.9, canopy + 0.5 * patches + 0.3 * flecks);
    cover.rock = 1.0 - smoothstep(0.69, 0.77, level + 0.2 * patches + 0.2 * surface.hollow + 0.1 * (middle.z - 0.5) - 0.14 * alpine);
    // Beaches come and go along a shore. Between them, grass and mud reach the water.
    let beach_m = 0.2 + 3.5 * (broad.w - 0.5) + 0.9 * (middle.w - 0.5) + 0.8 * flecks;
    cover.gravel = ramp(0.3, -0.1, above_water_m - beach_m);
    cover.soil = max(cover.wooded, ramp(0.22, 0.02, above_water_m + 0.3 * flecks));
    cover.wetness = ramp(0.16, 0.02, above_water_m + 0.1 * flecks);
    // Moss thrives under conifers, and is smothered by broad leaves.
    let mossy = ramp(0.0, 0.14, middle.w + 0.35 * flecks + 0.3 * (broad.x - 0.5) + 0.2 * needles - 0.68);
    cover.moss = cover.wooded * mossy;
    let fallen = frame.fresh_litter * (1.0 - 0.7 * needles) * saturate(1.5 * canopy + 0.4 * flecks);
    cover.litter = max(cover.wooded * (0.95 - 0.85 * mossy), 0.9 * fallen) * (1.0 - 0.8 * cover.rock) * (1.0 - cover.wetness);

    let lasting = ramp(0.0, 25.0, point.y - frame.snow_m + 220.0 * patches + 300.0 * surface.hollow + 500.0 * (level - 0.76));
    // Conifers catch much of a light fall.
    let fresh = frame.snow_cover * (2.1 - 0.3 * canopy * (0.4 + needles)) + 1.5 * patches + 0.7 * flecks - cover.rock * 0.7 - 0.78;
    cover.snow = max(lasting, ramp(0.0, 0.5, fresh) * saturate(10.0 * frame.snow_cover) * (1.0 - cover.wetness));

    let summer = mix(LUSH_GRASS, DRY_GRASS, saturate(0.3 + 1.3 * patches + 0.5 * flecks - surface.hollow + 0.5 * alpine));
    cover.grass_colour = mix(summer, WITHERED_GRASS, frame.withering * saturate(0.7 + 0.5 * frame.withering + patches + flecks)) * (0.75 + 0.5 * middle.y);
    cover.rock_colour = ROCK * (0.35 + 1.3 * middle.z) * (0.5 + broad.z);
    cover.mottle = 1.0 + 1.3 * (middle.y - 0.5) + 0.9 * patches;
    return cover;
}

// How much of it is meadow. `picture` is the aerial picture, multiplied by its alpha.
fn grass_in(cover: Cover, picture: vec4f) -> f32 {
    let own = (1.0 - cover.soil) * (1.0 - cover.gravel) * (1.0 - cover.rock);
    return mix(own, smoothstep(1.0, 1.15, picture.g / max(max(picture.r, picture.b), 1e-4)), picture.a);
}

// Under the litter and the snow.
fn base_colour(cover: Cover) -> vec3f {
    let earth = mix(mix(cover.grass_colour, SOIL, cover.soil), MOSS * cover.mottle, cover.moss);
    return mix(mix(earth, GRAVEL * cover.mottle, cover.gravel), cover.rock_colour, cover.rock) * (1.0 - 0.5 * cover.wetness);
}

fn under_picture(albedo: vec3f, picture: vec4f, detail: f32) -> vec3f {
    return albedo * (1.0 - picture.a) + PICTURE_ALBEDO * picture.rgb * detail;
}

// The ground's colour from far enough that its textures have averaged out.
fn mean_colour(cover: Cover, litter: vec3f, picture: vec4f) -> vec3f {
    return mix(under_picture(mix(base_colour(cover), litter * cover.mottle, cover.litter), picture, 1.0), SNOW, snow_over(cover, picture));
}

// A forest's albedo from afar. Thin leaves scatter much more light than they reflect, so the root evens it out.
fn far_canopy() -> vec3f {
    return 0.2 * frame.foliage_colour * inverseSqrt(max(frame.foliage_colour.g, 0.01));
}

// A picture shows its own snow line.
fn snow_over(cover: Cover, picture: vec4f) -> f32 {
    return cover.snow * (1.0 - picture.a * f32(frame.snow_cover == 0.0));
}

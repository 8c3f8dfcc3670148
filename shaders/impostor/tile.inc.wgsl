// A tile is one parallel view of one part of a plant. A slice is the tiles baked in one go.
#include "common/dispatch.inc.wgsl"
#include "common/math.inc.wgsl"
#include "impostor/normal_depth.inc.wgsl"

struct GpuTile {
    // Rows that take a point on the plant to the tile: x and y in samples, z from 0 at the back to 1.
    x_row: vec4f,
    y_row: vec4f,
    z_row: vec4f,
    // In texels of the atlas.
    origin: vec2u,
    size: vec2u,
    first_triangle: u32,
    triangle_count: u32,
    // Its first triangles are wood, the rest foliage.
    wood_count: u32,
    // The index of its first texel in the slice, and of its first rasteriser thread.
    first_texel: u32,
    first_thread: u32,
}

struct Slice {
    // The slice's texels in the mip being written. Tiles lie end to end in the scratch buffers.
    texel_count: u32,
    mip: u32,
    // The atlas keeps normal and depth from this mip down.
    first_normal_mip: u32,
}

// Tiles are whole blocks of texels, so one small table says which tile a texel is in.
fn block_of(texel: u32, mip: u32) -> u32 {
    return (texel << (2u * mip)) / BLOCK_TEXELS;
}

fn place_in(tile: GpuTile, texel: u32, mip: u32) -> vec2u {
    let index = texel - (tile.first_texel >> (2u * mip));
    let width = tile.size.x >> mip;
    return vec2(index % width, index / width);
}

fn texel_at(tile: GpuTile, place: vec2u, mip: u32) -> u32 {
    return (tile.first_texel >> (2u * mip)) + place.y * (tile.size.x >> mip) + place.x;
}

// A scratch texel is what the atlas's two textures will hold: the square root of the albedo with
// coverage, and a `NormalDepth`.
alias Texel = vec2u;

// Sums what falls in one texel. Normals are weighted by brightness, because bright leaves add most to the lit result.
struct Blend {
    albedo_and_coverage: vec4f,
    normal_and_foliage: vec4f,
    brightness: f32,
    depth: f32,
}

fn blend_in(blend: ptr<function, Blend>, albedo: vec3f, coverage: f32, normal_depth: NormalDepth) {
    let brightness = coverage * (albedo.r + albedo.g + 0.01);
    blend.albedo_and_coverage += coverage * vec4(albedo, 1.0);
    blend.normal_and_foliage += brightness * vec4(normal_depth.normal, normal_depth.foliage);
    blend.brightness += brightness;
    blend.depth += brightness * normal_depth.depth;
}

// `count` is how many samples or finer texels the texel spans, empty ones included.
fn mean_texel(blend: Blend, count: f32, noise: f32) -> Texel {
    let coverage = max(blend.albedo_and_coverage.a, 1e-6);
    let mean = blend.normal_and_foliage / max(blend.brightness, 1e-9);
    let colour = pack4x8unorm(vec4(sqrt(blend.albedo_and_coverage.rgb / coverage), coverage / count));
    return Texel(colour, pack_normal_depth(NormalDepth(mean.xyz, mean.w, blend.depth / max(blend.brightness, 1e-9)), noise));
}

fn texel_noise(place: vec2u) -> f32 {
    return fract(dot(vec2f(place), vec2(0.7548777, 0.5698403)));
}

// Occlusion culling: tests a box against the Hi-Z pyramid. The including shader binds `view` and `hiz`.
#include "render/bindings/view.inc.wgsl"

// A box is tested in the finest mip where it spans at most this many texels. The usual two would
// cull little, because a single gap between leaves makes a whole coarse texel far away.
const TEXELS_ACROSS = 16u;

fn is_occluded(centre: vec3f, half_extent: vec3f) -> bool {
    let clip = clip_of(centre, vec3(0.0));
    let axes = view.clip_from_local;
    let reach = abs(axes[0]) * half_extent.x + abs(axes[1]) * half_extent.y + abs(axes[2]) * half_extent.z;
    let nearest_m = clip.w - reach.w;
    let nearest_depth = (clip.z + reach.z) / nearest_m;
    if nearest_m <= clip.z + reach.z {
        return false;
    }
    // How far any corner can lie from the centre on screen, with a pixel to spare.
    let on_screen = clip.xy / clip.w;
    let spread = (abs(axes[0].xy - on_screen * axes[0].w) * half_extent.x
        + abs(axes[1].xy - on_screen * axes[1].w) * half_extent.y
        + abs(axes[2].xy - on_screen * axes[2].w) * half_extent.z) / nearest_m * 0.5 * view.size + 1.0;
    let low = vec2u(clamp(pixel_of(clip) - spread, vec2(0.0), view.size - 1.0)) / HIZ_BLOCK;
    let high = vec2u(clamp(pixel_of(clip) + spread, vec2(0.0), view.size - 1.0)) / HIZ_BLOCK;

    let span = max(high.x - low.x, high.y - low.y);
    // Only the even mips are filled.
    let level = (33u - countLeadingZeros((max(span, 1u) - 1u) / (TEXELS_ACROSS - 1u))) & ~1u;
    if level >= textureNumLevels(hiz) {
        return false;
    }
    for (var y = low.y >> level; y <= high.y >> level; y++) {
        for (var x = low.x >> level; x <= high.x >> level; x++) {
            if textureLoad(hiz, vec2(x, y), i32(level)).r <= nearest_depth {
                return false;
            }
        }
    }
    return true;
}

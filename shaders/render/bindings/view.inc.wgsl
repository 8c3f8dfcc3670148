// Rays, projection and the frustum test. The including shader binds `view`.
#include "render/bindings/motion.inc.wgsl"
#include "render/bindings/uniforms.inc.wgsl"

// Projects `base + offset`. Far from the world's origin that sum would lose millimetres, which near the eye
// are pixels. So the view's origin is taken from the base first.
fn clip_of(base: vec3f, offset: vec3f) -> vec4f {
    return view.clip_from_local * vec4((base - view.origin) + offset, 1.0);
}

fn toward_eye(point: vec3f) -> vec3f {
    return select(normalize_or(view.eye - point, UP), -view.forward, view.is_parallel != 0u);
}

fn px_per_m_at(distance_m: f32) -> f32 {
    return view.px_per_m / select(max(distance_m, 1e-6), 1.0, view.is_parallel != 0u);
}

// The ray is scaled to reach one metre along the view direction.
fn ray_through(pixel: vec2f) -> vec3f {
    let place = 2.0 * pixel / view.size - 1.0;
    return view.ray_centre + place.x * view.ray_right - place.y * view.ray_up;
}

fn pixel_of(clip: vec4f) -> vec2f {
    return (vec2(0.5, -0.5) * clip.xy / clip.w + 0.5) * view.size;
}

// Whether any of an upright cylinder is inside the view.
fn in_frustum(centre: vec3f, radius: f32, half_height: f32) -> bool {
    var inside = true;
    for (var side = 0u; side < 6u; side++) {
        let plane = view.planes[side];
        inside &= dot(plane.xyz, centre) + plane.w + radius * length(plane.xz) + half_height * abs(plane.y) >= 0.0;
    }
    return inside;
}

// How far a point at `clip` goes for this step in the world, as a share of the screen's width and height.
fn screen_step(clip: vec4f, step: vec3f) -> vec2f {
    let clip_step = view.clip_from_local * vec4(step, 0.0);
    let per_w = 1.0 / max(clip.w, 0.2);
    return vec2(0.5, -0.5) * (clip_step.xy - clip.xy * per_w * clip_step.w) * per_w;
}

// Its motion vector. It is encoded for the G-buffer here, once a vertex and not once a fragment.
fn motion_of(clip: vec4f, step: vec3f) -> vec2f {
    return signed_steps(screen_step(clip, step) / FASTEST_MOTION);
}

// When upscaling, textures must be as sharp as the finished picture can show.
fn mip_bias() -> f32 {
    return min(view.log2_scale, 0.0);
}

// How much of the sun gets past the trees and the land.
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/lighting/canopy_map.inc.wgsl"
#include "render/lighting/cascades.inc.wgsl"
#include "render/trees/wind.inc.wgsl"

// From high up, the cascades are empty.
override READS_CASCADES = true;
override SHIFTS_SHADOWS = false;

// Near the eye, leaves are meshes, and can cast crisp shadows on each other. They soften over this many
// times `frame.leaf_shade_m`.
const CRISP_REACH = 20.0;
// With the sun behind the eye, the leaves that can be seen are mostly those that the sun sees too. Coarser levels
// lose that match, so this share of their light comes from the canopy map, which knows no single leaves.
const UNSHADED_SHARE = 0.65;
// What casts a shifted shadow is taken to be this high.
const CASTER_HEIGHT_M = 10.0;
// Shadows go from still to swaying over these distances from their casters.
const SWAY_FROM_M = vec2(2.0, 7.0);

// How far the wind has moved the boughs that shade this point.
fn sway_over(point: vec3f) -> vec3f {
    let caster = point.xz + frame.sun_direction.xz * CASTER_HEIGHT_M / max(frame.sun_direction.y, 0.3);
    let limbs = wave(frame.time_s * LIMB_HZ + vec3(caster * mat2x2(0.13, 0.09, -0.08, 0.15), 0.0)).xy;
    let shift = gust_at(caster, frame.time_s) * (bend_at(caster, 0.0, frame.time_s) * CASTER_HEIGHT_M + 0.06 * limbs);
    return vec3(shift.x, 0.0, shift.y) * frame.shadow_shift;
}

// Drawing swaying trees into a cascade every frame would cost more than the rest of the frame. So it holds
// them at rest, and is read twice: in place for casters that are near, such as the foot of a trunk, and
// upwind for those further up.
fn swaying_sunlight(cascade: Cascade, point: vec3f, nearness: f32, noise: f32) -> f32 {
    let near_m = mix(SWAY_FROM_M.x, SWAY_FROM_M.y, noise);
    let still = on_cascade(cascade, vec4(point, 1.0));
    let shifted = still + on_cascade(cascade, vec4(frame.sun_direction * near_m - nearness * sway_over(point), 0.0));
    let caster = caster_depth(cascade, still.xy);
    return f32(caster <= max(still.z, 0.0) || caster > shifted.z) * filtered_sunlight(cascade, shifted);
}

// `height_m` is the one to look up in the canopy map. `toward_sun` is the cosine from the view to the sun.
fn sunlight_at(point: vec3f, height_m: f32, surface: GBufferSample, canopy: CanopySample, toward_sun: f32, noise: vec2f) -> f32 {
    var trees = canopy_sunlight(canopy, height_m);
    if READS_CASCADES {
        // Dithering the distance blends each cascade into the next.
        let distance_m = distance(point, frame.cascade_centre);
        let cascade = cascade_at(distance_m * (1.0 + 0.25 * noise.y));
        let jitter = vec3(noise.x, fract(5.0 * noise.x + 3.0 * noise.y), noise.y) - 0.5;
        // A leaf's shadow fades in with distance behind it, as light scatters between leaves. That also
        // keeps levels equally bright, though each puts its leaves in slightly different places.
        let leaves = select(surface.foliage, 0.0, surface.is_ground);
        let coarseness = saturate(distance(point, view.eye) / (CRISP_REACH * frame.leaf_shade_m) - 0.2) * saturate(0.95 - 0.95 * toward_sun);
        let softness = fract(7.0 * noise.x + noise.y);
        let lift_m = 1.5 * cascade.texel_m + frame.leaf_shade_m * softness * max(coarseness, 0.12) * leaves + surface.slack_m;
        let biased = point + frame.sun_direction * lift_m + (surface.normal * (1.0 - leaves) + jitter) * 1.5 * cascade.texel_m;
        var near: f32;
        if SHIFTS_SHADOWS {
            near = swaying_sunlight(cascade, biased, saturate(3.0 - 3.0 / CLOSE_M * distance_m), softness);
        } else {
            near = filtered_sunlight(cascade, on_cascade(cascade, vec4(biased, 1.0)));
        }
        // Deep in a stand, the shade is that of other trees, and the same for every level.
        let outerness = 1.0 - depth_in_canopy(canopy, height_m) * saturate(0.5 * canopy.sky_depth);
        let unshaded = UNSHADED_SHARE * coarseness * outerness * outerness * select(mix(0.65 * coarseness, 1.0, leaves), 0.0, surface.is_ground);
        trees = select(mix(near, trees, unshaded), trees, cascade.is_past.z);
    }
    return mix(1.0, trees * land_sunlight(canopy, height_m), frame.shadow_strength);
}

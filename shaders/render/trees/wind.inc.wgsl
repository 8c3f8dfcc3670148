// The wind, as smooth fields over the land and the clock. The including shader binds `view`.
#include "render/bindings/uniforms.inc.wgsl"

// Each part of a tree has its own pace: the smaller, the quicker.
const TRUNK_HZ = vec3(0.17, 0.23, 0.29);
const LIMB_HZ = vec3(0.37, 0.53, 0.43);
const TWIG_HZ = vec3(1.13, 1.37, 0.97);
const LEAF_HZ = 2.6;

// Close to the sine of so many turns, from two parabolas.
fn wave(turns: vec3f) -> vec3f {
    let half_turns = 1.0 - 2.0 * fract(turns);
    return 4.0 * half_turns * (1.0 - abs(half_turns));
}

// Gusts are waves that roll downwind across the forest. From 0 to about 1.5, times the wind.
fn gust_at(point: vec2f, time_s: f32) -> f32 {
    let along = dot(point, view.wind_direction) - 9.0 * time_s;
    let across = cross2(view.wind_direction, point);
    let waves = wave(vec3(along / 107.0 + 0.24 * wave(vec3(across / 195.0)).x, along / 39.6 + across / 145.0, 0.0));
    return view.wind * (0.75 + 0.45 * waves.x + 0.3 * waves.y);
}

// In a gust of strength 1, a trunk leans downwind and rocks. Most of that follows from its place, so that
// the lighting can shift its shadow to match. `seed` adds a little of its own, unless it is 0.
fn bend_at(point: vec2f, seed: f32, time_s: f32) -> vec2f {
    let rocking = wave(time_s * TRUNK_HZ * vec3(1.0, 1.0, 0.7 + 0.6 * seed) + vec3(point * mat2x2(0.021, 0.013, -0.011, 0.023), seed));
    let downwind = 1.0 + 0.5 * rocking.x + 0.25 * rocking.z * sign(seed);
    return 0.026 * (view.wind_direction * downwind + 0.35 * rocking.y * vec2(-view.wind_direction.y, view.wind_direction.x));
}

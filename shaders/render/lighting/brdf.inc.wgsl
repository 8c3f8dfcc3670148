// The one lighting function, which every level goes through.
#include "render/lighting/canopy_map.inc.wgsl"
#include "render/bindings/gbuffer.inc.wgsl"

// Light that has passed through a leaf is yellower than light that it reflects.
const THROUGH_LEAF = vec3(1.0, 1.0, 0.35);
// What a leaf's wax reflects without colouring it, as a share of the leaf's own brightness. That brightness
// includes the crown's shade, which must dim the sheen too.
const WAX = 0.14;
// The rest of its crown hides much of the sky even from an outer leaf, which the baked shade leaves at 1.
const OUTER_LEAF_OPENNESS = 0.61;
// What passes one blade of grass lights the next, so a meadow is about as bright as solid ground.
const MEADOW_GAIN = 1.42;

// The light that reaches a point other than straight from the sun, on surfaces that face up and down.
struct Ambient {
    above: vec3f,
    below: vec3f,
    // How much more than the mean of those falls on a surface that faces the sun's side of the sky.
    tilt: vec3f,
    // The share of the sky that it sees.
    openness: f32,
}

// The crowns stop some of the sky's light, and scatter some of that and of the sun's on down, tinted.
fn ambient_at(canopy: CanopySample, height_m: f32, sun_share: f32) -> Ambient {
    let depth = depth_in_canopy(canopy, height_m) * canopy.sky_depth;
    let through = exp(-vec3(depth, 0.85 * depth, 0.8 * canopy.sky_depth));
    let daylight = frame.sky_light + frame.sun_light * sun_share * (0.15 + 0.85 * saturate(frame.sun_direction.y));
    let scattered = daylight * mix(frame.foliage_colour, vec3(luminance(frame.foliage_colour)), vec3(0.5, 0.3, 0.2));
    let above = frame.sky_light * through.x + 0.12 * scattered * (1.0 - through.x) * through.y;
    let below = frame.ground_light * through.z + 0.3 * scattered * through.x * (1.0 - through.z) + 0.1 * above;
    let lift = frame.fill * (1.0 + frame.shade_lift) / (1.0 + frame.shade_lift * through.x);
    // What sky shows between the crowns is brightest toward the sun.
    return Ambient(above * lift, below * lift, (frame.sky_tilt * through.x + 0.5 * above * (1.0 - through.x)) * lift, through.x);
}

fn reflected_light(surface: GBufferSample, direction: vec3f, sunlight: f32, ambient: Ambient) -> vec3f {
    let normal = surface.normal;
    let cosine = dot(normal, frame.sun_direction);
    // Opaque surfaces: approximates max(n·l, 0) averaged over the pixel's normals. The shorter their
    // mean, the more they are spread.
    let solid = 0.5 * (cosine + sqrt(cosine * cosine + 0.25 * saturate(0.99 - dot(normal, normal))));
    // Leaves reflect on one side and transmit on the other. Both terms are linear in the normal, so
    // a texel that holds many leaves is lit exactly as their mean would be.
    let toward_sun = max(dot(direction, frame.sun_direction), 0.0);
    let backlit = toward_sun * toward_sun * toward_sun;
    // Looking toward the sun, the eye sees few of the faces that it lights.
    let front = max(0.3 + 0.39 * cosine, 0.0) * (1.0 - 0.85 * backlit) * select(1.0, MEADOW_GAIN, surface.is_ground);
    let back = max(0.28 - 0.26 * cosine + 0.22 * backlit, 0.0);

    let sun = frame.sun_light * sunlight;
    // Under trees, what light there is comes from high up, so a trunk gets less of it than the floor.
    let upright = select((1.0 - ambient.openness) * (1.0 - normal.y * normal.y), 0.0, surface.is_ground);
    let seen = mix(1.0 - 0.4 * upright, OUTER_LEAF_OPENNESS, select(surface.foliage, 0.0, surface.is_ground));
    let mean = seen * 0.5 * (ambient.above + ambient.below);
    let lean = seen * (0.5 * normal.y * (ambient.above - ambient.below) + ambient.tilt * dot(normal.xz, frame.sun_direction.xz));
    let through = surface.translucency * surface.foliage;
    let diffuse = (1.0 - through) * (sun * mix(solid, front, surface.foliage) + mean + lean) + through * THROUGH_LEAF * (sun * back + mean - lean);

    // The sheen is a broad lobe round the half vector, and grows toward grazing angles as Fresnel's term does.
    let half_vector = frame.sun_direction - direction;
    let facing = max(dot(normal, half_vector) * inverseSqrt(max(dot(half_vector, half_vector), 1e-4)), -0.4);
    let sheen = sun * (0.12 + 0.3 * facing) * (1.0 - 0.4 * backlit) + seen * ambient.above * (0.6 + 0.5 * normal.y);
    let wax = WAX * surface.foliage * luminance(surface.albedo) * select(1.0, 0.4, surface.is_ground);
    return max(surface.albedo * diffuse + wax * sheen, vec3(0.0));
}

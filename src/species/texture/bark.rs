//! Solid textures: bark, stone and fruit skin. Each pattern gives a height (its relief) and a colour, and
//! the normal map is derived from the height. The image's vertical axis runs along the branch.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{SIDE, Texture};
use crate::base::math::smoothstep;
use crate::base::noise::{cells, fractal};
use crate::species::material::Pattern;

/// The height that a relief of 1 represents, as a fraction of the texture's side.
const RELIEF_DEPTH: f32 = 0.02;

struct Point {
    relief: f32,
    /// How much of the accent colour shows.
    accent: f32,
    shade: Vec3,
}

pub fn paint(pattern: Pattern, colour: Vec3, accent: Vec3) -> [Texture; 2] {
    let mut painted = Texture::from_fn(|uv| {
        let point = match pattern {
            Pattern::Furrowed => furrowed(uv),
            Pattern::Plated => plated(uv),
            Pattern::Scaly => scaly(uv),
            Pattern::Papery => papery(uv),
            Pattern::Smooth => smooth(uv),
            Pattern::Ringed => ringed(uv),
            Pattern::Mottled => mottled(uv),
            Pattern::Rotten => rotten(uv),
            Pattern::Stone => stone(uv),
            Pattern::Fruit => fruit(uv),
            _ => Point { relief: 0.0, accent: 0.0, shade: Vec3::splat(1.0 + 0.06 * fractal(uv, 12, 2)) },
        };
        (colour.lerp(accent, point.accent.clamp(0.0, 1.0)) * point.shade).extend(point.relief)
    });
    let normals = Texture::from_fn(|uv| {
        let at = (uv * SIDE as f32).as_uvec2();
        let relief =
            |x: u32, y: u32| painted.texels[((at.y + y) % SIDE * SIDE + (at.x + x) % SIDE) as usize].w;
        // Green points up the image, as in glTF.
        let slope = Vec2::new(relief(1, 0) - relief(SIDE - 1, 0), relief(0, SIDE - 1) - relief(0, 1));
        ((-slope * 0.5 * RELIEF_DEPTH * SIDE as f32).extend(1.0).normalize() * 0.5 + 0.5).extend(1.0)
    });
    painted.texels.iter_mut().for_each(|texel| *texel = Vec4::from((texel.xyz().max(Vec3::ZERO), 1.0)));
    [painted, normals]
}

fn warped(uv: Vec2, across: f32, along: f32) -> Vec2 {
    uv + Vec2::new(across * fractal(uv, 7, 9), along * fractal(uv + 0.5, 11, 6))
}

/// A colour multiplier: fine grain, with broad patches of lichen green and warm brown.
fn weathering(uv: Vec2, grain: f32) -> Vec3 {
    let patches = fractal(uv + 0.25, 3, 2);
    (1.0 + grain * fractal(uv, 60, 36))
        * (1.0 + 0.14 * fractal(uv, 5, 4))
        * Vec3::new(1.0 + 0.1 * patches, 1.0, 1.0 - 0.04 * patches)
}

fn furrowed(uv: Vec2) -> Point {
    let ridge = cells(warped(uv, 0.02, 0.03), 11, 2);
    let block = cells(warped(uv, 0.012, 0.02), 17, 9);
    let height = smoothstep(0.0, 0.5, ridge.to_edge) * (0.8 + 0.2 * smoothstep(0.0, 0.18, block.to_edge));
    let relief = height + 0.12 * fractal(uv, 44, 14) + 0.1 * block.value;
    Point { relief, accent: 1.0 - 1.25 * height, shade: weathering(uv, 0.3) * (0.85 + 0.3 * block.value) }
}

fn plated(uv: Vec2) -> Point {
    let plate = cells(warped(uv, 0.03, 0.04), 8, 3);
    let flake = cells(warped(uv, 0.02, 0.02), 19, 13);
    let height = smoothstep(-0.08, 0.3, plate.to_edge + 0.12 * fractal(uv, 30, 24));
    let warmth = 0.5 * (plate.value + flake.value) - 0.5;
    let shade = weathering(uv, 0.4) * Vec3::new(1.0 + 0.6 * warmth, 1.0 + 0.3 * warmth, 1.0);
    let crack = 0.3 * smoothstep(0.1, 0.0, flake.to_edge);
    Point {
        relief: 0.8 * height + 0.16 * flake.value + 0.05 * fractal(uv, 40, 30),
        accent: 1.0 - height + crack,
        shade,
    }
}

fn scaly(uv: Vec2) -> Point {
    let scale = cells(warped(uv, 0.015, 0.015), 17, 13);
    let height = smoothstep(-0.1, 0.3, scale.to_edge + 0.2 * fractal(uv, 40, 34));
    // Each scale lifts at its lower edge.
    let relief = 0.25 * height * (0.7 + scale.from_centre.y) + 0.06 * fractal(uv, 40, 30);
    Point { relief, accent: 0.7 * (1.0 - height), shade: weathering(uv, 0.42) * (0.75 + 0.5 * scale.value) }
}

/// Short dark dashes across the stem, in about `share` of the cells.
fn lenticels(uv: Vec2, across: i32, along: i32, share: f32) -> f32 {
    let cell = cells(warped(uv, 0.004, 0.003), across, along);
    let reach = (cell.from_centre / Vec2::new(0.25 + 0.3 * cell.value / share, 0.2)).length();
    f32::from(cell.value < share) * smoothstep(1.0, 0.5, reach)
}

fn papery(uv: Vec2) -> Point {
    let scars =
        smoothstep(0.28, 0.46, fractal(uv, 4, 8) + 0.3 * fractal(uv, 9, 44) + 0.12 * fractal(uv, 50, 20));
    let dashes = lenticels(uv, 6, 46, 0.55);
    let bands = fractal(uv, 2, 28);
    let relief = 0.05 * bands + 0.08 * dashes + 0.25 * scars * fractal(uv, 34, 12);
    Point { relief, accent: scars.max(0.85 * dashes), shade: weathering(uv, 0.06) * (0.92 + 0.12 * bands) }
}

fn smooth(uv: Vec2) -> Point {
    let knot = cells(warped(uv, 0.025, 0.012), 5, 7);
    let diamond = knot.from_centre.abs().dot(Vec2::new(2.2, 6.5));
    let scar = f32::from(knot.value < 0.4)
        * smoothstep(0.95, 0.55, (0.6 + 3.0 * knot.value) * diamond + 0.3 * fractal(uv, 30, 30));
    let dashes = lenticels(uv, 16, 44, 0.35);
    let relief = 0.2 * scar + 0.05 * dashes + 0.07 * fractal(uv, 6, 18);
    Point {
        relief,
        accent: scar.max(0.6 * dashes),
        shade: weathering(uv, 0.12) * (1.0 + 0.12 * fractal(uv, 2, 16)),
    }
}

fn ringed(uv: Vec2) -> Point {
    let ring = (6.0 * uv.y + 0.14 * fractal(uv, 3, 6)).rem_euclid(1.0);
    let height = smoothstep(0.0, 0.14, ring) * (1.0 - 0.6 * ring) * smoothstep(1.0, 0.92, ring);
    let fibres = fractal(uv, 56, 7);
    Point {
        relief: 0.6 * height + 0.1 * fibres,
        accent: 0.8 - 1.3 * height,
        shade: weathering(uv, 0.15) * (1.0 + 0.25 * fibres),
    }
}

/// Crusts of lichen, in about `share` of the cells.
fn lichen(uv: Vec2, across: i32, share: f32) -> f32 {
    let patch = cells(warped(uv, 0.03, 0.03), across, across);
    let reach = patch.from_centre.length() + 0.2 * fractal(uv, 48, 48);
    f32::from(patch.value < share) * smoothstep(0.1, 0.0, reach - 0.12 - 0.3 * patch.value / share)
}

fn mottled(uv: Vec2) -> Point {
    let (wrinkles, streaks) = (fractal(warped(uv, 0.0, 0.015), 4, 50), fractal(warped(uv, 0.06, 0.05), 5, 2));
    Point {
        relief: 0.05 * wrinkles + 0.25 * fractal(warped(uv, 0.05, 0.05), 4, 3) + 0.03 * fractal(uv, 70, 70),
        accent: 0.4 + 0.3 * streaks + 0.35 * fractal(uv, 22, 30),
        shade: weathering(uv, 0.22)
            * (1.0 + 0.14 * wrinkles + 0.18 * lichen(uv, 9, 0.2) + 0.35 * lichen(uv, 31, 0.2)),
    }
}

fn rotten(uv: Vec2) -> Point {
    let block = cells(warped(uv, 0.02, 0.02), 34, 20);
    let height = smoothstep(0.0, 0.2, block.to_edge);
    Point {
        relief: 0.15 * height + 0.3 * block.value + fractal(uv, 8, 8),
        accent: 1.0 - height * (0.6 + 0.6 * fractal(uv, 4, 4)),
        shade: weathering(uv, 0.4),
    }
}

fn stone(uv: Vec2) -> Point {
    let crack =
        smoothstep(0.035, 0.0, cells(warped(uv, 0.05, 0.05), 3, 3).to_edge) * fractal(uv, 3, 3).max(0.0);
    Point {
        relief: 0.9 * fractal(uv, 6, 6) + 0.14 * fractal(uv, 36, 36) - 0.4 * crack,
        accent: 0.8 * lichen(uv, 8, 0.35).max(lichen(uv, 21, 0.25)),
        shade: weathering(uv, 0.2)
            * (1.0 + 0.35 * fractal(uv, 80, 80) + 0.35 * fractal(uv, 9, 9) - 0.5 * crack),
    }
}

fn fruit(uv: Vec2) -> Point {
    let blush = 0.65 + 0.45 * (TAU * uv.x).sin() + 0.35 * fractal(uv, 22, 2);
    let dimple = smoothstep(0.42, 0.5, (uv.y - 0.5).abs());
    let speck = smoothstep(0.12, 0.05, cells(uv, 26, 16).from_centre.length());
    Point { relief: 0.0, accent: blush, shade: Vec3::splat((1.0 - 0.7 * dimple) * (1.0 + 0.5 * speck)) }
}

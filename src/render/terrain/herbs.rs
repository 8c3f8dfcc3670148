//! Paints strips of grass and herbs, as seen from the side. A strip repeats along its length. Its colours
//! average 0.5, and multiply the tuft's.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4};

use crate::base::random::{Key, Random};
use crate::species::texture::{Canvas, SIDE};

/// A strip's length over its height.
pub const WIDTH: f32 = 2.4;

type Painter = fn(&mut Canvas, &mut Random);

/// In the order that `shaders/render/terrain/tuft.inc.wgsl` numbers them.
pub const PAINTERS: [Painter; 4] = [sward, flowering_grass, broad_herbs, dwarf_shrubs];

const STRAW: Vec3 = Vec3::new(2.5, 1.6, 2.6);

/// Half a layer.
pub fn row(paint: Painter) -> Vec<Vec4> {
    let mut canvas = Canvas::new(WIDTH);
    paint(&mut canvas, &mut Key::new(5).stream());
    let (texels, side) = (canvas.finish().texels, SIDE as usize);
    let pairs = texels.chunks(2 * side).flat_map(|rows| (0..side).map(move |x| [rows[x], rows[side + x]]));
    let row: Vec<Vec4> = pairs.map(|[upper, lower]| upper.midpoint(lower)).collect();
    // The roots are mostly hidden by the strips in front.
    let seen = |(index, texel): (usize, &Vec4)| {
        texel.with_w(1.0) * texel.w * (1.1 - index as f32 / row.len() as f32)
    };
    let sum: Vec4 = row.iter().enumerate().map(seen).sum();
    row.iter().map(|texel| texel * (0.5 * sum.w / sum.truncate()).extend(1.0)).collect()
}

/// Returns its tip. It is darker toward the root.
fn blade(canvas: &mut Canvas, foot: f32, reach: Vec2, radius: f32, colour: Vec3) -> Vec2 {
    const JOINTS: u32 = 6;
    let droop = (reach.x / reach.y).abs().min(1.0) * 0.45;
    let point =
        |t: f32| Vec2::new(foot + reach.x * t * (0.35 + 0.65 * t), reach.y * t * (1.0 - droop * t * t));
    for joint in 0..JOINTS {
        let along = [joint, joint + 1].map(|joint| joint as f32 / JOINTS as f32);
        let colours = along.map(|t| colour * (0.35 + 0.9 * point(t).y.sqrt()));
        for shift in
            [-WIDTH, 0.0, WIDTH].into_iter().filter(|shift| (point(along[0]).x + shift).abs() < 0.6 * WIDTH)
        {
            canvas.stroke(
                along.map(|t| point(t) + Vec2::X * shift),
                along.map(|t| radius * (1.0 - 0.8 * t * t)),
                colours,
            );
        }
    }
    point(1.0)
}

fn green(random: &mut Random) -> Vec3 {
    random.spread(0.45).exp2() * Vec3::new(random.between(0.8, 1.25), 1.0, random.between(0.8, 1.3))
}

fn blades(canvas: &mut Canvas, count: u32, tallest: f32, random: &mut Random) {
    for _ in 0..count {
        let colour = green(random) * if random.unit() < 0.09 { 0.8 * STRAW } else { Vec3::ONE };
        let reach = tallest * Vec2::new(0.2 * random.normal(), 0.3 + 0.68 * random.unit().powf(1.3));
        blade(canvas, random.spread(WIDTH / 2.0), reach, random.between(0.005, 0.01), colour);
    }
}

/// A pointed leaf, from its base.
fn leaf(canvas: &mut Canvas, base: Vec2, reach: Vec2, width: f32, colour: Vec3) {
    let (centre, length) = (base + reach / 2.0, reach.length());
    canvas.fill([centre - length, centre + length], |point| {
        let (along, across) =
            ((point - base).dot(reach) / (length * length), (point - base).perp_dot(reach) / length);
        let half_width = 0.5 * width * length * (PI * along.clamp(0.0, 1.0).powf(0.8)).sin();
        let inside = (half_width - across.abs()).min(length * along.min(1.0 - along));
        (colour * (1.0 + 0.13f32.copysign(across)) * (0.5 + 0.7 * base.y.max(0.0).sqrt()), inside)
    });
}

fn sward(canvas: &mut Canvas, random: &mut Random) {
    blades(canvas, 330, 1.0, random);
}

fn flowering_grass(canvas: &mut Canvas, random: &mut Random) {
    for _ in 0..34 {
        let (colour, reach) =
            (green(random) * STRAW * 0.62, Vec2::new(0.07 * random.normal(), random.between(0.5, 0.88)));
        let tip = blade(canvas, random.spread(0.46 * WIDTH), reach, 0.0045, colour);
        for _ in 0..14 {
            let base = tip + reach * random.between(-0.1, 0.05);
            let spikelet = Vec2::new(0.3 * reach.x + random.spread(0.022), random.between(0.02, 0.05));
            canvas.stroke([base, base + spikelet], [0.002, 0.004], [colour * 1.2; 2]);
        }
    }
    blades(canvas, 230, 0.62, random);
}

fn broad_herbs(canvas: &mut Canvas, random: &mut Random) {
    blades(canvas, 26, 0.9, random);
    for _ in 0..26 {
        let (colour, reach) = (green(random), Vec2::new(random.spread(0.15), random.between(0.2, 0.8)));
        let tip = blade(canvas, random.spread(0.36 * WIDTH), reach, 0.007, 0.8 * colour);
        for turn in 0..5 {
            let out = Vec2::from_angle(1.3 * turn as f32 + random.spread(0.5))
                * Vec2::new(1.0, 0.55)
                * random.between(0.15, 0.24);
            leaf(canvas, tip, out, 0.42, colour * random.spread(0.35).exp2());
        }
    }
}

fn dwarf_shrubs(canvas: &mut Canvas, random: &mut Random) {
    for _ in 0..54 {
        let (colour, foot) = (green(random), 0.17 * WIDTH * random.normal().clamp(-2.0, 2.0));
        let reach = Vec2::new(random.spread(0.25), random.between(0.3, 0.88));
        let tip = blade(canvas, foot, reach, 0.005, Vec3::new(1.0, 0.6, 1.0));
        for _ in 0..16 {
            let base = Vec2::X * foot
                + (tip - Vec2::X * foot) * random.between(0.4, 1.0)
                + Vec2::X * random.spread(0.06);
            let out = Vec2::from_angle(random.between(-0.4, PI + 0.4)) * random.between(0.05, 0.08);
            leaf(canvas, base, out, 0.6, colour * random.spread(0.5).exp2());
        }
    }
}

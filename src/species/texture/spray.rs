//! Cut-out cards: one leaf or flower, or a twig that carries many of them or needles.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::Texture;
use super::canvas::Canvas;
use super::leaf::{Placement, paint_flower, paint_leaf};
use crate::base::random::{Key, Random};
use crate::species::Season;
use crate::species::material::{Material, Pattern};

type Twig = [Vec2; 2];

pub fn paint(material: &Material, season: Season) -> Texture {
    let (mut canvas, colour) = (Canvas::new(material.card_width()), material.colour_in(season));
    match (material.pattern, material.item_count()) {
        (Pattern::Leaf, 1) => {
            let width = 0.98 * canvas.width / (1.0 - material.stalk);
            paint_leaf(
                &mut canvas,
                material,
                Placement { base: Vec2::ZERO, reach: Vec2::Y * 0.995, width, colour },
            );
        }
        (Pattern::Blossom, 1) => {
            let radius = 0.49 * canvas.width.min(1.0);
            paint_flower(&mut canvas, material, Vec2::Y * 0.5, radius, 0.0, colour);
        }
        (Pattern::Needles, _) if let Some(arrangement) = material.shoots => {
            super::shoots::paint(&mut canvas, material, arrangement, colour);
        }
        _ => paint_spray(&mut canvas, material, season),
    }
    canvas.finish()
}

fn paint_spray(canvas: &mut Canvas, material: &Material, season: Season) {
    let mut random = Key::new(material.item_count().into()).stream();
    let twigs = twigs(material, &mut random);
    let wood = if material.pattern == Pattern::Blossom {
        Vec3::new(0.09, 0.055, 0.03)
    } else {
        material.accent_colour()
    };
    for (index, &twig) in twigs.iter().enumerate() {
        canvas.stroke(twig, [if index == 0 { 0.007 } else { 0.004 }, 0.0025], [wood; 2]);
    }
    let total_length: f32 = twigs.iter().map(|[from, to]| from.distance(*to)).sum();
    for &[from, to] in twigs.iter().rev() {
        let count = (material.item_count() as f32 * from.distance(to) / total_length).round().max(1.0) as u32;
        for item in 1..=count {
            let along = item as f32 / count as f32;
            let side = if item % 2 == 0 { 1.0 } else { -1.0 };
            let shade = random.spread(0.55).exp2();
            let colour = material.leaf_colour_in(season, (97.0 * shade).fract())
                * shade
                * Vec3::new(1.0 + random.spread(0.12), 1.0, 1.0);
            let site = Site {
                base: from.lerp(to, along),
                heading: (to - from).normalize_or(Vec2::Y),
                along,
                side,
                colour,
            };
            match material.pattern {
                Pattern::Needles => paint_needle(canvas, material, &site, &mut random),
                Pattern::Blossom => paint_blossom(canvas, material, &site, &mut random),
                _ => paint_twig_leaf(canvas, material, &site, &mut random),
            }
        }
    }
}

/// Lays out a spray's twigs, the main one first. Side twigs alternate, and shorten toward the tip.
fn twigs(material: &Material, random: &mut Random) -> Vec<Twig> {
    let size = material.item_size();
    let tip = Vec2::Y * (1.0 - 0.95 * size).max(0.1);
    let room = (material.card_width() / 2.0 - 0.65 * size).max(0.03);
    let side_twig = |index: u32| {
        let along = 0.06 + 0.8 * (index as f32 + random.unit() * 0.5) / material.twigs as f32;
        let out = room * (1.15 - along).min(0.7 + 1.5 * along).min(1.0) * random.between(0.85, 1.0);
        let (base, side) = (tip * along, if index.is_multiple_of(2) { 1.0 } else { -1.0 });
        [base, (base + Vec2::new(side * out, out * random.between(0.8, 1.1))).min(Vec2::new(1e3, tip.y))]
    };
    std::iter::once([Vec2::ZERO, tip]).chain((0..material.twigs).map(side_twig)).collect()
}

/// Where one leaf, needle or flower joins its twig.
struct Site {
    base: Vec2,
    heading: Vec2,
    along: f32,
    side: f32,
    colour: Vec3,
}

impl Site {
    fn toward(&self, angle: f32) -> Vec2 {
        Vec2::from_angle(self.side * angle).rotate(self.heading)
    }
}

/// The largest of a few sizes for which `fits` holds, so that the card's edge cuts nothing.
fn shrink_to_fit(size: f32, fits: impl Fn(f32) -> bool) -> Option<f32> {
    [1.0, 0.85, 0.7, 0.55].map(|share| share * size).into_iter().find(|&size| fits(size))
}

fn paint_needle(canvas: &mut Canvas, material: &Material, site: &Site, random: &mut Random) {
    // Needles stand all round the twig, so those that point at the viewer look steep and short.
    let lean = (0.95 - 0.45 * site.along.powi(6)) * random.between(0.75, 1.15);
    let seen = Vec2::new(lean.cos(), site.side * lean.sin() * (random.unit() * TAU / 4.0).cos());
    let direction = seen.rotate(site.heading);
    let size = material.item_size() * random.between(0.85, 1.1);
    if let Some(size) = shrink_to_fit(size, |size| canvas.holds(site.base + direction * size, 0.002)) {
        let young = Vec3::ONE.lerp(Vec3::new(1.55, 1.4, 1.0), site.along.powi(4));
        let radius = 0.003 + 0.006 * size;
        let colours = [site.colour * 0.7, site.colour * 1.15 * young];
        canvas.stroke([site.base, site.base + direction * size], [radius, 0.55 * radius], colours);
    }
}

fn paint_twig_leaf(canvas: &mut Canvas, material: &Material, site: &Site, random: &mut Random) {
    let direction =
        site.toward(if site.along == 1.0 { random.spread(0.2) } else { random.between(0.65, 1.15) });
    // Leaves that tilt out of the card look narrower.
    let width = material.leaf_width * random.between(0.75, 1.0);
    let fits = |size: f32| {
        canvas.holds(site.base + direction * size, 0.0)
            && canvas.holds(
                site.base + direction * size * (0.5 + 0.5 * material.stalk),
                0.5 * width * size * (1.0 - material.stalk),
            )
    };
    if let Some(size) = shrink_to_fit(material.item_size() * random.between(0.8, 1.05), fits) {
        paint_leaf(
            canvas,
            material,
            Placement { base: site.base, reach: direction * size, width, colour: site.colour },
        );
    }
}

fn paint_blossom(canvas: &mut Canvas, material: &Material, site: &Site, random: &mut Random) {
    let centre =
        site.base + site.toward(random.between(0.3, 1.5)) * material.item_size() * random.between(0.3, 0.8);
    if let Some(radius) = shrink_to_fit(material.item_size() / 2.0, |radius| canvas.holds(centre, radius)) {
        canvas.stroke([site.base, centre], [0.004; 2], [Vec3::new(0.12, 0.2, 0.04); 2]);
        paint_flower(canvas, material, centre, radius, random.spread(3.0), site.colour.min(Vec3::splat(0.9)));
    }
}

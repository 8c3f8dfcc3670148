//! A conifer's branchlet: a twig that forks twice, with true-sized needles on every shoot.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::canvas::Canvas;
use crate::base::random::{Key, Random};
use crate::species::material::{Material, Needles};

/// A needle's half width, as a share of its length.
const NEEDLE_RADIUS: f32 = 0.05;
const THICKEST_NEEDLE: f32 = 0.0026;
const NEEDLES_IN_TUFT: u32 = 22;
/// This year's needles are paler and yellower. They reach this far back from a shoot's tip.
const NEW_GROWTH: Vec3 = Vec3::new(1.7, 1.5, 1.1);
const NEW_GROWTH_LENGTH: f32 = 0.1;

/// A gentle arc.
struct Shoot {
    base: Vec2,
    /// From its base to its tip.
    chord: Vec2,
    bow: f32,
    order: u32,
}

impl Shoot {
    fn at(&self, along: f32) -> Vec2 {
        self.base + self.chord * along + self.chord.perp() * self.bow * along * (1.0 - along)
    }

    fn heading_at(&self, along: f32) -> Vec2 {
        (self.chord + self.chord.perp() * self.bow * (1.0 - 2.0 * along)).normalize_or(Vec2::Y)
    }
}

/// Parents come before their children.
fn branch(canvas: &Canvas, material: &Material, random: &mut Random) -> Vec<Shoot> {
    let needle = material.item_size();
    let chord = Vec2::new(random.spread(0.03), 1.0 - 1.3 * needle);
    let (mut shoots, mut next) = (vec![Shoot { base: Vec2::ZERO, chord, bow: 0.1, order: 0 }], 0);
    while let Some(parent) = shoots.get(next).filter(|parent| parent.order < 2) {
        let (length, order) = (parent.chord.length(), parent.order + 1);
        let count = (material.twigs as f32 * length * if order == 1 { 1.05 } else { 0.8 }) as u32;
        let child = |index: u32| {
            // They come in near pairs, at the end of each year's growth.
            let along = 0.12 + 0.72 * ((index / 2 * 2) as f32 + random.between(0.3, 1.1)) / count as f32;
            let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
            let heading = Vec2::from_angle(side * random.between(0.6, 1.0)).rotate(parent.heading_at(along));
            let wanted = (length * (1.05 - along) * random.between(0.35, 0.8)).max(2.2 * needle);
            let (base, bow) = (parent.at(along), side * random.between(-0.1, 0.35));
            let mut chords = [1.0, 0.8, 0.6, 0.45].into_iter().map(|share| heading * wanted * share);
            let chord = chords.find(|chord| canvas.holds(base + chord, 1.1 * needle))?;
            Some(Shoot { base, chord, bow, order })
        };
        let children: Vec<_> = (0..count).filter_map(child).collect();
        shoots.extend(children);
        next += 1;
    }
    shoots
}

/// Returns the needle from its base to its tip, with X along the shoot and Z toward the viewer.
fn needle_direction(arrangement: Needles, along: f32, random: &mut Random) -> Vec3 {
    let side = if random.unit() < 0.5 { 0.0 } else { TAU / 2.0 };
    let (lean, round) = match arrangement {
        Needles::Spiral => (random.between(0.65, 1.1), TAU * random.unit()),
        Needles::Ranked => (random.between(1.0, 1.3), side + random.spread(0.45)),
        Needles::Tufted => (random.between(0.2, 2.6), TAU * random.unit()),
    };
    let lean = lean * (1.0 - 0.7 * along.powi(30));
    Vec3::new(lean.cos(), lean.sin() * round.cos(), lean.sin() * round.sin())
}

pub fn paint(canvas: &mut Canvas, material: &Material, arrangement: Needles, colour: Vec3) {
    let random = &mut Key::new(material.item_count().into()).stream();
    let shoots = branch(canvas, material, random);
    let per_length = material.item_count() as f32 / shoots.iter().map(|it| it.chord.length()).sum::<f32>();
    let (size, bunch) =
        (material.item_size(), if arrangement == Needles::Tufted { NEEDLES_IN_TUFT } else { 1 });
    for shoot in shoots.iter().rev() {
        let (length, shade) = (shoot.chord.length(), 0.85 * random.spread(0.4).exp2());
        let sites = ((per_length * length) as u32 / bunch).max(1);
        let mut needle = |index: u32| {
            let along = (index / bunch + 1) as f32 / sites as f32;
            (
                along,
                needle_direction(arrangement, along, random),
                random.between(0.8, 1.1),
                random.spread(0.5),
            )
        };
        let mut needles: Vec<_> = (0..sites * bunch).map(&mut needle).collect();
        // The oldest wood has shed its needles.
        needles.retain(|needle| shoot.order > 0 || needle.0 > 0.15 * needle.2);
        needles.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
        let (behind, in_front) = needles.split_at(needles.partition_point(|needle| needle.1.z < 0.5));
        let paint_needles = |canvas: &mut Canvas, needles: &[(f32, Vec3, f32, f32)]| {
            for &(along, direction, share, stops) in needles {
                let base = shoot.at(along);
                let tip = base + direction.truncate().rotate(shoot.heading_at(along)) * size * share;
                let newness = (1.0 - (1.0 - along) * length / NEW_GROWTH_LENGTH).max(0.0).sqrt();
                // Those behind lie in the shoot's own shade.
                let colour =
                    colour * shade * (stops + 0.8 * direction.z).exp2() * Vec3::ONE.lerp(NEW_GROWTH, newness);
                if canvas.holds(tip, 0.002) {
                    let radius =
                        (NEEDLE_RADIUS * size).min(THICKEST_NEEDLE) * if bunch > 1 { 0.6 } else { 1.0 };
                    canvas.stroke([base, tip], [radius, 0.7 * radius], [0.7 * colour, 1.15 * colour]);
                }
            }
        };
        paint_needles(canvas, behind);
        for step in 0..8 {
            let along = [step, step + 1].map(|step| step as f32 / 8.0);
            let radii = along.map(|along| 0.0012 + 0.0035 * length * (1.0 - along));
            canvas.stroke(along.map(|along| shoot.at(along)), radii, [material.accent_colour(); 2]);
        }
        paint_needles(canvas, in_front);
    }
}

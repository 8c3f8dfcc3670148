//! Paints what lies flat on the ground: litter, moss, soil, gravel and rock. Each tiles, and has no colour
//! of its own. A texel holds its brightness, its height, and its slopes along X and Z.
//!
//! Heights are spread evenly from 0 to 1. So the texels above a threshold cover a known share of the ground,
//! and as it falls, whole leaves appear from the topmost down.

use std::f32::consts::{PI, TAU};

use glam::{IVec2, Vec2, Vec3, Vec4};

use crate::base::math::smoothstep;
use crate::base::noise::{cells, fractal, smooth};
use crate::base::platform::{checkpoint, checkpoint_at};
use crate::base::random::{Key, Random};
use crate::species::texture::SIDE;

pub const PAINTERS: [fn() -> Vec<Vec4>; 6] = [leaves, needles, moss, soil, gravel, rock];

const SIDE_TEXELS: i32 = SIDE as i32;

#[derive(Clone, Copy, Default)]
struct Texel {
    brightness: f32,
    height: f32,
    /// The normal's X and Z, for a Y of 1.
    tilt: Vec2,
}

/// Lengths on it are in texels, which are about 4 mm.
struct Tile(Vec<Texel>);

fn index_of(texel: IVec2) -> usize {
    ((texel.y & (SIDE_TEXELS - 1)) * SIDE_TEXELS + (texel.x & (SIDE_TEXELS - 1))) as usize
}

fn texel_of(index: usize) -> IVec2 {
    IVec2::new(index as i32 % SIDE_TEXELS, index as i32 / SIDE_TEXELS)
}

impl Tile {
    /// `surface` gives a place's brightness and height.
    fn of_relief(surface: impl Fn(Vec2) -> (f32, f32)) -> Self {
        let indices = (0..(SIDE * SIDE) as usize).inspect(|&index| checkpoint_at(index));
        let points: Vec<_> = indices.map(|it| surface(texel_of(it).as_vec2() / SIDE as f32)).collect();
        let texel = |(index, &(brightness, height)): (usize, &(f32, f32))| {
            let fall = |step: IVec2| {
                points[index_of(texel_of(index) - step)].1 - points[index_of(texel_of(index) + step)].1
            };
            Texel { brightness, height, tilt: Vec2::from(IVec2::AXES.map(fall)) / 2.0 }
        };
        Self(points.iter().enumerate().map(texel).collect())
    }

    /// Lays something at a random place and angle, over what is there. `shape` takes a point from -1 to 1
    /// along and across it. It gives how far out that is, 1 being the edge, and the texel with its tilt along
    /// those axes. Just past the edge, it shades what it lies on.
    fn scatter(&mut self, half_size: Vec2, random: &mut Random, shape: impl Fn(Vec2) -> (f32, Texel)) {
        checkpoint();
        let centre = Vec2::new(random.unit(), random.unit()) * SIDE as f32;
        let along = Vec2::from_angle(TAU * random.unit());
        let reach = (along.abs() * half_size.x + along.perp().abs() * half_size.y + 3.0).as_ivec2();
        for texel in (-reach.y..=reach.y)
            .flat_map(|y| (-reach.x..=reach.x).map(move |x| centre.as_ivec2() + IVec2::new(x, y)))
        {
            let offset = texel.as_vec2() - centre;
            let place = Vec2::new(offset.dot(along), offset.dot(along.perp())) / half_size;
            if (place.abs() - 1.0).cmpgt(2.5 / half_size).any() {
                continue;
            }
            let ((out, own), under) = (shape(place), &mut self.0[index_of(texel)]);
            if out < 1.0 {
                *under = Texel { tilt: own.tilt.rotate(along), ..own };
            } else {
                let shade = (0.12 * half_size.y).min(0.55);
                under.brightness *= 1.0 - shade * smoothstep(2.5, 0.0, (out - 1.0) * half_size.y);
            }
        }
    }

    fn scatter_sticks(&mut self, count: u32, height: f32, random: &mut Random) {
        for _ in 0..count {
            let (half_size, brightness) =
                (Vec2::new(random.between(12.0, 60.0), 4.0), random.between(0.3, 1.1));
            let (radius, bow, height) =
                (random.between(0.2, 0.42), random.spread(0.6), height * random.between(0.9, 1.1));
            self.scatter(half_size, random, |place| {
                let across = (place.y - bow * (2.0 * place.x * place.x - 1.0)) / radius;
                (across.abs().max(place.x.abs()), Texel { brightness, height, tilt: Vec2::Y * across })
            });
        }
    }

    fn scatter_pebbles(
        &mut self,
        count: u32,
        [smallest, largest]: [f32; 2],
        brightness: f32,
        random: &mut Random,
    ) {
        for _ in 0..count {
            let radius = smallest + (largest - smallest) * random.unit().powi(5);
            let (brightness, turn) = (brightness * random.spread(0.7).exp2(), TAU * random.unit());
            self.scatter(radius * Vec2::new(1.0, random.between(0.6, 0.95)), random, |place| {
                let out = place.length() * (1.08 + 0.08 * (3.0 * place.to_angle() + turn).sin());
                let dome = (1.0 - out * out).max(0.05).sqrt();
                (
                    out,
                    Texel {
                        brightness: brightness * (0.7 + 0.3 * dome),
                        height: 2.0 + radius * dome,
                        tilt: 0.5 * place / dome,
                    },
                )
            });
        }
    }

    fn finish(self) -> Vec<Vec4> {
        let count = self.0.len() as f32;
        let mean = self.0.iter().map(|texel| texel.brightness).sum::<f32>() / count;
        let mut heights: Vec<f32> = self.0.iter().step_by(61).map(|texel| texel.height).collect();
        heights.sort_by(f32::total_cmp);
        let encode = |texel: &Texel| {
            let rank = heights.partition_point(|&height| height < texel.height) as f32 / heights.len() as f32;
            let normal = Vec3::new(texel.tilt.x, texel.tilt.y, 1.0).normalize();
            Vec4::new(0.5 * texel.brightness / mean, rank, 0.5 + 0.5 * normal.x, 0.5 + 0.5 * normal.y)
        };
        self.0.iter().map(encode).collect()
    }
}

fn humus() -> Tile {
    Tile::of_relief(|uv| (0.3, 0.1 * smooth(uv, IVec2::splat(64)) - 0.1))
}

fn leaves() -> Vec<Vec4> {
    const COUNT: u32 = 5200;
    let (mut tile, random) = (humus(), &mut Key::new(1).stream());
    for leaf in 0..COUNT {
        let height = leaf as f32 / COUNT as f32;
        let half_size = random.between(7.0, 12.5) * Vec2::new(1.0, random.between(0.45, 0.7));
        let brightness = random.spread(0.75).exp2() * (0.45 + 0.55 * height);
        let (tilt, curl) = (Vec2::new(random.spread(0.5), random.spread(0.6)), random.spread(0.8));
        tile.scatter(half_size, random, |place| {
            let width = (1.0 - place.x * place.x).max(0.0).powf(0.75) * (1.0 - 0.2 * place.x);
            let veins = 1.0 - 0.25 * smoothstep(0.2, 0.0, place.y.abs())
                + 0.08 * (5.0 * PI * (place.x - 0.5 * place.y.abs())).sin();
            let out = (1.0 + place.y.abs() - width).max(place.x.abs());
            (
                out,
                Texel {
                    brightness: brightness * veins,
                    height,
                    tilt: tilt + curl * place * Vec2::new(0.5, 1.0),
                },
            )
        });
        if leaf % 200 == 199 {
            tile.scatter_sticks(2, height, random);
        }
    }
    tile.finish()
}

/// It also serves as the thatch under grass.
fn needles() -> Vec<Vec4> {
    const COUNT: u32 = 26_000;
    let (mut tile, random) = (humus(), &mut Key::new(2).stream());
    for needle in 0..COUNT {
        let height = needle as f32 / COUNT as f32;
        let (brightness, tilt) = (
            random.spread(0.8).exp2() * (0.4 + 0.6 * height),
            Vec2::new(random.spread(0.4), random.spread(0.6)),
        );
        tile.scatter(Vec2::new(random.between(4.0, 9.0), 0.6), random, |place| {
            (place.abs().max_element(), Texel { brightness, height, tilt })
        });
        if needle % 1000 == 999 {
            tile.scatter_sticks(4, height, random);
        }
    }
    for _ in 0..16 {
        let brightness = random.between(0.45, 0.9);
        tile.scatter(random.between(7.0, 13.0) * Vec2::new(1.0, 0.42), random, |place| {
            let scales = (11.0 * place.x + 5.0 * place.y).sin() * (11.0 * place.x - 5.0 * place.y).sin();
            (
                place.length(),
                Texel { brightness: brightness * (1.0 + 0.6 * scales), height: 1.1, tilt: place },
            )
        });
    }
    // Needles drift, so they lie thicker in places.
    for (index, texel) in tile.0.iter_mut().enumerate() {
        let drift = fractal(texel_of(index).as_vec2() / SIDE as f32, 7, 7);
        (texel.height, texel.brightness) =
            (texel.height + 0.25 * drift, texel.brightness * (1.0 + 0.35 * drift));
    }
    tile.finish()
}

fn moss() -> Vec<Vec4> {
    let cushion = |uv: Vec2| {
        let (cushions, shoots) = (fractal(uv, 11, 11), cells(uv, 150, 150));
        let tip = 1.0 - shoots.from_centre.length();
        ((0.35 + tip * (0.5 + 0.7 * shoots.value)) * (1.0 + 0.6 * cushions), 9.0 * cushions + 1.2 * tip)
    };
    Tile::of_relief(cushion).finish()
}

fn soil() -> Vec<Vec4> {
    let crumbs = |uv: Vec2| {
        let (clods, grains) = (fractal(uv, 12, 12), fractal(uv, 96, 96));
        (1.0 + 0.25 * clods + 0.35 * grains, 4.0 * clods + 0.8 * grains)
    };
    let (mut tile, random) = (Tile::of_relief(crumbs), &mut Key::new(3).stream());
    tile.scatter_pebbles(420, [1.2, 7.0], 1.35, random);
    tile.finish()
}

fn gravel() -> Vec<Vec4> {
    let sand = |uv: Vec2| (0.8 + 0.25 * smooth(uv, IVec2::splat(256)), 0.4 * smooth(uv, IVec2::splat(128)));
    let (mut tile, random) = (Tile::of_relief(sand), &mut Key::new(4).stream());
    tile.scatter_pebbles(3600, [1.5, 6.0], 1.0, random);
    tile.scatter_pebbles(420, [4.0, 20.0], 1.1, random);
    tile.finish()
}

fn rock() -> Vec<Vec4> {
    let face = |uv: Vec2| {
        let (broad, fine) = (fractal(uv, 9, 9), fractal(uv, 60, 60));
        let slab = cells(uv + 0.03 * Vec2::new(broad, 0.3 * fine - broad), 4, 7);
        let crack = smoothstep(0.06, 0.0, slab.to_edge) * (0.7 + broad);
        let height = 6.0 * broad + 0.9 * fine - 5.0 * crack + 16.0 * (slab.value - 0.5) * slab.from_centre.y;
        ((0.8 + 0.3 * slab.value + 0.25 * broad + 0.25 * fine) * (1.0 - 0.55 * crack), height)
    };
    Tile::of_relief(face).finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Far ground is drawn without them, and must have the same colour and the same share of litter.
    #[test]
    fn every_soil_averages_to_plain_ground_and_a_threshold_uncovers_its_share() {
        for (layer, texels) in PAINTERS.map(|paint| paint()).iter().enumerate() {
            let mean = texels.iter().map(|texel| texel.min(Vec4::ONE).as_dvec4()).sum::<glam::DVec4>()
                / texels.len() as f64;
            assert!(mean.abs_diff_eq(glam::DVec4::splat(0.5), 0.02), "layer {layer}: {mean}");
            let highest = texels.iter().filter(|texel| texel.y > 0.8).count() as f32 / texels.len() as f32;
            assert!((highest - 0.2).abs() < 0.03, "layer {layer}: {highest}");
        }
    }
}

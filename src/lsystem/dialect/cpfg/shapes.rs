//! cpfg's function curves, Bézier surfaces, spheres and discs.

use std::f32::consts::{PI, TAU};

use glam::{DVec2, Mat3, Vec3};

use crate::base::error::{Error, Result};
use crate::base::source::Source;

const CURVE_SAMPLES: usize = 200;
const PATCH_QUADS: usize = 6;

/// The finite numbers in the text. Other words are skipped.
pub fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', '\t', '\n', ',', ':'])
        .filter_map(|word| word.parse().ok())
        .filter(|number: &f64| number.is_finite())
        .collect()
}

/// Each function's name, and its values at even steps from 0 to 1.
pub fn functions(source: &Source) -> Result<Vec<(String, Vec<f64>)>> {
    let mut parts: Vec<&str> = source.text.split("fver").filter(|part| part.contains("points:")).collect();
    parts.truncate(1000);
    let function = |part: &str| {
        let (head, list) = part.split_once("points:")?;
        let points: Vec<DVec2> = list
            .lines()
            .skip(1)
            .filter_map(|line| Some(DVec2::from_slice(numbers(line).get(..2)?)))
            .collect();
        let name =
            head.split_once("name:").and_then(|(_, rest)| rest.split_whitespace().next()).unwrap_or("");
        (points.len() >= 2).then(|| (name.to_owned(), sampled(&points)))
    };
    let all: Option<Vec<_>> = parts.into_iter().map(function).collect();
    all.filter(|all| !all.is_empty())
        .ok_or_else(|| Error::Invalid(format!("{} is not a function of two or more points", source.name)))
}

/// Samples a clamped B-spline, cubic if it has enough points, as y at even steps of x from 0 to 1.
fn sampled(points: &[DVec2]) -> Vec<f64> {
    let degree = (points.len() - 1).min(3);
    let spans = points.len() - degree;
    let knot = |index: usize| index.saturating_sub(degree).min(spans) as f64;
    // De Boor's algorithm.
    let at = |t: f64| {
        let first = (t as usize).min(spans - 1);
        let mut near = points[first..=first + degree].to_vec();
        for round in 1..=degree {
            for n in (round..=degree).rev() {
                let (from, to) = (knot(first + n), knot(first + n + degree + 1 - round));
                near[n] = near[n - 1].lerp(near[n], (t - from) / (to - from));
            }
        }
        near[degree]
    };
    let value = |sample: usize| {
        let (x, mut low, mut high) = (sample as f64 / CURVE_SAMPLES as f64, 0.0, spans as f64);
        for _ in 0..30 {
            let middle = f64::midpoint(low, high);
            *if at(middle).x < x { &mut low } else { &mut high } = middle;
        }
        at(low).y
    };
    (0..=CURVE_SAMPLES).map(value).collect()
}

fn grid(columns: usize, rows: usize, point: impl Fn(f32, f32) -> Vec3) -> Vec<[Vec3; 3]> {
    let at = |column: usize, row: usize| point(column as f32 / columns as f32, row as f32 / rows as f32);
    let quads = (0..columns * rows).map(|index| (index % columns, index / columns));
    let triangles = quads.flat_map(|(x, y)| {
        [[at(x, y), at(x + 1, y), at(x + 1, y + 1)], [at(x, y), at(x + 1, y + 1), at(x, y + 1)]]
    });
    triangles.filter(|[a, b, c]| (b - a).cross(c - a).length() > 1e-7).collect()
}

/// Tessellates a Bézier surface file into triangles in the turtle's frame, with the contact point
/// at the origin and `SIZE` as the unit.
pub fn patches(source: &Source) -> Result<Vec<[Vec3; 3]>> {
    let broken =
        |what: &str| Error::Invalid(format!("{} is not a Bézier surface: it lacks {what}", source.name));
    let line = |label: &str| {
        source
            .text
            .lines()
            .find_map(|line| line.trim_start().strip_prefix(label))
            .map(numbers)
            .ok_or_else(|| broken(label))
    };
    let vector = |label: &str| {
        Ok::<_, Error>(glam::DVec3::from_slice(line(label)?.get(..3).ok_or_else(|| broken(label))?).as_vec3())
    };
    let (contact, heading) = (vector("CONTACT POINT")?, vector("HEADING")?.normalize_or(Vec3::Y));
    let up = vector("UP")?.reject_from(heading).normalize_or(heading.any_orthonormal_vector());
    let size =
        line("SIZE")?.first().copied().filter(|size| *size > 0.0).ok_or_else(|| broken("a SIZE above 0"))?
            as f32;
    let local_from_file = Mat3::from_cols(heading.cross(up), heading, up).transpose() / size;

    let rows: Vec<Vec<f64>> = source
        .text
        .lines()
        .filter(|line| !line.contains(':'))
        .map(numbers)
        .filter(|row| row.len() == 12)
        .collect();
    if rows.is_empty() || !rows.len().is_multiple_of(4) {
        return Err(broken("four rows of four points for each patch"));
    }
    let weights =
        |t: f32| [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
    let quads = if rows.len() > 4 * 60 { 2 } else { PATCH_QUADS };
    let triangles = rows.chunks_exact(4).flat_map(|patch| {
        grid(quads, quads, |u, v| {
            let control = |n: usize| {
                glam::DVec3::from_slice(&patch[n / 4][3 * (n % 4)..]).as_vec3()
                    * weights(u)[n % 4]
                    * weights(v)[n / 4]
            };
            local_from_file * ((0..16).map(control).sum::<Vec3>() - contact)
        })
    });
    Ok(triangles.collect())
}

/// A sphere of diameter 1. The disc has the same diameter.
pub fn sphere() -> Vec<[Vec3; 3]> {
    grid(10, 6, |round, down| {
        let ((ring, height), (sin, cos)) = ((PI * down).sin_cos(), (TAU * round.fract()).sin_cos());
        0.5 * Vec3::new(ring * cos, height, ring * sin)
    })
}

pub fn disc() -> Vec<[Vec3; 3]> {
    grid(1, 14, |out, round| 0.5 * out * glam::Vec2::from_angle(TAU * round.fract()).extend(0.0))
}

//! Curved branches: uniform cubic B-splines, after the Bomengenerator paper (2004).

use glam::DVec3;

const SAMPLES_PER_SPAN: usize = 16;
/// A new straight piece starts each time the curve has turned by this much.
const FLAT_ANGLE_DEG: f64 = 8.0;

/// The control points, in a frame whose +Y is the heading. Each bend is a fraction of the length, a
/// distance from the axis, and an angle round it in degrees.
pub fn control_points(length: f64, bends: [[f64; 3]; 2]) -> [DVec3; 6] {
    let [first, second] = bends.map(|[fraction, offset, angle_deg]| {
        let (sin, cos) = angle_deg.to_radians().sin_cos();
        DVec3::new(offset * cos, fraction * length, offset * sin)
    });
    let end = DVec3::Y * length;
    // Mirroring the inner points makes the curve pass through both ends.
    [-first, DVec3::ZERO, first, second, end, 2.0 * end - second]
}

/// Approximates the curve by straight pieces, and yields the end point of each.
pub fn flatten(points: &[DVec3; 6]) -> impl Iterator<Item = DVec3> {
    let last = 3 * SAMPLES_PER_SPAN;
    let flat = FLAT_ANGLE_DEG.to_radians().cos();
    let leaving = move |index| (sample(points, index + 1) - sample(points, index)).normalize_or_zero();
    let mut heading = leaving(0);
    (1..=last).filter_map(move |index| {
        if index < last {
            let next = leaving(index);
            if next.dot(heading) >= flat {
                return None;
            }
            heading = next;
        }
        Some(sample(points, index))
    })
}

fn sample(points: &[DVec3; 6], index: usize) -> DVec3 {
    let span = (index / SAMPLES_PER_SPAN).min(2);
    let t = index as f64 / SAMPLES_PER_SPAN as f64 - span as f64;
    let s = 1.0 - t;
    let inner = |t: f64| 4.0 - 6.0 * t * t + 3.0 * t * t * t;
    let weights = [s * s * s, inner(t), inner(s), t * t * t];
    points[span..].iter().zip(weights).map(|(point, weight)| point * weight / 6.0).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_points_match_the_papers_first_branch() {
        let expected = [(-0.1, -0.291), (0.0, 0.0), (0.1, 0.291), (0.0, 0.582), (0.0, 0.97), (0.0, 1.358)];
        let points = control_points(0.97, [[0.3, 0.1, 0.0], [0.6, 0.0, 0.0]]);
        for (point, (x, y)) in points.into_iter().zip(expected) {
            assert!(point.distance(DVec3::new(x, y, 0.0)) < 1e-9, "{point}");
        }
    }

    #[test]
    fn pieces_follow_the_bend_and_reach_the_end() {
        let pieces = |offset| {
            flatten(&control_points(1.0, [[0.3, offset, 0.0], [0.6, offset, 90.0]])).collect::<Vec<_>>()
        };
        let counts = [0.0, 0.05, 0.3].map(|offset| pieces(offset).len());
        assert!(counts[0] == 1 && counts[1] > 1 && counts[2] > 2 * counts[1], "{counts:?}");
        assert!(pieces(0.3).last().unwrap().distance(DVec3::Y) < 1e-9);
    }
}

//! Fits a box round each group of a plant.

use glam::{Mat3, Quat, Vec3};

use crate::mesh::{Simplification, Specimen};
use crate::skeleton::{Bounds, Grouping};

/// Finds a box for each section. Tries the section's own frame and an upright one, each rotated about
/// its Y axis to line up with the content's widest direction, and keeps the box with less surface area.
pub fn tight_boxes(
    specimen: &Specimen,
    grouping: &Grouping,
    simplification: Simplification,
) -> Vec<(Quat, Bounds)> {
    let mut moments = vec![(0.0, Vec3::ZERO, Mat3::ZERO); grouping.frames.len()];
    let outer = |v: Vec3| Mat3::from_cols(v * v.x, v * v.y, v * v.z);
    specimen.visit_extremes(grouping, simplification, |group, point, _| {
        let (count, sum, squares) = &mut moments[group];
        (*count, *sum, *squares) = (*count + 1.0, *sum + point, *squares + outer(point));
    });
    let mut candidates: Vec<[(Quat, Bounds); 2]> = Vec::new();
    for (&frame, &(count, sum, squares)) in grouping.frames.iter().zip(&moments) {
        let covariance = squares - outer(sum) / f32::max(count, 1.0);
        candidates.push([frame, Quat::IDENTITY].map(|frame| {
            let (x, z) = (frame * Vec3::X, frame * Vec3::Z);
            let roll =
                0.5 * (2.0 * x.dot(covariance * z)).atan2(x.dot(covariance * x) - z.dot(covariance * z));
            (frame.normalize() * Quat::from_rotation_y(-roll), Bounds::default())
        }));
    }
    specimen.visit_extremes(grouping, simplification, |group, point, radius| {
        for (frame, bounds) in &mut candidates[group] {
            *bounds = bounds.with_ball(frame.inverse() * point, radius);
        }
    });
    let faces = |bounds: Bounds| bounds.size().dot(glam::Vec3Swizzles::yzx(bounds.size()));
    candidates
        .into_iter()
        .map(|[own, upright]| facing_outward(if faces(own.1) < faces(upright.1) { own } else { upright }))
        .collect()
}

/// A view is shown from behind too, so each is baked from the side that is seen more often: from above
/// and from outside the crown. The frame must stay a rotation, so the least important view may have to
/// face the other way.
fn facing_outward((frame, bounds): (Quat, Bounds)) -> (Quat, Bounds) {
    let seen_from =
        frame.inverse() * ((frame * bounds.centre()).with_y(0.0).normalize_or_zero() + 1.5 * Vec3::Y);
    let mut signs = seen_from.signum();
    signs[(seen_from.abs() / padded_size(bounds)).min_position()] *= signs.element_product();
    let flipped = [bounds.min, bounds.max].into_iter().map(|corner| corner * signs).collect();
    (frame * Quat::from_mat3(&Mat3::from_diagonal(signs)), if bounds.is_empty() { bounds } else { flipped })
}

/// The box's size, with flat boxes thickened a little so that each view has an area.
pub fn padded_size(bounds: Bounds) -> Vec3 {
    bounds.size().max(Vec3::splat(0.03 * bounds.size().max_element() + 1e-7))
}

//! Measures and triangulates the outlines of a grammar's polygons.

use glam::Vec3;

use crate::skeleton::Bounds;

pub(super) fn span_m(outline: &[Vec3]) -> f32 {
    outline.iter().copied().collect::<Bounds>().size().length()
}

/// The polygon's normal, with its area as the length (Newell's method).
pub fn area_vector(outline: &[Vec3]) -> Vec3 {
    outline.windows(2).map(|edge| (edge[0] - outline[0]).cross(edge[1] - outline[0])).sum::<Vec3>() / 2.0
}

/// Triangulates by ear clipping in the outline's own plane. Triangles wind the way the outline does.
pub(super) fn triangulate(outline: &[Vec3]) -> Vec<u32> {
    let Some(normal) = area_vector(outline).try_normalize() else { return Vec::new() };
    let (x, y) = normal.any_orthonormal_pair();
    let flat: Vec<f32> = outline
        .iter()
        .map(|&point| point - outline[0])
        .flat_map(|point| [point.dot(x), point.dot(y)])
        .collect();
    let mut corners = earcutr::earcut(&flat, &[], 2).unwrap_or_default();
    for triangle in corners.chunks_exact_mut(3) {
        if area_vector(&[0, 1, 2].map(|corner| outline[triangle[corner]])).dot(normal) < 0.0 {
            triangle.swap(1, 2);
        }
    }
    corners.into_iter().map(|corner| corner as u32).collect()
}

//! Cuts a mesh into *scraps*: the single leaves and twigs that are each put on one card.

use std::collections::HashMap;

use glam::{Mat3, Vec3};

use crate::mesh::{CpuMesh, Plan};
use crate::model::place_key;

/// Sums over a surface, weighted by area. Those of two surfaces add up.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub area: f32,
    pub centre: Vec3,
    /// The covariance of its points.
    pub spread: Mat3,
    /// The mean of `n nᵀ` over its normals. A leaf faces one way, and a twig every way but along itself.
    pub facing: Mat3,
}

pub fn outer(vector: Vec3) -> Mat3 {
    Mat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

impl Moments {
    pub fn sum(parts: impl Iterator<Item = Self> + Clone) -> Self {
        let area = parts.clone().map(|part| part.area).sum::<f32>().max(f32::MIN_POSITIVE);
        let centre = parts.clone().map(|part| part.centre * (part.area / area)).sum();
        let spread =
            parts.clone().map(|part| (part.spread + outer(part.centre - centre)) * (part.area / area)).sum();
        Self { area, centre, spread, facing: parts.map(|part| part.facing * (part.area / area)).sum() }
    }
}

pub struct Scrap {
    pub triangles: Vec<[u32; 3]>,
    pub is_wood: bool,
    /// A twig or a fruit, which shows half of its surface where a leaf shows all of it.
    pub is_solid: bool,
    /// A solid's area counts half.
    pub moments: Moments,
}

/// Twice the triangle's area, along its normal.
pub fn area_vector(mesh: &CpuMesh, triangle: [u32; 3]) -> Vec3 {
    let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize].position);
    (b - a).cross(c - a)
}

impl Scrap {
    fn new(mesh: &CpuMesh, triangles: Vec<[u32; 3]>, is_wood: bool) -> Self {
        let mut moments = Moments::sum(triangles.iter().map(|&triangle| {
            let (points, normal) =
                (triangle.map(|it| mesh.vertices[it as usize].position), area_vector(mesh, triangle));
            let centre = points.iter().sum::<Vec3>() / 3.0;
            Moments {
                area: normal.length() / 2.0,
                centre,
                spread: points.iter().map(|&point| outer(point - centre)).sum::<Mat3>() / 12.0,
                facing: outer(normal.normalize_or_zero()),
            }
        }));
        // A closed surface's normals cancel.
        let net_area =
            triangles.iter().map(|&triangle| area_vector(mesh, triangle)).sum::<Vec3>().length() / 2.0;
        let is_solid = net_area < 0.3 * moments.area;
        moments.area *= if is_solid { 0.5 } else { 1.0 };
        Self { triangles, is_wood, is_solid, moments }
    }
}

/// The scraps of each part of the plan. With `joins_by_place`, corners in one place are joined even if
/// they are different vertices, as in a flat-shaded model.
pub fn cut(mesh: &CpuMesh, plan: &Plan, joins_by_place: bool) -> Vec<Vec<Scrap>> {
    let mut lists = [&mesh.wood[..], &mesh.foliage[..]];
    let key = |corner: u32| {
        if joins_by_place { place_key(mesh.vertices[corner as usize].position) } else { [corner; 3] }
    };
    let scraps_of = |part: &crate::mesh::Part| {
        let mut scraps = Vec::new();
        for (kind, range) in [&part.wood, &part.foliage].into_iter().enumerate() {
            let triangles = lists[kind].split_off(..range.len()).unwrap_or_default().as_chunks().0;
            scraps.extend(connected(triangles, key).into_iter().map(|it| Scrap::new(mesh, it, kind == 0)));
        }
        scraps.retain(|scrap| scrap.moments.area > f32::MIN_POSITIVE);
        scraps
    };
    plan.parts.iter().map(scraps_of).collect()
}

/// Union-find over the triangles that share a corner's key.
fn connected(triangles: &[[u32; 3]], key: impl Fn(u32) -> [u32; 3]) -> Vec<Vec<[u32; 3]>> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }
    let (mut parents, mut first_with) = ((0..triangles.len()).collect::<Vec<_>>(), HashMap::new());
    for (index, triangle) in triangles.iter().enumerate() {
        for &corner in triangle {
            let [own, other] =
                [index, *first_with.entry(key(corner)).or_insert(index)].map(|it| root(&mut parents, it));
            parents[own] = other;
        }
    }
    let mut sets = vec![Vec::new(); triangles.len()];
    (0..).zip(triangles).for_each(|(index, &triangle)| sets[root(&mut parents, index)].push(triangle));
    sets.retain(|set| !set.is_empty());
    sets
}

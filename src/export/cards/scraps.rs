//! Cuts a mesh into *scraps*: the single leaves and twigs that are each put on one card.

use std::collections::HashMap;

use glam::{Mat3, Vec3};

use super::planes::principal_axes;
use crate::mesh::{CpuMesh, Plan};
use crate::model::place_key;

/// A scrap with this share of the plant's area is large.
const LARGE_SHARE: f32 = 0.002;
/// The mean squared sine by which a scrap's normals may stray and still count as flat.
const SLIGHT_BEND: f32 = 0.03;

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

/// Halves the foliage that is too large and too bent to be pressed flat, such as a tier of a model's crown,
/// until there are `most` scraps.
pub fn split_bent(mesh: &CpuMesh, groups: &mut [Vec<Scrap>], most: usize) {
    let all = || groups.iter().flatten();
    let (count, large) = (all().count(), LARGE_SHARE * all().map(|scrap| scrap.moments.area).sum::<f32>());
    let bending = |scrap: &Scrap| {
        let Moments { area, facing, .. } = scrap.moments;
        let normal = principal_axes(facing)[0];
        (!scrap.is_wood && area > large).then(|| area * (1.0 - normal.dot(facing * normal) - SLIGHT_BEND))
    };
    for _ in count..most {
        let places = groups.iter().enumerate().flat_map(|(group, scraps)| {
            scraps.iter().enumerate().filter_map(move |(index, scrap)| Some((bending(scrap)?, group, index)))
        });
        let Some((_, group, index)) = places.filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return;
        };
        let Scrap { mut triangles, moments, .. } = groups[group].swap_remove(index);
        let longest = principal_axes(moments.spread)[0];
        let along = |triangle: &[u32; 3]| {
            triangle.iter().map(|&it| mesh.vertices[it as usize].position.dot(longest)).sum::<f32>()
        };
        triangles.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let halves =
            [triangles.split_off(triangles.len() / 2), triangles].map(|half| Scrap::new(mesh, half, false));
        groups[group].extend(halves.into_iter().filter(|half| half.moments.area > f32::MIN_POSITIVE));
    }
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

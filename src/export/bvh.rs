//! A bounding volume hierarchy over triangles, for tracing rays on the CPU.

use glam::{Vec2, Vec3};

use crate::base::neighbours::group_neighbours;
use crate::skeleton::Bounds;

const LEAF_TRIANGLES: usize = 4;

pub struct Hit<'a, T> {
    pub owner: &'a T,
    pub distance: f32,
    /// The weights of the three corners.
    pub weights: Vec3,
}

/// `T` tells whose each triangle is.
pub struct Bvh<T> {
    triangles: Vec<([Vec3; 3], T)>,
    /// A complete binary tree: node 1 is the root, and node `n` has the children `2n` and `2n + 1`.
    boxes: Vec<Bounds>,
}

impl<T: Send> Bvh<T> {
    pub fn new(mut triangles: Vec<([Vec3; 3], T)>) -> Self {
        group_neighbours(&mut triangles, LEAF_TRIANGLES, &|(corners, _)| corners.iter().sum());
        let first_leaf = triangles.len().div_ceil(LEAF_TRIANGLES).next_power_of_two();
        let mut boxes = vec![Bounds::default(); 2 * first_leaf];
        for (bounds, members) in boxes[first_leaf..].iter_mut().zip(triangles.chunks(LEAF_TRIANGLES)) {
            *bounds = members.iter().flat_map(|member| member.0).collect();
        }
        (1..first_leaf).rev().for_each(|node| boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]));
        Self { triangles, boxes }
    }

    /// The nearest hit that `is_solid` accepts.
    pub fn trace(
        &self,
        origin: Vec3,
        direction: Vec3,
        mut is_solid: impl FnMut(&Hit<'_, T>) -> bool,
    ) -> Option<Hit<'_, T>> {
        let (per_unit, first_leaf) = (direction.recip(), self.boxes.len() / 2);
        let entry = |node: usize| {
            let Bounds { min, max } = self.boxes[node];
            let [near, far] = [(min, max), (max, min)].map(|(rising, falling)| {
                (Vec3::select(per_unit.cmpgt(Vec3::ZERO), rising, falling) - origin) * per_unit
            });
            let near = near.max_element().max(0.0);
            (if near <= far.min_element() { near } else { f32::INFINITY }, node)
        };
        let (mut nearest, mut reach, mut open) = (None, f32::MAX, Vec::with_capacity(32));
        open.push(entry(1));
        while let Some((distance, node)) = open.pop() {
            if distance >= reach {
                continue;
            }
            if node < first_leaf {
                let (left, right) = (entry(2 * node), entry(2 * node + 1));
                open.extend(if left.0 < right.0 { [right, left] } else { [left, right] });
                continue;
            }
            for (corners, owner) in
                self.triangles.iter().skip((node - first_leaf) * LEAF_TRIANGLES).take(LEAF_TRIANGLES)
            {
                let hit = intersect(corners, origin, direction).map(|(distance, weights)| Hit {
                    owner,
                    distance,
                    weights,
                });
                if let Some(hit) = hit.filter(|hit| hit.distance < reach && is_solid(hit)) {
                    (reach, nearest) = (hit.distance, Some(hit));
                }
            }
        }
        nearest
    }
}

/// Möller and Trumbore's test.
fn intersect(&[a, b, c]: &[Vec3; 3], origin: Vec3, direction: Vec3) -> Option<(f32, Vec3)> {
    let (across, along) = (direction.cross(c - a), (origin - a).cross(b - a));
    let scale = (b - a).dot(across).recip();
    let Vec2 { x, y } = Vec2::new((origin - a).dot(across), direction.dot(along)) * scale;
    let distance = (c - a).dot(along) * scale;
    (x >= 0.0 && y >= 0.0 && x + y <= 1.0 && distance > 0.0).then(|| (distance, Vec3::new(1.0 - x - y, x, y)))
}

//! Shares the scraps among a number of planes: a billboard cloud (Décoret et al., 2003).
//!
//! The plane that fits its scraps worst is split in two, by place or by the way that they face, until
//! there are enough.

use std::collections::BinaryHeap;

use glam::{Mat3, Vec3};

use super::scraps::{Moments, Scrap};
use crate::base::random::Key;

/// What it costs to turn a leaf through a right angle, beside moving it by its card's radius.
const TURNING_COST: f32 = 0.3;
/// Even a card that fits exactly is better small: less of it is empty.
const SIZE_COST: f32 = 0.2;

pub struct Plane<'a> {
    pub scraps: Vec<&'a Scrap>,
    pub moments: Moments,
}

impl<'a> Plane<'a> {
    fn new(scraps: Vec<&'a Scrap>) -> Self {
        Self { moments: Moments::sum(scraps.iter().map(|scrap| scrap.moments)), scraps }
    }

    fn radius_squared(&self) -> f32 {
        self.moments.spread.diagonal().element_sum()
    }

    /// The normal that moves least and turns least a surface with this facing.
    fn normal_for(&self, facing: Mat3) -> Vec3 {
        principal_axes(facing * TURNING_COST - self.moments.spread / self.radius_squared())[0]
    }

    /// It follows one scrap, drawn by area. The mean would lay every card level in a crown whose leaves
    /// only tend that way, and the crown would vanish from the side.
    pub fn normal(&self, key: Key) -> Vec3 {
        let mut left = key.unit() * self.moments.area;
        let drawn = self.scraps.iter().find(|scrap| (left -= scrap.moments.area, left <= 0.0).1);
        self.normal_for(drawn.unwrap_or(&self.scraps[0]).moments.facing + self.moments.facing * 0.1)
    }

    fn error(&self) -> f32 {
        let (Moments { area, spread, facing, .. }, normal) =
            (self.moments, self.normal_for(self.moments.facing));
        let turning = TURNING_COST * (1.0 - normal.dot(facing * normal));
        area * (normal.dot(spread * normal) + (turning + SIZE_COST) * self.radius_squared())
    }

    /// The best of a few ways to split it. `None` if no way tells its scraps apart.
    fn halves(&self) -> Option<[Self; 2]> {
        let (longest, [first, second, _]) =
            (principal_axes(self.moments.spread)[0], principal_axes(self.moments.facing));
        let prefers = |scrap: &Moments, a: Vec3, b: Vec3| a.dot(scrap.facing * a) > b.dot(scrap.facing * b);
        let tests: [&dyn Fn(&Moments) -> bool; 3] = [
            &|scrap| (scrap.centre - self.moments.centre).dot(longest) > 0.0,
            &|scrap| prefers(scrap, first, second),
            &|scrap| prefers(scrap, first + second, first - second),
        ];
        let splits = tests.into_iter().filter_map(|test| {
            let sides: [Vec<_>; 2] = self.scraps.iter().partition(|scrap| test(&scrap.moments)).into();
            sides.iter().all(|side| !side.is_empty()).then(|| sides.map(Self::new))
        });
        let scored = splits.map(|halves| (halves[0].error() + halves[1].error(), halves));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, halves)| halves)
    }
}

/// Starts with a plane for each group, so that a twig and its leaves stay together where they can.
pub fn fit(groups: &[Vec<Scrap>], most: usize) -> Vec<Plane<'_>> {
    let groups = groups.iter().filter(|group| !group.is_empty());
    let mut planes: Vec<_> = groups.map(|group| Plane::new(group.iter().collect())).collect();
    if planes.len() > most {
        planes = vec![Plane::new(planes.into_iter().flat_map(|plane| plane.scraps).collect())];
    }
    // Floats that are not negative sort as their bits do.
    let entry = |planes: &[Plane<'_>], index: usize| (planes[index].error().max(0.0).to_bits(), index);
    let mut worst_first: BinaryHeap<_> = (0..planes.len()).map(|index| entry(&planes, index)).collect();
    while let Some((_, index)) = worst_first.pop().filter(|_| planes.len() < most) {
        if let Some([first, second]) = planes[index].halves() {
            planes[index] = first;
            planes.push(second);
            worst_first.extend([index, planes.len() - 1].map(|index| entry(&planes, index)));
        }
    }
    planes
}

/// The eigenvectors of a symmetric matrix, largest eigenvalue first, by Jacobi's rotations.
pub fn principal_axes(mut matrix: Mat3) -> [Vec3; 3] {
    let mut axes = Mat3::IDENTITY;
    for (first, second) in [(0, 1), (1, 2), (2, 0)].repeat(4) {
        let at = |row: usize, column: usize| matrix.col(column)[row];
        let angle = 0.5 * (2.0 * at(first, second) / (at(first, first) - at(second, second))).atan();
        if angle.is_finite() {
            let turn = Mat3::from_axis_angle(Vec3::AXES[3 - first - second], angle);
            (matrix, axes) = (turn.transpose() * matrix * turn, axes * turn);
        }
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix.diagonal()[b].total_cmp(&matrix.diagonal()[a]));
    order.map(|axis| axes.col(axis).normalize())
}

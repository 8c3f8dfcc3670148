//! Strews stones, stumps and logs among the trees.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{Vec2, Vec3Swizzles};

use super::forms::FormRule;
use crate::base::error::Result;
use crate::base::random::Key;
use crate::species::{Debris, Growth, Species};
use crate::world::{Heightfield, Instance, Planting};

const VIEW_DISTANCE_M: f32 = 90.0;
/// How far from its tree a piece lies.
const DISTANCES_M: [f32; 2] = [1.0, 2.6];
/// On steeper ground it would have rolled away.
const STEEPEST: f32 = 0.6;
const CAMERA_ROOM_M: f32 = 3.0;

/// For each of [`Debris::ALL`]: how many a tree has in the open and in a stand, their scales and their variants.
/// The smallest logs pass for fallen branches.
const KINDS: [([f32; 2], [f32; 2], u32); 3] =
    [([0.03, 0.36], [0.16, 1.15], 2), ([0.25, 0.25], [0.3, 1.3], 3), ([0.03, 0.09], [0.7, 1.2], 2)];

#[derive(Clone)]
pub struct Strewing {
    /// Multiplies the usual numbers.
    pub amount: f32,
    pub water_m: Option<f32>,
    pub cameras: Arc<[(Vec2, f32)]>,
}

/// One for each of [`Debris::ALL`], with nothing placed yet.
pub fn plantings(key: Key) -> Result<Vec<Planting>> {
    let planting = |(debris, (_, _, variants)): (Debris, (_, _, u32))| {
        let growth = Growth { seed: key.child(debris as u64).bits(), ..Growth::default() };
        Ok(Planting {
            variants,
            view_distance_m: VIEW_DISTANCE_M,
            is_strewn: true,
            ..Planting::of_one(Species::of_debris(debris)?.into(), growth, Vec::new())
        })
    };
    Debris::ALL.into_iter().zip(KINDS).map(planting).collect()
}

pub fn scales_of(debris: Debris) -> [f32; 2] {
    KINDS[debris as usize].1
}

/// Turns a log to lie along the slope, so that neither end is in the air.
pub fn lay_level(log: &mut Instance, terrain: &Heightfield) {
    let slope = terrain.surface_at(log.position.xz()).1;
    if slope.length() > 0.02 {
        log.yaw = ((libm::atan2f(slope.x, slope.y) / TAU * 256.0).round() as i32
            + 128 * i32::from(log.yaw % 2)) as u8;
    }
    let reach = 2.0 * log.scale * slope.perp().normalize_or_zero();
    let ends_m = [reach, -reach].map(|offset| terrain.ground_at(log.position.xz() + offset));
    log.position.y = log.position.y.min(ends_m[0].midpoint(ends_m[1]));
}

impl Strewing {
    /// Adds what lies beside these trees to the lists, which are in the order of [`Debris::ALL`].
    pub fn beside_all(
        &self,
        rule: &FormRule,
        trees: &[Instance],
        terrain: &Heightfield,
        lists: &mut [Vec<Instance>],
    ) {
        for tree in trees.iter().filter(|tree| rule.shades(tree)) {
            self.beside(tree, rule.is_open_grown(tree), terrain, lists);
        }
    }

    fn beside(&self, tree: &Instance, is_open: bool, terrain: &Heightfield, lists: &mut [Vec<Instance>]) {
        for (debris, (counts, scales, variants)) in Debris::ALL.into_iter().zip(KINDS) {
            let key = tree.key().child(debris as u64 + 1);
            let count = self.amount * counts[usize::from(!is_open)] + key.unit();
            for key in (0..count as u64).map(|number| key.child(number)) {
                let (sin, cos) = libm::sincosf(TAU * key.child(1).unit());
                let distance_m = DISTANCES_M[0] + (DISTANCES_M[1] - DISTANCES_M[0]) * key.child(2).unit();
                let point = tree.position.xz() + Vec2::new(cos, sin) * distance_m;
                let mut piece = Instance::random(terrain, point, scales, variants as usize, key);
                if debris == Debris::Log {
                    lay_level(&mut piece, terrain);
                }
                let fits = self.water_m.is_none_or(|water_m| piece.position.y > water_m)
                    && terrain.surface_at(point).1.length() < STEEPEST
                    && self.cameras.iter().all(|camera| point.distance(camera.0) > CAMERA_ROOM_M);
                lists[debris as usize].extend(fits.then_some(piece));
            }
        }
    }
}

//! A Poisson-disc pattern that tiles: random points, no two close together, even across its edges.

use glam::{IVec2, Vec2};

use crate::base::math::cell_of;
use crate::base::random::Key;

/// The pattern is this many mean spacings wide, so it has this number's square of points.
pub const SIDE: i32 = 64;
/// Random discs jam at about 0.83 of the mean spacing, and take long to place near that.
pub const WIDEST_GAP: f32 = 0.78;

/// Throws darts until all the points have landed. `gap` and the points are in mean spacings.
pub fn pattern(gap: f32, key: Key) -> Vec<Vec2> {
    let count = (SIDE * SIDE) as usize;
    let (mut points, mut cells) = (Vec::new(), vec![Vec::<Vec2>::new(); count]);
    let index = |cell: IVec2| (cell.y.rem_euclid(SIDE) * SIDE + cell.x.rem_euclid(SIDE)) as usize;
    let mut random = key.stream();
    while points.len() < count {
        let dart = Vec2::new(random.unit(), random.unit()) * SIDE as f32;
        let is_clear = |other: &Vec2| {
            let apart = (dart - other).abs();
            apart.min(SIDE as f32 - apart).length() >= gap.min(WIDEST_GAP)
        };
        if (0..9).all(|n| cells[index(cell_of(dart) + IVec2::new(n % 3, n / 3) - 1)].iter().all(is_clear)) {
            cells[index(cell_of(dart))].push(dart);
            points.push(dart);
        }
    }
    points
}

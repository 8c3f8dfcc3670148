//! Noise that tiles over the unit square, so that bark wraps round a branch without a seam.

use glam::{IVec2, Vec2};

use crate::base::math::{cell_of, mix};
use crate::base::random::Key;

#[inline]
fn cell_key(cell: IVec2, cells: IVec2) -> Key {
    // Dividing is slow, and nearly every cell is inside already.
    let wrap = |cell: i32, count: i32| if (0..count).contains(&cell) { cell } else { cell.rem_euclid(count) };
    let wrapped = IVec2::new(wrap(cell.x, cells.x), wrap(cell.y, cells.y));
    Key::default().cell(wrapped.x + 1000 * cells.x, wrapped.y + 1000 * cells.y)
}

/// Value noise from −1 to 1, with this many cells across and along.
pub fn smooth(uv: Vec2, cells: IVec2) -> f32 {
    let at = uv * cells.as_vec2();
    let (cell, within) = (cell_of(at), at - cell_of(at).as_vec2());
    let ease = within * within * (3.0 - 2.0 * within);
    let corner = |x, y| cell_key(cell + IVec2::new(x, y), cells).unit();
    2.0 * mix(mix(corner(0, 0), corner(1, 0), ease.x), mix(corner(0, 1), corner(1, 1), ease.x), ease.y) - 1.0
}

/// Three octaves, from about −1 to 1.
pub fn fractal(uv: Vec2, across: i32, along: i32) -> f32 {
    let octave = |n: i32| smooth(uv + 0.37 * n as f32, IVec2::new(across, along) << n) * 0.6f32.powi(n);
    0.7 * (0..3).map(octave).sum::<f32>()
}

/// A sample of cellular noise (Worley, 1996). Distances are in cell widths.
pub struct Cell {
    pub from_centre: Vec2,
    pub to_edge: f32,
    /// A random value in `0..1`, constant over the cell.
    pub value: f32,
}

pub fn cells(uv: Vec2, across: i32, along: i32) -> Cell {
    let counts = IVec2::new(across, along);
    let at = uv * counts.as_vec2();
    let mut nearest = (f32::MAX, Vec2::ZERO, Key::default());
    let mut second = f32::MAX;
    for step in (0..9).map(|n| IVec2::new(n % 3 - 1, n / 3 - 1)) {
        let cell = cell_of(at) + step;
        let key = cell_key(cell, counts);
        let offset = at - cell.as_vec2() - Vec2::new(key.unit(), key.child(0).unit());
        let distance = offset.length();
        second = second.min(distance.max(nearest.0));
        if distance < nearest.0 {
            nearest = (distance, offset, key);
        }
    }
    Cell { from_centre: nearest.1, to_edge: second - nearest.0, value: nearest.2.child(1).unit() }
}

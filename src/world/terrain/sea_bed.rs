//! Surveys of land give the sea one flat height. Water over that looks like a puddle, so it gets a bed.

use glam::{UVec2, Vec2};

const SLOPE: f32 = 0.1;
pub const DEEPEST_M: f32 = 12.0;

pub fn is_sea(height_m: f32) -> bool {
    height_m.abs() < 0.005
}

/// Lowers each corner that is at zero, by its distance from the others.
pub fn dig(heights: &mut [f32], corners: UVec2, cell_m: Vec2) {
    let mut depths: Vec<f32> =
        heights.iter().map(|&height| if is_sea(height) { DEEPEST_M } else { 0.0 }).collect();
    let (width, steps) = (corners.x as usize, SLOPE * cell_m);
    // A distance transform: one sweep from the north-west, and the same again with the grid turned round.
    for _ in 0..2 {
        for index in 0..depths.len() {
            let from_west = if index % width > 0 { depths[index - 1] + steps.x } else { DEEPEST_M };
            let from_north = index.checked_sub(width).map_or(DEEPEST_M, |above| depths[above] + steps.y);
            depths[index] = depths[index].min(from_west).min(from_north);
        }
        depths.reverse();
    }
    heights.iter_mut().zip(depths).for_each(|(height, depth)| *height -= depth);
}

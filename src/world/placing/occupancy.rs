//! Keeps plants apart.

use glam::{IVec2, Vec2};

/// The plants placed so far, in a grid with one linked list for each cell.
pub struct Occupancy {
    half_size_m: Vec2,
    cell_m: Vec2,
    side: i32,
    /// The head of each cell's list: an index into `plants` plus 1, or 0 if the cell is empty.
    newest: Vec<u32>,
    /// Each plant's position, its spacing, and the next link in its cell's list.
    plants: Vec<(Vec2, f32, u32)>,
}

impl Occupancy {
    pub fn new(size_m: Vec2, widest_spacing_m: f32, count: usize) -> Self {
        // If no species has a spacing, the grid is not needed.
        let side = if widest_spacing_m > 0.0 { count.isqrt() as i32 + 1 } else { 0 };
        let newest = vec![0; (side * side) as usize];
        Self { half_size_m: size_m / 2.0, cell_m: size_m / side as f32, side, newest, plants: Vec::new() }
    }

    fn cell(&self, point: Vec2) -> IVec2 {
        ((point + self.half_size_m) / self.cell_m)
            .as_ivec2()
            .min(IVec2::splat(self.side - 1))
            .max(IVec2::ZERO)
    }

    pub fn insert(&mut self, point: Vec2, spacing_m: f32) {
        if spacing_m > 0.0 && self.side > 0 {
            let cell = self.cell(point);
            let newest = &mut self.newest[(cell.y * self.side + cell.x) as usize];
            self.plants.push((point, spacing_m, *newest));
            *newest = self.plants.len() as u32;
        }
    }

    /// Whether a plant fits here. The smaller of two plants' spacings applies, so ferns may stand under oaks.
    pub fn is_free(&self, point: Vec2, spacing_m: f32) -> bool {
        let (low, high) = (self.cell(point - spacing_m), self.cell(point + spacing_m));
        let mut cells =
            (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (y * self.side + x) as usize));
        spacing_m == 0.0
            || self.plants.is_empty()
            || cells.all(|cell| {
                let listed = |link: u32| link.checked_sub(1).map(|index| self.plants[index as usize]);
                let mut plants = std::iter::successors(listed(self.newest[cell]), |plant| listed(plant.2));
                plants.all(|(other, other_spacing_m, _)| {
                    point.distance(other) >= spacing_m.min(other_spacing_m)
                })
            })
    }
}

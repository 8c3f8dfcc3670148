//! Places rectangles in a grid of cells, each as near the top as it fits, so that the atlas stays short.

use glam::UVec2;

pub struct GridAllocator {
    size: UVec2,
    /// A bit for each cell that is taken, row by row.
    rows: Vec<Vec<u64>>,
}

impl GridAllocator {
    pub fn new(size: UVec2) -> Self {
        Self { size, rows: vec![vec![0; size.x.div_ceil(64) as usize]; size.y as usize] }
    }

    /// Returns the rectangle's first cell.
    pub fn allocate(&mut self, size: UVec2) -> Option<UVec2> {
        let origin = (0..).zip(self.rows.windows(size.y as usize)).find_map(|(y, rows)| {
            let taken: Vec<u64> =
                (0..rows[0].len()).map(|word| rows.iter().fold(0, |all, row| all | row[word])).collect();
            let mut free_run = 0;
            let last = (0..self.size.x).find(|&x| {
                free_run = if taken[x as usize / 64] >> (x % 64) & 1 == 0 { free_run + 1 } else { 0 };
                free_run == size.x
            })?;
            Some(UVec2::new(last + 1 - size.x, y))
        })?;
        self.toggle(origin, size);
        Some(origin)
    }

    pub fn free(&mut self, origin: UVec2, size: UVec2) {
        self.toggle(origin, size);
    }

    fn toggle(&mut self, origin: UVec2, size: UVec2) {
        for row in &mut self.rows[origin.y as usize..][..size.y as usize] {
            (origin.x..origin.x + size.x).for_each(|x| row[x as usize / 64] ^= 1 << (x % 64));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rectangles_fill_the_top_first_and_freed_room_is_used_again() {
        let mut grid = GridAllocator::new(UVec2::new(100, 10));
        let mut allocate = |x, y| grid.allocate(UVec2::new(x, y)).map(|origin| origin.to_array());
        assert_eq!(
            [allocate(70, 6), allocate(30, 2), allocate(20, 5)],
            [Some([0, 0]), Some([70, 0]), Some([70, 2])]
        );
        assert_eq!([allocate(80, 4), allocate(101, 1), allocate(80, 3)], [None, None, Some([0, 7])]);
        grid.free(UVec2::ZERO, UVec2::new(70, 6));
        assert_eq!(grid.allocate(UVec2::new(70, 7)), Some(UVec2::ZERO));
    }
}

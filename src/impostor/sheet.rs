//! The tiles of one detail level, packed into a rectangle.

use glam::{UVec2, Vec3};

use super::SectionCard;
use super::atlas::{ALIGNMENT, Atlas};

/// A parallel view of a box round one part of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tile {
    pub part: usize,
    pub centre: Vec3,
    /// From the centre to the box's right, top and near faces.
    pub axes: [Vec3; 3],
    pub size: UVec2,
    /// On the sheet.
    pub origin: UVec2,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Sheet {
    pub tiles: Vec<Tile>,
    pub size: UVec2,
    /// Tile sizes and origins are whole texels in each of this many mips.
    pub mips: u32,
    /// What shows the tiles, for sections and sprays.
    pub cards: Vec<SectionCard>,
}

impl Sheet {
    /// Tries several widths, and keeps the smallest sheet. A narrow one must still fit the shortest atlas,
    /// which is what a small memory budget gives.
    pub fn pack(tiles: Vec<Tile>, mips: u32) -> Self {
        let side =
            tiles.iter().map(|tile| u64::from(tile.size.element_product())).sum::<u64>().isqrt() as u32;
        let widest = tiles.iter().map(|tile| tile.size.x).max().unwrap_or(1);
        let in_shelves = |sixteenths: u32| {
            let width = (side * sixteenths / 16).max(widest).next_multiple_of(ALIGNMENT).min(Atlas::WIDTH);
            Self::in_shelves(tiles.clone(), width, mips)
        };
        let wide = in_shelves(18);
        let tallest = wide.size.y.max(Atlas::MIN_HEIGHT);
        let fitting = (12..=22).map(in_shelves).filter(|sheet| sheet.size.y <= tallest);
        fitting.fold(wide, |a, b| std::cmp::min_by_key(a, b, Self::bytes))
    }

    /// Shelf packing: fills rows from left to right, tallest tiles first.
    pub fn in_shelves(mut tiles: Vec<Tile>, width: u32, mips: u32) -> Self {
        let mut order: Vec<&mut Tile> = tiles.iter_mut().collect();
        order.sort_by_key(|tile| std::cmp::Reverse(tile.size.y));
        let (mut shelves, mut size) = (Vec::<UVec2>::new(), UVec2::ZERO);
        for tile in order {
            let shelf = shelves.iter().position(|free| free.x + tile.size.x <= width).unwrap_or_else(|| {
                shelves.push(UVec2::new(0, size.y));
                shelves.len() - 1
            });
            tile.origin = shelves[shelf];
            shelves[shelf].x += tile.size.x;
            size = size.max(tile.origin + tile.size);
        }
        Self {
            tiles,
            size: size.map(|side| side.max(1).next_multiple_of(ALIGNMENT)),
            mips,
            cards: Vec::new(),
        }
    }

    /// The cards, for a sheet that lies at this place in the atlas.
    pub fn cards_at(&self, origin: UVec2) -> Vec<SectionCard> {
        let count = self.cards.len() as u32;
        let place = |(number, card): (u32, &SectionCard)| {
            let mut card = card.moved_to(origin);
            (card.number, card.count) = (number, count);
            card
        };
        (0..).zip(&self.cards).map(place).collect()
    }

    #[cfg(feature = "cli")]
    pub fn tile_texels(&self) -> u64 {
        self.tiles.iter().map(|tile| u64::from(tile.size.element_product())).sum()
    }

    pub fn bytes(&self) -> u64 {
        Atlas::bytes_for(self.size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smallest_sheet_is_passed_over_if_the_shortest_atlas_cannot_hold_it() {
        let packed = |side: u32| {
            let size = UVec2::splat(side);
            let tile = Tile { part: 0, centre: Vec3::ZERO, axes: Vec3::AXES, size, origin: UVec2::ZERO };
            Sheet::pack(vec![tile; 28], 1).size / side
        };
        // Four columns of seven leave no gap.
        assert_eq!([packed(64), packed(256)], [UVec2::new(4, 7), UVec2::new(7, 4)]);
    }
}

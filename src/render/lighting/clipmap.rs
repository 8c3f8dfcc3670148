//! Keeps one shadow cascade up to date a strip at a time.
//!
//! The sun's view is divided into *pages*, fixed in the world. A cascade holds the square of pages round
//! the eye, in a texture that wraps at its edges. When the eye moves, only the row or column of pages
//! that comes into the square is drawn, over the one that has left it.

use glam::{IVec2, Vec2};

/// Along each side of a cascade.
pub const PAGES: i32 = 16;
/// How far from the eye the cascade is read, in pages.
pub const REACH_PAGES: f32 = 6.24;
/// The square follows the eye once it lags by the first of these. By the second it must, at once.
const LAG_PAGES: [f32; 2] = [0.7, PAGES as f32 / 2.0 - REACH_PAGES - 0.1];

/// A rectangle of pages.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pages {
    pub low: IVec2,
    pub size: IVec2,
}

impl Pages {
    pub fn union(self, other: Self) -> Self {
        let low = self.low.min(other.low);
        Self { low, size: (self.low + self.size).max(other.low + other.size) - low }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clipmap {
    /// The square's first page, and a page that lies at the texture's origin.
    pub origin: IVec2,
    pub anchor: IVec2,
    /// While the square is being drawn again: the next column of the texture, and how many are left.
    refresh: (i32, i32),
}

impl Clipmap {
    /// `eye` is in pages, here and below.
    pub fn centred_on(eye: Vec2) -> Self {
        let origin = eye.round().as_ivec2() - PAGES / 2;
        Self { origin, anchor: origin, refresh: (0, 0) }
    }

    pub fn square(&self) -> Pages {
        Pages { low: self.origin, size: IVec2::splat(PAGES) }
    }

    fn offset(&self, eye: Vec2) -> Vec2 {
        eye - (self.origin + PAGES / 2).as_vec2()
    }

    pub fn lag(&self, eye: Vec2) -> f32 {
        self.offset(eye).abs().max_element()
    }

    pub fn should_scroll(&self, eye: Vec2) -> bool {
        self.lag(eye) > LAG_PAGES[0]
    }

    pub fn must_scroll(&self, eye: Vec2) -> bool {
        self.lag(eye) > LAG_PAGES[1]
    }

    /// Moves the square one page toward the eye. Returns the strip that has come into it.
    pub fn scroll(&mut self, eye: Vec2) -> Pages {
        let (offset, mut strip) = (self.offset(eye), self.square());
        let axis = offset.abs().max_position();
        self.origin[axis] += offset[axis].signum() as i32;
        strip.low[axis] += if offset[axis] > 0.0 { PAGES } else { -1 };
        strip.size[axis] = 1;
        strip
    }

    pub fn is_refreshing(&self) -> bool {
        self.refresh.1 > 0
    }

    /// Has [`Self::refresh`] go once over the whole square.
    pub fn start_refresh(&mut self) {
        self.refresh.1 = PAGES;
    }

    /// The next column to draw again.
    pub fn refresh(&mut self) -> Pages {
        let (column, left) = self.refresh;
        self.refresh = ((column + 1) % PAGES, left - 1);
        let x = self.origin.x + (self.anchor.x + column - self.origin.x).rem_euclid(PAGES);
        Pages { low: self.origin.with_x(x), size: IVec2::new(1, PAGES) }
    }

    /// The square's pages that a circle may touch.
    pub fn pages_round(&self, centre: Vec2, radius: f32) -> Option<Pages> {
        let low = (centre - radius).floor().as_ivec2().max(self.origin);
        let high = (centre + radius).ceil().as_ivec2().min(self.origin + PAGES);
        low.cmplt(high).all().then(|| Pages { low, size: high - low })
    }

    /// Cuts a rectangle where the texture wraps. Each piece comes with its first page in the texture.
    pub fn pieces(&self, pages: Pages) -> impl Iterator<Item = (Pages, IVec2)> + use<> {
        let start = (pages.low - self.anchor).rem_euclid(IVec2::splat(PAGES));
        let before_edge = pages.size.min(PAGES - start);
        let piece = move |is_past: IVec2| {
            let size = before_edge + is_past * (pages.size - 2 * before_edge);
            (Pages { low: pages.low + is_past * before_edge, size }, start * (1 - is_past))
        };
        let pieces = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(piece);
        pieces.into_iter().filter(|(pages, _)| pages.size.min_element() > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_page_in_reach_is_in_the_texture_wherever_the_eye_wanders() {
        let mut texture = [[IVec2::MAX; PAGES as usize]; PAGES as usize];
        let mut draw = |clipmap: &Clipmap, strip: Pages| {
            for (pages, start) in clipmap.pieces(strip) {
                for step in (0..pages.size.y).flat_map(|y| (0..pages.size.x).map(move |x| IVec2::new(x, y))) {
                    texture[(start.y + step.y) as usize][(start.x + step.x) as usize] = pages.low + step;
                }
            }
            texture
        };
        let mut clipmap = Clipmap::centred_on(Vec2::new(3.2, -7.7));
        let mut drawn = draw(&clipmap, clipmap.square());
        for frame in 0..400 {
            let eye = Vec2::new(3.2, -7.7) + Vec2::from_angle(0.03 * frame as f32) * 0.1 * frame as f32;
            while clipmap.must_scroll(eye) {
                let strip = clipmap.scroll(eye);
                drawn = draw(&clipmap, strip);
            }
            if frame % 3 == 0 {
                let strip = clipmap.refresh();
                drawn = draw(&clipmap, strip);
            }
            for corner in [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0), Vec2::ZERO] {
                let page = (eye + corner * REACH_PAGES).floor().as_ivec2();
                let at = (page - clipmap.anchor).rem_euclid(IVec2::splat(PAGES));
                assert_eq!(drawn[at.y as usize][at.x as usize], page, "frame {frame}");
            }
        }
    }
}

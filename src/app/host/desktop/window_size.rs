//! How large the window opens.

use glam::{UVec2, Vec2};
use winit::dpi::{LogicalSize, PhysicalSize, Size};

/// In logical pixels, which the display's scale factor multiplies.
const DEFAULT_SIZE: Vec2 = Vec2::new(1280.0, 720.0);

#[derive(Debug, Clone, Copy)]
pub struct WindowSize {
    /// What `--size` gave, in physical pixels.
    pub asked: Option<UVec2>,
    /// In logical pixels.
    pub minimum: Vec2,
}

impl WindowSize {
    /// The first size and the smallest. Neither is larger than the display, unless that was asked for.
    pub fn on_display(self, display_px: Option<UVec2>, scale_factor: f32) -> [Size; 2] {
        let logical = |size: Vec2| LogicalSize::new(size.x, size.y).into();
        let display = display_px
            .filter(|size| size.min_element() > 0)
            .map_or(Vec2::MAX, |size| size.as_vec2() / scale_factor);
        match self.asked {
            Some(size) => {
                let minimum = self.minimum.min(display).min((size.as_vec2() / scale_factor).floor());
                [PhysicalSize::new(size.x, size.y).into(), logical(minimum)]
            }
            None => [DEFAULT_SIZE, self.minimum].map(|size| logical(size.min(display))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_follows_the_scale_and_fits_the_display_and_an_asked_size_is_kept() {
        let pixels = |asked: Option<[u32; 2]>, display: [u32; 2], scale: f32| {
            let size = WindowSize { asked: asked.map(UVec2::from), minimum: Vec2::new(900.0, 540.0) };
            size.on_display(Some(display.into()), scale)
                .map(|size| <[u32; 2]>::from(size.to_physical::<u32>(scale.into())))
        };
        assert_eq!(pixels(None, [1920, 1080], 1.0), [[1280, 720], [900, 540]]);
        assert_eq!(pixels(None, [3840, 2160], 2.0), [[2560, 1440], [1800, 1080]]);
        assert_eq!(pixels(None, [1600, 900], 2.0), [[1600, 900], [1600, 900]]);
        assert_eq!(pixels(Some([800, 1200]), [3840, 2160], 2.0), [[800, 1200], [800, 1080]]);
    }
}

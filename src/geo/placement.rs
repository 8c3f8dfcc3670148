//! Where a raster lies on the Earth, and the ways to learn it from outside the file.

use std::path::Path;

use glam::{DAffine2, DVec2, UVec2};

use super::Crs;
use crate::base::source::Source;

const WEB_MERCATOR_SIDE_M: f64 = 40_075_016.685_578_49;

#[derive(Debug, Clone)]
pub struct Placement {
    /// Takes (column, row) to the map's coordinates. (0, 0) is the outer corner of the first pixel.
    pub map_from_pixel: DAffine2,
    /// `None` if nothing says what the coordinates mean.
    pub crs: Option<Crs>,
}

impl Placement {
    /// For a raster whose first row is its northern edge.
    pub fn north_up(north_west: DVec2, pixel: DVec2, crs: Option<Crs>) -> Self {
        let map_from_pixel = DAffine2::from_cols(DVec2::X * pixel.x, DVec2::NEG_Y * pixel.y, north_west);
        Self { map_from_pixel, crs }
    }

    pub fn is_usable(&self) -> bool {
        self.map_from_pixel.is_finite() && self.map_from_pixel.inverse().is_finite()
    }

    /// The south-western and north-eastern corners of the box round the raster.
    pub fn bounds(&self, size: UVec2) -> [DVec2; 2] {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]
            .map(|corner| self.map_from_pixel.transform_point2(corner * size.as_dvec2()));
        [DVec2::min, DVec2::max].map(|pick| corners.into_iter().fold(corners[0], pick))
    }

    /// Whether the coordinates can hardly be anything but degrees: in metres, a pixel would be tiny.
    pub fn looks_like_degrees(&self, size: UVec2) -> bool {
        let is_on_globe = |corner: DVec2| corner.abs().cmple(DVec2::new(360.5, 90.5)).all();
        self.map_from_pixel.x_axis.length() < 0.05 && self.bounds(size).into_iter().all(is_on_globe)
    }

    /// From a world file beside the picture, such as `photo.jgw` or `photo.wld`.
    pub fn from_world_file(picture: &Path) -> Option<Self> {
        let extension = picture.extension()?.to_str()?;
        let short = format!("{}{}w", extension.chars().next()?, extension.chars().last()?);
        let text =
            [short, format!("{extension}w"), "wld".into()].iter().find_map(|it| sidecar(picture, it))?;
        let numbers = text.split_whitespace().map(|word| word.replace(',', ".").parse().ok());
        let to_centres = DAffine2::from_cols_array(&numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()?);
        Some(Self { map_from_pixel: to_centres * DAffine2::from_translation(DVec2::splat(-0.5)), crs: None })
    }

    /// From an SRTM tile's name, such as `N44W072`, which gives the centre of its south-western pixel.
    pub fn from_srtm_name(path: &Path, size: UVec2) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_uppercase();
        let signed = |text: &[u8], [plus, minus]: [u8; 2], most: u32| {
            let degrees =
                std::str::from_utf8(&text[1..]).ok()?.parse().ok().filter(|it: &u32| *it <= most)?;
            [(plus, 1.0), (minus, -1.0)].iter().find(|it| it.0 == text[0]).map(|it| it.1 * f64::from(degrees))
        };
        let (south, west) = name
            .as_bytes()
            .windows(7)
            .find_map(|word| signed(&word[..3], *b"NS", 89).zip(signed(&word[3..], *b"EW", 180)))?;
        let pixel = (size.as_dvec2() - 1.0).recip();
        let north_west = DVec2::new(west - pixel.x / 2.0, south + 1.0 + pixel.y / 2.0);
        Some(Self::north_up(north_west, pixel, Some(Crs::degrees())))
    }

    /// From a web map tile's zoom, column and row, as in `14-2625-6369.png` or `14/2625/6369.png`.
    pub fn from_tile_name(path: &Path, size: UVec2) -> Option<Self> {
        // A date such as `12_05_24` has leading zeros, or would lie at a pole.
        let plain = |word: &str| word.parse::<u32>().ok().filter(|number| number.to_string() == word);
        let name = path.to_string_lossy();
        let name = name.trim_end_matches(|c: char| c.is_ascii_alphabetic()).trim_end_matches('.');
        let mut numbers = name.trim_end_matches("@2x").rsplit(['-', '_', '/', '\\']).map(plain);
        let [row, column, zoom] = [numbers.next()??, numbers.next()??, numbers.next()??];
        let count = 1u32
            .checked_shl(zoom)
            .filter(|&count| column.max(row) < count && row >= count / 64 && zoom <= 22)?;
        let side_m = WEB_MERCATOR_SIDE_M / f64::from(count);
        let from_middle = DVec2::new(column.into(), row.into()) * side_m - WEB_MERCATOR_SIDE_M / 2.0;
        let north_west = from_middle * DVec2::new(1.0, -1.0);
        (size.x == size.y).then(|| Self::north_up(north_west, side_m / size.as_dvec2(), Crs::from_epsg(3857)))
    }
}

/// The text of the file beside this one that has another extension.
pub fn sidecar(path: &Path, extension: &str) -> Option<String> {
    let spellings = [extension.to_ascii_lowercase(), extension.to_ascii_uppercase()];
    spellings
        .iter()
        .find_map(|extension| Source::read(&path.with_extension(extension)).ok())
        .map(|it| it.text)
}

//! Works out what a heightmap's values mean, and how large it is.

use std::path::Path;

use glam::{DAffine2, DVec2, Vec2};
use rayon::prelude::*;

use super::Georeference;
use super::grid::Grid;
use crate::base::error::{Error, Result};
use crate::geo::{Crs, Placement, Raster, Reading, Samples, roughness};
use crate::world::scene::{Encoding, MAX_SIZE_M, Size, Terrain};

/// No land on Earth is higher.
const HIGHEST_LAND_M: f32 = 9000.0;
/// Part of the error for a map that is too large or too small.
pub const UNFIT_SIZE: &str = "but a side must be";
const FOOT_M: f32 = crate::geo::FOOT_M as f32;

pub struct Elevation {
    /// In the scene's metres.
    grid: Grid,
    /// From a place on the terrain, which runs from 0 to 1 along X and Z.
    pixel_from_place: DAffine2,
    pub size_m: Vec2,
    pub range_m: [f32; 2],
    pub georeference: Option<Georeference>,
    pub has_own_altitudes: bool,
}

enum Meaning {
    /// From black to white.
    Shades,
    /// Heights, in units of this many metres.
    Heights(f32),
    HeightsInUnknownUnit,
}

struct Reader<'a> {
    raster: Raster,
    path: &'a Path,
    terrain: &'a Terrain,
    warnings: &'a mut Vec<String>,
}

impl Elevation {
    pub fn read(path: &Path, terrain: &Terrain, warnings: &mut Vec<String>) -> Result<Self> {
        let mut raster = Raster::read(path, Reading { raw_format: terrain.raw_format, wants_colour: false })?;
        warnings.append(&mut raster.warnings);
        let mut reader = Reader { raster, path, terrain, warnings };
        reader.settle_crs();
        let encoding = terrain.encoding.or_else(|| reader.colour_encoding());
        if matches!(encoding, Some(Encoding::TerrainRgb | Encoding::Terrarium)) {
            if reader.raster.channels < 3 || !matches!(reader.raster.samples, Samples::Bytes(_)) {
                return Err(Error::Invalid(format!(
                    "{} is not 8-bit RGB, which its `encoding` needs",
                    path.display()
                )));
            }
            reader.raster.placement =
                reader.raster.placement.take().or(Placement::from_tile_name(path, reader.raster.size));
        }
        let (grid, range_m, has_own_altitudes) = reader.heights(encoding)?;
        let (size_m, pixel_from_place, georeference) = reader.layout(has_own_altitudes)?;
        Ok(Self { grid, pixel_from_place, size_m, range_m, georeference, has_own_altitudes })
    }

    pub fn height_at(&self, place: Vec2) -> f32 {
        let pixel = self.pixel_from_place.transform_point2(place.as_dvec2());
        self.grid.bicubic(pixel.as_vec2()).clamp(self.range_m[0], self.range_m[1])
    }

    pub fn pixel_m(&self) -> Vec2 {
        let axes = [self.pixel_from_place.x_axis, self.pixel_from_place.y_axis];
        self.size_m / Vec2::from(axes.map(|axis| axis.length().max(1.0) as f32))
    }
}

/// A pixel's value: metres for the colour encodings, and otherwise as it is stored.
fn decode(raster: &Raster, encoding: Option<Encoding>, pixel: usize) -> f32 {
    let [red, green, blue] = raster.rgb(pixel).map(f64::from);
    let has_no_data =
        raster.is_missing(pixel) || raster.alpha_channel().is_some_and(|it| raster.value(pixel, it) == 0.0);
    match encoding {
        Some(Encoding::TerrainRgb | Encoding::Terrarium) if has_no_data || red == 0.0 => f32::NAN,
        // Pictures of heights often have an empty alpha channel, which means nothing.
        _ if raster.is_missing(pixel) || (has_no_data && raster.is_survey) => f32::NAN,
        Some(Encoding::TerrainRgb) => (0.1 * (65536.0 * red + 256.0 * green + blue) - 10_000.0) as f32,
        Some(Encoding::Terrarium) => (256.0 * red + green + blue / 256.0 - 32_768.0) as f32,
        // Exporters of floats often fill the red channel alone.
        _ if matches!(raster.samples, Samples::Floats(_)) => red as f32,
        _ => ((red + green + blue) / 3.0) as f32,
    }
}

/// Surveys mark gaps with a number that no land has, and do not always say so.
fn drop_gap_markers(grid: &mut Grid) {
    let is_high_marker = |value: f32| [9999.0, 32_767.0, 65_535.0].contains(&value) || value >= 1e5;
    drop_markers(grid, is_high_marker, |value| value < HIGHEST_LAND_M);
    // A sea bed that reaches a round depth has other depths near it.
    if let Some([lowest @ (-99.0 | -999.0 | -1000.0 | -10_000.0), _]) = grid.range() {
        drop_markers(grid, |value| value == lowest, |value| value > lowest / 2.0);
    }
}

/// They are dropped only if every other value is land.
fn drop_markers(grid: &mut Grid, is_marker: impl Fn(f32) -> bool, is_land: impl Fn(f32) -> bool) {
    if grid.values.iter().all(|&value| is_marker(value) || value.is_nan() || is_land(value)) {
        grid.values.iter_mut().filter(|value| is_marker(**value)).for_each(|value| *value = f32::NAN);
    }
}

impl Reader<'_> {
    fn warn(&mut self, message: impl std::fmt::Display) {
        self.warnings.push(format!("{} {message}", self.path.display()));
    }

    fn settle_crs(&mut self) {
        let (size, given) = (self.raster.size, self.terrain.crs.clone());
        let Some(placement) = &mut self.raster.placement else {
            if given.is_some() {
                self.warn("has no coordinates, so `terrain.crs` is not used; a world file beside it would give them");
            }
            return;
        };
        placement.crs = given.or(placement.crs.take());
        if placement.crs.is_none() && placement.looks_like_degrees(size) {
            placement.crs = Some(Crs::degrees());
            self.warn("names no coordinate system, and is taken to be in degrees; `terrain.crs` settles it, as \"EPSG:4326\" or \"metres\"");
        }
    }

    /// Terrain-RGB and Terrarium each keep red to a narrow range, and their green and blue count up heights.
    fn colour_encoding(&mut self) -> Option<Encoding> {
        let raster = &self.raster;
        if matches!(raster.samples, Samples::Floats(_)) || !raster.has_colour() {
            return None;
        }
        let fits = |encoding: Encoding| {
            let heights = || (0..raster.pixel_count()).map(|pixel| decode(raster, Some(encoding), pixel));
            let is_land = heights().filter(|it| !it.is_nan()).count() > raster.pixel_count() / 20
                && heights().all(|height| height.is_nan() || (-11_000.0..HIGHEST_LAND_M).contains(&height));
            let rough = |encoding| roughness(raster.size, |pixel| decode(raster, encoding, pixel));
            raster.full() == 255.0 && is_land && rough(Some(encoding)) <= rough(None)
        };
        let mut known =
            [(Encoding::TerrainRgb, "terrain-rgb"), (Encoding::Terrarium, "terrarium")].into_iter();
        let found = known.find(|(encoding, _)| fits(*encoding));
        self.warn(match found {
            Some((_, name)) => format!("is read as {name}, which its colours fit; `encoding = \"{name}\"` says so"),
            None => "is in colour, and its brightness is taken for height; `encoding` settles it, as \"grey\", \"terrain-rgb\" or \"terrarium\"".into(),
        });
        found.map(|(encoding, _)| encoding)
    }

    fn meaning(&mut self, encoding: Option<Encoding>, [low, high]: [f32; 2]) -> Meaning {
        const UNITS: &str =
            "`encoding` settles it, as \"metres\", \"feet\", \"decimetres\", \"centimetres\" or \"grey\"";
        match (encoding, self.raster.metres_per_value) {
            (Some(Encoding::Grey), _) => return Meaning::Shades,
            (Some(Encoding::Decimetres), _) => return Meaning::Heights(0.1),
            (Some(Encoding::Centimetres), _) => return Meaning::Heights(0.01),
            (Some(Encoding::Feet), _) => return Meaning::Heights(FOOT_M),
            (Some(_), _) => return Meaning::Heights(1.0),
            (None, Some(unit)) => return Meaning::Heights(unit),
            (None, None) => {}
        }
        let (raster, is_float) = (&self.raster, matches!(self.raster.samples, Samples::Floats(_)));
        let is_unit_range = is_float && low >= -0.01 && high <= 1.01;
        if !(raster.is_survey && raster.channels < 3) && (!is_float || is_unit_range) {
            if raster.full() > 255.0 && high > low && high < HIGHEST_LAND_M {
                self.warn(format!("runs only from {low} to {high} of 65535, so the land is nearly flat; if those are heights, set `encoding = \"metres\"`"));
            }
            return Meaning::Shades;
        }
        let grid_unit = raster.placement.as_ref().and_then(|it| it.crs.as_ref()?.metres_per_unit);
        let is_grid_in_feet = grid_unit.is_some_and(|unit| (unit as f32 - FOOT_M).abs() < 1e-3);
        let (is_scaled, is_8_bit) = (self.terrain.height.is_some(), raster.full() == 255.0);
        let (meaning, doubt) = match if is_grid_in_feet { FOOT_M } else { 1.0 } {
            _ if is_unit_range && (is_scaled || high - low > 0.99) => {
                (Meaning::Shades, "runs from 0 to 1, and is read from black to white".into())
            }
            _ if is_scaled
                && raster.no_data.is_none()
                && (is_8_bit || (!is_float && high > HIGHEST_LAND_M)) =>
            {
                (Meaning::Shades, String::new())
            }
            unit if high * unit > HIGHEST_LAND_M => {
                let height_m = Terrain::DEFAULT_HEIGHT_M;
                let doubt =
                    format!("reaches {high}, which is too high for metres, so it is made {height_m} m high");
                (Meaning::HeightsInUnknownUnit, doubt)
            }
            unit if is_grid_in_feet => (
                Meaning::Heights(unit),
                "has its grid in feet and no unit of height, so heights are taken to be feet too".into(),
            ),
            unit if (is_8_bit || is_unit_range) && high > low => {
                let values = if is_8_bit { "8-bit values" } else { "values between 0 and 1" };
                (Meaning::Heights(unit), format!("has {values}, which are taken to be metres"))
            }
            unit => return Meaning::Heights(unit),
        };
        if !is_scaled {
            self.warn(format!("{doubt}; {UNITS}"));
        }
        meaning
    }

    /// Returns the grid, its range, and whether those are the map's own altitudes.
    fn heights(&mut self, encoding: Option<Encoding>) -> Result<(Grid, [f32; 2], bool)> {
        let raster = &self.raster;
        let values = (0..raster.pixel_count()).into_par_iter().map(|pixel| decode(raster, encoding, pixel));
        let mut grid = Grid { size: raster.size, values: values.collect() };
        if raster.is_survey {
            drop_gap_markers(&mut grid);
        }
        let [low, high] = grid.range().ok_or_else(|| {
            Error::Invalid(format!("{} holds no heights, only \"no data\"", self.path.display()))
        })?;
        let gaps = grid.values.iter().filter(|value| value.is_nan()).count();
        if gaps > 0 {
            self.warn(format!(
                "has no data in {gaps} of its {} cells; they are filled from their edges",
                grid.values.len()
            ));
        }
        let is_8_bit = self.raster.full() == 255.0
            && !matches!(encoding, Some(Encoding::TerrainRgb | Encoding::Terrarium));
        let has_terraces = is_8_bit || (self.raster.is_survey && grid.has_terraces());
        grid.fill_holes();
        if has_terraces {
            grid.smooth_terraces();
        }

        let (meaning, height_m) = (self.meaning(encoding, [low, high]), self.terrain.height_m());
        let (base, gain, has_own_altitudes) = match meaning {
            Meaning::Heights(unit) if self.terrain.height.is_none() => (0.0, unit * self.terrain.zoom, true),
            Meaning::Shades if high <= 1.01 * self.raster.full() => {
                (0.0, height_m / self.raster.full(), false)
            }
            _ => (low, height_m / (high - low).max(1e-20), false),
        };
        grid.values.par_iter_mut().for_each(|value| *value = (*value - base) * gain);
        let range_m = [low, high].map(|value| (value - base) * gain);
        if range_m[1] > 1e5 {
            return Err(Error::Limit(format!(
                "{} reaches {} m; check its `encoding`",
                self.path.display(),
                range_m[1]
            )));
        }
        Ok((grid, range_m, has_own_altitudes))
    }

    /// Returns the terrain's size, where its places lie on the raster, and where on the Earth.
    fn layout(&mut self, has_own_altitudes: bool) -> Result<(Vec2, DAffine2, Option<Georeference>)> {
        let (pixels, given) = (self.raster.size, self.terrain.size);
        let Some(mut placement) = self.raster.placement.clone() else {
            let shape = (pixels - 1).max(glam::UVec2::ONE).as_vec2();
            let in_shape = (shape / shape.max_element() * self.terrain.size_m().max_element()).max(Vec2::ONE);
            match given {
                None if has_own_altitudes => self.warn(format!(
                    "does not say how large it is, and is made {} m long; `terrain.size` settles it",
                    in_shape.max_element()
                )),
                Some(Size::Side(side)) if in_shape.min_element() < 0.95 * side => self.warn(format!(
                    "is {}x{}, and `size` stretches it to a square; `size = {in_shape:.0}` keeps its shape",
                    pixels.x, pixels.y
                )),
                _ => {}
            }
            return Ok((
                given.map_or(in_shape, Size::sides),
                DAffine2::from_scale((pixels - 1).as_dvec2()),
                None,
            ));
        };
        let crs = placement.crs.take().unwrap_or(Crs::local(1.0));
        let [low, high] = placement.bounds(pixels);
        let own_m = ((high - low) * crs.ground_metres_per_unit(low.midpoint(high))).as_vec2();
        let size_m = match given {
            Some(Size::Sides(sides)) => sides,
            Some(Size::Side(side)) => (own_m / own_m.max_element() * side).max(Vec2::ONE),
            None => own_m,
        };
        if !size_m.to_array().iter().all(|side| (1.0..=MAX_SIZE_M).contains(side)) {
            return Err(Error::Limit(format!(
                "{} measures {} by {} m, {UNFIT_SIZE} from 1 to {MAX_SIZE_M}; crop it, or set `terrain.size` or `terrain.crs`",
                self.path.display(),
                own_m.x,
                own_m.y
            )));
        }
        // A size that the scene gives runs between the outermost pixels' centres, as for any picture.
        let to_centre = DAffine2::from_translation(DVec2::splat(0.5));
        let centres = Placement { map_from_pixel: placement.map_from_pixel * to_centre, crs: None };
        let [low, high] = if given.is_some() && pixels.min_element() > 1 {
            centres.bounds(pixels - 1)
        } else {
            [low, high]
        };
        let map_from_place = Placement::north_up(DVec2::new(low.x, high.y), high - low, None).map_from_pixel;
        Ok((
            size_m,
            centres.map_from_pixel.inverse() * map_from_place,
            Some(Georeference { map_from_place, crs }),
        ))
    }
}

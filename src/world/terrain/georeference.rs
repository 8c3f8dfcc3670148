//! Ties the scene to a map's coordinates, and lays other rasters over it.

use std::path::Path;

use glam::{DAffine2, DVec2, UVec2, Vec2};

use super::Ground;
use super::grid::Grid;
use crate::base::error::{Error, Result};
use crate::geo::{Crs, Raster};

/// A change of projection is worked out at this many points a side, and interpolated between them.
const WARP_SIDE: u32 = 129;

#[derive(Debug, Clone)]
pub struct Georeference {
    /// From a place on the terrain, which runs from 0 to 1 along X and Z.
    pub map_from_place: DAffine2,
    pub crs: Crs,
}

impl Georeference {
    pub fn latitude_deg(&self) -> Option<f32> {
        let centre = self.map_from_place.transform_point2(DVec2::splat(0.5));
        self.crs.convert(centre, &Crs::degrees()).map(|degrees| degrees.y as f32)
    }

    /// For messages.
    pub fn describe_bounds(&self) -> String {
        describe_box([DVec2::Y, DVec2::X].map(|corner| self.map_from_place.transform_point2(corner)))
    }

    /// Takes a point of the map to a place on the terrain.
    pub fn placer(&self) -> impl Fn(DVec2) -> DVec2 + Sync + use<> {
        let (inverse, is_degrees) = (self.map_from_place.inverse(), self.crs.is_degrees());
        let middle = self.map_from_place.transform_point2(DVec2::splat(0.5)).x;
        // Longitudes are written from -180 or from 0.
        let turns = move |point: DVec2| {
            if is_degrees { ((point.x - middle) / 360.0).round().clamp(-1.0, 1.0) } else { 0.0 }
        };
        move |point| inverse.transform_point2(point - DVec2::X * 360.0 * turns(point))
    }
}

pub fn describe_box([low, high]: [DVec2; 2]) -> String {
    let digits = if low.abs().max(high.abs()).max_element() <= 360.0 { 4 } else { 0 };
    format!("x {:.digits$} to {:.digits$}, y {:.digits$} to {:.digits$}", low.x, high.x, low.y, high.y)
}

/// Where a raster lies on the terrain. If both know their places they line up, and otherwise it is
/// stretched over the terrain.
pub struct Overlay {
    size: Vec2,
    /// The raster's column and row, over the terrain.
    warp: Option<[Grid; 2]>,
}

impl Overlay {
    pub fn new(raster: &Raster, path: &Path, ground: &Ground, warnings: &mut Vec<String>) -> Result<Self> {
        let (size, name) = (raster.size.as_vec2(), path.display());
        let Some((placement, terrain)) = raster.placement.as_ref().zip(ground.georeference.as_ref()) else {
            let stretch = size / ground.field.size_m;
            if ground.georeference.is_some() && stretch.max_element() > 1.5 * stretch.min_element() {
                warnings.push(format!(
                    "{name} has another shape than the map, and is stretched over it; a GeoTIFF or a world file would line up"
                ));
            }
            return Ok(Self::stretched(raster));
        };
        let guessed =
            (!terrain.crs.is_degrees() && placement.looks_like_degrees(raster.size)).then(Crs::degrees);
        let crs = placement
            .crs
            .as_ref()
            .or(guessed.as_ref())
            .filter(|crs| crs.is_known() && terrain.crs.is_known());
        let pixel_from_map = placement.map_from_pixel.inverse();
        let pixel = |index: u32| {
            let place =
                UVec2::new(index % WARP_SIDE, index / WARP_SIDE).as_dvec2() / f64::from(WARP_SIDE - 1);
            let point = terrain.map_from_place.transform_point2(place);
            let point = crs.map_or(Some(point), |crs| terrain.crs.convert(point, crs));
            point.map_or(Vec2::NAN, |point| pixel_from_map.transform_point2(point).as_vec2())
        };
        let pixels: Vec<Vec2> = (0..WARP_SIDE * WARP_SIDE).map(pixel).collect();
        let [low, high] = [Vec2::min, Vec2::max]
            .map(|pick| pixels.iter().copied().filter(|it| it.is_finite()).reduce(pick));
        if !low.zip(high).is_some_and(|(low, high)| low.cmplt(size).all() && high.cmpgt(Vec2::ZERO).all()) {
            let hint = if terrain.crs.is_known() {
                ""
            } else {
                "; if they have different projections, set `terrain.crs`"
            };
            return Err(Error::Invalid(format!(
                "{name} lies wholly off the map: it covers {}, and the map {}{hint}",
                describe_box(placement.bounds(raster.size)),
                terrain.describe_bounds()
            )));
        }
        let grid = |axis: usize| Grid {
            size: UVec2::splat(WARP_SIDE),
            values: pixels.iter().map(|it| it[axis]).collect(),
        };
        Ok(Self { size, warp: Some([grid(0), grid(1)]) })
    }

    pub fn stretched(raster: &Raster) -> Self {
        Self { size: raster.size.as_vec2(), warp: None }
    }

    /// Measured from the outer corner of the first pixel. It may lie off the raster.
    fn unbounded_pixel_at(&self, place: Vec2) -> Vec2 {
        match &self.warp {
            Some(warp) => warp.each_ref().map(|grid| grid.bilinear(place * (WARP_SIDE - 1) as f32)).into(),
            None => place * self.size,
        }
    }

    /// The position on the raster of a place on the terrain, where (0, 0) is the centre of the first pixel.
    pub fn pixel_at(&self, place: Vec2) -> Option<Vec2> {
        let pixel = self.unbounded_pixel_at(place);
        (pixel.cmpge(Vec2::ZERO).all() && pixel.cmple(self.size).all()).then_some(pixel - 0.5)
    }

    /// How many of the raster's pixels would span the terrain along X and Z.
    pub fn pixels_across(&self) -> Vec2 {
        let span = |axis: Vec2| {
            self.unbounded_pixel_at(0.5 + axis / 2.0).distance(self.unbounded_pixel_at(0.5 - axis / 2.0))
        };
        Vec2::AXES.map(span).into()
    }
}

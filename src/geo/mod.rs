//! Reads what surveys and GIS programs write: rasters, their places on the Earth, and tables of points.

mod ascii_grid;
mod crs;
mod geojson;
mod geotiff;
mod number;
mod placement;
mod prj;
mod raster;
mod raw;
mod spreadsheet;
mod table;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use crs::{Crs, metres_per_degree};
pub use number::{FOOT_M, NumberStyle, metres_per};
pub use placement::Placement;
pub use raster::{Raster, Reading, Samples, roughness};
pub use raw::RawFormat;
pub use table::Table;

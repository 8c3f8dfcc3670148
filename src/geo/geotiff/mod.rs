//! TIFF and GeoTIFF files.

mod pixels;
mod tags;

use std::path::Path;

use glam::{DMat2, UVec2};
use tiff_reader::{Ifd, TiffError};

use super::{Placement, Raster, Reading, Samples};
use crate::base::error::{Error, Result};
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::picture::{check_size, most_pixels, read_picture};
use crate::base::platform::files;
use pixels::{Pixels, UNSIGNED};
use tags::GeoTags;

/// A file past the limit for images is thinned as it is read, if it has no more pixels than this.
const MAX_STORED_PIXELS: usize = 1 << 30;
const SUBFILE_TAG: u16 = 254;
const SUBFILE_IS_MASK: u32 = 4;

fn size_of(ifd: &Ifd) -> UVec2 {
    UVec2::new(ifd.width(), ifd.height())
}

pub fn read(path: &Path, reading: Reading) -> Result<Raster> {
    let unreadable = |error: TiffError| {
        let is_packing = matches!(error, TiffError::UnsupportedCompression(_));
        let hint = if is_packing { "; save it with LZW, Deflate or ZSTD" } else { "" };
        Error::Invalid(format!("{} is not a readable TIFF image: {error}{hint}", path.display()))
    };
    let file = files::open_tiff(path).map_err(unreadable)?;
    let ifd = file.ifd(0).map_err(unreadable)?;
    let (stored, tags) = (size_of(ifd), GeoTags::new(ifd));
    let (placement, no_data) =
        (tags.placement().or_else(|| Placement::from_world_file(path)), tags.no_data());
    let is_survey = placement.is_some() || no_data.is_some();

    let (count, limit) = (stored.as_u64vec2().element_product(), raised(MAX_STORED_PIXELS));
    if count > limit as u64 {
        return Err(Error::Limit(format!(
            "{} has {count} pixels; the limit is {limit}. {HOW_TO_RAISE}",
            path.display()
        )));
    }
    let thinned = |step: u32| stored.map(|side| side.div_ceil(step));
    let step =
        (1..).find(|&step| thinned(step).as_u64vec2().element_product() <= most_pixels() as u64).unwrap_or(1);
    check_size(path, thinned(step).into())?;

    let has_values = ifd.sample_format().map_err(unreadable)?.iter().any(|&format| format != UNSIGNED)
        || ifd.bits_per_sample().map_err(unreadable)?.iter().any(|&bits| bits > 16)
        || (is_survey && ifd.samples_per_pixel() == 1 && !reading.wants_colour);
    let pixels = Pixels { path, file: &file, ifd, has_values, step: step as usize, no_data };
    let mut raster = match pixels.read() {
        Ok((channels, samples)) => Raster::new(thinned(step), channels, samples),
        Err(error) if is_survey => return Err(unreadable(error)),
        // The general reader knows some compressions of scans and faxes that this one does not.
        Err(error) => return read_picture(path).map(Raster::of_picture).map_err(|_| unreadable(error)),
    };
    if step > 1 {
        raster.warnings.push(format!(
            "{} is over the image limit, so one pixel in {step}x{step} is read",
            path.display()
        ));
    }
    (raster.no_data, raster.is_survey, raster.metres_per_value) =
        (no_data, is_survey, tags.metres_per_value());
    raster.placement = placement.map(|mut placement| {
        placement.map_from_pixel.matrix2 *= DMat2::from_diagonal(stored.as_dvec2() / raster.size.as_dvec2());
        placement
    });
    if let Some((scale, offset)) = tags.scale_and_offset().filter(|_| raster.channels == 1) {
        let scaled =
            |pixel| if raster.is_missing(pixel) { f32::NAN } else { raster.value(pixel, 0) * scale + offset };
        (raster.samples, raster.no_data) =
            (Samples::Floats((0..raster.pixel_count()).map(scaled).collect()), None);
    }
    // In place of a value for "no data", a file may hold a second image that marks it.
    let is_mask = |other: &&Ifd| {
        other.tag(SUBFILE_TAG).and_then(|it| it.value.as_u32()) == Some(SUBFILE_IS_MASK)
            && size_of(other) == stored
    };
    if let Some(ifd) = file.ifds().iter().find(is_mask)
        && let (1, Samples::Bytes(mask)) =
            (Pixels { ifd, has_values: true, no_data: None, ..pixels }).read().map_err(unreadable)?
    {
        raster.add_alpha(&mask);
    }
    Ok(raster)
}

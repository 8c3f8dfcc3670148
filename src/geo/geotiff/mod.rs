//! TIFF files' pixels. `tags.rs` reads what makes one a GeoTIFF.

mod tags;

use std::path::Path;

use glam::UVec2;
use tiff_reader::{Ifd, RasterLayout, TiffError, TiffFile};

use super::{Raster, Reading, Samples};
use crate::base::error::{Error, Result};
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::picture::{check_size, most_pixels, read_picture};
use tags::GeoTags;

/// A file past the limit for images is thinned as it is read, if it has no more pixels than this.
const MAX_STORED_PIXELS: usize = 1 << 30;
const PIXELS_AT_ONCE: usize = 1 << 23;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;

pub fn read(path: &Path, reading: Reading) -> Result<Raster> {
    let unreadable = |error: TiffError| {
        Error::Invalid(format!("{} is not a readable TIFF image: {error}", path.display()))
    };
    let file = TiffFile::open(path).map_err(unreadable)?;
    let ifd = file.ifd(0).map_err(unreadable)?;
    let (stored, tags) = (ifd.raster_layout().map_err(unreadable)?, GeoTags::new(ifd));
    let (placement, no_data) = (tags.placement(), tags.no_data());
    let is_survey = placement.is_some() || no_data.is_some();

    let count = stored.width.saturating_mul(stored.height);
    if count > raised(MAX_STORED_PIXELS) {
        let (name, limit) = (path.display(), raised(MAX_STORED_PIXELS));
        return Err(Error::Limit(format!("{name} has {count} pixels; the limit is {limit}. {HOW_TO_RAISE}")));
    }
    let step =
        (1..).find(|step| stored.width.div_ceil(*step) * stored.height.div_ceil(*step) <= most_pixels());
    let step = step.unwrap_or(1);
    let size = UVec2::from([stored.width, stored.height].map(|side| side.div_ceil(step) as u32));
    check_size(path, size.into())?;

    let has_values = stored.sample_format != 1
        || stored.bits_per_sample > 16
        || (is_survey && stored.samples_per_pixel == 1 && !reading.wants_colour);
    let mut raster = match (Pixels { file: &file, ifd, has_values, step, no_data }).read() {
        Ok((channels, samples)) => Raster::new(size, channels, samples),
        // The general reader knows some compressions of scans and faxes that this one does not.
        Err(error) if is_survey => return Err(unreadable(error)),
        Err(error) => return read_picture(path).map(Raster::of_picture).map_err(|_| unreadable(error)),
    };
    if step > 1 {
        let name = path.display();
        raster
            .warnings
            .push(format!("{name} is over the image limit, so one pixel in {step}x{step} is read"));
    }
    (raster.no_data, raster.is_survey, raster.metres_per_value) =
        (no_data, is_survey, tags.metres_per_value());
    raster.placement = placement.map(|mut placement| {
        placement.map_from_pixel.matrix2 *=
            glam::DMat2::from_diagonal(UVec2::new(ifd.width(), ifd.height()).as_dvec2() / size.as_dvec2());
        placement
    });
    if let Some((scale, offset)) = tags.scale_and_offset().filter(|_| raster.channels == 1) {
        let scaled =
            |pixel| if raster.is_missing(pixel) { f32::NAN } else { raster.value(pixel, 0) * scale + offset };
        (raster.samples, raster.no_data) =
            (Samples::Floats((0..raster.pixel_count()).map(scaled).collect()), None);
    }
    Ok(raster)
}

struct Pixels<'a> {
    file: &'a TiffFile,
    ifd: &'a Ifd,
    /// Whether to take the numbers as they are stored. If not, palettes and colour spaces become RGB.
    has_values: bool,
    step: usize,
    no_data: Option<f32>,
}

impl Pixels<'_> {
    /// Returns the number of channels too.
    fn read(&self) -> Result<(usize, Samples), TiffError> {
        let layout =
            if self.has_values { self.ifd.raster_layout()? } else { self.ifd.decoded_raster_layout()? };
        // A further band is alpha only if the file says so. It may be infrared.
        let has_alpha = self.ifd.extra_samples()?.first().is_some_and(|extra| extra.to_code() != 0);
        let colours = if layout.samples_per_pixel < 3 { 1 } else { 3 };
        let is_shown = has_alpha || (self.no_data.is_none() && GeoTags::new(self.ifd).placement().is_none());
        let channels = (colours + usize::from(is_shown)).min(layout.samples_per_pixel);

        let bytes = self.thinned_bytes(&layout, channels)?;
        fn floats<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> f32) -> Samples {
            Samples::Floats(bytes.as_chunks().0.iter().map(|&sample| value(sample)).collect())
        }
        let mut samples = match (layout.sample_format, layout.bytes_per_sample) {
            (FLOAT, 2) => floats(&bytes, |it| half::f16::from_ne_bytes(it).into()),
            (FLOAT, 4) => floats(&bytes, f32::from_ne_bytes),
            (FLOAT, 8) => floats(&bytes, |it| f64::from_ne_bytes(it) as f32),
            (SIGNED, 1) => floats(&bytes, |it| i8::from_ne_bytes(it).into()),
            (SIGNED, 2) => floats(&bytes, |it| i16::from_ne_bytes(it).into()),
            (SIGNED, 4) => floats(&bytes, |it| i32::from_ne_bytes(it) as f32),
            (SIGNED, 8) => floats(&bytes, |it| i64::from_ne_bytes(it) as f32),
            (1, 1) => Samples::Bytes(bytes),
            (1, 2) => Samples::Words(bytemuck::pod_collect_to_vec(&bytes)),
            (1, 4) => floats(&bytes, |it| u32::from_ne_bytes(it) as f32),
            (1, 8) => floats(&bytes, |it| u64::from_ne_bytes(it) as f32),
            (format, bytes) => {
                return Err(TiffError::Other(format!("its samples have format {format} and {bytes} bytes")));
            }
        };
        self.mark_absent_blocks(&mut samples, channels);
        Ok((channels, samples))
    }

    /// Decodes a band of rows at a time, so that a huge file is never whole in memory.
    fn thinned_bytes(&self, layout: &RasterLayout, channels: usize) -> Result<Vec<u8>, TiffError> {
        let Self { file, ifd, step, .. } = *self;
        let (stride, kept) =
            (layout.checked_pixel_stride_bytes().unwrap_or(1), channels * layout.bytes_per_sample);
        let rows_at_once = (PIXELS_AT_ONCE / layout.width).max(1).next_multiple_of(step);
        let mut bytes = Vec::new();
        for first in (0..layout.height).step_by(rows_at_once) {
            let rows = rows_at_once.min(layout.height - first);
            let band = if self.has_values {
                file.read_window_bytes_from_ifd(ifd, first, 0, rows, layout.width)?
            } else {
                file.read_decoded_window_bytes_from_ifd(ifd, first, 0, rows, layout.width)?
            };
            for row in band.chunks_exact(layout.width * stride).step_by(step) {
                row.chunks_exact(stride).step_by(step).for_each(|pixel| bytes.extend(&pixel[..kept]));
            }
        }
        Ok(bytes)
    }

    /// A sparse file leaves out the blocks that hold only "no data", and they are decoded as zeros.
    fn mark_absent_blocks(&self, samples: &mut Samples, channels: usize) {
        let ifd = self.ifd;
        let counts = ifd.tile_byte_counts().or(ifd.strip_byte_counts()).unwrap_or_default();
        let Some(no_data) = self.no_data.filter(|_| counts.contains(&0)) else { return };
        let block =
            [ifd.tile_width().unwrap_or(ifd.width()), ifd.tile_height().unwrap_or(ifd.rows_per_strip())];
        let ([block_width, block_height], width) =
            (block.map(|side| side.max(1) as usize), ifd.width() as usize);
        let is_absent = |index: &usize| {
            let (pixel, columns) = (index / channels, width.div_ceil(self.step));
            let (x, y) = (pixel % columns * self.step, pixel / columns * self.step);
            counts.get(y / block_height * width.div_ceil(block_width) + x / block_width) == Some(&0)
        };
        fn mark<T: Copy>(values: &mut [T], is_absent: impl Fn(&usize) -> bool, with: T) {
            (0..values.len()).filter(is_absent).for_each(|index| values[index] = with);
        }
        match samples {
            Samples::Bytes(values) => mark(values, is_absent, no_data as u8),
            Samples::Words(values) => mark(values, is_absent, no_data as u16),
            Samples::Floats(values) => mark(values, is_absent, no_data),
        }
    }
}

//! Decodes a TIFF's pixels, whatever their type and compression.

use std::path::Path;

use tiff_reader::{Ifd, RasterLayout, TiffError, TiffFile};

use super::tags::GeoTags;
use crate::base::platform::files;
use crate::geo::Samples;

const PIXELS_AT_ONCE: usize = 1 << 23;
pub const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;

pub struct Pixels<'a> {
    pub path: &'a Path,
    pub file: &'a TiffFile,
    pub ifd: &'a Ifd,
    /// Whether to take the numbers as they are stored. If not, palettes and colour spaces become RGB.
    pub has_values: bool,
    /// One pixel in this many is kept, along each axis.
    pub step: usize,
    pub no_data: Option<f32>,
}

impl Pixels<'_> {
    /// Returns the number of channels too.
    pub fn read(&self) -> Result<(usize, Samples), TiffError> {
        if self.ifd.sample_format()?.first() == Some(&FLOAT)
            && self.ifd.bits_per_sample()?.first() == Some(&16)
        {
            let halves =
                self.half_floats().ok_or(TiffError::Other("its 16-bit floats cannot be decoded".into()));
            return halves.map(|values| (1, Samples::Floats(values)));
        }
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
            (FLOAT, 4) => floats(&bytes, f32::from_ne_bytes),
            (FLOAT, 8) => floats(&bytes, |it| f64::from_ne_bytes(it) as f32),
            (SIGNED, 1) => floats(&bytes, |it| i8::from_ne_bytes(it).into()),
            (SIGNED, 2) => floats(&bytes, |it| i16::from_ne_bytes(it).into()),
            (SIGNED, 4) => floats(&bytes, |it| i32::from_ne_bytes(it) as f32),
            (SIGNED, 8) => floats(&bytes, |it| i64::from_ne_bytes(it) as f32),
            (UNSIGNED, 1) => Samples::Bytes(bytes),
            (UNSIGNED, 2) => Samples::Words(bytemuck::pod_collect_to_vec(&bytes)),
            (UNSIGNED, 4) => floats(&bytes, |it| u32::from_ne_bytes(it) as f32),
            (UNSIGNED, 8) => floats(&bytes, |it| u64::from_ne_bytes(it) as f32),
            (format, bytes) => {
                return Err(TiffError::Other(format!("its samples have format {format} and {bytes} bytes")));
            }
        };
        self.mark_absent_blocks(&mut samples, channels);
        Ok((channels, samples))
    }

    /// These take another decoder, which reads a whole image or nothing.
    fn half_floats(&self) -> Option<Vec<f32>> {
        let file =
            files::open(self.path).ok().filter(|_| self.step == 1 && self.ifd.samples_per_pixel() == 1)?;
        match tiff::decoder::Decoder::new(file).ok()?.read_image().ok()? {
            tiff::decoder::DecodingResult::F16(values) => Some(values.into_iter().map(f32::from).collect()),
            _ => None,
        }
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

//! A grid of numbers from any kind of file, with whatever the file says about them.

use std::io::Read;
use std::path::Path;

use glam::UVec2;
use image::DynamicImage;

use super::placement::sidecar;
use super::{Placement, RawFormat, ascii_grid, geotiff, prj, raw};
use crate::base::error::{Error, Result};
use crate::base::picture::read_picture;
use crate::base::platform::files;

pub const MAX_FILE_BYTES: usize = 512 << 20;

/// Row by row, with a pixel's channels side by side.
#[derive(Debug, Clone)]
pub enum Samples {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    Floats(Vec<f32>),
}

#[derive(Debug, Clone)]
pub struct Raster {
    pub size: UVec2,
    /// Grey, grey and alpha, RGB, or RGBA.
    pub channels: usize,
    pub samples: Samples,
    pub no_data: Option<f32>,
    pub placement: Option<Placement>,
    /// Whether its format or tags say that it holds measurements, and not shades of a picture.
    pub is_survey: bool,
    /// The unit of its values, if it names one.
    pub metres_per_value: Option<f32>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Reading {
    pub raw_format: Option<RawFormat>,
    /// A survey with a palette then gives its colours, and not its values.
    pub wants_colour: bool,
}

impl Raster {
    pub(super) fn new(size: UVec2, channels: usize, samples: Samples) -> Self {
        let (no_data, placement, is_survey, metres_per_value, warnings) = Default::default();
        Self { size, channels, samples, no_data, placement, is_survey, metres_per_value, warnings }
    }

    pub fn read(path: &Path, reading: Reading) -> Result<Self> {
        let mut start = Vec::new();
        let file = files::open(path);
        file.and_then(|file| file.take(64).read_to_end(&mut start)).map_err(Error::file("read", path))?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut raster = match (extension.as_str(), &start[..]) {
            ("r8" | "r16" | "r32" | "raw", _) => raw::read(path, reading.raw_format)?,
            _ if reading.raw_format.is_some() => raw::read(path, reading.raw_format)?,
            (_, [b'P', b'K', 3, 4, ..]) | ("gz", _) => {
                return Err(Error::Invalid(format!("{} is an archive; unpack it first", path.display())));
            }
            ("hgt", _) => raw::read_srtm(path)?,
            (_, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]) => geotiff::read(path, reading)?,
            _ if extension == "asc" || ascii_grid::starts(&start) => ascii_grid::read(path)?,
            _ => Self::of_picture(read_picture(path)?),
        };
        raster.placement = raster.placement.or_else(|| Placement::from_world_file(path));
        raster.placement.take_if(|placement| !placement.is_usable());
        if let Some(placement) = raster.placement.as_mut().filter(|placement| placement.crs.is_none())
            && let Some((crs, height_unit)) = sidecar(path, "prj").map(|text| prj::parse(&text))
        {
            placement.crs = Some(crs);
            raster.metres_per_value = raster.metres_per_value.or(height_unit.map(|unit| unit as f32));
        }
        Ok(raster)
    }

    pub(super) fn of_picture(picture: DynamicImage) -> Self {
        let (size, colour) = (UVec2::new(picture.width(), picture.height()), picture.color());
        let samples = match colour.bytes_per_pixel() / colour.channel_count() {
            1 => Samples::Bytes(picture.into_bytes()),
            2 => Samples::Words(bytemuck::pod_collect_to_vec(picture.as_bytes())),
            _ => Samples::Floats(bytemuck::pod_collect_to_vec(picture.as_bytes())),
        };
        Self::new(size, colour.channel_count().into(), samples)
    }

    /// Makes the pixels whose mask is 0 transparent, unless it has alpha already.
    pub(super) fn add_alpha(&mut self, mask: &[u8]) {
        fn with_alpha<T: Copy + Default>(values: &mut Vec<T>, channels: usize, mask: &[u8], full: T) {
            let pixels = values.chunks_exact(channels).zip(mask);
            *values = pixels
                .flat_map(|(pixel, &mask)| {
                    pixel.iter().copied().chain([if mask == 0 { T::default() } else { full }])
                })
                .collect();
        }
        if self.alpha_channel().is_some() {
            return;
        }
        match &mut self.samples {
            Samples::Bytes(values) => with_alpha(values, self.channels, mask, u8::MAX),
            Samples::Words(values) => with_alpha(values, self.channels, mask, u16::MAX),
            Samples::Floats(values) => with_alpha(values, self.channels, mask, 1.0),
        }
        self.channels += 1;
    }

    pub fn pixel_count(&self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    /// The value of white.
    pub fn full(&self) -> f32 {
        match self.samples {
            Samples::Bytes(_) => 255.0,
            Samples::Words(_) => 65535.0,
            Samples::Floats(_) => 1.0,
        }
    }

    #[inline]
    pub fn value(&self, pixel: usize, channel: usize) -> f32 {
        let index = pixel * self.channels + channel;
        match &self.samples {
            Samples::Bytes(values) => values[index].into(),
            Samples::Words(values) => values[index].into(),
            Samples::Floats(values) => values[index],
        }
    }

    #[inline]
    pub fn rgb(&self, pixel: usize) -> [f32; 3] {
        [0, 1, 2].map(|channel| self.value(pixel, if self.channels < 3 { 0 } else { channel }))
    }

    pub fn alpha_channel(&self) -> Option<usize> {
        matches!(self.channels, 2 | 4).then(|| self.channels - 1)
    }

    /// Whether the pixel holds the file's "no data", or one of the values that surveys use for that.
    #[inline]
    pub fn is_missing(&self, pixel: usize) -> bool {
        let rgb = self.rgb(pixel);
        !(-12_000.0..1e7).contains(&rgb[0])
            || rgb[0] == -9999.0
            || rgb.iter().all(|&it| Some(it) == self.no_data)
    }

    /// Whether its channels differ by more than a JPEG's noise.
    pub fn has_colour(&self) -> bool {
        let spread = |pixel| {
            let rgb = glam::Vec3::from(self.rgb(pixel));
            rgb.max_element() - rgb.min_element()
        };
        self.channels >= 3 && (0..self.pixel_count()).any(|pixel| spread(pixel) > 0.04 * self.full())
    }
}

/// How much neighbours differ, beside the spread of all the values: near 0 for land, and 1 for noise.
/// Values that are decoded the wrong way are much rougher.
pub fn roughness(size: UVec2, value: impl Fn(usize) -> f32) -> f32 {
    const MOST_SAMPLES: usize = 50_000;
    let (width, count) = (size.x as usize, size.x as usize * size.y as usize);
    let (mut near, mut far) = (0.0, f64::MIN_POSITIVE);
    for (turn, pixel) in (0..count).step_by((count / MOST_SAMPLES) | 1).enumerate() {
        let stranger = (crate::base::random::even_unit(turn) * count as f32) as usize;
        let gap = |other: usize| f64::from((value(pixel) - value(other.min(count - 1))).abs());
        let gaps = [gap(pixel + 1).midpoint(gap(pixel + width)), gap(stranger)];
        if gaps.iter().all(|gap| gap.is_finite()) {
            (near, far) = (near + gaps[0], far + gaps[1]);
        }
    }
    (near / far) as f32
}

//! Files of bare numbers with no header: game engines' `.raw`, `.r16` and `.r32`, and SRTM's `.hgt`.

use std::path::Path;

use glam::UVec2;
use serde::Deserialize;

use super::raster::{MAX_FILE_BYTES, roughness};
use super::{Placement, Raster, Samples};
use crate::base::error::{Error, Result};
use crate::base::picture::check_size;
use crate::base::source::read_bounded;

/// A reading is plainly right if every other is this many times as rough.
const CLEAR_LEAD: f32 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RawFormat {
    U8,
    U16Le,
    U16Be,
    I16Le,
    I16Be,
    F32Le,
    F32Be,
}

impl RawFormat {
    fn name(self) -> &'static str {
        ["u8", "u16-le", "u16-be", "i16-le", "i16-be", "f32-le", "f32-be"][self as usize]
    }

    fn bytes(self) -> usize {
        [1, 2, 2, 2, 2, 4, 4][self as usize]
    }

    fn value(self, bytes: &[u8], index: usize) -> f32 {
        let (two, four) = (|| bytes.as_chunks().0[index], || bytes.as_chunks().0[index]);
        match self {
            Self::U8 => bytes[index].into(),
            Self::U16Le => u16::from_le_bytes(two()).into(),
            Self::U16Be => u16::from_be_bytes(two()).into(),
            Self::I16Le => i16::from_le_bytes(two()).into(),
            Self::I16Be => i16::from_be_bytes(two()).into(),
            Self::F32Le => f32::from_le_bytes(four()),
            Self::F32Be => f32::from_be_bytes(four()),
        }
    }

    fn decode(self, bytes: &[u8], size: UVec2) -> Raster {
        let values = (0..bytes.len() / self.bytes()).map(|index| self.value(bytes, index));
        let samples = match self {
            Self::U8 => Samples::Bytes(bytes.into()),
            Self::U16Le | Self::U16Be => Samples::Words(values.map(|value| value as u16).collect()),
            _ => Samples::Floats(values.collect()),
        };
        Raster::new(size, 1, samples)
    }

    /// Bytes that are not floats read as floats of every magnitude, which no land has.
    fn roughness(self, bytes: &[u8], size: UVec2) -> f32 {
        let is_height = |value: f32| value == 0.0 || (1e-12..1e5).contains(&value.abs());
        let is_gap = |value: f32| value.is_nan() || value == f32::MIN || value == -9999.0;
        let values = || (0..bytes.len() / self.bytes()).map(|index| self.value(bytes, index));
        if values().any(|value| !is_height(value) && !is_gap(value)) {
            return f32::MAX;
        }
        roughness(size, |index| Some(self.value(bytes, index)).filter(|&it| !is_gap(it)).unwrap_or(f32::NAN))
    }
}

/// The size that the file's name gives, as in `hills-512x256.r16`, or else a square.
fn size_of_file(path: &Path, count: usize) -> Option<UVec2> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let named = name.split(|c: char| !c.is_ascii_digit() && c != 'x').filter_map(|word| {
        let (width, height) = word.trim_matches('x').split_once('x')?;
        Some(UVec2::new(width.parse().ok()?, height.parse().ok()?))
    });
    let mut sizes = named.chain([UVec2::splat(count.isqrt() as u32)]);
    sizes.find(|size| size.as_u64vec2().element_product() == count as u64 && count > 0)
}

/// With no format given, takes the one that makes the smoothest land.
pub fn read(path: &Path, format: Option<RawFormat>) -> Result<Raster> {
    use RawFormat::*;
    let bytes = read_bounded(path, MAX_FILE_BYTES)?;
    let formats = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        _ if format.is_some() => format.as_slice(),
        Some("r8") => &[U8],
        Some("r32") => &[F32Le, F32Be],
        _ => &[U16Le, U16Be, U8, F32Le, F32Be],
    };
    let fitting = formats.iter().filter(|format| bytes.len().is_multiple_of(format.bytes()));
    let sized =
        fitting.filter_map(|&format| Some((format, size_of_file(path, bytes.len() / format.bytes())?)));
    let readings: Vec<_> =
        sized.map(|(format, size)| (format, size, format.roughness(&bytes, size))).collect();

    // The usual format comes first, and gives way only to one that is plainly smoother.
    let chosen =
        readings.iter().reduce(|best, other| if CLEAR_LEAD * other.2 < best.2 { other } else { best });
    let &(format, size, chosen_roughness) = chosen.ok_or_else(|| {
        let (name, length) = (path.display(), bytes.len());
        Error::Invalid(format!(
            "{name} has {length} bytes, which is no square of heights; put its size in its name, as in hills-512x256.r16"
        ))
    })?;
    check_size(path, size.into())?;
    let mut raster = format.decode(&bytes, size);
    let is_rival =
        |roughness: f32| roughness != chosen_roughness && roughness < CLEAR_LEAD * chosen_roughness;
    if formats.len() > 1 && (chosen_roughness > 0.7 || readings.iter().any(|other| is_rival(other.2))) {
        raster.warnings.push(format!(
            "{} does not say how its numbers are stored, and is read as {}x{} of {}; `raw_format` settles it",
            path.display(),
            size.x,
            size.y,
            format.name()
        ));
    }
    Ok(raster)
}

/// Metres, as big-endian signed 16 bits. The file's name gives its place.
pub fn read_srtm(path: &Path) -> Result<Raster> {
    let bytes = read_bounded(path, MAX_FILE_BYTES)?;
    // Tiles beyond 50° of latitude may have half as many columns.
    let narrow = (bytes.len() == 2 * 1801 * 3601).then_some(UVec2::new(1801, 3601));
    let size = narrow.or(size_of_file(path, bytes.len() / 2)).filter(|_| bytes.len().is_multiple_of(2));
    let size = size.ok_or_else(|| {
        Error::Invalid(format!(
            "{} has {} bytes, but an SRTM tile is a square of 16-bit heights; it may be cut short",
            path.display(),
            bytes.len()
        ))
    })?;
    check_size(path, size.into())?;
    Ok(Raster {
        placement: Placement::from_srtm_name(path, size),
        is_survey: true,
        metres_per_value: Some(1.0),
        ..RawFormat::I16Be.decode(&bytes, size)
    })
}

//! Reads the kinds of file that heightmaps come in.

use std::path::Path;

use glam::UVec2;
use tiff::decoder::{Decoder, DecodingResult, Limits};

use crate::base::error::{Error, Result};
use crate::base::picture::{check_size, read_picture};
use crate::base::source::read_bounded;

const MAX_BYTES: usize = 512 << 20;
/// Heights outside this range are not real land: survey files use such values to mean "no data".
const REAL_HEIGHTS_M: std::ops::Range<f32> = -9_998.0..100_000.0;

pub struct Samples {
    pub size: UVec2,
    /// Black is 0 and white 1. NaN where the file has no data.
    pub values: Vec<f32>,
    pub is_8_bit: bool,
}

pub fn read(path: &Path) -> Result<Samples> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "r16" || extension == "raw" {
        return read_raw(path);
    }
    if (extension == "tif" || extension == "tiff")
        && let Some(samples) = read_grey_tiff(path)?
    {
        return Ok(samples);
    }
    let picture = read_picture(path)?;
    let (size, colour) = (UVec2::new(picture.width(), picture.height()), picture.color());
    Ok(match colour.bytes_per_pixel() / colour.channel_count() {
        // Exporters of floats often fill the red channel alone.
        4 => measured(size, picture.into_rgb32f().pixels().map(|pixel| pixel[0]).collect(), None),
        bytes => {
            let grey = |pixel: &image::Rgb<u16>| pixel.0.map(f32::from).iter().sum::<f32>() / (3.0 * 65535.0);
            Samples { size, values: picture.into_rgb16().pixels().map(grey).collect(), is_8_bit: bytes == 1 }
        }
    })
}

/// Turns "no data" into NaN. If the rest are not all from 0 to 1, they are taken as heights in some
/// unit, and normalised to that range.
fn measured(size: UVec2, mut values: Vec<f32>, no_data: Option<f32>) -> Samples {
    values
        .iter_mut()
        .filter(|value| !REAL_HEIGHTS_M.contains(value) || Some(**value) == no_data)
        .for_each(|value| *value = f32::NAN);
    let [low, high] = [f32::min, f32::max].map(|pick| values.iter().copied().fold(f32::NAN, pick));
    if low < -0.01 || high > 1.01 {
        values.iter_mut().for_each(|value| *value = (*value - low) / (high - low).max(f32::MIN_POSITIVE));
    }
    Samples { size, values, is_8_bit: false }
}

/// Reads the greyscale TIFFs that surveys use: signed, floating-point, or with a "no data" tag.
/// Returns `None` for any other kind, which the general image reader handles.
fn read_grey_tiff(path: &Path) -> Result<Option<Samples>> {
    let Ok(decoder) = Decoder::new(std::io::Cursor::new(read_bounded(path, MAX_BYTES)?)) else {
        return Ok(None);
    };
    let mut decoder = decoder.with_limits(Limits::unlimited());
    let unreadable =
        |error| Error::Invalid(format!("{} is not a readable TIFF image: {error}", path.display()));
    if !matches!(decoder.colortype(), Ok(tiff::ColorType::Gray(16..))) {
        return Ok(None);
    }
    let size = decoder.dimensions().map_err(unreadable)?;
    check_size(path, size)?;
    let no_data = decoder
        .get_tag_ascii_string(tiff::tags::Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse().ok());
    let values = match decoder.read_image().map_err(unreadable)? {
        DecodingResult::F32(values) => values,
        DecodingResult::F16(values) => values.into_iter().map(|value| value.to_f32()).collect(),
        DecodingResult::F64(values) => values.into_iter().map(|value| value as f32).collect(),
        DecodingResult::I16(values) => values.into_iter().map(f32::from).collect(),
        DecodingResult::I32(values) => values.into_iter().map(|value| value as f32).collect(),
        DecodingResult::U16(values) if no_data.is_some() => values.into_iter().map(f32::from).collect(),
        _ => return Ok(None),
    };
    Ok(Some(measured(size.into(), values, no_data)))
}

/// Reads little-endian 16-bit values. The file has no header, so unless it is square, its size must
/// be in its name.
fn read_raw(path: &Path) -> Result<Samples> {
    let (bytes, name) = (
        read_bounded(path, MAX_BYTES)?,
        path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase(),
    );
    let named = name.split(|c: char| !c.is_ascii_digit() && c != 'x').filter_map(|word| {
        let (width, height) = word.trim_matches('x').split_once('x')?;
        Some(UVec2::new(width.parse().ok()?, height.parse().ok()?))
    });
    let square = UVec2::splat((bytes.len() / 2).isqrt() as u32);
    let fits = |size: &UVec2| size.as_u64vec2().element_product().checked_mul(2) == Some(bytes.len() as u64);
    let size = named.chain([square]).find(fits).ok_or_else(|| {
        let (name, length) = (path.display(), bytes.len());
        Error::Invalid(format!("{name} has {length} bytes, which is no square of 16-bit heights; put its size in its name, as in hills-512x256.r16"))
    })?;
    check_size(path, size.into())?;
    let values =
        bytes.chunks_exact(2).map(|pair| f32::from(u16::from_le_bytes([pair[0], pair[1]])) / 65535.0);
    Ok(Samples { size, values: values.collect(), is_8_bit: false })
}

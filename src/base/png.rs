//! Encodes PNG files.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};

use super::error::{Error, Result};
use crate::base::platform::checkpoint;

pub fn png_bytes(picture: &image::RgbaImage, compression: CompressionType) -> Result<Vec<u8>> {
    checkpoint();
    let mut bytes = Vec::new();
    picture
        .write_with_encoder(PngEncoder::new_with_quality(&mut bytes, compression, FilterType::Adaptive))
        .map_err(|error| Error::Invalid(format!("cannot encode a PNG: {error}")))?;
    Ok(bytes)
}

/// For pictures that will be shipped, where size matters more than time.
pub fn compact_png_bytes(picture: &image::RgbaImage) -> Result<Vec<u8>> {
    png_bytes(picture, CompressionType::Level(3))
}

//! Writes files atomically: whole or not at all.

use std::path::Path;

use image::codecs::png::CompressionType;

use super::error::Result;
use super::png::png_bytes;
pub use crate::base::platform::output::{write_streamed, write_together};

pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_together(&[(path.to_owned(), bytes)])
}

pub fn write_png(path: &Path, picture: &image::RgbaImage) -> Result<()> {
    write_atomically(path, &png_bytes(picture, CompressionType::Fast)?)
}

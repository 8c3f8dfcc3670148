//! Reads image files, and makes mips.

use std::io::{BufRead, Cursor, Seek};
use std::path::Path;

use glam::Vec4;
use image::{DynamicImage, ImageDecoder, ImageReader};

use super::error::{Error, Result};
use super::limits::{HOW_TO_RAISE, raised};
use crate::base::platform::files;

const MAX_SIDE: usize = 8_193;

pub fn most_pixels() -> usize {
    raised(MAX_SIDE * MAX_SIDE)
}

pub fn check_size(path: &Path, (width, height): (u32, u32)) -> Result<()> {
    let limit = most_pixels();
    if u64::from(width) * u64::from(height) > limit as u64 {
        return Err(Error::Limit(format!(
            "{} is {width}x{height}, over the image limit of {limit} pixels; {HOW_TO_RAISE}",
            path.display()
        )));
    }
    if width == 0 || height == 0 {
        Err(Error::Invalid(format!("{} has no pixels", path.display())))
    } else {
        Ok(())
    }
}

/// Detects the format from the file's content. Only TGA, which has no signature, goes by its extension.
pub fn read_picture(path: &Path) -> Result<DynamicImage> {
    let mut reader = ImageReader::new(files::open(path).map_err(Error::file("read", path))?);
    // TGA has no signature, so only its name tells it.
    if let Ok(format) = image::ImageFormat::from_path(path) {
        reader.set_format(format);
    }
    decode(reader, path)
}

/// For an image inside another file. `name` is for errors.
pub fn picture_from_bytes(bytes: &[u8], name: &Path) -> Result<DynamicImage> {
    decode(ImageReader::new(Cursor::new(bytes)), name)
}

fn decode(reader: ImageReader<impl BufRead + Seek>, path: &Path) -> Result<DynamicImage> {
    let mut reader = reader.with_guessed_format().map_err(Error::file("read", path))?;
    reader.no_limits();
    let unreadable = |error| {
        let name = path.display();
        Error::Invalid(format!(
            "{name} is not a readable PNG, JPEG, TIFF, EXR, WebP, TGA or BMP image: {error}"
        ))
    };
    let decoder = reader.into_decoder().map_err(unreadable)?;
    check_size(path, decoder.dimensions())?;
    DynamicImage::from_decoder(decoder).map_err(unreadable)
}

/// Makes the next mip level of a square image, calling `reduce` on each 2 × 2 block.
pub fn halved(texels: &[Vec4], reduce: impl Fn(&[Vec4]) -> Vec4) -> Vec<Vec4> {
    let from = texels.len().isqrt();
    let side = from / 2;
    let corners = (0..side * side).map(|index| index / side * 2 * from + index % side * 2);
    corners.map(|corner| reduce(&[0, 1, from, from + 1].map(|offset| texels[corner + offset]))).collect()
}

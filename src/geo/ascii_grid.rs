//! ESRI's ASCII grid (`.asc`): a few named numbers, and then the values from north to south.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec2, UVec2};

use super::raster::MAX_FILE_BYTES;
use super::{Placement, Raster, Samples};
use crate::base::error::{Error, Result};
use crate::base::picture::check_size;
use crate::base::source::read_bounded;
use crate::base::text::decode_verbatim;

pub fn starts(bytes: &[u8]) -> bool {
    decode_verbatim(bytes).trim_start().to_ascii_lowercase().starts_with("ncols")
}

fn number(word: &str) -> Option<f64> {
    // Programs set to other languages write decimal commas.
    word.parse().or_else(|_| word.replace(',', ".").replace('−', "-").parse()).ok()
}

pub fn read(path: &Path) -> Result<Raster> {
    let bytes = read_bounded(path, MAX_FILE_BYTES)?;
    let text = decode_verbatim(&bytes);
    let fault = |message: String| Error::Invalid(format!("{}: {message}", path.display()));
    let mut words =
        text.split(|c: char| c.is_whitespace() || c == '\u{1a}').filter(|it| !it.is_empty()).peekable();
    let number_in = |word: &str| {
        number(word).ok_or_else(|| {
            let before = &text[..word.as_ptr() as usize - text.as_ptr() as usize];
            fault(format!("line {} has `{word:.20}` where a number belongs", before.split('\n').count()))
        })
    };

    let mut header = HashMap::new();
    while let Some(key) =
        words.next_if(|word| word.starts_with(char::is_alphabetic) && number(word).is_none())
    {
        header.insert(key.to_ascii_lowercase(), words.next().map_or(Ok(f64::NAN), number_in)?);
    }
    let get = |key: &str| header.get(key).copied();
    let need = |key: &str| get(key).ok_or_else(|| fault(format!("an ESRI grid's header needs `{key}`")));
    let size = UVec2::new(need("ncols")? as u32, need("nrows")? as u32);
    check_size(path, size.into())?;
    let pixel = match get("dx").zip(get("dy")) {
        Some(pixel) => DVec2::from(pixel),
        None => DVec2::splat(need("cellsize")?),
    };
    if !pixel.cmpgt(DVec2::ZERO).all() {
        return Err(fault("`cellsize` must be above 0".into()));
    }
    let corner = |axis: &str, pixel: f64| match get(&format!("{axis}llcenter")) {
        Some(centre) => Ok(centre - pixel / 2.0),
        None => need(&format!("{axis}llcorner")),
    };
    let north_west = DVec2::new(corner("x", pixel.x)?, corner("y", pixel.y)? + pixel.y * f64::from(size.y));

    let values = words.map(|word| Ok(number_in(word)? as f32)).collect::<Result<Vec<f32>>>()?;
    if values.len() as u64 != size.as_u64vec2().element_product() {
        return Err(fault(format!(
            "the header promises {}x{} values, but {} follow",
            size.x,
            size.y,
            values.len()
        )));
    }
    Ok(Raster {
        no_data: get("nodata_value").map(|value| value as f32),
        placement: Some(Placement::north_up(north_west, pixel, None)),
        is_survey: true,
        ..Raster::new(size, 1, Samples::Floats(values))
    })
}

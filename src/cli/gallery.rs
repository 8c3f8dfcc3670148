//! `wildwood gallery`.

use glam::UVec2;
use image::RgbaImage;

use super::arguments::{Gallery, PlantFlags};
use super::console::Progress;
use super::render::Portrait;
use super::setup;
use crate::base::error::{Error, Result};
use crate::base::output::write_png;
use crate::gpu::Gpu;

const CELL_SIZE: UVec2 = UVec2::new(320, 400);
const MAX_PIXELS: u64 = 1 << 28;

pub fn run(arguments: &Gallery) -> Result<()> {
    setup::check_png_path(&arguments.output)?;
    let mut names = arguments.plants.clone();
    if names.is_empty() {
        names.extend(crate::species::builtin_names().map(String::from));
    }
    let all =
        names.iter().map(|name| setup::species(name, &Default::default())).collect::<Result<Vec<_>>>()?;
    let (cell, columns) =
        (arguments.picture.size.unwrap_or(CELL_SIZE), arguments.columns.min(names.len() as u32));
    let size = cell.as_u64vec2() * UVec2::new(columns, (names.len() as u32).div_ceil(columns)).as_u64vec2();
    if size.element_product() > MAX_PIXELS {
        return Err(Error::Limit(format!(
            "the gallery would be {}x{}; the limit is {MAX_PIXELS} pixels",
            size.x, size.y
        )));
    }

    let portrait = Portrait { lone: &arguments.lone, picture: &arguments.picture, size: cell, samples: None };
    let (gpu, progress) = (Gpu::headless()?, Progress::counting("drawing", names.len()));
    let mut sheet = RgbaImage::new(size.x as u32, size.y as u32);
    for (index, species) in (0..).zip(all) {
        progress.say(format!("drawing {}", species.name()));
        let picture =
            portrait.draw(&gpu, species, setup::growth(&arguments.nature, &PlantFlags::default()))?;
        let corner = UVec2::new(index % columns, index / columns) * cell;
        image::imageops::replace(&mut sheet, &picture, corner.x.into(), corner.y.into());
        progress.advance(|| ());
    }
    write_png(&arguments.output, &sheet)
}

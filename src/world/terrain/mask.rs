//! A `density` mask: how thickly a species grows at each place.

use std::path::Path;

use glam::Vec2;

use super::Ground;
use super::georeference::Overlay;
use super::grid::Grid;
use crate::base::error::{Error, Result};
use crate::base::math::cell_of;
use crate::geo::{Raster, Reading, Samples};
use crate::world::scene::{Channel, Plants};

pub struct Mask {
    /// From 0 to 1.
    grid: Grid,
    overlay: Overlay,
}

impl Mask {
    pub fn read(path: &Path, plants: &Plants, ground: &Ground, warnings: &mut Vec<String>) -> Result<Self> {
        let mut raster = Raster::read(path, Reading::default())?;
        warnings.append(&mut raster.warnings);
        let (name, pixels) = (path.display(), 0..raster.pixel_count());
        let varies =
            |channel: usize| pixels.clone().any(|it| raster.value(it, channel) != raster.value(0, channel));
        let alpha = raster.alpha_channel().filter(|&alpha| varies(alpha));
        let is_float = matches!(raster.samples, Samples::Floats(_));

        let channel = match plants.density_channel {
            Some(Channel::Alpha) if raster.alpha_channel().is_none() => {
                return Err(Error::Invalid(format!("{name} has no alpha for `density_channel` to pick")));
            }
            Some(channel) => channel,
            None if (!raster.is_survey || raster.channels == 4)
                && alpha.is_some_and(|alpha| is_one_colour(&raster, alpha)) =>
            {
                Channel::Alpha
            }
            None => {
                let channel = if is_float { Channel::Red } else { Channel::Grey };
                if raster.has_colour() {
                    let used = if is_float { "red" } else { "their mean" };
                    warnings.push(format!(
                        "the channels of {name} differ, and {used} is used; `density_channel` picks red, green, blue, alpha or grey"
                    ));
                }
                channel
            }
        };
        // A splat map's alpha is a layer like the others, so only a mask with no chosen channel fades with it.
        let fading = alpha.filter(|_| plants.density_channel.is_none() && channel != Channel::Alpha);
        let value = |pixel: usize| {
            let value = match channel {
                _ if raster.is_missing(pixel) => 0.0,
                Channel::Alpha => raster.value(pixel, raster.channels - 1),
                Channel::Grey => raster.rgb(pixel).iter().sum::<f32>() / 3.0,
                colour => raster.rgb(pixel)[colour as usize],
            };
            value.max(0.0) * fading.map_or(1.0, |alpha| raster.value(pixel, alpha) / raster.full())
        };
        let mut values: Vec<f32> = pixels.map(value).collect();

        let is_percent = plants.density_full.is_none() && is_percent(&raster, &values);
        let highest = values.iter().copied().fold(0.0, f32::max);
        let full = match highest {
            _ if is_percent => 100.0,
            ..=1.01 => 1.0,
            _ if is_float || (raster.is_survey && raster.full() > 255.0) => highest,
            _ => raster.full(),
        };
        if plants.per_hectare.is_some() && plants.density_full.is_none() && highest == 100.0 && full > 100.0 {
            warnings
                .push(format!("{name} reaches 100 of {full}; if that is percent, set `density_full = 100`"));
        }
        for value in &mut values {
            *value = if is_percent && *value > 100.5 {
                0.0
            } else {
                (*value / plants.density_full.unwrap_or(full)).min(1.0)
            };
        }
        Ok(Self {
            overlay: Overlay::new(&raster, path, ground, warnings)?,
            grid: Grid { size: raster.size, values },
        })
    }

    /// At a place on the terrain, from 0 to 1 along X and Z. Nothing grows in a bare pixel, or off the mask.
    pub fn at(&self, place: Vec2) -> f32 {
        let pixel = self.overlay.pixel_at(place).filter(|pixel| self.grid.at(cell_of(pixel + 0.5)) > 0.0);
        pixel.map_or(0.0, |pixel| self.grid.bilinear(pixel))
    }
}

/// Whether all that shows has one colour, as when a mask is painted on a clear layer.
fn is_one_colour(raster: &Raster, alpha: usize) -> bool {
    let mut colours =
        (0..raster.pixel_count()).filter(|&it| raster.value(it, alpha) > 0.0).map(|it| raster.rgb(it));
    colours.next().is_none_or(|first| colours.all(|colour| colour == first))
}

/// Maps of tree cover run to 100, and may use codes from 200 up for water, cloud or no data.
fn is_percent(raster: &Raster, values: &[f32]) -> bool {
    let is_code = |value: f32| raster.is_survey && (200.0..=255.0).contains(&value);
    (raster.is_survey || raster.full() == 1.0)
        && values.iter().any(|value| (1.01..=100.5).contains(value))
        && values.iter().all(|&value| value <= 100.5 || is_code(value))
}

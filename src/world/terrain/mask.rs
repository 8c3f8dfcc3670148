//! A `density` mask: how thickly a species grows at each place.

use std::ops::RangeInclusive;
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

        // A splat map's alpha is a layer like the others, so only a mask with no chosen channel fades with it.
        let mut is_faded = plants.density_channel.is_none();
        let channel = match plants.density_channel {
            Some(Channel::Alpha) if raster.alpha_channel().is_none() => {
                return Err(Error::Invalid(format!("{name} has no alpha for `density_channel` to pick")));
            }
            Some(channel) => channel,
            None if alpha.is_some_and(|alpha| is_ink_on_clear_paper(&raster, alpha)) => {
                warnings.push(format!(
                    "{name} is black on clear white, and plants grow on the white; `density_channel` picks grey or alpha"
                ));
                is_faded = false;
                Channel::Grey
            }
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
        let fading = alpha.filter(|_| is_faded && channel != Channel::Alpha);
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

        let scale = plants.density_full.map_or_else(|| Scale::of(&raster, &values), Scale::plain);
        // With `count`, only the mask's proportions matter.
        let matters = |_: &String| scale.has_codes || scale.is_classes || plants.per_hectare.is_some();
        warnings.extend(scale.doubt.clone().filter(matters).map(|doubt| format!("{name} {doubt}")));
        for value in &mut values {
            *value = if scale.has_codes && *value > 100.5 { 0.0 } else { (*value / scale.full).min(1.0) };
        }
        let overlay = match Overlay::new(&raster, path, ground, warnings) {
            // Version 0.1 stretched every mask, and its scenes still open.
            Err(error) if plants.per_hectare.is_none() => {
                warnings.push(format!("{error}. It is stretched over the map instead"));
                Overlay::stretched(&raster)
            }
            overlay => overlay?,
        };
        Ok(Self { overlay, grid: Grid { size: raster.size, values } })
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

/// Its colours then say the opposite of its alpha.
fn is_ink_on_clear_paper(raster: &Raster, alpha: usize) -> bool {
    let paper = |pixel| if raster.value(pixel, alpha) == 0.0 { raster.full() } else { 0.0 };
    (0..raster.pixel_count()).all(|pixel| raster.rgb(pixel) == [paper(pixel); 3])
}

/// What a mask's values mean.
struct Scale {
    full: f32,
    /// Whether values over 100 stand for water, cloud or no data, as in maps of tree cover.
    has_codes: bool,
    is_classes: bool,
    doubt: Option<String>,
}

impl Scale {
    fn plain(full: f32) -> Self {
        Self { full, has_codes: false, is_classes: false, doubt: None }
    }

    fn of(raster: &Raster, values: &[f32]) -> Self {
        const KEY: &str = "`density_full` sets the value of full density";
        let (highest, white) = (values.iter().copied().fold(0.0, f32::max), raster.full());
        if highest <= 1.01 {
            return Self::plain(1.0);
        }
        if !raster.is_survey && white > 1.0 {
            let doubt =
                format!("reaches only {highest} of {white}; if that is percent, set `density_full = 100`");
            return Self { doubt: (highest <= 100.0).then_some(doubt), ..Self::plain(white) };
        }
        let mut is_used = [false; 257];
        values.iter().for_each(|&value| is_used[(value.ceil() as usize).min(256)] = true);
        let used = |range: RangeInclusive<usize>| range.filter(|&value| is_used[value]).count();
        let (percents, codes) = (used(1..=100), used(200..=255));
        // 255 alone may be white, as it is beside a grey or two.
        let has_codes = percents > 0
            && (1..=4).contains(&codes)
            && used(101..=199) + used(256..=256) == 0
            && (highest < 255.0 || codes > 1 || percents >= 8 || used(2..=100) == 0);
        let top = values.iter().copied().filter(|&value| !has_codes || value <= 100.0).fold(0.0, f32::max);
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        // Land cover has a few arbitrary numbers, where percent cover has many, or round ones.
        let is_round = (1..=100).all(|value| !is_used[value] || value % 5 == 0);
        let is_classes = is_whole && top <= 100.0 && (2..=16).contains(&percents) && !is_round;
        let full = match top {
            ..=1.01 => 1.0,
            ..=20.0 if is_classes || percents == 1 && !is_round => top,
            ..=100.5 => 100.0,
            _ if white == 255.0 => white,
            _ => top,
        };
        let doubt = if is_classes {
            Some(format!(
                "has only {percents} values, which may be classes, and are read as densities out of {full}; {KEY}"
            ))
        } else {
            has_codes
                .then(|| format!("is read as cover out of {full}, with values from 200 up as bare; {KEY}"))
        };
        Self { full, has_codes, is_classes, doubt }
    }
}

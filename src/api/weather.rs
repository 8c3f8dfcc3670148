use std::time::Duration;

use glam::{Vec2, Vec3, Vec4};

use super::Forest;
use crate::base::error::{Error, Result, check_range};
use crate::render::Wind;
use crate::render::embedded::lighting::{self, Daylight};

/// Frames are kept as half floats, which end at 65,504.
const BRIGHTEST: f32 = 10_000.0;

/// How fog thickens with the distance from the eye.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Fog {
    /// No fog.
    Clear,
    /// It hides nothing at the first distance, and all at the second.
    Linear(f32, f32),
    /// It lets `exp(-density * distance)` through.
    Exponential(f32),
    /// It lets `exp(-(density * distance)²)` through.
    ExponentialSquared(f32),
}

fn light(name: &str, colour: [f32; 3]) -> Result<Vec3> {
    colour.into_iter().try_for_each(|part| check_range(name, part, 0.0..=BRIGHTEST)).map(|()| colour.into())
}

/// A light is the linear RGB that a white, matt surface has when it faces that light, after your exposure.
/// A sun of `E` lux is `E / π` times the exposure. Changes show in the next frame.
impl Forest {
    /// Sets the sun and the ambient light to those of a clear day. The sun rises at 6 in +X, stands toward
    /// +Z at 12 and sets at 18.
    pub fn set_hour(&mut self, hour: f32) -> Result<()> {
        check_range("hour", hour, 0.0..=24.0)?;
        self.weather.daylight = Daylight::at(hour);
        Ok(())
    }

    /// Sets the direction toward the sun, and its light.
    pub fn set_sun(&mut self, toward_sun: [f32; 3], colour: [f32; 3]) -> Result<()> {
        let no_direction =
            || Error::Invalid(format!("`toward_sun` is {toward_sun:?}, which is no direction"));
        let direction = Vec3::from(toward_sun).try_normalize().ok_or_else(no_direction)?;
        let daylight = &mut self.weather.daylight;
        (daylight.sun_light, daylight.direction) = (light("sun's light", colour)?, direction);
        Ok(())
    }

    /// Sets the ambient light from above and from below. The crowns hide some of it from what is under them.
    pub fn set_ambient(&mut self, sky: [f32; 3], ground: [f32; 3]) -> Result<()> {
        let daylight = &mut self.weather.daylight;
        (daylight.sky_light, daylight.ground_light) =
            (light("sky's light", sky)?, light("ground's light", ground)?);
        daylight.sky_tilt = Vec3::ZERO;
        Ok(())
    }

    /// Sets the fog, which is at first clear. The colour is a light, and its alpha is the most that it hides.
    pub fn set_fog(&mut self, fog: Fog, [red, green, blue, alpha]: [f32; 4]) -> Result<()> {
        check_range("fog's alpha", alpha, 0.0..=1.0)?;
        let colour: Vec4 = light("fog's colour", [red, green, blue])?.extend(alpha);
        let density = |per_m: f32| check_range("fog's density", per_m, 0.0..=1e3).map(|()| per_m);
        let (ramp, densities) = match fog {
            Fog::Clear => (Vec2::ZERO, Vec2::ZERO),
            Fog::Linear(start_m, end_m) => {
                check_range("fog's start", start_m, -1e9..=1e9).and(check_range(
                    "fog's end",
                    end_m,
                    start_m..=1e9,
                ))?;
                (Vec2::new(-start_m, 1.0) / (end_m - start_m).max(1e-3), Vec2::ZERO)
            }
            Fog::Exponential(per_m) => (Vec2::ZERO, Vec2::X * density(per_m)?),
            Fog::ExponentialSquared(per_m) => (Vec2::ZERO, Vec2::Y * density(per_m)?),
        };
        self.weather.fog = lighting::Fog { colour, ramp, densities };
        Ok(())
    }

    /// Sets the way that the wind blows, along X and Z, and its strength: 0 is calm, 1 a fresh breeze and 3
    /// the most. Gusts are laid out along the wind, so turning it makes them race across a wide forest.
    pub fn set_wind(&mut self, direction: [f32; 2], strength: f32) -> Result<()> {
        check_range("wind's strength", strength, 0.0..=3.0)?;
        let no_direction =
            || Error::Invalid(format!("the wind's direction is {direction:?}, which is no direction"));
        self.weather.wind =
            Wind { strength, direction: Vec2::from(direction).try_normalize().ok_or_else(no_direction)? };
        Ok(())
    }

    /// Sets the wind's clock.
    pub fn set_time(&mut self, time: Duration) {
        self.time_s = time.as_secs_f32();
    }
}

//! Files hold sRGB colours; everything else works in linear light.

use glam::Vec3;

pub fn linear_from_srgb(srgb: Vec3) -> Vec3 {
    srgb.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}

pub fn linear_from_bytes(srgb: [u8; 3]) -> Vec3 {
    linear_from_srgb(Vec3::from(srgb.map(f32::from)) / 255.0)
}

pub fn bytes_from_linear(linear: Vec3) -> [u8; 3] {
    let encode = |c: f32| if c <= 0.003_130_8 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 };
    linear.to_array().map(|c| byte_from_unit(encode(c)))
}

pub fn byte_from_unit(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

/// A linear colour. Files give it in sRGB, as `"#rrggbb"` or as `[r, g, b]` from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(try_from = "Spelling")]
pub struct Colour(pub Vec3);

impl Colour {
    pub fn hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self(linear_from_bytes([red, green, blue]))
    }
}

#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "a colour is written \"#rrggbb\" or [r, g, b]")]
enum Spelling {
    Hex(String),
    Channels([f32; 3]),
}

impl TryFrom<Spelling> for Colour {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Hex(text) => text
                .strip_prefix('#')
                .filter(|digits| digits.len() == 6)
                .and_then(|digits| u32::from_str_radix(digits, 16).ok())
                .map(Self::hex)
                .ok_or(format!("\"{text}\" is not a colour of the form \"#rrggbb\"")),
            Spelling::Channels(rgb) if rgb.iter().all(|c| (0.0..=1.0).contains(c)) => {
                Ok(Self(linear_from_srgb(rgb.into())))
            }
            Spelling::Channels(_) => Err("colour channels run from 0 to 1".into()),
        }
    }
}

//! The statements of an MTL file that a matt plant needs. Exporters write many odd lines, so one that
//! cannot be read is skipped, and costs no other.

use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec3};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Map {
    pub file: String,
    /// Of the texture coordinates, from the options `-s` and `-o`.
    pub transform: Affine2,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mtl {
    pub colour: Option<Vec3>,
    pub opacity: Option<f32>,
    pub colour_map: Option<Map>,
    pub opacity_map: Option<Map>,
    pub normal_map: Option<Map>,
    pub bump_map: Option<Map>,
    /// The first line that was skipped, of those that would have shown.
    pub unreadable: Option<String>,
}

/// The first word, and the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim_start())
}

fn number(word: &str) -> Option<f32> {
    word.replace(',', ".").parse().ok().filter(|number: &f32| number.is_finite())
}

/// Options such as `-bm 0.5` or `-s 2 2 1`, and then a file's name, which may have spaces.
fn map(mut text: &str) -> Option<Map> {
    let (mut scale, mut offset) = (Vec2::ONE, Vec2::ZERO);
    while let (option, mut rest) = split_word(text)
        && option.starts_with('-')
        && !rest.is_empty()
    {
        let most = match option {
            "-s" | "-o" | "-t" => 3,
            "-mm" => 2,
            _ => 1,
        };
        for index in 0..most {
            let (word, after) = split_word(rest);
            match (option, number(word)) {
                (_, None) if index > 0 => break,
                ("-s", Some(value)) if index < 2 => scale[index] = value,
                ("-o", Some(value)) if index < 2 => offset[index] = value,
                _ => {}
            }
            rest = after;
        }
        text = rest;
    }
    let transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
    Some(Map { file: text.trim_matches('"').into(), transform }).filter(|map| !map.file.is_empty())
}

/// Adds the file's materials, by name.
pub fn parse(text: &str, materials: &mut HashMap<String, Mtl>) {
    let mut current = None;
    for line in text.lines() {
        let (keyword, rest) = split_word(line);
        if keyword.eq_ignore_ascii_case("newmtl") {
            current = Some(materials.entry(rest.into()).or_default());
        }
        let Some(material) = &mut current else { continue };
        let numbers = || rest.split_whitespace().filter(|&it| it != "-halo").map_while(number);
        match keyword.to_ascii_lowercase().as_str() {
            "kd" => match numbers().collect::<Vec<_>>()[..] {
                [grey] => material.colour = Some(Vec3::splat(grey)),
                [red, green, blue, ..] => material.colour = Some(Vec3::new(red, green, blue)),
                _ => material.unreadable = Some(line.trim().into()),
            },
            "d" => material.opacity = numbers().next(),
            "map_kd" => material.colour_map = map(rest),
            "map_d" => material.opacity_map = map(rest),
            "norm" | "map_kn" => material.normal_map = map(rest),
            "map_bump" | "bump" => material.bump_map = map(rest),
            _ => {}
        }
    }
}

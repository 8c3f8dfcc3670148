//! Release 0.1's flags, JSON keys and files still work. See `tests/release-0.1/README.md`.

use std::path::PathBuf;

use glam::{Vec2, Vec3};

use super::*;

fn released() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release-0.1")
}

fn read(name: &str) -> String {
    std::fs::read_to_string(released().join(name)).unwrap()
}

/// Every value that is not a list or an object, with its JSON pointer.
fn leaves(value: &Value) -> Vec<(String, &Value)> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(list) => list.iter().enumerate().map(|(at, child)| (at.to_string(), child)).collect(),
        _ => return vec![(String::new(), value)],
    };
    children
        .into_iter()
        .flat_map(|(key, child)| {
            leaves(child).into_iter().map(move |(rest, leaf)| (format!("/{key}{rest}"), leaf))
        })
        .collect()
}

fn assert_has_every_key(new: &Value, old: &Value) {
    let kind = |value: &Value| (std::mem::discriminant(value), value.is_u64());
    for (pointer, value) in leaves(old) {
        assert_eq!(new.pointer(&pointer).map(kind), Some(kind(value)), "{pointer} was {value}");
    }
}

#[test]
fn every_flag_is_still_there() {
    for line in read("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = succeeds(&released(), &format!("{command} --help"));
        for flag in flags.split(' ') {
            assert!(help.split([' ', ',', '\n']).any(|word| word == flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn reports_keep_their_keys_and_files_grow_the_same_plants() {
    for line in read("reports.jsonl").lines() {
        let record: Value = serde_json::from_str(line).unwrap();
        let (command, old) = (record["command"].as_str().unwrap(), &record["report"]);
        let new = json(&released(), command);
        assert_has_every_key(&new, old);
        let kept: &[&str] = match command.split(' ').next() {
            Some("grow") => &["modules", "segments", "stems", "leaves", "length", "bounds", "final_age"],
            Some("bench") => &["trees", "unique_plants"],
            _ => &[],
        };
        for key in kept {
            for ((_, new), (_, old)) in leaves(&new[key]).into_iter().zip(leaves(&old[key])) {
                assert!((number(new) - number(old)).abs() < 1e-3, "{command}: {key} was {old}, and is {new}");
            }
        }
        if command == "list" {
            for key in ["plants", "scenes"] {
                let [old, new] = [old, &new].map(|list| list[key].as_array().unwrap());
                assert!(old.iter().all(|name| new.contains(name)), "{new:?}");
            }
        }
    }
}

#[test]
fn the_scene_shows_the_same_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grove.png");
    let output = wildwood(&released(), "render grove.toml --size 256x144 --samples 32 -o")
        .arg(&path)
        .output()
        .unwrap();
    assert!(output.status.success() && !text(&output.stderr).contains("warning"), "{}", text(&output.stderr));
    // The light and the clouds may change. So the land alone is compared, by where it is light and dark.
    let [new, old] = [path, released().join("grove.png")].map(|path| image::open(path).unwrap().into_luma8());
    let land = |picture: &image::GrayImage, left: u32| {
        let blocks =
            image::imageops::thumbnail(&*image::imageops::crop_imm(picture, left, 56, 248, 88), 62, 22);
        let mean = blocks.iter().map(|&it| f32::from(it)).sum::<f32>() / blocks.len() as f32;
        blocks.iter().map(|&it| f32::from(it) - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let [in_place, shifted] = [0, 4].map(|left| {
        let (new, old) = (land(&new, left), land(&old, 0));
        dot(&new, &old) / (dot(&new, &new) * dot(&old, &old)).sqrt()
    });
    assert!(in_place > 0.95 && shifted < 0.95, "{in_place} and {shifted}");
}

/// Reads an atlas as `docs/atlas.md` describes it. Returns the layout, and for each sheet the mean
/// position of the surface that it shows.
fn open_atlas(folder: &Path) -> (Value, Vec<Vec3>) {
    let layout: Value = serde_json::from_slice(&std::fs::read(folder.join("atlas.json")).unwrap()).unwrap();
    let pair = |value: &Value| serde_json::from_value::<glam::UVec2>(value.clone()).unwrap();
    let [colour, normal, _] = ["colour", "normal", "foliage"].map(|key| {
        let names = layout[key].as_array().unwrap().iter();
        let mut mips: Vec<_> =
            names.map(|name| image::open(folder.join(name.as_str().unwrap())).unwrap()).collect();
        for (mip, image) in mips.iter().enumerate() {
            assert_eq!([image.width(), image.height()], (pair(&layout["size"]) >> mip as u32).to_array());
        }
        mips.swap_remove(0).into_rgba32f()
    });
    let sheets = layout["section_levels"].as_array().unwrap().iter().chain([&layout["impostor"]]);
    let centres = sheets.map(|sheet| {
        let (mut sum, mut coverage) = (Vec3::ZERO, 0.0);
        for tile in sheet["tiles"].as_array().unwrap() {
            let [centre, right, up, toward_eye] = ["centre", "right", "up", "toward_eye"]
                .map(|key| serde_json::from_value::<Vec3>(tile[key].clone()).unwrap());
            let (origin, size) = (pair(&tile["origin"]), pair(&tile["size"]));
            for offset in (0..size.y).flat_map(|y| (0..size.x).map(move |x| glam::UVec2::new(x, y))) {
                let texel: (u32, u32) = (origin + offset).into();
                let place = ((offset.as_vec2() + 0.5) / size.as_vec2() - 0.5) * Vec2::new(2.0, -2.0);
                let depth = 2.0 * normal[texel][3] - 1.0;
                sum += colour[texel][3] * (centre + place.x * right + place.y * up + depth * toward_eye);
                coverage += colour[texel][3];
            }
        }
        sum / coverage
    });
    let centres = centres.collect();
    (layout, centres)
}

#[test]
fn one_reader_finds_the_same_plant_in_the_released_atlas_and_in_a_new_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut bake = wildwood(&released(), "bake shrub.lsys --section-size 32 --tile-size 16 --views 3 -o");
    assert!(bake.arg(folder.path()).output().unwrap().status.success());
    let [(new, new_centres), (old, old_centres)] = [folder.path(), &released().join("atlas")].map(open_atlas);
    assert_has_every_key(&new, &old);
    assert_eq!([&new["version"], &old["version"]], [1, 1]);
    for (new, old) in new_centres.into_iter().zip(old_centres) {
        assert!(new.distance(old) < 0.02 && (1.0..3.0).contains(&old.y), "{new} and {old}");
    }
}

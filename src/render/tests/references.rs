//! Small pictures, compared with those in `tests/references`. `scripts/renew-references` writes them anew.

use std::path::PathBuf;

use super::*;
use crate::base::picture_error::flip_errors;

const SIZE: UVec2 = UVec2::new(256, 144);
/// Drivers round differently, and so dither differently. This many samples average most of that away.
const SAMPLES: u32 = 32;
/// Limits on the mean FLIP error: of the whole picture, and of its worst block, which catches a small fault.
/// lavapipe and SwiftShader differ by up to 0.030 and 0.077. The faults in the last test start at 0.18 a block.
const MAX_MEAN_ERROR: f32 = 0.035;
const MAX_BLOCK_ERROR: f32 = 0.1;
const BLOCK_SIDE: u32 = 16;

const SHORE: &str = "seed = 3
    terrain = { size = 500, height = 40, landform = 'island', water = 6 }
    plants = [
        { species = 'spruce', count = 900, variants = 1, spacing = 5, above_water = [1, 100], scale = [0.5, 0.8] },
        { species = 'honda', count = 300, variants = 1, spacing = 4 },
    ]
    cameras.inside = { position = [0, 1.7, 30], look_at = [10, 4, 0], above_ground = true, clearing = 7 }
    cameras.above = { position = [60, 110, 260], look_at = [0, 10, 40] }
    cameras.offshore = { position = [215, 10, 40], look_at = [0, 22, 0] }
    path.seconds = 2
    path.points = [
        { position = [0, 1.7, 34], look_at = [0, 4, 0], above_ground = true },
        { position = [0, 1.7, 28], look_at = [14, 4, 0], above_ground = true },
    ]";

const MOUNTAINS: &str = "seed = 11
    terrain = { size = 3000, height = 700, landform = 'valley', water = 25, snow = 450 }
    sky.hour = 15
    plants = [{ species = 'spruce', count = 30000, variants = 1, altitude = [0, 380] }]
    cameras.ridge = { position = [350, 260, -300], look_at = [-500, 230, 200] }";

/// The filter is fixed, because it otherwise depends on the adapter.
fn settings() -> Settings {
    Settings { filter: Some(Filter::Bilinear), ..Settings::default() }
}

fn still(renderer: &mut Renderer, camera: &str, time_s: f32) -> RgbaImage {
    renderer.still(&Shot { time_s, ..shot_from(renderer, camera) }, SIZE, Some(SAMPLES), drop).unwrap()
}

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/references/{name}.png"))
}

fn compare(name: &str, picture: &RgbaImage) -> Result<(), String> {
    let reference =
        image::open(path_of(name)).map_err(|error| format!("no reference for {name}: {error}"))?.into_rgba8();
    if reference.dimensions() != picture.dimensions() {
        return Err(format!("the reference for {name} has another size"));
    }
    let errors = flip_errors(&reference, picture);
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let mut blocks = std::collections::HashMap::<_, f32>::new();
    for (x, y, error) in errors.enumerate_pixels() {
        *blocks.entry((x / BLOCK_SIDE, y / BLOCK_SIDE)).or_default() += error[0] / BLOCK_SIDE.pow(2) as f32;
    }
    let worst = blocks.into_values().fold(0.0, f32::max);
    let report = format!("{name}: mean FLIP {mean:.4}, worst block {worst:.4}");
    println!("{report}");
    if mean <= MAX_MEAN_ERROR && worst <= MAX_BLOCK_ERROR { Ok(()) } else { Err(report) }
}

fn is_renewing() -> bool {
    std::env::var_os("WILDWOOD_RENEW_REFERENCES").is_some()
}

fn assert_match(pictures: &[(&str, RgbaImage)]) {
    for (name, picture) in pictures {
        keep(&format!("reference-{name}"), picture);
        if is_renewing() {
            image::DynamicImage::from(picture.clone()).into_rgb8().save(path_of(name)).unwrap();
        }
    }
    let faults: Vec<String> =
        pictures.iter().filter_map(|(name, picture)| compare(name, picture).err()).collect();
    assert!(faults.is_empty(), "{}\nIf the change is meant, run scripts/renew-references", faults.join("\n"));
}

#[test]
fn a_wood_from_inside_from_above_and_across_water() {
    let mut renderer = scene_renderer(SHORE, settings());
    let [inside, above, offshore] =
        ["inside", "above", "offshore"].map(|camera| still(&mut renderer, camera, 0.0));
    renderer.set_hour(17.4);
    let sunset = still(&mut renderer, "offshore", 0.0);
    assert_match(&[("wood-inside", inside), ("wood-above", above), ("water", offshore), ("sunset", sunset)]);
}

#[test]
fn mountains_with_specks_snow_and_far_shadows() {
    assert_match(&[("mountains", still(&mut scene_renderer(MOUNTAINS, settings()), "ridge", 0.0))]);
}

fn birch_in_a_gale(lod: Lod, time_s: f32) -> RgbaImage {
    let scene = "terrain = { size = 100, height = 0 }
        sky.wind = 3
        plants = [{ species = 'birch', positions = [[0, 0]] }, { species = 'palm', positions = [[14, 0]] }]
        cameras.side = { position = [6, 3, 27], look_at = [6, 8, 0], fov = 42 }";
    still(&mut scene_renderer(scene, Settings { lod, ..settings() }), "side", time_s)
}

#[test]
fn every_kind_of_level_in_a_gale() {
    let levels =
        [("gale-mesh", Lod::Mesh), ("gale-sections", Lod::Sections(2)), ("gale-impostor", Lod::Impostor)];
    assert_match(&levels.map(|(name, lod)| (name, birch_in_a_gale(lod, 2.0))));
}

/// The last of 24 real-time frames along the path, which TAA has carried through a step and a turn.
fn in_motion(renderer: &mut Renderer) -> (RgbaImage, Shot) {
    let shots: Vec<_> = (0..24).map(|frame| Shot::on_path(&renderer.world, frame as f32 / 30.0)).collect();
    // Streaming depends on timing, so every level is built beforehand.
    shots.iter().for_each(|shot| renderer.build_all_blocking(shot, SIZE, drop).unwrap());
    let frames = shots
        .iter()
        .map(|shot| (scaled_frame(renderer, shot, SIZE, renderer.usual_scale(), Duration::ZERO), *shot));
    frames.reduce(|_, last| last).unwrap()
}

#[test]
fn a_moving_picture_keeps_up_with_its_camera() {
    let mut renderer = scene_renderer(SHORE, settings());
    let (moving, last) = in_motion(&mut renderer);
    let before = Shot::on_path(&renderer.world, last.time_s - 1.0 / 30.0);
    let [error, error_to_the_frame_before] = [last, before]
        .map(|shot| mean_flip(&renderer.still(&shot, SIZE, Some(SAMPLES), drop).unwrap(), &moving));
    assert!(error < error_to_the_frame_before, "{error} and {error_to_the_frame_before}");
    assert_match(&[("motion", moving)]);
}

#[test]
fn a_missing_reference_and_wrong_pictures_fail() {
    // The references are being written by the other tests.
    if is_renewing() {
        return;
    }
    let right = image::open(path_of("wood-inside")).unwrap().into_rgba8();
    assert!(compare("wood-inside", &right).is_ok());
    assert!(compare("none", &right).unwrap_err().contains("no reference for none"));

    let mut holed = right.clone();
    image::imageops::replace(&mut holed, &RgbaImage::from_pixel(6, 6, [150, 190, 240, 255].into()), 120, 100);
    let drawn_with = |settings| still(&mut scene_renderer(SHORE, settings), "inside", 0.0);
    let wrong = [
        ("a small hole", "wood-inside", holed),
        ("a blur", "wood-inside", image::imageops::blur(&right, 1.0)),
        ("no shadows", "wood-inside", drawn_with(Settings { shadows: false, ..settings() })),
        ("no grass", "wood-inside", drawn_with(Settings { grass: false, ..settings() })),
        ("another moment of the wind", "gale-mesh", birch_in_a_gale(Lod::Mesh, 2.5)),
    ];
    for (fault, name, picture) in wrong {
        assert!(compare(name, &picture).is_err(), "{fault} passes");
    }
}

//! Scenes whose right picture follows from geometry, and so needs no reference.

use glam::Vec2;

use super::*;
use crate::base::picture_error::edge_detail;

fn plain() -> Settings {
    Settings { grass: false, variation: false, ..Settings::default() }
}

fn grey(picture: &RgbaImage, x: u32, y: u32) -> f32 {
    picture[(x, y)].0[..3].iter().map(|&part| f32::from(part)).sum::<f32>() / 3.0
}

#[test]
fn a_poles_shadow_has_the_right_length_and_direction_in_every_cascade() {
    // Where the shadow of a pole 1 m tall ends, along X and Z, at an equinox 38° north of the equator.
    // It is tan 38° to the north, and cot(15° for each hour since sunrise) / cos 38° to the west.
    let tips =
        [(9.0, Vec2::new(-1.269, -0.781)), (12.0, Vec2::new(0.0, -0.781)), (14.0, Vec2::new(0.733, -0.781))];
    const SIDE: u32 = 256;
    // The cascade follows from the distance to the eye.
    for eye_m in [10.0, 38.0, 130.0] {
        let pole_m = 0.25 * eye_m;
        let scene = "terrain = { size = 400, height = 0 }\nsky.wind = 0\nplants = [{ species = 'pole', positions = [[0, 0]] }]";
        let pole = format!("axiom: !({})F({pole_m})", 0.08 * pole_m);
        let [mut shaded, mut unshaded] = [true, false]
            .map(|shadows| grammar_renderer(scene, &pole, Settings { shadows, lod: Lod::Mesh, ..plain() }));
        // From straight above, +X is to the right and +Z is down.
        let camera = Camera::looking_at(Vec3::Y * eye_m, Vec3::ZERO, 2.0 * 0.4f32.atan().to_degrees());
        let on_ground =
            |x: u32, y: u32| ((Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32 - 0.5) * 0.8 * eye_m;

        for (hour, tip) in tips {
            let [with, without] = [&mut shaded, &mut unshaded].map(|renderer| {
                renderer.set_hour(hour);
                picture(renderer, camera, UVec2::splat(SIDE), Some(16))
            });
            keep(&format!("pole-{eye_m}-{hour}"), &with);
            let pixels =
                with.enumerate_pixels().filter(|&(x, y, _)| grey(&with, x, y) < 0.8 * grey(&without, x, y));
            let shadow: Vec<Vec2> = pixels.map(|(x, y, _)| on_ground(x, y) / pole_m).collect();
            let direction = shadow.iter().sum::<Vec2>().normalize();
            let length = shadow.iter().map(|point| point.dot(direction)).fold(0.0, f32::max);
            let (angle_deg, length_error) =
                (direction.angle_to(tip).to_degrees(), length / tip.length() - 1.0);
            println!("{eye_m} m at {hour}: {angle_deg:.2}°, {:.1}%", 100.0 * length_error);
            assert!(
                angle_deg.abs() < 1.0 && length_error.abs() < 0.07,
                "from {eye_m} m at {hour}: {angle_deg}°, {length_error}"
            );
        }
    }
}

#[test]
fn the_sky_shows_from_under_water() {
    let mut renderer =
        scene_renderer("terrain = { size = 200, height = 0, water = 6 }\nsky.clouds = 0", plain());
    let [below, above] = [3.0, 9.0].map(|eye_m| {
        let camera = Camera::looking_at(Vec3::Y * eye_m, Vec3::new(0.0, 100.0, -100.0), 40.0);
        grey(&picture(&mut renderer, camera, UVec2::splat(64), Some(1)), 32, 32)
    });
    assert!(above > 50.0 && (below - above).abs() < 5.0, "{below} from below, and {above} from above");
}

#[test]
fn still_water_mirrors_a_ridge() {
    // A ridge along X, 200 m from the eye. Its crest stands 50 m above the water on the left and 25 m on the right.
    const EYE_M: f32 = 8.0;
    const DISTANCE_M: f32 = 200.0;
    const FOCAL_PX: f32 = 300.0;
    let folder = tempfile::tempdir().unwrap();
    let map = image::ImageBuffer::from_fn(257, 257, |x, z| {
        let crest_m = if x < 128 { 60.0 } else { 35.0 };
        // Its top is flat, because the terrain's mesh would cut a sharp crest short.
        let share = (1.0 - (z.abs_diff(72) as f32 - 6.0) / 20.0).clamp(0.0, 1.0);
        image::Luma([(crest_m * share / 60.0 * 65535.0) as u16])
    });
    let path = folder.path().join("ridge.png");
    map.save(&path).unwrap();
    let scene = format!(
        "terrain = {{ size = 512, height = 60, water = 10, heightmap = {path:?} }}
        sky = {{ wind = 0, clouds = 0, hour = 7.5 }}"
    );
    let size = UVec2::new(320, 240);
    let eye = Vec3::new(0.0, 10.0 + EYE_M, DISTANCE_M - 100.0);
    let camera =
        Camera::looking_at(eye, eye - Vec3::Z, 2.0 * (0.5 * size.y as f32 / FOCAL_PX).atan().to_degrees());
    let picture = picture(&mut scene_renderer(&scene, plain()), camera, size, Some(32));
    keep("mirror", &picture);

    // The sky, and its mirror image, are far bluer than the land.
    let blueness = |x: u32, y: u32| {
        let pixels = (x - 20..x + 20).map(|x| picture[(x, y)].0.map(f32::from));
        pixels.map(|[red, _, blue, _]| blue - red).sum::<f32>() / 40.0
    };
    for (x, crest_m) in [(80, 50.0), (240, 25.0)] {
        let row_of = |height_m: f32| 0.5 * size.y as f32 - FOCAL_PX * (height_m - EYE_M) / DISTANCE_M;
        let step = |y: &u32| blueness(x, y + 2) - blueness(x, y - 2);
        let skyline = (2..size.y / 2).min_by(|a, b| step(a).total_cmp(&step(b))).unwrap();
        let below_shore = row_of(0.0) as u32 + 10..size.y - 2;
        let mirrored = below_shore.max_by(|a, b| step(a).total_cmp(&step(b))).unwrap();
        for (found, wanted) in [(skyline, row_of(crest_m)), (mirrored, row_of(-crest_m))] {
            assert!(
                (found as f32 - wanted).abs() < 3.0,
                "the {crest_m} m crest is in row {found}, not {wanted}"
            );
        }
    }
}

#[test]
fn with_no_wind_nothing_moves_and_with_wind_everything_does() {
    // The top of the picture is sky with clouds, the middle has trees and grass, and the bottom is water.
    let scene = |wind: f32| {
        format!(
            "seed = 3
            terrain = {{ size = 300, height = 25, landform = 'island', water = 4 }}
            sky = {{ wind = {wind}, clouds = 0.6 }}
            plants = [{{ species = 'honda', count = 1000, variants = 1 }}]
            cameras.offshore = {{ position = [112, 7, 0], look_at = [0, 9, 0] }}"
        )
    };
    let change_by_thirds = |wind: f32, quality| {
        let mut renderer = scene_renderer(&scene(wind), Settings { quality, ..Settings::default() });
        let [early, late] = [0.0, 7.3].map(|time_s| {
            renderer.still(&Shot { time_s, ..shot_from(&renderer, "offshore") }, SIZE, Some(1), drop).unwrap()
        });
        keep(&format!("wind-{wind}"), &late);
        let third = |picture: &image::RgbaImage, index: u32| {
            image::imageops::crop_imm(picture, 0, 60 * index, SIZE.x, 60).to_image()
        };
        [0, 1, 2].map(|index| mean_difference(&third(&early, index), &third(&late, index)))
    };
    // At high quality the shadows sway too.
    assert_eq!(change_by_thirds(0.0, crate::render::Quality::High), [0.0; 3]);
    let changes = change_by_thirds(0.5, crate::render::Quality::Medium);
    assert!(changes.iter().all(|&change| change > 0.2), "{changes:?}");
}

#[test]
fn wind_bends_a_pole_downwind_and_leaves_its_foot() {
    let columns = |wind: f32| {
        let scene = format!(
            "terrain.height = 0\nsky.wind = {wind}\nplants = [{{ species = 'pole', positions = [[0, 0]] }}]"
        );
        let settings = Settings { plants_only: true, lod: Lod::Mesh, ..plain() };
        let camera = Camera::looking_at(Vec3::new(0.0, 5.0, 30.0), Vec3::Y * 5.0, 20.0);
        let picture = picture(
            &mut grammar_renderer(&scene, "axiom: !(0.3)F(10)", settings),
            camera,
            UVec2::splat(200),
            Some(4),
        );
        [12, 190].map(|y| {
            let alpha = |x: u32| f32::from(picture[(x, y)][3]);
            (0..200).map(|x| x as f32 * alpha(x)).sum::<f32>() / (0..200).map(alpha).sum::<f32>()
        })
    };
    let ([calm_top, calm_foot], [top, foot]) = (columns(0.0), columns(2.0));
    assert!(
        (calm_top - calm_foot).abs() < 0.3 && (foot - calm_foot).abs() < 0.5,
        "{calm_top}, {calm_foot}, {foot}"
    );
    assert!(top > calm_top + 2.0, "the wind blows toward +X, but the top is at {top}");
}

#[test]
fn hardware_filters_anisotropically_and_that_keeps_the_ground_sharp_at_a_grazing_angle() {
    use wgpu::DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other};
    assert_eq!([DiscreteGpu, IntegratedGpu, Other].map(Filter::for_adapter), [Filter::Anisotropic(8); 3]);
    assert_eq!(Filter::for_adapter(Cpu), Filter::Bilinear);

    let [bilinear, anisotropic] = [Filter::Bilinear, Filter::Anisotropic(8)].map(|filter| {
        let mut renderer = scene_renderer("terrain.height = 0", Settings { filter: Some(filter), ..plain() });
        let camera = Camera::looking_at(Vec3::Y * 1.7, Vec3::new(0.0, 0.0, -14.0), 10.0);
        let picture = picture(&mut renderer, camera, SIZE, Some(1));
        keep(&format!("filter-{filter:?}"), &picture);
        edge_detail(&picture)
    });
    assert!(anisotropic > 1.3 * bilinear, "{anisotropic} and {bilinear}");
}

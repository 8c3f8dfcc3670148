//! Each part of the lighting, in a scene that shows it alone.

use super::*;
use crate::render::Quality;
use crate::render::lighting::DeferredLighting;

fn brightness(colour: Vec3) -> f32 {
    colour.element_sum() / 3.0
}

#[test]
fn the_ground_darkens_where_a_trunk_meets_it() {
    // Before sunrise, all the light is the sky's.
    let scene = "terrain.height = 0\nsky = { clouds = 0, hour = 5.8 }\nplants = [{ species = 'pole', positions = [[0, 0]] }]";
    let [without, with] = [Quality::Low, Quality::Medium].map(|quality| {
        let settings = Settings { quality, grass: false, shadows: false, ..Settings::default() };
        let camera = Camera::looking_at(Vec3::new(0.0, 2.0, 6.0), Vec3::Z * 0.4, 40.0);
        picture(&mut grammar_renderer(scene, "axiom: !(0.8)F(2.5)", settings), camera, SIZE, Some(16))
    });
    keep("contact", &with);
    let share = |columns| {
        let [with, without] =
            [&with, &without].map(|it| brightness(colour_within(it, columns, [0.51, 0.53])));
        with / without
    };
    assert!(
        share([0.48, 0.52]) < 0.94 && share([0.1, 0.2]) > 0.96,
        "{} and {}",
        share([0.48, 0.52]),
        share([0.1, 0.2])
    );
}

#[test]
fn a_backlit_leaf_glows_as_its_material_says() {
    let backlit = |translucency: f32| {
        let grammar = format!("material leaf: translucency = {translucency}\naxiom: f(1) ~(leaf, 2)");
        let scene = "terrain.height = 0\nsky = { hour = 12, wind = 0 }\nplants = [{ species = 'leaf', positions = [[0, 0]] }]";
        [Lod::Mesh, Lod::Impostor].map(|lod| {
            let settings = Settings { lod, plants_only: true, shadows: false, ..Settings::default() };
            let camera = Camera::looking_at(Vec3::new(0.0, -1.0, -6.0), Vec3::Y * 2.0, 30.0);
            area_and_colour(&picture(&mut grammar_renderer(scene, &grammar, settings), camera, SIZE, Some(4)))
                .1
                .y
        })
    };
    let (opaque, thin) = (backlit(0.0), backlit(0.5));
    assert!((0..2).all(|level| thin[level] > 1.25 * opaque[level]), "{opaque:?} and {thin:?}");
}

#[test]
fn at_medium_a_crowns_shadow_sways_and_that_of_the_trunks_foot_stays() {
    // At noon the shadow points north, which is up the picture. The tree itself is out of sight.
    let scene = "terrain.height = 0\nsky = { hour = 12, wind = 2, clouds = 0 }\nplants = [{ species = 'pole', positions = [[0, 0]] }]";
    let mut renderer = grammar_renderer(
        scene,
        "axiom: !(0.4)F(14)",
        Settings { grass: false, variation: false, ..Settings::default() },
    );
    let mut range_m = |north_m: f32| {
        let places = [0.0, 1.5, 3.0, 4.5].map(|time_s| {
            let shot = Shot { camera: looking_down(Vec3::new(0.0, 1.0, -north_m), 110.0), time_s };
            let picture = renderer.still(&shot, UVec2::splat(128), Some(4), drop).unwrap();
            let dark: Vec<u32> = (0..128).filter(|&x| picture[(x, 64)][1] < 75).collect();
            dark.iter().sum::<u32>() as f32 / dark.len() as f32 / 128.0 * 2.86
        });
        places.into_iter().fold(f32::MIN, f32::max) - places.into_iter().fold(f32::MAX, f32::min)
    };
    let (foot_m, crown_m) = (range_m(0.9), range_m(9.0));
    assert!(foot_m.abs() < 0.03 && crown_m > 0.15, "{foot_m} and {crown_m}");
}

#[test]
fn clouds_shade_their_share_of_the_land_and_leave_the_camera_in_the_sun() {
    let seen = |clouds: f32| {
        let scene = format!(
            "terrain = {{ size = 9000, height = 0 }}\nsky = {{ clouds = {clouds}, visibility = 1e7 }}"
        );
        let mut renderer = scene_renderer(&scene, Settings::default());
        let picture =
            picture(&mut renderer, looking_down(Vec3::Y * 6000.0, 70.0), UVec2::splat(128), Some(4));
        keep(&format!("clouds-{clouds}"), &picture);
        let is_shaded = |pixel: &image::Rgba<u8>| pixel[1] < 95;
        (
            picture.pixels().filter(|it| is_shaded(it)).count() as f32 / 128f32.powi(2),
            is_shaded(&picture[(64, 64)]),
        )
    };
    let (clear, cloudy) = (seen(0.0), seen(0.4));
    assert!(clear.0 < 0.01 && (0.08..0.5).contains(&cloudy.0) && !cloudy.1, "{clear:?} and {cloudy:?}");
}

#[test]
fn at_high_the_air_in_a_wood_glows_toward_the_sun() {
    let scene = "terrain = { size = 120, height = 0 }\nsky = { hour = 8, clouds = 0 }\nplants = [{ species = 'pine', count = 300, variants = 1 }]";
    let mut renderer =
        scene_renderer(scene, Settings { quality: Quality::High, lod: Lod::Impostor, ..Settings::default() });
    let (eye, sun) = (Vec3::Y * 1.7, renderer.daylight.direction.with_y(0.0));
    let both_ways = |renderer: &mut Renderer| {
        [sun, -sun].map(|way| {
            let light = renderer.still_light(
                &Shot { camera: Camera::looking_at(eye, eye + way, 50.0), time_s: 0.0 },
                SIZE / 2,
                Some(1),
                drop,
            );
            let texels = renderer.gpu.read_texels::<[half::f16; 4]>(light.unwrap().mean(), 0).unwrap();
            texels.iter().map(|texel| texel[1].to_f32()).sum::<f32>() / texels.len() as f32
        })
    };
    let with = both_ways(&mut renderer);
    // The shafts are left out with the shadows, and the cascades that have been made stay.
    let settings = Settings { shadows: false, ..renderer.settings };
    renderer.lighting =
        DeferredLighting::new(for_tests(), &renderer.globals_layout, &renderer.world, &settings, false);
    let without = both_ways(&mut renderer);
    let [toward, away] = [0, 1].map(|way| with[way] - without[way]);
    assert!(toward > 0.01 && toward > 4.0 * away && away >= 0.0, "{toward} and {away}");
}

//! Real and vast land: its shadows, its relief, its pages, and its precision far from the origin.

use glam::Vec2;
use image::{ImageBuffer, Luma, Rgb, RgbImage};

use super::*;
use crate::base::testing::Folder;
use crate::world::testing::world_in;

fn renderer_in(folder: &Folder, scene: &str, settings: Settings) -> Renderer {
    Renderer::new(for_tests(), Arc::new(world_in(folder, scene).unwrap()), settings).unwrap()
}

/// Hills that are eight pixels apart, so that far quads skip them.
fn ridges() -> Folder {
    let folder = Folder::new();
    let wave = |at: u32| (at as f32 * std::f32::consts::TAU / 8.3).sin();
    let map = ImageBuffer::from_fn(129, 129, |x, y| Luma([(32767.0 * (1.0 + wave(x) * wave(y))) as u16]));
    map.save(folder.path("ridges.png")).unwrap();
    folder
}

/// The share of the pixels that shadows make a fifth darker.
fn shaded_share(folder: &Folder, scene: &str, camera: Camera) -> f32 {
    let [lit, shaded] = [false, true].map(|shadows| {
        picture(
            &mut renderer_in(folder, scene, Settings { shadows, ..Settings::default() }),
            camera,
            SIZE,
            Some(1),
        )
    });
    let darker = lit
        .pixels()
        .zip(shaded.pixels())
        .filter(|(lit, shaded)| f32::from(shaded[1]) < 0.8 * f32::from(lit[1]));
    darker.count() as f32 / SIZE.element_product() as f32
}

#[test]
fn gentle_land_casts_no_shadow_under_a_high_sun_and_does_under_a_low_one() {
    let folder = ridges();
    for size in [4000.0, 60_000.0] {
        // No slope is steeper than 32°.
        let scene = |hour: f32| {
            let height = size / 80.0;
            format!(
                "terrain = {{ heightmap = 'ridges.png', size = {size}, height = {height} }}\nsky = {{ hour = {hour}, visibility = 1e7 }}"
            )
        };
        let camera = Camera::looking_at(Vec3::new(0.0, 0.55, 0.8) * size, Vec3::ZERO, 30.0);
        assert_eq!(shaded_share(&folder, &scene(12.0), camera), 0.0, "{size}");
        assert!(shaded_share(&folder, &scene(17.2), camera) > 0.01, "{size}");
    }
}

#[test]
fn trees_stand_on_the_relief_that_is_drawn() {
    let scene = "terrain = { heightmap = 'ridges.png', size = 100000, height = 900, relief = 4 }";
    let mut renderer = renderer_in(&ridges(), scene, Settings { grass: false, ..Settings::default() });
    let mut bumps = Vec::new();
    for point in [[31_000.3, -44_000.0], [-1234.5, 777.7], [50_020.0, 9.0]].map(Vec2::from) {
        let ground_m = renderer.world.terrain.ground_at(point);
        let eye = Vec3::new(point.x, ground_m + 20.0, point.y);
        let camera = Camera { forward: Vec3::NEG_Y, up: Vec3::Z, ..Camera::looking_at(eye, Vec3::ZERO, 1.0) };
        live_frame(&mut renderer, &Shot { camera, time_s: 0.0 }, UVec2::splat(65), Duration::ZERO);
        let depths = renderer.gpu.read_picture(&renderer.viewer.targets.depth, 0).unwrap();
        let seen_m = crate::render::bindings::uniforms::NEAR_M / f32::from_le_bytes(depths[(32, 32)].0);
        assert!((seen_m - 20.0).abs() < 0.02, "the ground is {seen_m} m below at {point}");
        bumps.push((ground_m - renderer.world.terrain.surface_at(point).0).abs());
    }
    assert!(bumps.iter().all(|&bump| bump > 0.1), "{bumps:?}");
}

#[test]
fn an_aerial_picture_colours_the_ground_with_north_at_its_top() {
    let folder = Folder::new();
    let colours = [[180, 40, 40], [40, 180, 40], [40, 40, 180], [40, 40, 180]];
    RgbImage::from_fn(64, 64, |x, y| Rgb(colours[(x / 32 + y / 32 * 2) as usize]))
        .save(folder.path("photo.png"))
        .unwrap();
    let mut renderer = renderer_in(
        &folder,
        "terrain = { landform = 'flat', size = 200, texture = 'photo.png' }",
        Settings::default(),
    );
    let seen = picture(
        &mut renderer,
        Camera::looking_at(Vec3::new(0.0, 200.0, 1.0), Vec3::ZERO, 50.0),
        UVec2::splat(64),
        Some(1),
    );
    let strongest = |[x, y]: [u32; 2]| (0..3).max_by_key(|&channel| seen.get_pixel(x, y)[channel]).unwrap();
    assert_eq!([[16, 16], [48, 16], [32, 48]].map(strongest), [0, 1, 2]);
}

#[test]
fn a_plant_50_km_out_looks_as_at_the_origin_while_the_eye_creeps_and_turns() {
    let settings = Settings {
        plants_only: true,
        shadows: false,
        variation: false,
        lod: Lod::Mesh,
        ..Settings::default()
    };
    let pictures = |out_m: f32| {
        let scene = format!(
            "terrain = {{ landform = 'flat', size = [110000, 100] }}\nsky.wind = 0\nplants = [{{ species = 'pole', positions = [[{out_m}, 0]] }}]"
        );
        // Bare wood, since leaves are dithered by a seed that depends on where they stand.
        let mut renderer =
            grammar_renderer(&scene, "axiom: !(0.03) F(0.3) [+(20)F(0.4)] [-(25)F(0.4)] F(0.4)", settings);
        [0.0, 1.0, 2.0].map(|step| {
            let camera = Camera::looking_at(Vec3::new(0.0, 0.5, 0.6), Vec3::new(0.1 * step, 0.4, 0.0), 50.0);
            let eye = camera.exact_position() + glam::DVec3::X * f64::from(out_m) + 0.0013 * f64::from(step);
            picture(&mut renderer, camera.moved_to(eye), SIZE, Some(16))
        })
    };
    for (near, far) in pictures(0.0).iter().zip(&pictures(50_000.0)) {
        keep("far-out", far);
        let coverage =
            near.pixels().zip(far.pixels()).map(|(a, b)| f32::from(a[3].abs_diff(b[3]))).sum::<f32>();
        let difference = coverage / SIZE.element_product() as f32;
        assert!(area_and_colour(near).0 > 0.02 && difference < 0.02, "{difference}");
    }
}

const VAST: &str = "terrain = { size = [60000, 8000], height = 60 }
    view_distance = 9000
    sky = { wind = 0, clouds = 0 }
    plants = [{ species = 'honda', per_hectare = 120, variants = 1, slope = [0, 90] }]";

fn over(x: f32) -> Shot {
    Shot {
        camera: Camera::looking_at(Vec3::new(x, 220.0, 0.0), Vec3::new(x + 600.0, 50.0, 0.0), 50.0),
        time_s: 0.0,
    }
}

#[test]
fn far_pages_look_like_the_trees_that_they_stand_for() {
    let scene = |keys: &str| VAST.replace("[60000, 8000]", "5000").replace("per_hectare = 120", keys);
    let camera = Camera::looking_at(Vec3::new(0.0, 1500.0, 2600.0), Vec3::ZERO, 30.0);
    let [paged, planted, bare] = ["per_hectare = 120", "count = 300000", "count = 0"].map(|keys| {
        let mut renderer = scene_renderer(&scene(keys), Settings::default());
        let picture = picture(&mut renderer, camera, SIZE, Some(8));
        keep(&format!("pages-{keys}"), &picture);
        (
            area_and_colour(&picture).1,
            renderer.trees_in_view(&Shot { camera, time_s: 0.0 }, SIZE).unwrap() as f32,
        )
    });
    assert!(paged.0.distance(planted.0) < 0.2 * bare.0.distance(planted.0), "{paged:?} {planted:?} {bare:?}");
    assert!((paged.1 / planted.1 - 1.0).abs() < 0.05, "{paged:?} {planted:?}");
}

#[test]
fn pages_follow_the_eye_in_bounded_memory_and_a_still_does_not_depend_on_the_journey() {
    let mut renderer = scene_renderer(VAST, Settings::default());
    let first = renderer.still(&over(-20_000.0), SIZE, Some(1), drop).unwrap();
    let first_bytes = renderer.culler.forest.trees.size();
    for stop in 1..=8 {
        let shot = over(-20_000.0 + 5000.0 * stop as f32);
        live_frame(&mut renderer, &shot, SIZE, Duration::from_millis(50));
        while renderer.statistics().pending_levels > 0 {
            live_frame(&mut renderer, &shot, SIZE, Duration::from_millis(50));
        }
        live_frame(&mut renderer, &shot, SIZE, Duration::ZERO);
        let [.., specks, grouped] = renderer.statistics().trees_per_level;
        assert!(specks > 1000 && grouped > 100_000, "{specks} and {grouped} at stop {stop}");
    }
    assert!(renderer.culler.forest.trees.size() <= 2 * first_bytes);
    assert!(first == renderer.still(&over(-20_000.0), SIZE, Some(1), drop).unwrap());
}

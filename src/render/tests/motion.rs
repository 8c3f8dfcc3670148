//! Temporal reconstruction: the moving picture against a clean still of the same moment.

use super::*;
use crate::base::picture_error::edge_detail;

const FRAME_S: f32 = 1.0 / 30.0;

fn drifting(renderer: &Renderer, frame: u32) -> Shot {
    let mut shot = Shot { time_s: frame as f32 * FRAME_S, ..shot_from(renderer, "aerial") };
    shot.camera.position.x += 0.15 * frame as f32;
    shot
}

#[test]
fn a_quarter_of_the_pixels_builds_up_a_sharp_picture_that_survives_a_change_of_scale_or_size() {
    let mut renderer = scene_renderer(WOOD, Settings::default());
    let truth_at = |renderer: &mut Renderer, frame: u32| {
        renderer.still(&drifting(renderer, frame), SIZE, Some(32), drop).unwrap()
    };
    let truths = [0, 30, 31, 33].map(|frame| truth_at(&mut renderer, frame));
    let mut draw = |frame: u32, size: UVec2, scale: f32| {
        let shot = drifting(&renderer, frame);
        scaled_frame(&mut renderer, &shot, size, scale, Duration::ZERO)
    };
    let first = draw(0, SIZE, 0.5);
    let settled = (1..=30).map(|frame| draw(frame, SIZE, 0.5)).reduce(|_, last| last).unwrap();
    let rescaled = draw(31, SIZE, 0.35);
    draw(32, SIZE + UVec2::new(32, 18), 0.5);
    let resized = draw(33, SIZE, 0.5);
    keep("upscaled", &settled);

    let pictures = [first, settled, rescaled, resized];
    let errors = [0, 1, 2, 3].map(|index| mean_flip(&truths[index], &pictures[index]));
    let details = [1, 2].map(|index| edge_detail(&pictures[index]) / edge_detail(&truths[index]));
    println!("FLIP {errors:.3?}, edge detail {details:.2?}");
    assert!(errors[1] < 0.7 * errors[0] && details[0] > 0.75);
    assert!(errors[2] < 1.1 * errors[1] && errors[3] < 1.1 * errors[1] && details[1] > 0.95 * details[0]);
}

#[test]
fn a_poles_motion_vector_is_how_far_the_wind_moved_it() {
    const SIZE: UVec2 = UVec2::splat(400);
    const ROW: u32 = 40;
    let scene = "terrain.height = 0\nsky.wind = 3\nplants = [{ species = 'pole', positions = [[0, 0]] }]";
    let camera = Camera::looking_at(Vec3::new(0.0, 5.0, 30.0), Vec3::Y * 5.0, 20.0);
    for lod in [Lod::Mesh, Lod::Impostor] {
        let settings = Settings { plants_only: true, lod, ..Settings::default() };
        let mut renderer = grammar_renderer(scene, "axiom: !(0.3)F(2)F(2)F(2)F(2)F(2)", settings);
        let shots = [2.0, 2.4].map(|time_s| Shot { camera, time_s });
        let [before, after] = shots.map(|shot| {
            let picture = renderer.still(&shot, SIZE, Some(16), drop).unwrap();
            let alpha = |x: u32| f32::from(picture[(x, ROW)][3]);
            (0..SIZE.x).map(|x| x as f32 * alpha(x)).sum::<f32>() / (0..SIZE.x).map(alpha).sum::<f32>()
        });
        for shot in shots {
            live_frame(&mut renderer, &shot, SIZE, Duration::ZERO);
        }
        // See `shaders/render/bindings/motion.inc.wgsl`.
        let packed =
            renderer.gpu.read_picture(&renderer.viewer.targets.motion, 0).unwrap()[(after as u32, ROW)][0];
        let root = f32::from(packed as i8) / 127.0;
        let (found, wanted) = (root * root.abs() / 24.0 * SIZE.x as f32, after - before);
        assert!(
            wanted.abs() > 2.0 && (found / wanted - 1.0).abs() < 0.15,
            "{lod:?}: {found} px, not {wanted}"
        );
    }
}

#[test]
fn a_passing_trunk_leaves_no_ghost_in_the_sky() {
    let scene = "terrain.height = 0\nsky = { wind = 0, clouds = 0 }\nplants = [{ species = 'pole', positions = [[0, 0]] }]";
    let mut renderer =
        grammar_renderer(scene, "axiom: !(0.3)F(20)", Settings { lod: Lod::Mesh, ..Settings::default() });
    let shot_at = |frame: u32| {
        let eye = Vec3::new(0.1 * frame as f32 - 1.0, 5.0, 4.0);
        Shot { camera: Camera::looking_at(eye, eye + Vec3::new(0.0, 0.6, -1.0), 50.0), time_s: 0.0 }
    };
    let truth = renderer.still(&shot_at(20), SIZE, Some(16), drop).unwrap();
    let frames =
        (0..=20).map(|frame| scaled_frame(&mut renderer, &shot_at(frame), SIZE, 0.5, Duration::ZERO));
    let moving = frames.reduce(|_, last| last).unwrap();
    keep("ghost", &moving);
    // The trunk has crossed the middle of the picture, and now stands well to the left of it.
    let trail = (SIZE.x * 9 / 20..SIZE.x * 7 / 10).map(|x| moving[(x, 90)][2].abs_diff(truth[(x, 90)][2]));
    assert!(trail.clone().all(|difference| difference <= 3), "{:?}", trail.collect::<Vec<_>>());
}

#[test]
fn a_converging_picture_keeps_nothing_of_an_earlier_sun() {
    let mut renderer = plant_renderer("spruce", Lod::Mesh, 256);
    let shot = Shot { camera: renderer.world.camera(None).unwrap(), time_s: 0.0 };
    let mut settled_at = |hour: f32| {
        renderer.set_hour(hour);
        renderer.build_all_blocking(&shot, UVec2::splat(96), drop).unwrap();
        let frames = (0..12).map(|_| live_frame(&mut renderer, &shot, UVec2::splat(96), Duration::ZERO));
        area_and_colour(&frames.reduce(|_, last| last).unwrap()).1
    };
    let [noon, dusk, noon_again] = [12.0, 17.5, 12.0].map(&mut settled_at);
    assert!(noon.distance(noon_again) < 0.02 * noon.distance(dusk), "{noon}, {dusk}, {noon_again}");
}

#[test]
fn a_still_camera_far_from_the_origin_leaves_its_history_in_place() {
    use crate::render::bindings::uniforms::View;
    let eye = Vec3::new(49_000.0, 300.0, -37_000.0);
    let camera = Camera::looking_at(eye, eye + Vec3::new(3.0, -1.0, 2.0), 50.0);
    let view = View::perspective(&camera, SIZE, SIZE, glam::Vec2::new(0.3, -0.2));
    let ray = 2.0 * (view.forward + 0.5 * view.ray_right - 0.25 * view.ray_up);
    let clip = view.steady_clip_from_ray() * ray.extend(1.0);
    assert!((clip / clip.w).abs_diff_eq(glam::Vec4::new(0.5, -0.25, 0.0, 1.0), 1e-5), "{clip}");
}

//! Shadow cascades that follow the eye a strip at a time, against cascades drawn afresh.

use super::*;

#[test]
fn strips_add_up_to_the_shadows_that_one_draw_gives() {
    let mut renderer = scene_renderer(WOOD, Settings { lod: Lod::Impostor, ..Settings::default() });
    let world = renderer.world.clone();
    let shot_at = |step: u32| {
        let foot = Vec3::new(0.5, 0.0, -0.3) * step as f32 + Vec3::new(-30.0, 0.0, 70.0);
        let eye = foot.with_y(world.floor_at(foot) + 1.7);
        Shot { camera: Camera::looking_at(eye, eye + Vec3::new(1.0, -0.2, -1.0), 60.0), time_s: 0.0 }
    };
    renderer.build_all_blocking(&shot_at(0), SIZE, drop).unwrap();
    live_frame(&mut renderer, &shot_at(0), UVec2::splat(16), Duration::ZERO);
    let tiles = (1..=120).map(|step| {
        live_frame(&mut renderer, &shot_at(step), UVec2::splat(16), Duration::ZERO);
        renderer.statistics().shadow_tiles
    });
    let tiles: Vec<u32> = tiles.collect();
    // A strip is cut in two where the texture wraps.
    assert!(tiles.iter().all(|&count| count <= 2) && tiles.iter().sum::<u32>() > 30, "{tiles:?}");

    renderer.viewer.taa.reset_history();
    let in_strips = live_frame(&mut renderer, &shot_at(120), SIZE, Duration::ZERO);
    renderer.forget_earlier_frames();
    let afresh = live_frame(&mut renderer, &shot_at(120), SIZE, Duration::ZERO);
    keep("shadow-strips", &in_strips);
    assert!(mean_difference(&in_strips, &afresh) < 0.05, "{}", mean_difference(&in_strips, &afresh));
}

#[test]
fn cascades_are_left_empty_high_above_the_trees_and_filled_on_the_way_down() {
    let mut renderer = scene_renderer(WOOD, Settings { lod: Lod::Impostor, ..Settings::default() });
    let shot_at = |altitude_m: u32| {
        let eye = Vec3::Y * altitude_m as f32;
        Shot { camera: Camera::looking_at(eye, eye + Vec3::new(0.3, -1.0, 0.0), 60.0), time_s: 0.0 }
    };
    renderer.build_all_blocking(&shot_at(120), SIZE, drop).unwrap();
    let from_high_up = renderer.viewer.shadows.take_stale(&renderer.shadow_inputs(&shot_at(300)), true);
    assert!(!from_high_up.is_empty() && from_high_up.iter().all(|tile| tile.is_empty));

    for altitude_m in (120..300).rev() {
        live_frame(&mut renderer, &shot_at(altitude_m), UVec2::splat(16), Duration::ZERO);
        assert!(renderer.statistics().shadow_tiles <= 2, "a hitch at {altitude_m} m");
    }
    renderer.viewer.taa.reset_history();
    let on_arrival = live_frame(&mut renderer, &shot_at(120), SIZE, Duration::ZERO);
    renderer.forget_earlier_frames();
    let afresh = live_frame(&mut renderer, &shot_at(120), SIZE, Duration::ZERO);
    assert!(mean_difference(&on_arrival, &afresh) < 0.05, "{}", mean_difference(&on_arrival, &afresh));
}

#[test]
fn a_still_camera_stops_building_and_drawing_shadows() {
    let positions: Vec<_> = (0..9).map(|index| [12 * index - 48, 0]).collect();
    let scene = format!(
        "terrain.height = 0\nplants = [{{ species = 'spruce', variants = 'unique', positions = {positions:?} }}]"
    );
    let mut renderer = scene_renderer(&scene, Settings::default());
    let eye = Vec3::new(0.0, 2.0, 8.0);
    let shot = Shot { camera: Camera::looking_at(eye, eye + Vec3::Z, 50.0), time_s: 0.0 };
    let mut is_at_rest = || {
        live_frame(&mut renderer, &shot, UVec2::splat(16), Duration::ZERO);
        let is_built = renderer.streamer.pending() == 0;
        renderer.streamer.finish(drop).unwrap();
        is_built && renderer.statistics().shadow_tiles == 0
    };
    assert!((0..600).any(|_| is_at_rest() && is_at_rest() && is_at_rest()));
}

#[test]
fn an_eye_far_beyond_the_world_sees_the_sky() {
    let mut renderer =
        grammar_renderer("plants = [{ species = 'pole', count = 1 }]", "axiom: F", Settings::default());
    for distance_m in [1e7, 1e12, 1e30] {
        let camera =
            Camera { position: Vec3::splat(distance_m), ..Camera::looking_at(Vec3::ZERO, Vec3::ONE, 30.0) };
        let picture =
            live_frame(&mut renderer, &Shot { camera, time_s: 0.0 }, UVec2::splat(16), Duration::ZERO);
        assert!(picture[(8, 8)][2] > picture[(8, 8)][0], "{distance_m} m: {:?}", picture[(8, 8)]);
    }
}

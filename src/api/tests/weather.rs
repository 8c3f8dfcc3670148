//! The caller's light, fog, wind and shadows.

use std::time::Duration;

use glam::camera::rh::proj::directx::orthographic;
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, UVec2, Vec2, Vec3};

use super::stage::*;
use crate::api::*;
use crate::gpu::for_tests;
use crate::{Error, Quality};

fn one_pole() -> Stage {
    let mut stage = Stage::new();
    stage.forest.add_tree(&stage.pole, at(0.0)).unwrap();
    stage.load();
    stage
}

#[test]
fn the_output_is_the_callers_light_with_no_tone_mapping() {
    let mut stage = one_pole();
    let unit = stage.light_at(front(0.0));
    // Each tree has a tint of its own, of up to a third of a stop.
    assert!((0.6..1.2).contains(&unit.y), "{unit}");
    let mut under = |toward_sun: [f32; 3], sun: [f32; 3], ambient: f32| {
        stage
            .forest
            .set_sun(toward_sun, sun)
            .and(stage.forest.set_ambient([ambient; 3], [ambient; 3]))
            .unwrap();
        stage.light_at(front(0.0)) / unit
    };
    let (bright, behind, ambient) = (
        under([0.0, 0.3, 1.0], [50.0, 10.0, 0.0], 0.0),
        under([0.0, 0.3, -1.0], [1.0; 3], 0.0),
        under([1.0; 3], [0.0; 3], 2.0),
    );
    assert!((bright / Vec2::new(50.0, 10.0)).abs_diff_eq(Vec2::ONE, 0.01), "{bright}");
    assert!(behind.x < 0.02 && (1.9..2.2).contains(&ambient.x), "{behind} {ambient}");
}

#[test]
fn fog_hides_the_share_that_its_formula_gives() {
    let mut stage = one_pole();
    stage.forest.set_sun([1.0; 3], [0.0; 3]).unwrap();
    // The pole's front is 11.5 m away.
    let cases = [
        (Fog::Clear, 1.0, 0.0),
        (Fog::Linear(1.5, 41.5), 1.0, 0.25),
        (Fog::Exponential(0.1), 0.5, 0.5 * 0.683),
        (Fog::ExponentialSquared(0.05), 1.0, 0.282),
    ];
    for (fog, alpha, hidden) in cases {
        stage.forest.set_fog(fog, [4.0, 0.0, 0.0, alpha]).unwrap();
        let light = stage.light_at(front(0.0));
        assert!(light.abs_diff_eq(Vec2::X * 4.0 * hidden, 0.03), "{fog:?}: {light}");
    }
    assert!(matches!(stage.forest.set_fog(Fog::Linear(5.0, 1.0), [0.0; 4]), Err(Error::Invalid(_))));
    assert!(matches!(stage.forest.set_sun([0.0; 3], [1.0; 3]), Err(Error::Invalid(_))));
    assert!(matches!(stage.forest.set_ambient([-1.0; 3], [0.0; 3]), Err(Error::Invalid(_))));
    assert!(matches!(stage.forest.set_wind([1.0, 0.0], 4.0), Err(Error::Invalid(_))));
}

#[test]
fn a_tree_leans_the_way_that_the_wind_blows() {
    let mut stage = one_pole();
    stage.lens.eye = Vec3::new(0.0, 3.8, 3.0);
    let mut top_column = |direction: f32, strength: f32| {
        stage.forest.set_wind([direction, 0.0], strength).unwrap();
        stage.light_at(front(0.0).with_y(3.8));
        let picture = stage.lens.picture();
        let columns: Vec<u32> = (0..SIZE.x).filter(|&x| picture[(x, SIZE.y / 2)].0 != [0; 4]).collect();
        columns.iter().sum::<u32>() as f32 / columns.len() as f32
    };
    let [left, calm, right] =
        [(-1.0, 3.0), (1.0, 0.0), (1.0, 3.0)].map(|(way, strength)| top_column(way, strength));
    assert!(left + 1.0 < calm && calm + 1.0 < right, "{left} {calm} {right}");
}

const TOWARD_SUN: Vec3 = Vec3::new(0.0, 0.3, 1.0);

/// A map 16 m wide and 40 m deep round the pole, with depth running each way. Each comes with its far depth.
fn sun_views() -> [(Mat4, f32); 2] {
    let view = look_at_mat4(20.0 * TOWARD_SUN.normalize(), Vec3::ZERO, Vec3::Y);
    [(0.0, 40.0, 1.0), (40.0, 0.0, 0.0)]
        .map(|(near, far, empty)| (orthographic(-8.0, 8.0, -8.0, 8.0, near, far) * view, empty))
}

#[test]
fn the_callers_casters_shade_the_trees_behind_them() {
    let (mut stage, map) = (one_pole(), texture(UVec2::splat(128), wgpu::TextureFormat::Depth32Float));
    for (clip_from_world, _) in sun_views() {
        let cascades = [(0, clip_from_world.to_cols_array_2d())];
        let [shaded, lit] = [5.0, -5.0].map(|wall_m| {
            let mut encoder = encoder();
            clear_depth(&mut encoder, &map.view, clip_from_world.project_point3(wall_m * TOWARD_SUN).z);
            stage.lens.view.forget_history();
            stage.lens.record(&mut stage.forest, &mut encoder, Some(ShadowMaps::new(&map.raw, &cascades)));
            for_tests().submit(encoder);
            stage.lens.light_at(front(0.0)).x
        });
        // The pole itself bounces a trace of light into the shade.
        assert!(shaded < 1e-4 && lit > 0.5, "{shaded} {lit}");
    }
}

#[test]
fn the_trees_are_cast_into_the_callers_map_at_their_own_depth() {
    let (mut stage, map) = (one_pole(), texture(UVec2::splat(128), wgpu::TextureFormat::Depth32Float));
    for ((clip_from_world, empty), quality) in sun_views().into_iter().zip([Quality::Low, Quality::High]) {
        let (cascades, mut encoder) = ([(0, clip_from_world.to_cols_array_2d())], encoder());
        stage.forest.set_quality(quality);
        stage.load().frame();
        clear_depth(&mut encoder, &map.view, empty);
        stage
            .forest
            .cast_shadows(&mut encoder, &stage.lens.view, ShadowMaps::new(&map.raw, &cascades))
            .unwrap();
        for_tests().submit(encoder);
        let depths = for_tests().read_picture(&map, 0).unwrap();
        let [on_pole, beside, above] = [front(0.0), front(1.2), front(0.0) + 3.0 * Vec3::Y].map(|point| {
            let clip = clip_from_world.project_point3(point);
            (
                f32::from_le_bytes(depths[((64.0 + 64.0 * clip.x) as u32, (64.0 - 64.0 * clip.y) as u32)].0),
                clip.z,
            )
        });
        assert!(40.0 * (on_pole.0 - on_pole.1).abs() < 0.2, "{on_pole:?}");
        assert_eq!([beside.0, above.0], [empty; 2]);
    }

    let cascades = [(0, sun_views()[0].0.to_cols_array_2d())];
    stage.forest.set_sun([1.0, 1.0, 0.0], [1.0; 3]).unwrap();
    stage.forest.update(EYE.into(), Duration::ZERO).unwrap();
    let outcome =
        stage.forest.cast_shadows(&mut encoder(), &stage.lens.view, ShadowMaps::new(&map.raw, &cascades));
    assert!(matches!(outcome, Err(Error::Invalid(message)) if message.contains("set_sun")));
}

#[test]
fn a_jump_of_the_sun_moves_even_the_farthest_shadows_in_the_next_frame() {
    let mut stage = Stage::new();
    // A row of giants stands east of the pole. From the eye, all are beyond the shadow maps.
    let giant =
        |step: i16| Pose { position: [30.0, 0.0, 5.0 * f32::from(step)], yaw_radians: 0.0, scale: 15.0 };
    stage.forest.add_trees(&stage.pole, (-8..8).map(giant).chain([at(0.0)])).unwrap();
    stage.lens.eye = Vec3::new(0.0, 2.0, 400.0);
    stage.lens.projection = glam::camera::rh::proj::directx::perspective_infinite_reverse(0.03, 1.0, 0.1);
    stage.forest.set_sun([-1.0, 0.3, 0.6], [1.0; 3]).unwrap();
    let lit = stage.load().light_at(front(0.0)).x;
    stage.forest.set_sun([1.0, 0.3, 0.6], [1.0; 3]).unwrap();
    let shaded = stage.light_at(front(0.0)).x;
    assert!(lit > 0.2 && shaded < 0.3 * lit, "{lit} {shaded}");
}

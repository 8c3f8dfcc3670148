use std::time::Duration;

use glam::camera::rh::proj::directx::{perspective, perspective_infinite_reverse};
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, UVec2, Vec3};
use wgpu::{TextureFormat, TextureUsages};

use super::*;
use crate::Error;
use crate::gpu::{TextureShape, for_tests};

const SIZE: UVec2 = UVec2::splat(64);

/// The share of each half of the picture, left and right, that a pole 10 m away covers when the
/// caller's depth holds a wall at `wall_m`.
fn covered(forest: &mut Forest, projection: Mat4, up: Vec3, wall_m: f32) -> [f32; 2] {
    let gpu = for_tests();
    let [colour, depth] = [TextureFormat::Rgba8UnormSrgb, TextureFormat::Depth24Plus].map(|format| {
        gpu.texture("target", TextureShape::flat(SIZE, format), TextureUsages::RENDER_ATTACHMENT)
    });
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let wall = wgpu::Operations {
        load: wgpu::LoadOp::Clear(projection.project_point3(-Vec3::Z * wall_m).z),
        store: wgpu::StoreOp::Store,
    };
    let attachment = wgpu::RenderPassDepthStencilAttachment {
        view: &depth.view,
        depth_ops: Some(wall),
        stencil_ops: None,
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(attachment),
        ..Default::default()
    });
    gpu.submit(encoder);

    let eye = Vec3::new(0.0, -48.0, 10.0);
    while forest.update(eye.into(), Duration::from_secs(1)).unwrap() > 0 {}
    let camera =
        Camera::new(look_at_mat4(eye, eye.with_z(0.0), up).to_cols_array_2d(), projection.to_cols_array_2d());
    forest.draw(&camera, &colour.view, &depth.view).unwrap();
    let picture = gpu.read_picture(&colour, 0).unwrap();
    let is_lit_wood = |pixel: &image::Rgba<u8>| pixel[3] > 128 && pixel[0] > 20;
    [0, 1].map(|half| {
        picture.enumerate_pixels().filter(|(x, _, pixel)| x / 32 == half && is_lit_wood(pixel)).count() as f32
            / 2048.0
    })
}

#[test]
fn a_forest_is_depth_tested_against_the_callers_scene_and_follows_their_camera() {
    let pole = Species::from_grammar("axiom: !(1)F(4)").unwrap().grow(&Growth::from_seed(1)).unwrap();
    let cases = [
        (perspective(1.0, 1.0, 0.1, 100.0), Vec3::Y),
        (perspective_infinite_reverse(1.0, 1.0, 0.2), Vec3::NEG_Y),
    ];
    for (projection, up) in cases {
        let mut forest = Forest::new(&for_tests().device, &for_tests().queue).unwrap();
        forest.add(&pole, [2.0, -50.0, 0.0], 0.0, 1.0).unwrap();
        let shares = covered(&mut forest, projection, up, 11.0);
        let [far_side, own_side] = if up.y > 0.0 { shares } else { [shares[1], shares[0]] };
        assert!(far_side == 0.0 && (0.05..0.1).contains(&own_side), "{shares:?}");
        assert_eq!(covered(&mut forest, projection, up, 9.0), [0.0; 2]);
    }
}

#[test]
fn an_empty_forest_draws_nothing_and_misuse_is_an_error() {
    let mut forest = Forest::new(&for_tests().device, &for_tests().queue).unwrap();
    assert_eq!(covered(&mut forest, perspective(1.0, 1.0, 0.1, 100.0), Vec3::Y, 50.0), [0.0; 2]);

    let fern = Species::load("fern").unwrap();
    assert!(matches!(
        forest.add(&fern.grow(&Growth::from_seed(1)).unwrap(), [f32::NAN; 3], 0.0, 1.0),
        Err(Error::Invalid(_))
    ));
    assert!(matches!(fern.grow(&Growth::from_seed(1).season(9.0)), Err(Error::Invalid(_))));
    assert!(
        matches!(Species::from_grammar("axiom: F["), Err(Error::Source { spans, .. }) if spans[0] == (8..9))
    );
    assert!(matches!(Species::load("none.tree"), Err(Error::File { .. })));
}

//! Several views, their projections, and the caller's encoder and targets.

use std::time::Duration;

use glam::camera::rh::proj::directx::{frustum, orthographic, perspective};
use glam::{Mat4, UVec2, Vec3};
use wgpu::{TextureFormat, TextureUsages};

use super::stage::*;
use crate::Error;
use crate::api::*;
use crate::gpu::for_tests;

fn two_poles() -> Stage {
    let mut stage = Stage::new();
    stage.forest.add_trees(&stage.pole, [at(0.0), at(3.0)]).unwrap();
    stage.load();
    stage
}

#[test]
fn a_view_is_the_same_whatever_other_views_share_its_encoder() {
    let mut stage = two_poles();
    let mut run = |others: usize| {
        let mut lenses: Vec<Lens> = (0..=others).map(|_| Lens::new()).collect();
        for frame in 0..5 {
            let mut encoder = encoder();
            stage.forest.update(EYE.into(), Duration::ZERO).unwrap();
            for (number, lens) in (0..).zip(&mut lenses) {
                lens.eye = EYE + Vec3::new(0.1 * frame as f32, 0.0, 30.0 * number as f32);
                lens.record(&mut stage.forest, &mut encoder, None);
            }
            assert!(lenses[0].picture().iter().all(|&byte| byte == 0), "it was submitted for us");
            for_tests().submit(encoder);
        }
        assert!(lenses.iter().all(|lens| lens.shows(front(0.0))));
        lenses[0].picture()
    };
    assert!(run(0) == run(2));
}

#[test]
fn any_perspective_puts_a_tree_and_its_depth_where_the_callers_matrices_do() {
    let mut stage = two_poles();
    let mut oblique = perspective(1.0, 1.0, 1.0, 100.0);
    (oblique.x_axis.z, oblique.y_axis.z) = (0.05, -0.03);
    let projections = [
        (frustum(-0.02, 0.08, -0.07, 0.03, 0.1, 100.0), 1.0),
        (frustum(-0.09, 0.04, -0.02, 0.06, 0.1, 100.0), 0.5),
        (oblique, 1.0),
    ];
    for (projection, scale) in projections {
        (stage.lens.projection, stage.lens.view) = (projection, View::new());
        stage.lens.view.set_scale(scale).unwrap();
        for frame in 0..8 {
            stage.lens.eye = EYE + Vec3::X * 0.05 * frame as f32;
            stage.frame();
        }
        let (lens, gap) = (&stage.lens, front(1.5));
        assert!(lens.shows(front(0.0)) && lens.shows(front(3.0)) && !lens.shows(gap), "{projection}");
        assert!(lens.light_at(front(3.0)).x > 0.5 && lens.light_at(gap).x == 0.0, "{projection}");
    }
}

#[test]
fn an_off_centre_view_keeps_its_history() {
    let mut stage = two_poles();
    stage.lens.projection = frustum(-0.02, 0.08, -0.05, 0.05, 0.1, 100.0);
    (0..20).for_each(|_| _ = stage.frame());
    // One frame alone covers a pixel or does not, so its edges would flicker with the jitter.
    let row = |lens: &Lens| {
        (0..40).map(|step| lens.light_at(front(0.4 + 0.01 * step as f32)).x).collect::<Vec<_>>()
    };
    let rows: Vec<_> = (0..6).map(|_| row(stage.frame())).collect();
    assert!(
        rows[0][0] > 0.2 && rows.iter().all(|row| row.iter().zip(&rows[0]).all(|(a, b)| (a - b).abs() < 0.1)),
        "{rows:?}"
    );
}

#[test]
fn a_picture_goes_into_a_viewport_of_a_multisampled_target() {
    let (mut stage, gpu) = (two_poles(), for_tests());
    let size = wgpu::Extent3d { width: 2 * SIZE.x, height: SIZE.y, depth_or_array_layers: 1 };
    let [colour, depth] = [TextureFormat::Rgba8Unorm, TextureFormat::Depth24PlusStencil8].map(|format| {
        let (usage, dimension) = (TextureUsages::RENDER_ATTACHMENT, wgpu::TextureDimension::D2);
        let shape = wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 4,
            dimension,
            format,
            usage,
            view_formats: &[],
        };
        gpu.device.create_texture(&shape).create_view(&Default::default())
    });
    let (resolved, mut encoder) = (texture(SIZE * UVec2::new(2, 1), TextureFormat::Rgba8Unorm), encoder());
    stage.frame();
    let mut composite = |origin| {
        stage.forest.composite(&mut encoder, &stage.lens.view, Target::new(&colour, &depth).at(origin))
    };
    composite([SIZE.x, 0]).unwrap();
    assert!(matches!(composite([SIZE.x, 1]), Err(Error::Invalid(message)) if message.contains("too small")));
    let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
    let attachment = wgpu::RenderPassColorAttachment {
        view: &colour,
        depth_slice: None,
        resolve_target: Some(&resolved.view),
        ops,
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    });
    gpu.submit(encoder);
    let picture = gpu.read_picture(&resolved, 0).unwrap();
    assert_eq!([1, 3].map(|quarter| picture[(quarter * SIZE.x / 2, SIZE.y / 2)][3]), [0, 255]);
}

#[test]
fn a_camera_that_would_give_a_wrong_picture_is_refused() {
    let (mut stage, usual) = (two_poles(), perspective(1.0, 1.0, 0.1, 100.0));
    let cases = [
        (Mat4::IDENTITY, orthographic(-1.0, 1.0, -1.0, 1.0, 0.0, 9.0), "perspective"),
        (Mat4::IDENTITY, perspective(1.0, 3.0, 0.1, 100.0), "proportions"),
        (Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0)), usual, "mirror"),
        (Mat4::from_scale(Vec3::new(1.0, 2.0, 1.0)), usual, "stretch"),
        (Mat4::ZERO, usual, "invertible"),
    ];
    let [colour, depth] =
        [TextureFormat::Rgba8Unorm, TextureFormat::Depth32Float].map(|it| texture(SIZE, it));
    for (view, projection, said) in cases {
        let camera = Camera::new(view.to_cols_array_2d(), projection.to_cols_array_2d());
        let outcome = stage.forest.render(&mut encoder(), &mut stage.lens.view, &camera, SIZE.into(), None);
        assert!(matches!(&outcome, Err(Error::Invalid(message)) if message.contains(said)), "{outcome:?}");
        let outcome =
            stage.forest.composite(&mut encoder(), &stage.lens.view, Target::new(&colour.view, &depth.view));
        assert!(matches!(outcome, Err(Error::Invalid(message)) if message.contains("call `render` first")));
    }
}

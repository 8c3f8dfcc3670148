//! `Forest::draw`, on the caller's device.

use std::time::Duration;

use glam::camera::rh::proj::directx::{perspective, perspective_infinite_reverse};
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, UVec2, Vec3};
use wgpu::{TextureFormat, TextureUsages};

use crate::Error;
use crate::api::*;
use crate::base::testing::Folder;
use crate::gpu::{Gpu, Texture, TextureShape, choose_adapter, for_tests};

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
fn a_model_is_drawn_at_the_height_that_the_caller_sets() {
    let folder = Folder::new();
    let corners = "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv -1 8 1\nv 1 8 1\nv 1 8 -1\nv -1 8 -1\n";
    let path = folder.write("post.obj", format!("{corners}f 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"));
    let species = Species::load(path.to_str().unwrap()).unwrap();
    let post = species.grow(&Growth::from_seed(1).set("height", 4.0)).unwrap();

    let mut forest = Forest::new(&for_tests().device, &for_tests().queue).unwrap();
    forest.add(&post, [2.0, -50.0, 0.0], 0.0, 1.0).unwrap();
    let [left, right] = covered(&mut forest, perspective(1.0, 1.0, 0.1, 100.0), Vec3::Y, 11.0);
    // Its front is 1 by 4 m, and half the picture is 54 square metres there.
    assert!(left == 0.0 && (0.06..0.1).contains(&right), "{left} {right}");
}

#[test]
fn an_empty_forest_draws_nothing_and_misuse_is_an_error() {
    let mut forest = Forest::new(&for_tests().device, &for_tests().queue).unwrap();
    assert_eq!(covered(&mut forest, perspective(1.0, 1.0, 0.1, 100.0), Vec3::Y, 50.0), [0.0; 2]);

    assert!(matches!(forest.update([f32::NAN; 3], Duration::ZERO), Err(Error::Invalid(_))));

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

/// A device as a game would have it: wgpu's own error handler, which panics, is left in place.
fn callers_gpu(features: wgpu::Features) -> Option<Gpu> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(choose_adapter(&instance, None)).unwrap();
    let descriptor = wgpu::DeviceDescriptor { required_features: features, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).ok()?;
    Some(Gpu::borrowed(&device, &queue).unwrap())
}

/// A thick pole, seen from so near that it fills the middle of the picture.
struct Closeup {
    gpu: Gpu,
    forest: Forest,
}

impl Closeup {
    const EYE: Vec3 = Vec3::new(0.0, 2.0, 4.0);

    fn new(gpu: Gpu) -> Self {
        let grammar = "material bark: pattern = \"plain\", colour = \"#808080\"\naxiom: !(2)F(4)";
        let pole = Species::from_grammar(grammar).unwrap().grow(&Growth::from_seed(1)).unwrap();
        let mut forest = Forest::new(&gpu.device, &gpu.queue).unwrap();
        forest.add(&pole, [0.0; 3], 0.0, 1.0).unwrap();
        Self { gpu, forest }
    }

    fn targets(&self, format: TextureFormat) -> [Texture; 2] {
        [format, TextureFormat::Depth32Float].map(|format| {
            self.gpu.texture("target", TextureShape::flat(SIZE, format), TextureUsages::RENDER_ATTACHMENT)
        })
    }

    fn draw(&mut self, [colour, depth]: &[Texture; 2]) -> crate::Result<()> {
        while self.forest.update(Self::EYE.into(), Duration::from_secs(1))? > 0 {}
        let view = look_at_mat4(Self::EYE, Self::EYE.with_z(0.0), Vec3::Y);
        let camera = Camera::new(
            view.to_cols_array_2d(),
            perspective_infinite_reverse(1.0, 1.0, 0.1).to_cols_array_2d(),
        );
        self.forest.draw(&camera, &colour.view, &depth.view)
    }

    /// The middle pixel, in a format of four bytes.
    fn middle(&mut self, format: TextureFormat) -> u32 {
        let targets = self.targets(format);
        self.draw(&targets).unwrap();
        u32::from_le_bytes(self.gpu.read_picture(&targets[0], 0).unwrap()[(32, 32)].0)
    }
}

#[test]
fn every_target_format_gets_the_same_light() {
    use TextureFormat::*;
    fn linear(srgb: f32) -> f32 {
        crate::base::colour::linear_from_srgb(Vec3::splat(srgb)).x
    }
    fn half(bits: u32) -> f32 {
        half::f16::from_bits(bits as u16).to_f32()
    }
    type RedOf = fn(u32) -> f32;
    let formats: [(TextureFormat, RedOf); 6] = [
        (Rgba8UnormSrgb, |texel| linear((texel & 0xff) as f32 / 255.0)),
        (Rgba8Unorm, |texel| linear((texel & 0xff) as f32 / 255.0)),
        (Bgra8Unorm, |texel| linear((texel >> 16 & 0xff) as f32 / 255.0)),
        (Rgb10a2Unorm, |texel| linear((texel & 0x3ff) as f32 / 1023.0)),
        (Rg16Float, half),
        // An 11-bit float is a half float without its sign and its last four bits.
        (Rg11b10Ufloat, |texel| half((texel & 0x7ff) << 4)),
    ];
    // Not every adapter can draw into the last format.
    let (gpu, count) = callers_gpu(wgpu::Features::RG11B10UFLOAT_RENDERABLE)
        .map_or_else(|| (callers_gpu(wgpu::Features::empty()).unwrap(), 5), |gpu| (gpu, 6));
    let reds: Vec<f32> = formats[..count]
        .iter()
        .map(|(format, red_of)| red_of(Closeup::new(gpu.clone()).middle(*format)))
        .collect();
    println!("{reds:?}");
    assert!(
        (0.02..0.5).contains(&reds[0]) && reds.iter().all(|red| (red / reds[0] - 1.0).abs() < 0.04),
        "{reds:?}"
    );
}

#[test]
fn a_gpu_error_on_the_callers_device_is_an_error_and_the_forest_recovers() {
    let mut closeup = Closeup::new(callers_gpu(wgpu::Features::empty()).unwrap());
    let before = closeup.middle(TextureFormat::Rgba8Unorm);
    let destroyed = closeup.targets(TextureFormat::Rgba8Unorm);
    destroyed[0].raw.destroy();
    assert!(matches!(closeup.draw(&destroyed), Err(Error::Gpu(message)) if message.contains("destroyed")));
    assert_eq!(closeup.middle(TextureFormat::Rgba8Unorm), before);
}

#[test]
fn losing_the_callers_device_is_an_error_before_and_after_the_forest_is_built() {
    for draws_first in [false, true] {
        let mut closeup = Closeup::new(callers_gpu(wgpu::Features::empty()).unwrap());
        let targets = closeup.targets(TextureFormat::Rgba8Unorm);
        if draws_first {
            closeup.draw(&targets).unwrap();
        }
        closeup.gpu.device.destroy();
        for _ in 0..2 {
            assert!(matches!(closeup.draw(&targets), Err(Error::Gpu(_))));
        }
    }
}

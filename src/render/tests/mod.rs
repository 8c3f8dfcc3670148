//! Picture tests. They draw with a real adapter, and fail without one.

mod lod_error;
mod lod_popping;
mod scenes;
mod shaders;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use glam::{UVec2, Vec3};
use image::RgbaImage;

use super::{Framing, Lod, PlantPreview, Renderer, Settings, Shot, Target, framed_plant};
use crate::base::picture_error::mean_flip;
use crate::base::source::Source;
use crate::gpu::{TextureShape, for_tests};
use crate::species::{Growth, Species};
use crate::world::{Camera, Scene, World};

fn scene_renderer(scene: &str, settings: Settings) -> Renderer {
    let world = World::new(&Scene::parse(&Source::new("test.toml", scene)).unwrap()).unwrap();
    Renderer::new(for_tests(), Arc::new(world), settings).unwrap()
}

fn plant_world(name: &str, elevation_deg: f32) -> World {
    let framing =
        Framing { azimuth_deg: 20.0, elevation_deg: Some(elevation_deg), close_up: None, is_cut_out: true };
    let growth = Growth { seed: 1, ..Growth::default() };
    framed_plant(Species::load(name, Path::new("")).unwrap(), growth, framing, UVec2::ONE).unwrap()
}

fn plant_renderer(name: &str, lod: Lod, forced_level_px: u32) -> Renderer {
    let settings =
        Settings { lod, plants_only: true, forced_level_px: forced_level_px as f32, ..Settings::default() };
    PlantPreview::new(for_tests(), Arc::new(plant_world(name, 0.0)), settings).unwrap().renderer
}

fn picture(renderer: &mut Renderer, camera: Camera, size: UVec2, samples: Option<u32>) -> RgbaImage {
    renderer.still(&Shot { camera, time_s: 0.0 }, size, samples, drop).unwrap()
}

/// One frame as the window draws it.
fn live_frame(renderer: &mut Renderer, shot: &Shot, size: UVec2, budget: Duration) -> RgbaImage {
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let screen = for_tests().texture(
        "screen",
        TextureShape::flat(size, format),
        wgpu::TextureUsages::RENDER_ATTACHMENT,
    );
    renderer.draw(shot, Target { view: &screen.view, format, size }, 1.0).unwrap();
    let picture = for_tests().read_picture(&screen, 0).unwrap();
    renderer.update(budget).unwrap();
    picture
}

fn mean_difference(a: &RgbaImage, b: &RgbaImage) -> f32 {
    a.iter().zip(b.iter()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / a.len() as f32
}

/// The share of the picture that is covered, and the mean sRGB colour of what covers it.
fn area_and_colour(picture: &RgbaImage) -> (f32, Vec3) {
    let pixels = picture.pixels().map(|pixel| glam::DVec4::from(pixel.0.map(f64::from)) / 255.0);
    let sum: glam::DVec4 = pixels.map(|pixel| pixel.with_w(1.0) * pixel.w).sum();
    (sum.w as f32 / (picture.width() * picture.height()) as f32, (sum.truncate() / sum.w).as_vec3())
}

/// Set `WILDWOOD_TEST_PICTURES` to a folder to look at what the tests compare.
fn keep(name: &str, picture: &RgbaImage) {
    if let Some(folder) = std::env::var_os("WILDWOOD_TEST_PICTURES") {
        picture.save(Path::new(&folder).join(format!("{name}.png"))).unwrap();
    }
}

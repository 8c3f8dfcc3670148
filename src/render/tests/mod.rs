//! Picture tests. They draw with a real adapter, and fail without one.

mod counts;
mod cull_twin;
mod far_trees;
mod ground;
mod known_answers;
mod landscapes;
mod light;
mod lod_error;
mod lod_popping;
mod models;
mod motion;
mod path_traced;
mod portability;
mod references;
mod scenes;
mod shaders;
mod shadows;
mod submissions;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use glam::{UVec2, Vec3};
use image::RgbaImage;

use super::{Framing, Lod, PlantPreview, Renderer, Settings, Shot, Target, framed_plant};
use crate::base::picture_error::mean_flip;
use crate::base::source::Source;
use crate::gpu::{Filter, Gpu, TextureShape, for_tests};
use crate::species::{Growth, Species};
use crate::world::{Camera, Scene, World};

const SIZE: UVec2 = UVec2::new(320, 180);

const WOOD: &str = "terrain = { size = 320, height = 25 }
    debris = 0
    plants = [
        { species = 'spruce', count = 1400, variants = 1, spacing = 4, form = 'open' },
        { species = 'honda', count = 600, variants = 1, spacing = 4 },
    ]
    cameras.ground = { position = [0, 1.7, 60], look_at = [0, 4, 0], above_ground = true, clearing = 9 }
    cameras.aerial = { position = [0, 45, 150], look_at = [0, 0, 40], above_ground = true }";

fn scene_renderer(scene: &str, settings: Settings) -> Renderer {
    scene_renderer_on(for_tests(), scene, settings)
}

fn scene_renderer_on(gpu: &Gpu, scene: &str, settings: Settings) -> Renderer {
    let world = World::new(&Scene::parse(&Source::new("test.toml", scene)).unwrap()).unwrap();
    Renderer::new(gpu, Arc::new(world), settings).unwrap()
}

/// Every `species` of the scene is this grammar.
fn grammar_renderer(scene: &str, grammar: &str, settings: Settings) -> Renderer {
    let scene = Scene::parse(&Source::new("test.toml", scene)).unwrap();
    let world = World::with_species(&scene, |_| Species::parse(Source::new("test.lsys", grammar))).unwrap();
    Renderer::new(for_tests(), Arc::new(world), settings).unwrap()
}

fn shot_from(renderer: &Renderer, camera: &str) -> Shot {
    Shot { camera: renderer.world.camera(Some(camera)).unwrap(), time_s: 0.0 }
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

/// One frame as the window draws it, with every pixel shaded.
fn live_frame(renderer: &mut Renderer, shot: &Shot, size: UVec2, budget: Duration) -> RgbaImage {
    scaled_frame(renderer, shot, size, 1.0, budget)
}

fn scaled_frame(
    renderer: &mut Renderer,
    shot: &Shot,
    size: UVec2,
    scale: f32,
    budget: Duration,
) -> RgbaImage {
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let screen = renderer.gpu.texture(
        "screen",
        TextureShape::flat(size, format),
        wgpu::TextureUsages::RENDER_ATTACHMENT,
    );
    renderer.draw(shot, Target { view: &screen.view, format, size }, scale).unwrap();
    let picture = renderer.gpu.read_picture(&screen, 0).unwrap();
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

/// The mean sRGB colour of a rectangle, whose edges are given as shares of the picture's width and height.
fn colour_within(picture: &RgbaImage, [left, right]: [f32; 2], [top, bottom]: [f32; 2]) -> Vec3 {
    let size = UVec2::from(picture.dimensions()).as_vec2();
    let [low, high] =
        [[left, top], [right, bottom]].map(|corner| (size * glam::Vec2::from(corner)).as_uvec2());
    area_and_colour(
        &image::imageops::crop_imm(picture, low.x, low.y, high.x - low.x, high.y - low.y).to_image(),
    )
    .1
}

fn looking_down(eye: Vec3, fov_deg: f32) -> Camera {
    Camera { up: Vec3::NEG_Z, ..Camera::looking_at(eye, eye - Vec3::Y, fov_deg) }
}

/// Set `WILDWOOD_TEST_PICTURES` to a folder to look at what the tests compare.
fn keep(name: &str, picture: &RgbaImage) {
    if let Some(folder) = std::env::var_os("WILDWOOD_TEST_PICTURES") {
        std::fs::create_dir_all(&folder).unwrap();
        picture.save(Path::new(&folder).join(format!("{name}.png"))).unwrap();
    }
}

//! Whole scenes: culling, overflow, the error of the detail levels, and flight.

use super::*;
use crate::base::colour::{bytes_from_linear, linear_from_bytes};
use crate::render::lod::levels::{IMPOSTOR, LEVEL_NAMES};

fn from_camera(renderer: &mut Renderer, name: &str, size: UVec2, samples: u32) -> RgbaImage {
    picture(renderer, renderer.world.camera(Some(name)).unwrap(), size, Some(samples))
}

/// The ground camera's picture, and how many trees a frame draws at each level.
fn drawn_from_the_ground(renderer: &mut Renderer, size: UVec2) -> (RgbaImage, [u32; LEVEL_NAMES.len()]) {
    let shot = Shot { camera: renderer.world.camera(Some("ground")).unwrap(), time_s: 0.0 };
    let picture = picture(renderer, shot.camera, size, Some(1));
    live_frame(renderer, &shot, size, Duration::ZERO);
    (picture, renderer.statistics().trees_per_level)
}

#[test]
fn culling_changes_the_work_and_not_the_picture() {
    let mut renderer = scene_renderer(WOOD, Settings::default());
    let [(all, all_count), (culled, culled_count)] = [false, true].map(|culls| {
        (renderer.settings.frustum_culling, renderer.settings.occlusion_culling) = (culls, culls);
        // The shadow maps are culled too.
        renderer.forget_earlier_frames();
        let (picture, counts) = drawn_from_the_ground(&mut renderer, SIZE);
        (picture, counts.iter().sum::<u32>())
    });
    keep("culled", &culled);
    assert!(all_count == 2000 && culled_count < 800, "{all_count} and {culled_count} trees");
    assert!(all == culled, "they differ by {}", mean_difference(&all, &culled));
}

#[test]
fn near_trees_are_culled_behind_nearer_ones() {
    let scene = "terrain = { size = 60, height = 0 }
        plants = [{ species = 'spruce', count = 1000, variants = 1, spacing = 0, scale = [0.5, 0.6], form = 'open' }]
        cameras.ground = { position = [0, 3, 20], look_at = [0, 3, 0], clearing = 4 }";
    let mut renderer = scene_renderer(scene, Settings { shadows: false, ..Settings::default() });
    let [(all, all_count), (culled, culled_count)] = [false, true].map(|culls| {
        renderer.settings.occlusion_culling = culls;
        let (picture, counts) = drawn_from_the_ground(&mut renderer, UVec2::new(240, 720));
        (picture, counts[..IMPOSTOR].iter().sum::<u32>())
    });
    assert!(2 * culled_count < all_count, "{all_count} and {culled_count} trees");
    assert!(all == culled, "they differ by {}", mean_difference(&all, &culled));
}

#[test]
fn the_detail_levels_err_little_more_than_full_meshes_do() {
    let [mut mesh, mut auto] =
        [Lod::Mesh, Lod::Auto].map(|lod| scene_renderer(WOOD, Settings { lod, ..Settings::default() }));
    // The truth is drawn four times as large and scaled down: 32 samples to a pixel, against the usual 8.
    let camera = mesh.world.camera(Some("aerial")).unwrap();
    let truth = image::imageops::thumbnail(&picture(&mut mesh, camera, 4 * SIZE, Some(2)), SIZE.x, SIZE.y);
    let pictures = [&mut mesh, &mut auto].map(|renderer| picture(renderer, camera, SIZE, None));
    [("truth", &truth), ("mesh", &pictures[0]), ("auto", &pictures[1])]
        .into_iter()
        .for_each(|(name, picture)| keep(&format!("flip-{name}"), picture));
    let [mesh_error, auto_error] = pictures.each_ref().map(|picture| mean_flip(&truth, picture));
    println!("mean FLIP error: mesh {mesh_error:.4}, auto {auto_error:.4}");
    assert!(auto_error <= 1.25 * mesh_error);
    assert!(mean_flip(&truth, &image::imageops::flip_horizontal(&truth)) > 1.25 * mesh_error);
}

/// Averages light, as a pixel does. Averaging sRGB values would darken whatever has contrast.
fn scaled_in_light(picture: &RgbaImage, side: u32) -> RgbaImage {
    let block = picture.width() / side;
    RgbaImage::from_fn(side, side, |x, y| {
        let pixels = (0..block * block).map(|n| picture[(x * block + n % block, y * block + n / block)].0);
        let light = |[red, green, blue, alpha]: [u8; 4]| {
            linear_from_bytes([red, green, blue]).extend(1.0) * f32::from(alpha)
        };
        let sum: glam::Vec4 = pixels.map(light).sum();
        let [red, green, blue] = bytes_from_linear(sum.truncate() / sum.w.max(1.0));
        image::Rgba([red, green, blue, (sum.w / (block * block) as f32).round() as u8])
    })
}

#[test]
fn a_closed_forest_is_still_closed_from_3_km() {
    let scene = "terrain = { size = 500, height = 0 }
        sky = { visibility = 1e7 }
        plants = [{ species = 'spruce', count = 22000, variants = 1, spacing = 0, form = 'open' }]";
    let mut renderer = scene_renderer(scene, Settings { plants_only: true, ..Settings::default() });
    // Both look at the same 200 m square; the first through a long lens, the second as the window would.
    let [near, far] = [1000, 50].map(|side| {
        let camera =
            Camera::looking_at(Vec3::Y * 3000.0, Vec3::ZERO, 2.0 * (100.0f32 / 3000.0).atan().to_degrees());
        area_and_colour(&scaled_in_light(&picture(&mut renderer, camera, UVec2::splat(side), Some(4)), 50))
    });
    assert!(near.0 > 0.85 && (far.0 / near.0 - 1.0).abs() < 0.05, "{near:?} and {far:?}");
    assert!((far.1 / near.1 - 1.0).abs().max_element() < 0.05, "{near:?} and {far:?}");
}

#[test]
fn frames_appear_before_baking_ends_and_reach_the_settled_picture() {
    let scene = "terrain = { size = 60, height = 0 }
        plants = [{ species = 'honda', count = 12, variants = 'unique' }]";
    let mut renderer = scene_renderer(scene, Settings::default());
    let shot = Shot { camera: renderer.world.camera(Some("aerial")).unwrap(), time_s: 0.0 };
    live_frame(&mut renderer, &shot, SIZE, Duration::ZERO);
    assert!(renderer.statistics().pending_levels > 0);
    while renderer.statistics().pending_levels > 0 {
        live_frame(&mut renderer, &shot, SIZE, Duration::from_millis(30));
    }
    let [sliced, at_once] = [&mut renderer, &mut scene_renderer(scene, Settings::default())]
        .map(|renderer| from_camera(renderer, "aerial", SIZE, 1));
    assert!(mean_difference(&sliced, &at_once) < 0.05);
}

#[test]
fn levels_are_evicted_to_stay_within_the_memory_budget() {
    let positions: Vec<_> = (-1800..=1800).step_by(400).map(|x| [x, 0]).collect();
    let scene = &format!(
        "terrain = {{ size = 4000, height = 0 }}
        plants = [{{ species = 'maple', variants = 'unique', positions = {positions:?} }}]"
    );
    let memory_bytes = 6 << 20;
    let mut renderer =
        scene_renderer(scene, Settings { memory_bytes, shadows: false, ..Settings::default() });
    let visit = |renderer: &mut Renderer, x: f32| {
        let camera = Camera::looking_at(Vec3::new(x, 5.0, 4.0), Vec3::new(x, 5.0, 0.0), 50.0);
        picture(renderer, camera, SIZE, Some(1))
    };
    let first = visit(&mut renderer, -1800.0);
    for x in (-1400..=1800).step_by(400) {
        visit(&mut renderer, x as f32);
        assert!(renderer.streamer.resident.bytes <= memory_bytes);
    }
    let kept = &renderer.streamer.resident.residents;
    assert!(
        kept.keys().all(|key| key.variant > 0),
        "{:?} in {} bytes",
        kept.keys(),
        renderer.streamer.resident.bytes
    );
    assert!(mean_difference(&first, &visit(&mut renderer, -1800.0)) < 0.05);
}

#[test]
fn a_lost_device_and_a_full_one_are_errors() {
    let draw = |spoil: fn(&crate::gpu::Gpu)| {
        let gpu = crate::gpu::Gpu::headless().unwrap();
        let mut renderer = Renderer::new(&gpu, plant_world("fern", 0.0).into(), Settings::default()).unwrap();
        spoil(&gpu);
        renderer
            .still(&Shot::on_path(&renderer.world.clone(), 0.0), SIZE, Some(1), drop)
            .unwrap_err()
            .to_string()
    };
    assert!(draw(|gpu| gpu.device.destroy()).contains("the GPU device was lost"));
    // No test may use up the machine's memory, so the driver's report is stood in for.
    assert!(
        draw(|gpu| gpu.report(wgpu::Error::OutOfMemory { source: "full".into() }))
            .contains("the GPU is out of memory")
    );
}

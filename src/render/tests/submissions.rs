//! How a frame uses the device: the size of its submissions, what it allocates, and reloaded shaders.

use super::*;
use crate::gpu::{Shader, Timing};

const GROVE: &str = "terrain = { size = 60, height = 0 }
    plants = [{ species = 'honda', count = 60, variants = 3, steps = 6 }, { species = 'fern', count = 40, variants = 2 }]";
const SMALL_CAPACITY: usize = 1500;

fn with_lists_of(capacity: usize, scene: &str, lod: Lod) -> Renderer {
    let mut renderer = scene_renderer(scene, Settings { lod, ..Settings::default() });
    (renderer.culler.lists.capacity, renderer.culler.lists.largest_capacity) = (capacity, capacity);
    renderer
}

#[test]
fn more_than_the_lists_hold_is_drawn_in_rounds_that_together_hold_every_tree_once() {
    for (scene, lod, capacity) in [(GROVE, Lod::Mesh, SMALL_CAPACITY), (WOOD, Lod::Impostor, 200)] {
        let mut renderers = [
            scene_renderer(scene, Settings { lod, ..Settings::default() }),
            with_lists_of(capacity, scene, lod),
        ];
        let shot = shot_from(&renderers[0], "aerial");
        let [whole, in_rounds] = renderers.each_mut().map(|renderer| {
            let picture = renderer.still(&shot, SIZE, Some(1), drop).unwrap();
            let round_count = renderer.culler.lists.round_count;
            live_frame(renderer, &shot, SIZE, Duration::ZERO);
            (picture, round_count, renderer.statistics().triangles)
        });
        assert!(whole.1 == 1 && in_rounds.1 > 4, "{} and {} rounds", whole.1, in_rounds.1);
        assert!(
            mean_difference(&whole.0, &in_rounds.0) < 0.01,
            "{}",
            mean_difference(&whole.0, &in_rounds.0)
        );
        assert_eq!(whole.2, in_rounds.2);
    }
}

#[test]
fn a_real_time_frame_that_is_suddenly_heavy_is_cut_short_and_the_next_is_whole() {
    let mut renderer = scene_renderer(GROVE, Settings { lod: Lod::Mesh, ..Settings::default() });
    let shot = shot_from(&renderer, "aerial");
    renderer.build_all_blocking(&shot, SIZE, drop).unwrap();
    let whole = live_frame(&mut renderer, &shot, SIZE, Duration::ZERO);
    (renderer.culler.lists.capacity, renderer.culler.lists.largest_capacity) = (500, 500);
    let [first, second] = [(); 2].map(|()| {
        renderer.viewer.taa.reset_history();
        mean_difference(&whole, &live_frame(&mut renderer, &shot, SIZE, Duration::ZERO))
    });
    assert!(first > 1.0 && second < 0.01, "{first} and {second}");
}

#[test]
fn a_frame_too_heavy_for_any_number_of_rounds_is_refused() {
    let mut renderer = with_lists_of(3, GROVE, Lod::Mesh);
    let error = renderer.still(&shot_from(&renderer, "aerial"), SIZE, Some(1), drop).unwrap_err().to_string();
    assert!(error.contains("a frame's limit of 262144 triangles; use a coarser"), "{error}");
}

#[test]
fn frames_create_no_buffers_or_textures() {
    let gpu = Gpu::headless().unwrap();
    let mut renderer = scene_renderer_on(
        &gpu,
        WOOD,
        Settings { quality: crate::render::Quality::High, ..Settings::default() },
    );
    renderer.timing = Timing::without_waiting(&gpu);
    let shot = shot_from(&renderer, "ground");
    renderer.build_all_blocking(&shot, SIZE, drop).unwrap();
    let counts = [0.0, 0.1, 0.2, 0.3].map(|time_s| {
        live_frame(&mut renderer, &Shot { time_s, ..shot }, SIZE, Duration::ZERO);
        gpu.allocation_count()
    });
    assert!(renderer.statistics().shadow_tiles > 0);
    assert_eq!(counts[3] - counts[1], 2, "only `live_frame`'s own screen is new");
}

#[test]
fn an_edited_include_changes_the_next_frame() {
    const PATH: &str = "render/lighting/brdf.inc.wgsl";
    let folder = tempfile::tempdir().unwrap();
    let gpu = Gpu::headless().unwrap().with_shader_folder(folder.path());
    let mut renderer = scene_renderer_on(&gpu, "terrain.height = 0", Settings::default());
    let camera = Camera::looking_at(Vec3::Y * 100.0, Vec3::ZERO, 50.0);
    let before = area_and_colour(&picture(&mut renderer, camera, SIZE, Some(1))).1;

    let source = Shader::files().iter().find(|file| file.0 == PATH).unwrap().1;
    std::fs::create_dir_all(folder.path().join(PATH).parent().unwrap()).unwrap();
    std::fs::write(
        folder.path().join(PATH),
        source.replace("return max(", "return vec3(1.0, 0.0, 0.0) * max("),
    )
    .unwrap();
    assert!(gpu.reload_shaders().unwrap().contains(&"render/lighting/deferred.wgsl"));
    let after = area_and_colour(&picture(&mut renderer, camera, SIZE, Some(1))).1;
    assert!(before.x < before.y && after.x > 3.0 * after.y, "{before} and {after}");
}

//! How a frame uses the device: the size of its submissions, what it allocates, and reloaded shaders.

use super::*;
use crate::gpu::{Recorder, Shader, Timing};
use crate::render::cull::Culling;
use crate::render::cull::phases::ALL_AT_ONCE;
use crate::render::lod::Batch;

const GROVE: &str = "terrain = { size = 60, height = 0 }
    plants = [{ species = 'honda', count = 60, variants = 3, steps = 6 }, { species = 'fern', count = 40, variants = 2 }]";
const SLICE_TRIANGLES: f32 = 50_000.0;

fn meshes() -> Settings {
    Settings { lod: Lod::Mesh, ..Settings::default() }
}

#[test]
fn a_heavy_frame_is_drawn_in_slices_that_together_hold_every_tree_once() {
    let mut renderer = scene_renderer(GROVE, meshes());
    let shot = shot_from(&renderer, "aerial");
    let whole = renderer.still(&shot, SIZE, Some(1), drop).unwrap();
    renderer.culler.triangles_per_slice = SLICE_TRIANGLES;
    renderer.forget_earlier_frames();
    let sliced = renderer.still(&shot, SIZE, Some(1), drop).unwrap();
    assert!(mean_difference(&whole, &sliced) < 0.01, "{}", mean_difference(&whole, &sliced));

    let Renderer { gpu, culler, streamer, .. } = &renderer;
    let mut recorder = Recorder::new(gpu, Timing::Off);
    let frame = recorder.uniform(&renderer.frame_uniform(&shot));
    let view = recorder.uniform(&renderer.camera_view(&shot, SIZE, SIZE));
    culler.run(
        &mut recorder,
        "cull",
        &renderer.globals(&frame, &view),
        &streamer.resident,
        Culling::of(&ALL_AT_ONCE),
    );
    let mut slices: Vec<Vec<Batch>> = Vec::new();
    culler.for_each_slice(&mut recorder, "cull", &streamer.resident, |recorder, _| {
        recorder.flush();
        slices.push(gpu.read_buffer(&streamer.resident.batches, streamer.resident.batch_count()).unwrap());
    });
    let triangles = |slice: &[Batch]| {
        slice.iter().map(|batch| batch.triangles() * u64::from(batch.wood.instance_count)).sum::<u64>()
    };
    let largest_tree = slices[0].iter().map(Batch::triangles).max().unwrap();
    assert!(slices.iter().filter(|slice| triangles(slice) > 0).count() > 4);
    assert!(slices.iter().all(|slice| triangles(slice) < SLICE_TRIANGLES as u64 + largest_tree));
    for (index, batch) in slices[0].iter().enumerate() {
        let drawn = slices
            .iter()
            .map(|slice| slice[index])
            .flat_map(|it| it.first_drawn..it.first_drawn + it.wood.instance_count);
        assert!(drawn.eq(batch.first_listed..batch.first_listed + batch.listed_count), "batch {index}");
    }
}

#[test]
fn a_real_time_frame_that_is_suddenly_heavy_is_cut_short_and_the_next_is_whole() {
    let mut renderer = scene_renderer(GROVE, meshes());
    let shot = shot_from(&renderer, "aerial");
    let whole = renderer.still(&shot, SIZE, Some(1), drop).unwrap();
    renderer.culler.triangles_per_slice = SLICE_TRIANGLES;
    let [first, second] = [(); 2].map(|()| {
        renderer.taa.reset_history();
        mean_difference(&whole, &live_frame(&mut renderer, &shot, SIZE, Duration::ZERO))
    });
    assert!(first > 1.0 && second < 0.01, "{first} and {second}");
}

#[test]
fn a_frame_too_heavy_for_any_number_of_slices_is_refused() {
    let mut renderer = scene_renderer(GROVE, meshes());
    renderer.culler.triangles_per_slice = 10.0;
    let error = renderer.still(&shot_from(&renderer, "aerial"), SIZE, Some(1), drop).unwrap_err().to_string();
    assert!(error.contains("triangles, and a frame's limit is 10240; use a coarser"), "{error}");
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
    assert!(renderer.statistics().cascades_drawn > 0);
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
        source.replace("return albedo *", "return vec3(1.0, 0.0, 0.0) *"),
    )
    .unwrap();
    assert!(gpu.reload_shaders().unwrap().contains(&"render/lighting/deferred.wgsl"));
    let after = area_and_colour(&picture(&mut renderer, camera, SIZE, Some(1))).1;
    assert!(before.x < before.y && after.x > 3.0 * after.y, "{before} and {after}");
}

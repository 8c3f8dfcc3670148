//! Level changes on a slow approach to one tree.

use super::*;

/// The ferns are out of sight. They are there because only a scene of 1,000 plants is drawn with specks.
const SCENE: &str = "terrain = { size = 100, height = 0 }
    sky.wind = 0
    plants = [
        { species = 'maple', positions = [[0, 0]] },
        { species = 'fern', count = 1000, variants = 1, view_distance = 1 },
    ]";
/// The focal length of a 50° view, 720 pixels tall.
const FOCAL_PX: f32 = 772.0;
const GROWTH_PER_FRAME: f32 = 1.02;
/// A fade lasts five frames, so this many on either side show what is usual.
const NEIGHBOURS: usize = 7;

fn over_black(mut picture: RgbaImage) -> RgbaImage {
    for pixel in picture.pixels_mut() {
        let alpha = u32::from(pixel[3]);
        pixel.0[..3].iter_mut().for_each(|part| *part = (u32::from(*part) * alpha / 255) as u8);
    }
    picture
}

/// The tree grows on screen between these sizes, and has to pass through at least `changes` levels.
fn assert_smooth([first_px, last_px]: [f32; 2], lod_bias: f32, changes: usize) {
    let mut renderer = scene_renderer(SCENE, Settings { plants_only: true, ..Settings::default() });
    renderer.preset.lod_bias = lod_bias;
    let (middle, size_m) = renderer
        .streamer
        .first_variants
        .first()
        .map(|first| &first.specimen)
        .map(|tree| (tree.bounds.centre(), tree.size_m()))
        .unwrap();
    let (size, fov_deg) =
        (UVec2::splat(last_px as u32), 2.0 * (0.5 * last_px / FOCAL_PX).atan().to_degrees());
    let cameras: Vec<_> = std::iter::successors(Some(first_px), |px| Some(px * GROWTH_PER_FRAME))
        .take_while(|&px| px < last_px)
        .map(|px| {
            Camera::looking_at(
                middle + Vec3::new(0.3, 0.2, 1.0).normalize() * size_m * FOCAL_PX / px,
                middle,
                fov_deg,
            )
        })
        .collect();
    let frames: Vec<_> =
        cameras.iter().map(|&camera| over_black(picture(&mut renderer, camera, size, None))).collect();
    let steps: Vec<f32> = frames
        .windows(2)
        .map(|pair| mean_difference(&pair[0], &pair[1]) / area_and_colour(&pair[1]).0)
        .collect();

    for (index, &step) in steps.iter().enumerate() {
        let mut around =
            steps[index.saturating_sub(NEIGHBOURS)..steps.len().min(index + NEIGHBOURS + 1)].to_vec();
        around.sort_by(f32::total_cmp);
        assert!(step < 1.5 * around[around.len() / 2], "{step:.1} stands out in {steps:.1?}");
    }

    let level_from = |&camera| {
        live_frame(&mut renderer, &Shot { camera, time_s: 0.0 }, size, Duration::ZERO);
        renderer.statistics().trees_per_level.iter().position(|&count| count > 0)
    };

    let mut levels: Vec<_> = cameras.iter().step_by(4).map(level_from).collect();
    levels.dedup();
    assert!(levels.len() > changes, "{levels:?}");
}

#[test]
fn from_speck_to_impostor() {
    assert_smooth([18.0, 42.0], 1.0, 1);
}

#[test]
fn from_impostor_through_sections_to_mesh() {
    assert_smooth([95.0, 440.0], 1.0, 2);
}

/// At a quarter of the size, for speed. That shows a change more, since the tree moves less.
#[test]
fn from_the_coarsest_mesh_to_the_full_one() {
    assert_smooth([110.0, 400.0], 4.0, 2);
}

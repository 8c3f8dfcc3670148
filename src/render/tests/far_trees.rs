//! Specks against the impostors that they replace, and groups against the specks.

use super::*;

const FOREST: &str = "terrain = { size = 1500, height = 40 }
    sky = { visibility = 1e7, wind = 0 }
    view_distance = 60000
    plants = [
        { species = 'spruce', count = 22000, variants = 2, spacing = 0, scale = [0.5, 0.75] },
        { species = 'maple', count = 9000, variants = 1, spacing = 0, scale = [0.6, 0.9] },
    ]";
const SIZE: UVec2 = UVec2::new(200, 200);

/// Looks at the middle of the forest from 10 km, with this many metres to a pixel there.
fn from_afar(elevation_deg: f32, pixel_m: f32) -> Camera {
    let (rise, run) = elevation_deg.to_radians().sin_cos();
    let fov_deg = 2.0 * (0.5 * SIZE.y as f32 * pixel_m / 1e4).atan().to_degrees();
    Camera::looking_at(Vec3::Y * 25.0 + 1e4 * Vec3::new(0.6 * run, rise, 0.8 * run), Vec3::Y * 25.0, fov_deg)
}

/// The picture, and how many trees are impostors, specks and in groups.
fn drawn(renderer: &mut Renderer, camera: Camera) -> (RgbaImage, [u32; 3]) {
    let picture = picture(renderer, camera, SIZE, Some(32));
    live_frame(renderer, &Shot { camera, time_s: 0.0 }, SIZE, Duration::ZERO);
    (picture, *renderer.statistics().trees_per_level.last_chunk().unwrap())
}

fn assert_alike(label: &str, pictures: [&RgbaImage; 2]) {
    (0..2).for_each(|index| keep(&format!("{label}-{index}"), pictures[index]));
    let [(true_area, true_colour), (area, colour)] = pictures.map(area_and_colour);
    let (area_error, colour_errors) = (area / true_area - 1.0, colour / true_colour - 1.0);
    println!("{label}: area {:+.1}%, colour {:+.1}%", 100.0 * area_error, 100.0 * colour_errors);
    assert!(area_error.abs() < 0.1 && colour_errors.abs().max_element() < 0.05, "{label}");
}

#[test]
fn specks_have_the_cover_and_colour_of_impostors() {
    let [mut impostors, mut specks] = [usize::MAX, 0].map(|min_trees_for_specks| {
        scene_renderer(FOREST, Settings { min_trees_for_specks, plants_only: true, ..Settings::default() })
    });
    for elevation_deg in [15.0, 45.0, 85.0] {
        let [(truth, [as_impostors, ..]), (picture, [_, as_specks, _])] =
            [&mut impostors, &mut specks].map(|renderer| drawn(renderer, from_afar(elevation_deg, 1.0)));
        assert!(as_impostors > 400 && as_specks.abs_diff(as_impostors) < as_impostors / 10);
        assert_alike(&format!("specks-{elevation_deg}"), [&truth, &picture]);
    }
}

/// For each column that shows trees, how many pixels of cover lie above the middle row.
fn skyline(picture: &RgbaImage) -> Vec<f32> {
    let above = |x: u32| (0..SIZE.y / 2).map(|y| f32::from(picture[(x, y)][3]) / 255.0).sum();
    (0..SIZE.x).map(above).collect()
}

#[test]
fn groups_have_the_cover_colour_and_skyline_of_their_trees() {
    let mut renderer = scene_renderer(FOREST, Settings { plants_only: true, ..Settings::default() });
    for (elevation_deg, pixel_m) in [(0.0, 14.0), (10.0, 14.0), (35.0, 14.0), (88.0, 14.0), (20.0, 30.0)] {
        let [(truth, [.., no_groups]), (picture, [_, specks, in_groups])] = [false, true].map(|groups| {
            renderer.settings.groups = groups;
            drawn(&mut renderer, from_afar(elevation_deg, pixel_m))
        });
        assert!(no_groups == 0 && in_groups > 10 * specks, "{specks} specks, {in_groups} in groups");
        assert_alike(&format!("groups-{elevation_deg}"), [&truth, &picture]);
        if elevation_deg == 0.0 {
            let (wanted, found) = (skyline(&truth), skyline(&picture));
            let error_px: f32 = wanted.iter().zip(found).map(|(a, b)| (a - b).abs()).sum();
            let columns = wanted.iter().filter(|&&height| height > 0.5).count();
            println!("skyline: {:.2} px", error_px / columns as f32);
            assert!(columns > 80 && error_px < 0.25 * columns as f32, "{error_px} over {columns} columns");
        }
    }
}

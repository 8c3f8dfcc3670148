//! What covers the ground, and how the seasons change it.

use glam::Vec3Swizzles;

use super::*;

fn ground_under(settings: &str, species: &str, point: Vec3) -> Vec3 {
    let scene = format!(
        "{settings}
        debris = 0
        terrain = {{ size = 200, height = 0 }}
        plants = [{{ species = '{species}', variants = 1, positions = [[0, 0], [3, 0], [0, 3], [3, 3]] }}]"
    );
    let plot = crate::world::Plot { low: point.xz() - 2.0, high: point.xz() + 2.0 };
    area_and_colour(
        &scene_renderer(&scene, Settings::default()).ground_albedo(plot, UVec2::splat(16)).unwrap(),
    )
    .1
}

#[test]
fn autumn_lays_the_leaves_of_the_trees_above_and_winter_dulls_the_grass() {
    let (under, open) = (Vec3::new(1.5, 0.0, 1.5), Vec3::X * 60.0);
    let [summer, autumn] =
        ["summer", "autumn"].map(|season| ground_under(&format!("season = '{season}'"), "maple", under));
    let needles = ground_under("season = 'autumn'", "spruce", under);
    assert!(
        autumn.x > 1.2 * summer.x && autumn.x > 1.2 * needles.x && autumn.x > 2.0 * autumn.z,
        "{summer} {autumn} {needles}"
    );

    let [summer, winter, snowy] =
        ["season = 'summer'", "season = 'winter'\nsnow_cover = 0", "season = 'winter'\nsnow_cover = 1"]
            .map(|settings| ground_under(settings, "maple", open));
    assert!(
        summer.y > summer.x && winter.x > winter.y && snowy.min_element() > 0.85,
        "{summer} {winter} {snowy}"
    );
}

#[test]
fn a_meadow_keeps_its_colour_where_its_grass_ends() {
    let camera = Camera::looking_at(Vec3::Y * 1.7, Vec3::new(0.0, 0.0, -30.0), 12.0);
    for hour in [9.5, 17.0] {
        let [grassy, bare] = [true, false].map(|grass| {
            let scene = format!("terrain.height = 0\nsky = {{ hour = {hour}, clouds = 0 }}");
            picture(
                &mut scene_renderer(&scene, Settings { grass, ..Settings::default() }),
                camera,
                SIZE,
                Some(8),
            )
        });
        keep(&format!("meadow-{hour}"), &grassy);
        // These rows lie from about 30 to 100 m away.
        let [with, without] = [&grassy, &bare].map(|picture| colour_within(picture, [0.0, 1.0], [0.31, 0.5]));
        assert!(
            mean_difference(&grassy, &bare) > 2.0 && (with / without - 1.0).abs().max_element() < 0.06,
            "{with} and {without}"
        );
    }
}

#[test]
fn snow_lies_on_top_of_boughs() {
    let seen = |snow_cover: f32, eye: Vec3| {
        let scene = format!(
            "snow_cover = {snow_cover}\nterrain.height = 0\nplants = [{{ species = 'spruce', positions = [[0, 0]] }}]"
        );
        let mut renderer = scene_renderer(&scene, Settings { plants_only: true, ..Settings::default() });
        let colour = area_and_colour(&picture(
            &mut renderer,
            Camera::looking_at(eye, Vec3::Y * 9.0, 40.0),
            SIZE,
            Some(4),
        ))
        .1;
        colour.z / colour.y
    };
    let [bare, from_above, from_below] = [(0.0, 30.0), (1.0, 30.0), (1.0, 0.5)]
        .map(|(cover, height_m)| seen(cover, Vec3::new(0.0, height_m, 14.0)));
    assert!(
        bare < 0.7 && from_above > 0.85 && from_below < from_above - 0.05,
        "{bare}, {from_above} and {from_below}"
    );
}

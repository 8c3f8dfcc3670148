//! The light in a stand of trees, against what Blender's Cycles finds in the same stand. `scripts/compare-light`
//! runs Cycles and renews `tests/references/cycles.json`. `docs/light.md` describes the method.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec4};
use serde_json::{Value, json};

use super::*;
use crate::base::random::Key;
use crate::render::lighting::DeferredLighting;
use crate::render::lighting::sky::Luminary;

/// Each species, the distance between its trees, and the height of the middle of their crowns.
const STANDS: [(&str, f32, f32); 3] = [("spruce", 4.6, 12.5), ("pine", 5.2, 15.5), ("beech", 7.0, 16.0)];
const TREES_PER_SIDE: u32 = 14;
const HOUR: f32 = 9.5;
const SIDE: u32 = 256;
/// A picture of the floor is divided into this many blocks a side.
const BLOCKS: usize = 16;
const PLACES: [&str; 4] = ["floor in shade", "inside a crown", "backlit crown", "sunlit crown"];
/// For each place. A sunlit crown is kept too bright, so that its detail levels match.
const TOLERANCES: [f32; 4] = [0.25, 0.25, 0.25, 0.5];

fn positions(spacing_m: f32) -> Vec<Vec2> {
    let mut random = Key::new(1).stream();
    let cells =
        (0..TREES_PER_SIDE.pow(2)).map(|it| UVec2::new(it % TREES_PER_SIDE, it / TREES_PER_SIDE).as_vec2());
    let middle = (TREES_PER_SIDE - 1) as f32 / 2.0;
    cells
        .map(|cell| (cell - middle + Vec2::new(random.spread(0.3), random.spread(0.3))) * spacing_m)
        .collect()
}

fn scene((species, spacing_m, _): (&str, f32, f32)) -> String {
    let positions: Vec<_> = positions(spacing_m).iter().map(Vec2::to_array).collect();
    format!(
        "debris = 0
        terrain = {{ size = 400, height = 0 }}
        sky = {{ hour = {HOUR}, clouds = 0, wind = 0, visibility = 1e7 }}
        plants = [{{ species = '{species}', variants = 2, scale = [0.9, 1.1], positions = {positions:?} }}]"
    )
}

/// Each with the name of its place. A place's brightness is the mean over its views.
fn views((_, spacing_m, crown_m): (&str, f32, f32)) -> Vec<(&'static str, Camera)> {
    let (trees, half_m) = (positions(spacing_m), spacing_m * TREES_PER_SIDE as f32 / 2.0);
    let sunward = Luminary::at(HOUR).direction.with_y(0.0).normalize();
    let mut views = vec![("open ground", looking_down(sunward * (half_m + 60.0) + Vec3::Y * 20.0, 60.0))];
    for (turn, tree) in [76, 90, 104, 119, 63, 102, 133, 92].into_iter().enumerate() {
        let (foot, out) =
            (Vec3::new(trees[tree].x, 0.0, trees[tree].y), Vec2::from_angle(TAU * turn as f32 / 8.0));
        let out = Vec3::new(out.x, 0.0, out.y);
        views.extend((turn < 4).then(|| {
            (PLACES[0], looking_down(foot + Vec3::new(0.5 * spacing_m, 4.0, 0.5 * spacing_m), 90.0))
        }));
        views.push((
            PLACES[1],
            Camera::looking_at(foot + out + Vec3::Y * crown_m, foot + 2.0 * out + Vec3::Y * crown_m, 80.0),
        ));
    }
    // The stand's shaded corner and its sunny one, from the open ground beyond each.
    for (place, tree, side) in [(PLACES[2], trees[0], -1.0), (PLACES[3], trees[trees.len() - 1], 1.0)] {
        let crown = Vec3::new(tree.x, crown_m, tree.y);
        views.push((place, Camera::looking_at((crown + side * 22.0 * sunward).with_y(1.7), crown, 32.0)));
    }
    views
}

/// Linear brightness. For a crown it is the mean over the trees alone. For the floor it is
/// that of the block which a quarter of the others are darker than, which leaves out sunflecks.
fn brightness(renderer: &mut Renderer, place: &str, camera: Camera) -> f32 {
    let shot = Shot { camera, time_s: 0.0 };
    let light = renderer.still_light(&shot, UVec2::splat(SIDE), Some(4), drop).unwrap();
    let texels = renderer.gpu.read_texels::<[half::f16; 4]>(light.mean(), 0).unwrap();
    let (side, mut blocks) = (texels.len().isqrt(), [Vec2::ZERO; BLOCKS * BLOCKS]);
    for (index, texel) in texels.iter().enumerate() {
        let texel = Vec4::from(texel.map(half::f16::to_f32));
        let luminance = texel.truncate().dot(Vec3::new(0.2126, 0.7152, 0.0722));
        blocks[index / side * BLOCKS / side * BLOCKS + index % side * BLOCKS / side] +=
            Vec2::new(luminance, texel.w);
    }
    blocks.sort_by(|a, b| a.x.total_cmp(&b.x));
    let sum = if place == PLACES[0] { blocks[blocks.len() / 4] } else { blocks.iter().sum() };
    sum.x / sum.y
}

fn assert_as_bright_as_in_cycles(stand: (&str, f32, f32)) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/references/cycles.json");
    let traced: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let mut renderer = scene_renderer(
        &scene(stand),
        Settings { grass: false, adapts: false, variation: false, ..Settings::default() },
    );
    let mut measure = |place: &str| {
        let cameras: Vec<_> = views(stand).into_iter().filter(|view| view.0 == place).collect();
        // Crowns come last, and are drawn with no land or sky, so that alpha is their coverage.
        if place.ends_with("crown") {
            renderer.settings.plants_only = true;
            renderer.terrain = None;
            renderer.lighting = DeferredLighting::new(
                for_tests(),
                &renderer.globals_layout,
                &renderer.world,
                &renderer.settings,
                false,
            );
        }
        cameras.iter().map(|view| brightness(&mut renderer, place, view.1)).sum::<f32>()
            / cameras.len() as f32
    };
    let theirs = |place: &str| traced[stand.0][place].as_f64().unwrap() as f32;
    let open = measure("open ground");
    println!("{}: open ground is {open:.3}, and in Cycles {:.3}", stand.0, theirs("open ground"));
    let errors = PLACES.map(|place| {
        let [ours, theirs] = [measure(place) / open, theirs(place) / theirs("open ground")];
        let error = ours / theirs - 1.0;
        println!(
            "{}, {place}: {ours:.4} of that, and in Cycles {theirs:.4} ({:+.0}%)",
            stand.0,
            100.0 * error
        );
        error
    });
    assert!(errors.iter().zip(TOLERANCES).all(|(error, most)| error.abs() <= most), "{errors:?}");
}

#[test]
fn spruce() {
    assert_as_bright_as_in_cycles(STANDS[0]);
}

#[test]
fn pine() {
    assert_as_bright_as_in_cycles(STANDS[1]);
}

#[test]
fn beech() {
    assert_as_bright_as_in_cycles(STANDS[2]);
}

#[test]
#[ignore = "it is a step of scripts/compare-light"]
fn write_the_stands_for_blender() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/light");
    std::fs::create_dir_all(&folder).unwrap();
    for stand in STANDS {
        let (sun, light) = (Luminary::at(HOUR), scene_renderer(&scene(stand), Settings::default()).daylight);
        // Rows from the nadir up, and columns from -X round by +Z, as Blender lays out a panorama.
        let sky_at = |row: u32, column: u32| {
            let (rise, run) = (PI * ((row as f32 + 0.5) / 64.0 - 0.5)).sin_cos();
            let (sin, cos) = (TAU * (0.5 - (column as f32 + 0.5) / 128.0)).sin_cos();
            sun.sky_at(rise.max(0.0), sun.direction.dot(Vec3::new(run * cos, rise, -run * sin)))
        };
        let sky: Vec<Vec<Vec3>> =
            (0..64).map(|row| (0..128).map(|column| sky_at(row, column)).collect()).collect();
        let view = |(place, it): &(&str, Camera)| json!({ "place": place, "eye": it.position, "forward": it.forward, "right": it.right(), "fov": it.fov_deg });
        let views: Vec<_> = views(stand).iter().map(view).collect();
        let job =
            json!({ "toward_sun": sun.direction, "sun": PI * light.sun_light, "sky": sky, "views": views });
        std::fs::write(folder.join(format!("{}.toml", stand.0)), scene(stand)).unwrap();
        std::fs::write(folder.join(format!("{}.json", stand.0)), job.to_string()).unwrap();
    }
}

//! Every level of every built-in species against its full mesh.

use super::*;

const ELEVATIONS_DEG: [f32; 3] = [0.0, 30.0, 80.0];
const AREA_TOLERANCE: f32 = 0.10;
const COLOUR_TOLERANCE: f32 = 0.05;

/// Each level with picture sizes at which it is used. The automatic ones pass through both reduced
/// meshes, the finer sections, the impostor and the specks.
const CASES: [(Lod, &[u32]); 7] = [
    (Lod::Auto, &[800, 512, 256, 128, 64, 32, 16]),
    (Lod::Sections(1), &[256]),
    (Lod::Sections(2), &[192]),
    (Lod::Sections(3), &[128]),
    (Lod::Sections(4), &[64]),
    (Lod::Sections(5), &[32]),
    (Lod::Impostor, &[96]),
];

/// Where coarse sections miss the tolerances: the species, the level, and its worst errors of area
/// and colour, rounded up. Three baked views cannot tell how a large section looks from between them.
/// `docs/performance.md` publishes these; the test keeps them from getting worse.
const SHORTFALLS: [(&str, u32, [f32; 2]); 3] = [
    ("apple", 5, [AREA_TOLERANCE, 0.06]),
    ("capsella", 5, [0.15, COLOUR_TOLERANCE]),
    ("spruce", 5, [AREA_TOLERANCE, 0.06]),
];

fn assert_levels_match_the_mesh(name: &str) {
    let cameras = ELEVATIONS_DEG.map(|elevation| plant_world(name, elevation).camera(None).unwrap());
    let measure = |renderer: &mut Renderer, label: &str, side: u32| {
        let pictures = cameras.map(|camera| picture(renderer, camera, UVec2::splat(side), None));
        (0..3).for_each(|view| keep(&format!("{name}-{side}-{view}-{label}"), &pictures[view]));
        pictures.each_ref().map(area_and_colour)
    };
    let mut mesh = plant_renderer(name, Lod::Mesh, 0);
    let mut references = std::collections::HashMap::new();
    let mut misses = Vec::new();
    for (lod, sides) in CASES {
        let mut renderer = plant_renderer(name, lod, sides[0]);
        let shortfall = SHORTFALLS.iter().find(|known| known.0 == name && Lod::Sections(known.1) == lod);
        let [most_area, most_colour] = shortfall.map_or([AREA_TOLERANCE, COLOUR_TOLERANCE], |known| known.2);
        for &side in sides {
            let reference = *references.entry(side).or_insert_with(|| measure(&mut mesh, "mesh", side));
            let mut line = format!("{name:<9}{:<12}{side:>4} px", format!("{lod:?}"));
            let mut is_miss = false;
            for ((area, colour), (true_area, true_colour)) in
                measure(&mut renderer, &format!("{lod:?}"), side).into_iter().zip(reference)
            {
                let (area_error, colour_errors) = (area / true_area - 1.0, colour / true_colour - 1.0);
                let colour_error = colour_errors[colour_errors.abs().max_position()];
                line +=
                    &format!("   area {:>+5.1}% colour {:>+5.1}%", 100.0 * area_error, 100.0 * colour_error);
                is_miss |= !(area_error.abs() <= most_area && colour_error.abs() <= most_colour);
            }
            println!("{line}");
            misses.extend(is_miss.then_some(line));
        }
    }
    assert!(misses.is_empty(), "from {ELEVATIONS_DEG:?} degrees up:\n{}", misses.join("\n"));
}

macro_rules! for_each_species {
    ($($name:ident)+) => {
        $(#[test] fn $name() { assert_levels_match_the_mesh(stringify!($name)) })+

        #[test]
        fn no_built_in_is_left_out() {
            assert!(crate::species::builtin_names().eq([$(stringify!($name)),+]));
        }
    };
}

for_each_species!(apple aspen beech birch bush capsella fern fir hazel honda larch maple oak palm pine spruce tupelo willow);

/// Its small pale blossoms are what a coarse mip loses first.
#[test]
fn honda_keeps_its_colour_at_24_pixels() {
    for elevation_deg in [None, Some(30.0), Some(45.0)] {
        let framing = Framing { azimuth_deg: 53.0, elevation_deg, close_up: None, is_cut_out: true };
        let growth = Growth { seed: 11, ..Growth::default() };
        let world = Arc::new(
            framed_plant(Species::load("honda", Path::new("")).unwrap(), growth, framing, UVec2::ONE)
                .unwrap(),
        );
        let [(true_area, true_colour), (area, colour)] = [Lod::Mesh, Lod::Auto].map(|lod| {
            let settings = Settings { lod, plants_only: true, ..Settings::default() };
            let mut renderer = PlantPreview::new(for_tests(), world.clone(), settings).unwrap().renderer;
            area_and_colour(&picture(&mut renderer, world.camera(None).unwrap(), UVec2::splat(24), None))
        });
        let (area_error, colour_errors) = (area / true_area - 1.0, colour / true_colour - 1.0);
        println!(
            "honda from {elevation_deg:?}: area {:+.1}%, colour {:+.1}%",
            100.0 * area_error,
            100.0 * colour_errors
        );
        assert!(area_error.abs() <= AREA_TOLERANCE && colour_errors.abs().max_element() <= COLOUR_TOLERANCE);
    }
}

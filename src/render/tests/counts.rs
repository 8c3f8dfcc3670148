//! What a frame draws, against counts worked out by other means.

use super::*;
use crate::skeleton::{Grouping, Skeleton};

#[test]
fn hondas_tree_draws_the_papers_quads_less_those_of_its_empty_sections() {
    const PAPERS_QUADS: [u32; 5] = [128, 114, 70, 22, 2];
    /// Sections with no segment, leaf or polygon of their own.
    fn empty_sections(skeleton: &Skeleton, level: u32) -> u32 {
        let grouping = Grouping::by_sections(skeleton, skeleton.depth_kept(level));
        let lists = [&grouping.segments, &grouping.leaves, &grouping.polygons];
        (0..grouping.frames.len() as u32)
            .filter(|group| lists.iter().all(|list| !list.contains(group)))
            .count() as u32
    }
    let scene = "terrain.height = 0\nplants = [{ species = 'honda', positions = [[0, 0]] }]";
    let camera = Camera::looking_at(Vec3::new(0.0, 3.0, 12.0), Vec3::Y * 3.0, 50.0);
    for (level, papers_quads) in (1..).zip(PAPERS_QUADS) {
        // Baked this small, no limb is thick enough to stay a mesh, so it is all quads as in the paper.
        let settings = Settings {
            lod: Lod::Sections(level),
            forced_level_px: 16.0,
            plants_only: true,
            ..Settings::default()
        };
        let mut renderer =
            grammar_renderer(scene, include_str!("../../../tests/grammars/honda.lsys"), settings);
        let shot = Shot { camera, time_s: 0.0 };
        renderer.build_all_blocking(&shot, SIZE, drop).unwrap();
        live_frame(&mut renderer, &shot, SIZE, Duration::ZERO);

        let empty = empty_sections(&renderer.streamer.first_variants[0].specimen.plant.skeleton, level);
        assert_eq!(renderer.statistics().triangles, 2 * u64::from(papers_quads - 2 * empty), "level {level}");
    }
}

/// One opaque square, 2 m a side, that faces +Z.
const CARD: &str = "axiom: -f(1)|{f(2)-f(2)-f(2)-f(2)}";

#[test]
fn foliage_fragments_count_every_layer_whether_or_not_it_is_hidden() {
    let scene = "terrain.height = 0\nsky.wind = 0\nplants = [{ species = 'card', positions = [[0, 0], [0, -10], [0, -30]] }]";
    let scene = Scene::parse(&Source::new("test.toml", scene)).unwrap();
    let mut world = World::with_species(&scene, |_| Species::parse(Source::new("card.lsys", CARD))).unwrap();
    world.plantings[0].trees.iter_mut().for_each(|tree| tree.yaw = 0);
    let settings = Settings { lod: Lod::Mesh, variation: false, ..Settings::default() };
    let mut renderer = Renderer::new(for_tests(), Arc::new(world), settings).unwrap();
    // The picture is 4 m across at the first card, which hides the other two.
    let camera = Camera::looking_at(Vec3::new(0.0, 1.0, 10.0), Vec3::Y, 2.0 * 0.2f32.atan().to_degrees());
    let counts = renderer
        .foliage_fragments_per_pixel(&Shot { camera, time_s: 0.0 }, UVec2::splat(256), 1.0, drop)
        .unwrap();
    assert_eq!(counts, [1.0 / 4.0 + 1.0 / 16.0 + 1.0 / 64.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn specks_cover_about_as_many_pixels_as_the_impostors_that_they_replace() {
    let counts = |min_trees_for_specks| {
        let mut renderer = scene_renderer(WOOD, Settings { min_trees_for_specks, ..Settings::default() });
        // A long lens keeps the trees upright on screen. A speck that leans visits the box round its quad.
        let camera = Camera::looking_at(Vec3::new(0.0, 1500.0, 1500.0), Vec3::ZERO, 10.0);
        renderer.foliage_fragments_per_pixel(&Shot { camera, time_s: 0.0 }, SIZE, 1.0, drop).unwrap()
    };
    let ([_, _, no_impostors, specks, _], [_, _, impostors, no_specks, _]) = (counts(0), counts(usize::MAX));
    assert!(no_impostors == 0.0 && no_specks == 0.0 && specks > 0.1);
    assert!((specks / impostors - 1.0).abs() < 0.05, "{specks} and {impostors}");
}

#[test]
fn trees_in_view_are_those_in_the_frustum_and_the_view_distance() {
    // A row along the view, every 10 m. A second row stands far to the side.
    let positions: Vec<_> = (-40..=40).flat_map(|step| [[0, 10 * step], [450, 10 * step]]).collect();
    let scene = format!(
        "view_distance = 255\nterrain.height = 0\nplants = [{{ species = 'pole', positions = {positions:?} }}]"
    );
    let renderer =
        grammar_renderer(&scene, "axiom: F(2)", Settings { frustum_culling: false, ..Settings::default() });
    let camera = Camera::looking_at(Vec3::new(0.0, 1.0, -2.0), Vec3::new(0.0, 1.0, -9.0), 50.0);
    assert_eq!(renderer.trees_in_view(&Shot { camera, time_s: 0.0 }, SIZE).unwrap(), 25);
}

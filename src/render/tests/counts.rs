//! What a frame draws, against counts worked out by other means.

use super::*;
use crate::mesh::{Plan, Simplification};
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

fn triangles_drawn(renderer: &mut Renderer, camera: Camera) -> u64 {
    let shot = Shot { camera, time_s: 0.0 };
    renderer.build_all_blocking(&shot, SIZE, drop).unwrap();
    live_frame(renderer, &shot, SIZE, Duration::ZERO);
    renderer.statistics().triangles
}

#[test]
fn meshlets_hold_every_triangle_and_sprays_a_small_share_of_them() {
    for (name, most_shares) in [("oak", [0.1, 0.05]), ("spruce", [0.5, 0.15])] {
        let camera = plant_world(name, 0.0).camera(None).unwrap();
        let mut renderers =
            [Lod::Mesh, Lod::ReducedMesh(1), Lod::ReducedMesh(2)].map(|lod| plant_renderer(name, lod, 0));
        let [full, half, quarter] = renderers.each_mut().map(|renderer| triangles_drawn(renderer, camera));
        let specimen = &renderers[0].streamer.first_variants[0].specimen;
        println!("{name}: {full}, {half} and {quarter} triangles");
        assert_eq!(full, Plan::whole(specimen, Simplification::FULL).index_count / 3);
        assert!(
            [half, quarter]
                .iter()
                .zip(most_shares)
                .all(|(&count, share)| (count as f64) < share * full as f64)
        );
    }
}

#[test]
fn the_parts_of_a_tree_that_are_out_of_sight_are_not_drawn() {
    // The wall hides the lower half of the tree. The ferns only make the scene large enough to be culled.
    let scene = "terrain = { size = 100, height = 0 }
        plants = [
            { species = 'spruce', positions = [[0, 0]] },
            { species = 'wall', positions = [[0, 38]] },
            { species = 'fern', count = 1000, variants = 1, view_distance = 1 },
        ]";
    let load = |name: &str| match name {
        "wall" => Species::parse(Source::new("wall.lsys", CARD)),
        _ => Species::load(name, Path::new("")),
    };
    let mut world =
        World::with_species(&Scene::parse(&Source::new("test.toml", scene)).unwrap(), load).unwrap();
    world.plantings[1].trees[0].yaw = 0;
    let settings = Settings { lod: Lod::Mesh, plants_only: true, shadows: false, ..Settings::default() };
    let mut renderer = Renderer::new(for_tests(), Arc::new(world), settings).unwrap();
    renderer.typical_tree_m = 20.0;
    let camera = Camera::looking_at(Vec3::new(0.0, 1.5, 40.0), Vec3::Y * 10.0, 40.0);
    let [(all, whole), (culled, in_parts)] = [false, true].map(|culls| {
        renderer.settings.occlusion_culling = culls;
        (triangles_drawn(&mut renderer, camera), picture(&mut renderer, camera, SIZE, Some(1)))
    });
    assert!((all / 10..all * 3 / 4).contains(&culled), "{culled} of {all}");
    assert!(whole == in_parts);
}

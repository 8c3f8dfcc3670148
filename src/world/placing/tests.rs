use glam::{IVec2, Vec3Swizzles};

use crate::base::testing::{assert_says, on_threads};
use crate::world::testing::world;
use crate::world::{Instance, Plot, World};

fn all_trees(world: &World) -> Vec<Instance> {
    world.batches(Plot::EVERYWHERE).flat_map(|(_, trees)| trees).collect()
}

#[test]
fn per_hectare_gives_each_species_its_density_and_keeps_all_apart() {
    let scene = "terrain = { landform = 'flat', size = [500, 200] }
        cameras.ground.clearing = 0
        plants = [
            { species = 'oak', per_hectare = 100, spacing = 3.5, positions = [[10, 10]] },
            { species = 'pine', count = 0 },
            { species = 'birch', per_hectare = 300, spacing = 3.5 },
        ]";
    let world = world(scene).unwrap();
    let (counts, is_exact) = world.census();
    assert!(is_exact && counts[0].abs_diff(1000) < 80 && counts[1].abs_diff(3000) < 100, "{counts:?}");
    assert_eq!([0, 1].map(|planting| world.plantings[planting].tree_count()), [1001, 3000]);

    let trees = all_trees(&world);
    assert_eq!(trees.len() as u64, counts[0] + counts[1]);
    for (index, tree) in trees.iter().enumerate() {
        assert!(world.terrain.contains(tree.position.xz()));
        assert!(trees[..index].iter().all(|other| other.position.distance(tree.position) > 3.499));
    }
}

#[test]
fn a_tile_is_the_same_on_every_visit_thread_count_and_size_of_map() {
    let tile = |size: u32, threads: usize, first: IVec2| {
        let scene = format!(
            "terrain = {{ landform = 'flat', size = [{size}, 1000] }}\nplants = [{{ species = 'oak', per_hectare = 400, stands = {{ size = 90, share = 0.5 }} }}]"
        );
        let world = on_threads(threads, || world(&scene).unwrap());
        world.strata[0].tile(&world.terrain, first);
        world.strata[0].tile(&world.terrain, IVec2::new(156, -1)).remove(0)
    };
    let trees = tile(101_000, 1, IVec2::ZERO);
    assert_eq!(trees, tile(300_000, 3, IVec2::new(155, -1)));
    // Pinned, so that another machine or a later version that plants it differently fails here.
    let first = trees[0];
    assert_eq!(
        (trees.len(), first.position.to_array(), first.yaw, first.variant),
        (1913, [49995.73, 0.0, -45.756165], 147, 1)
    );
}

#[test]
fn a_vast_forest_is_counted_without_being_planted() {
    let world = world("terrain = { landform = 'flat', size = [900000, 10000] }\nplants = [{ species = 'oak', per_hectare = 400 }]").unwrap();
    let (counts, is_exact) = world.census();
    assert!(
        !is_exact && counts[0].abs_diff(360_000_000) < 1000 && world.plantings[0].trees.is_empty(),
        "{counts:?}"
    );
}

#[test]
fn doubtful_plantings_get_a_warning_or_an_error() {
    let warnings =
        |keys: &str| world(&format!("plants = [{{ species = 'oak', {keys} }}]")).map(|world| world.warnings);
    assert_says(warnings("per_hectare = 400, spacing = 9"), "do not fit 9 m apart");
    assert_says(warnings("per_hectare = 400, altitude = [900, 950]"), "hardly any ground suits `oak`");
    assert_says(warnings("per_hectare = 400, count = 5"), "not both");
    assert_says(warnings("per_hectare = 400, variants = 'unique'"), "must be a number");
    assert_says(warnings("positions = [[1]]"), "a position is written [x, z]");

    let world = world("plants = [{ species = 'oak', positions = [[-30, 5, 70]] }]").unwrap();
    assert_eq!(world.plantings[0].trees[0].position.xz().to_array(), [-30.0, 5.0]);
    assert_says(world.warnings, "a third number is not used");
}

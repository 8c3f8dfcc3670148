use glam::{IVec2, Vec3, Vec3Swizzles};

use crate::base::testing::{assert_says, on_threads};
use crate::species::Form;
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

/// Each tree's place and form.
fn forms_in(world: &World) -> Vec<(Vec3, Form)> {
    let batches = world.batches(Plot::EVERYWHERE);
    let each = |(planting, trees): (usize, Vec<Instance>)| {
        trees
            .into_iter()
            .map(move |tree| (tree.position, world.plantings[planting].growth_of(tree.variant.into()).form))
    };
    batches.flat_map(each).collect()
}

fn share_of(form: Form, trees: &[(Vec3, Form)], is_there: impl Fn(Vec3) -> bool) -> f32 {
    let there: Vec<_> = trees.iter().filter(|tree| is_there(tree.0)).collect();
    there.iter().filter(|tree| tree.1 == form).count() as f32 / there.len() as f32
}

#[test]
fn trees_inside_a_stand_lose_their_low_branches_and_a_few_die_while_those_at_its_edge_do_neither() {
    for amount in ["count = 1800", "per_hectare = 450"] {
        let wood = world(&format!(
            "terrain = {{ size = 200, height = 0 }}\nplants = [{{ species = 'spruce', {amount} }}]"
        ))
        .unwrap();
        let (trees, out_m) = (forms_in(&wood), |point: Vec3| point.abs().max_element());
        let inside =
            [Form::Stand, Form::Dead].map(|form| share_of(form, &trees, |point| out_m(point) < 85.0));
        let at_edge = share_of(Form::Open, &trees, |point| out_m(point) > 98.5);
        assert!(
            inside[0] > 0.9 && (0.02..0.06).contains(&inside[1]) && at_edge > 0.75,
            "{amount}: {inside:?}, {at_edge}"
        );
        assert_eq!((wood.individual_count(), wood.plantings[0].growth_of(0).form), (4, Form::Stand));
    }
    let park = forms_in(&world("plants = [{ species = 'spruce' }]").unwrap());
    assert_eq!(share_of(Form::Open, &park, |_| true), 1.0);
}

#[test]
fn trees_shade_each_other_however_they_are_placed() {
    let cases = [
        [
            "per_hectare = 110, spacing = 2",
            "per_hectare = 110, spacing = 2.1",
            "per_hectare = 110, spacing = 2.2",
        ],
        ["count = 100", "per_hectare = 300", "per_hectare = 300"],
        ["per_hectare = 25", "count = 1200", "count = 1200"],
    ];
    for amounts in cases {
        let entries = amounts.map(|amount| format!("{{ species = 'spruce', {amount} }}")).join(", ");
        let wood = world(&format!("terrain = {{ size = 200, height = 0 }}\nplants = [{entries}]")).unwrap();
        let first = wood.batches(Plot::EVERYWHERE).filter(|batch| batch.0 == 0).flat_map(|batch| batch.1);
        let forms: Vec<_> = first
            .map(|tree| (tree.position, wood.plantings[0].growth_of(tree.variant.into()).form))
            .collect();
        let open = share_of(Form::Open, &forms, |point| point.abs().max_element() < 85.0);
        assert!(open < 0.1, "{amounts:?}: {open}");
    }
}

#[test]
fn a_dead_forest_by_the_hectare_keeps_its_variants() {
    let scene =
        "terrain.size = 100\nplants = [{ species = 'pine', per_hectare = 400, dead = 1, variants = 8 }]";
    let planting = &world(scene).unwrap().plantings[0];
    assert_eq!(planting.forms.iter().filter(|variant| variant.1 == Form::Dead).count(), 8);
}

#[test]
fn a_scene_can_fix_the_forms_and_they_move_no_tree() {
    let with = |keys: &str| {
        forms_in(
            &world(&format!("terrain.size = 200\nplants = [{{ species = 'pine', count = 1500{keys} }}]"))
                .unwrap(),
        )
    };
    let [usual, open, dying, unique] =
        ["", ", form = 'open'", ", dead = 0.5", ", variants = 'unique'"].map(with);
    assert!(usual.iter().zip(&open).all(|(usual, open)| usual.0 == open.0 && open.1 == Form::Open));
    assert!((share_of(Form::Dead, &dying, |_| true) - 0.5).abs() < 0.05);
    assert_eq!(usual, unique);
    let refused = world("plants = [{ species = 'stone', form = 'stand' }]").err().unwrap().to_string();
    assert!(refused.contains("`stone` is a model"), "{refused}");
}

/// Those of release 0.1 have no `[stand]`.
#[test]
fn a_species_with_no_habit_keeps_its_shape_and_leaves_no_debris() {
    let wood = world("terrain.size = 100\nplants = [{ species = 'honda', count = 900 }]").unwrap();
    assert_eq!((wood.plantings.len(), wood.variant_count()), (1, 4));
    assert_eq!(share_of(Form::Open, &forms_in(&wood), |_| true), 1.0);
}

#[test]
fn debris_lies_among_the_trees_uncounted_and_logs_lie_level() {
    let scene = "terrain = { size = 300, height = 40 }\nplants = [{ species = 'beech', count = 2500 }]";
    let wood = world(scene).unwrap();
    let counts: Vec<usize> = wood.plantings[1..].iter().map(|planting| planting.trees.len()).collect();
    assert!(counts.len() == 3 && counts.iter().all(|count| (100..1000).contains(count)), "{counts:?}");
    assert_eq!((wood.tree_count(), forms_in(&wood).len()), (2500, 2500));
    let rise_m = |log: &Instance| {
        let along = glam::Quat::from_rotation_y(f32::from(log.yaw) / 256.0 * std::f32::consts::TAU) * Vec3::X;
        (wood.terrain.height_at(log.position + along) - wood.terrain.height_at(log.position - along)).abs()
    };
    assert!(wood.plantings[1].trees.iter().map(rise_m).sum::<f32>() < 0.02 * counts[0] as f32);
    assert_eq!(world(&format!("debris = 0\n{scene}")).unwrap().plantings.len(), 1);
}

#[test]
fn the_usual_ground_camera_has_no_tree_in_its_face() {
    let park = world("plants = [{ species = 'spruce' }]").unwrap();
    let eye = park.camera(Some("ground")).unwrap().position;
    assert!(park.plantings[0].trees.iter().all(|tree| tree.position.with_y(eye.y).distance(eye) > 4.5));
    assert!((eye.y - park.floor_at(eye) - 1.7).abs() < 1e-3);
}

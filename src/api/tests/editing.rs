//! Adding, moving and removing trees.

use std::time::Duration;

use super::stage::*;
use crate::Error;
use crate::api::*;
use crate::base::testing::Folder;

#[test]
fn an_edit_shows_in_the_next_frame_with_no_budget_to_build_anything() {
    let mut stage = Stage::new();
    let [left, middle] = stage.forest.add_trees(&stage.pole, [at(-3.0), at(0.0)]).unwrap()[..] else {
        panic!()
    };
    let shown = |stage: &mut Stage| {
        let lens = stage.frame();
        [-3.0, 0.0, 3.0].map(|x| lens.shows(front(x)))
    };
    assert_eq!(shown(stage.load()), [true, true, false]);
    stage.forest.move_tree(left, at(3.0)).unwrap();
    assert_eq!(shown(&mut stage), [false, true, true]);
    stage.forest.remove_tree(middle).unwrap();
    stage.forest.add(&stage.pole, [-3.0, 0.0, 0.0], 0.0, 1.0).unwrap();
    assert_eq!(shown(&mut stage), [true, false, true]);
    assert_eq!(stage.forest.tree_count(), 2);

    // Its foot is far out of view, so the planting's bounds must grow with it.
    stage
        .forest
        .move_tree(left, Pose { position: [0.0, -20.0, -3.0], yaw_radians: 0.0, scale: 7.0 })
        .unwrap();
    assert!(stage.frame().light_at(front(0.0)).x > 0.3);
}

#[test]
fn a_new_species_arrives_while_the_others_stay_in_every_frame() {
    let mut stage = Stage::new();
    stage.forest.add_tree(&stage.pole, at(-2.0)).unwrap();
    let white = stage.load().light_at(front(-2.0));
    stage.forest.add_tree(&pole("#ff0000"), at(2.0)).unwrap();
    assert!(stage.forest.update(EYE.into(), Duration::ZERO).unwrap() > 0);
    while !stage.frame().shows(front(2.0)) {
        assert!(stage.lens.shows(front(-2.0)));
        stage.forest.update(EYE.into(), Duration::from_millis(20)).unwrap();
    }
    let (red, still_white) = (stage.load().light_at(front(2.0)), stage.light_at(front(-2.0)));
    assert!(red.x > 20.0 * red.y && still_white.abs_diff_eq(white, 0.03), "{red} {white} {still_white}");
}

#[test]
fn a_moved_tree_takes_its_shadow_with_it() {
    let mut stage = Stage::new();
    stage.forest.add_tree(&stage.pole, at(0.0)).unwrap();
    let [between, aside] =
        [0.0, 9.0].map(|x| Pose { position: [x, 0.0, 16.0], yaw_radians: 0.0, scale: 3.0 });
    let caster = stage.forest.add_tree(&stage.pole, aside).unwrap();
    let lit = stage.load().light_at(front(0.0)).x;
    stage.forest.move_tree(caster, between).unwrap();
    let shaded = stage.light_at(front(0.0)).x;
    stage.forest.remove_tree(caster).unwrap();
    assert!(shaded < 0.1 * lit && stage.light_at(front(0.0)).x > 0.95 * lit, "{lit} {shaded}");
}

#[test]
fn a_bad_handle_or_pose_is_an_error_and_changes_nothing() {
    let (Stage { mut forest, pole, .. }, mut other) = (Stage::new(), Stage::new());
    let [kept, gone] = [0.0, 1.0].map(|x| forest.add_tree(&pole, at(x)).unwrap());
    let foreign = other.forest.add_tree(&pole, at(0.0)).unwrap();
    forest.remove_tree(gone).unwrap();
    let reused = forest.add_tree(&pole, at(2.0)).unwrap();
    let faults = [
        (forest.remove_trees([kept, gone]), "has been removed"),
        (forest.move_tree(foreign, at(0.0)), "another forest"),
        (forest.move_trees([(reused, at(f32::NAN))]), "`position` is NaN"),
        (forest.add_trees(&pole, [at(0.0), Pose { scale: 0.0, ..at(0.0) }]).map(drop), "`scale` is 0"),
    ];
    for (outcome, said) in faults {
        assert!(matches!(&outcome, Err(Error::Invalid(message)) if message.contains(said)), "{outcome:?}");
    }
    assert_eq!(forest.tree_count(), 2);

    let fern = Species::load("fern").unwrap();
    let in_season =
        |step: u16| fern.grow(&Growth::from_seed(1).steps(1).season(f32::from(step) / 200.0)).unwrap();
    let refusal = (0..300).find_map(|step| forest.add_tree(&in_season(step), at(0.0)).err());
    assert!(matches!(refusal, Some(Error::Limit(message)) if message.contains("textures")));
}

#[test]
fn a_scenes_plants_stand_on_its_ground_beside_added_trees_which_outlive_it() {
    let folder = Folder::new();
    folder.write("pole.lsys", "axiom: !(1)F(4)");
    let text = "terrain = { size = 300, height = 40 }\nsky.wind = 0\nplants = [{ species = 'pole.lsys', positions = [[-2, 0]], scale = [1, 1] }]";
    let scene = Scene::load(folder.write("scene.toml", text).to_str().unwrap()).unwrap();
    assert_eq!((scene.size(), scene.water_level()), ([300.0; 2], None));
    assert!(scene.plantings().eq([("pole.lsys", 1)]) && scene.viewpoint("nowhere").is_err());
    let above = |Viewpoint { position: [x, y, z], .. }| y - scene.height_at(x, z);
    assert!(
        (above(scene.viewpoint("ground").unwrap()) - 1.7).abs() < 0.01
            && above(scene.flight_at(Duration::MAX)) > 20.0
    );

    let (mut stage, ground) = (Stage::new(), glam::Vec3::Y * scene.height_at(-2.0, 0.0));
    stage.lens.eye += ground;
    stage.forest.add_tree(&stage.pole, Pose::at([2.0, ground.y, 0.0])).unwrap();
    for (scene, shown) in [(None, [false, true]), (Some(&scene), [true; 2]), (None, [false, true])] {
        stage.forest.set_scene(scene).unwrap();
        let lens = stage.load().frame();
        assert_eq!([-2.0, 2.0].map(|x| lens.shows(front(x) + ground)), shown);
    }
}

#[test]
fn a_small_memory_budget_is_kept_and_the_trees_still_show() {
    let bytes_with = |budget: u64| {
        let (mut stage, hazel) = (Stage::new(), Species::load("hazel").unwrap());
        stage.forest.set_memory_budget(budget).unwrap();
        for seed in 0..6 {
            stage
                .forest
                .add_tree(&hazel.grow(&Growth::from_seed(seed)).unwrap(), at(seed as f32 - 3.0))
                .unwrap();
        }
        assert!(stage.load().frame().picture().pixels().filter(|pixel| pixel.0 != [0; 4]).count() > 500);
        stage.forest.gpu_bytes()
    };
    let [small, usual] = [16 << 20, 512 << 20].map(bytes_with);
    assert!(small + (16 << 20) < usual, "{small} {usual}");
}

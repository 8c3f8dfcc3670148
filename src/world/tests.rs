use glam::{Vec2, Vec3Swizzles};

use super::testing::{world, world_in};
use super::*;
use crate::base::source::Source;
use crate::base::testing::{Folder, on_threads};

#[test]
fn trees_stand_on_the_ground_within_their_ranges_and_apart() {
    let scene = "terrain = { size = 600, height = 80, water = 30 }
        plants = [{ species = 'oak', count = 900, altitude = [10, 55], slope = [2, 15], spacing = 6 }]";
    let [world, again] = [1, 3].map(|threads| on_threads(threads, || world(scene).unwrap()));
    let trees = &world.plantings[0].trees;
    assert!(trees.len() == 900 && *trees == again.plantings[0].trees);
    for (index, tree) in trees.iter().enumerate() {
        let (height, slope) = world.terrain.surface_at(tree.position.xz());
        assert!(tree.position.y == height && (30.0..=55.0).contains(&height));
        assert!((2.0..=15.0).contains(&slope.length().atan().to_degrees()));
        assert!(trees[..index].iter().all(|other| other.position.xz().distance(tree.position.xz()) >= 6.0));
    }
}

#[test]
fn a_density_image_and_given_positions_are_followed() {
    let folder = Folder::new();
    let right_half = image::GrayImage::from_fn(64, 64, |x, _| image::Luma([if x > 33 { 255 } else { 0 }]));
    right_half.save(folder.path("density.png")).unwrap();
    let scene =
        "plants = [{ species = 'oak', count = 300, density = 'density.png', positions = [[-40, 7]] }]";
    let trees = world_in(&folder, scene).unwrap().plantings.remove(0).trees;
    assert_eq!((trees.len(), trees[0].position.xz()), (301, Vec2::new(-40.0, 7.0)));
    assert!(trees[1..].iter().all(|tree| tree.position.x > 0.0));
}

#[test]
fn clearings_leave_their_share_of_the_map_bare() {
    let bare_share = |clearings: &str| {
        let world = world(&format!("{clearings}\nplants = [{{ species = 'oak', count = 20000 }}]")).unwrap();
        let cells =
            world.plantings[0].trees.iter().map(|tree| (tree.position.xz() / 16.0).floor().as_ivec2());
        1.0 - cells.collect::<std::collections::HashSet<_>>().len() as f32 / 4096.0
    };
    assert!(bare_share("") < 0.02);
    assert!((0.25..0.45).contains(&bare_share("clearings = { size = 120, share = 0.45 }")));
}

#[test]
fn an_8_bit_ramp_has_no_terraces() {
    let folder = Folder::new();
    let ramp = image::GrayImage::from_fn(257, 257, |x, _| image::Luma([(x as f32 / 8.0).round() as u8]));
    ramp.save(folder.path("ramp.png")).unwrap();
    let terrain =
        world_in(&folder, "terrain = { size = 256, height = 255, heightmap = 'ramp.png' }").unwrap().terrain;
    for x in -100..100 {
        let slope = terrain.surface_at(Vec2::new(x as f32 + 0.5, 0.0)).1.x;
        assert!((slope - 0.125).abs() < 0.02, "{slope} at {x}");
    }
}

#[test]
fn the_tree_count_changes_while_species_keep_their_shares() {
    let mut scene = Scene::load("island").unwrap();
    scene.set_tree_count(640).unwrap();
    assert_eq!(scene.plants.iter().map(|plants| plants.total()).collect::<Vec<_>>(), [400, 40, 100, 100]);
}

#[test]
fn built_in_scenes_have_their_plants_and_cameras() {
    for name in Scene::builtin_names() {
        let world = World::new(&Scene::load(name).unwrap()).unwrap();
        assert_eq!(world.warnings, [""; 0], "{name}");
        for camera in ["ground", "aerial"].map(|camera| world.camera(Some(camera)).unwrap()) {
            assert!(camera.position.y > world.floor_at(camera.position), "{name}");
        }
        match name {
            "island" => assert_eq!((world.tree_count(), world.variant_count()), (320, 320)),
            "plantation" => assert_eq!(world.tree_count(), 200_000),
            _ => assert!(world.tree_count() >= 100_000),
        }
    }
}

#[test]
fn bad_scenes_name_their_fault() {
    let cases = [
        ("[terain]", "did you mean `terrain`?"),
        ("plants = [{ species = 'oka' }]", "did you mean `oak`?"),
        ("plants = [{ species = 'oak', slope = [30, 10] }]", "put the lower first"),
        ("plants = [{ species = 'oak', altitude = [900, 950] }]", "ground was found for only 0 of 1000"),
        ("plants = [{ species = 'oak', count = 99000000 }]", "must be from 0 to 11000000"),
        ("terrain = { size = nan }", "`terrain.size` is NaN"),
        ("terrain = { heightmap = 'none.png' }", "cannot read none.png"),
    ];
    for (scene, said) in cases {
        let error = world(scene).err().unwrap().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn every_kind_of_heightmap_gives_the_same_ramp_with_its_16_bits() {
    let folder = Folder::new();
    let path = |name: &str| folder.path(name);
    let (width, height) = (33, 9);
    // Each column is 100 steps of 65,535 above the last: far less than one step of 255.
    let ramp: Vec<u16> = (0..width * height).map(|index| 100 * (index % width) as u16).collect();
    let grey = image::DynamicImage::from(
        image::ImageBuffer::<image::Luma<u16>, _>::from_raw(width, height, ramp.clone()).unwrap(),
    );
    ["grey.png", "grey.TIF"].into_iter().for_each(|name| grey.save(path(name)).unwrap());
    grey.to_rgb16().save(path("rgb.png")).unwrap();
    grey.to_rgb32f().save(path("float.exr")).unwrap();
    std::fs::write(path("raw-33x9.R16"), bytemuck::cast_slice(&ramp)).unwrap();
    let mut metres: Vec<f32> = ramp.iter().map(|&value| 500.0 + f32::from(value)).collect();
    (metres[4 * 33 + 16], metres[4 * 33 + 20]) = (-9999.0, f32::NAN);
    let mut survey =
        tiff::encoder::TiffEncoder::new(std::fs::File::create(path("survey.tif")).unwrap()).unwrap();
    survey.write_image::<tiff::encoder::colortype::Gray32Float>(width, height, &metres).unwrap();

    let files = ["grey.png", "grey.TIF", "rgb.png", "float.exr", "raw-33x9.R16"].map(|name| (name, 655.35));
    for (name, height_m) in files.into_iter().chain([("survey.tif", 32.0)]) {
        let scene = format!("terrain = {{ size = 32, height = {height_m}, heightmap = '{name}' }}");
        let terrain = world_in(&folder, &scene).unwrap().terrain;
        for x in -12..12 {
            assert!(
                (terrain.surface_at(Vec2::new(x as f32, 0.0)).0 - (x + 16) as f32).abs() < 0.01,
                "{name} at {x}"
            );
        }
    }
}

proptest::proptest! {
    #![proptest_config(crate::base::testing::seeded(300))]

    #[test]
    fn a_damaged_scene_is_read_or_refused(text in crate::base::testing::damaged(include_str!("../../assets/scenes/island.toml"))) {
        if let Err(error) = Scene::parse(&Source::new("test.toml", text)) {
            proptest::prop_assert!(error.to_string().contains("test.toml"), "{error}");
        }
    }
}

#[test]
fn a_parameter_is_set_by_its_path_with_or_without_quotes() {
    for path in ["levels.1.count", "'levels.1.count'"] {
        let text = format!("plants = [{{ species = 'oak', set = {{ {path} = 20 }} }}]");
        let scene = Scene::parse(&crate::base::source::Source::new("a.toml", text)).unwrap();
        assert_eq!(scene.plants[0].overrides(), [("levels.1.count".into(), 20.0)]);
    }
}

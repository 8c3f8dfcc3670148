use glam::{Vec2, Vec3Swizzles};
use image::{ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use proptest::prelude::*;
use tiff::encoder::colortype::{Gray8, Gray16, Gray32, Gray32Float, Gray64Float, GrayI16, RGB8};
use tiff::encoder::{Compression, DeflateLevel};

use crate::base::testing::{Folder, assert_says, damaged_bytes, seeded};
use crate::geo::testing::{DEGREES, FEET, GeoTiff};
use crate::world::testing::world_in;
use crate::world::{Scene, World};

/// It rises 3 m for each pixel to the east, and 5 m for each to the south.
fn ramp(x: u32, y: u32) -> u16 {
    (420 + 3 * x + 5 * y) as u16
}

fn map_world(folder: &Folder, name: &str, keys: &str) -> World {
    world_in(folder, &format!("[terrain]\nheightmap = '{name}'\n{keys}")).unwrap()
}

fn write_ramp(folder: &Folder, tiff: GeoTiff<'_>) {
    tiff.write::<Gray16, 1>(&folder.path("map.tif"), |x, y| [ramp(x, y)]);
}

#[track_caller]
fn assert_measures(world: &World, size_m: [f32; 2], range_m: [f32; 2]) {
    let (size, range) = (world.terrain.size_m, world.terrain.range_m);
    assert!(size.abs_diff_eq(size_m.into(), 0.001 * size_m[0]), "{size}");
    assert!(Vec2::from(range).abs_diff_eq(range_m.into(), 0.06), "{range:?}");
}

#[test]
fn a_survey_has_its_own_size_altitudes_and_north() {
    let (folder, tiff) = (Folder::new(), GeoTiff::default());
    let with = |compression| GeoTiff { compression, ..tiff };
    with(Compression::Lzw).write::<Gray16, 1>(&folder.path("u16.tif"), |x, y| [ramp(x, y)]);
    with(Compression::Packbits).write::<GrayI16, 1>(&folder.path("i16.tif"), |x, y| [ramp(x, y) as i16]);
    with(Compression::Deflate(DeflateLevel::Fast))
        .write::<Gray32, 1>(&folder.path("u32.tif"), |x, y| [ramp(x, y).into()]);
    tiff.write::<Gray64Float, 1>(&folder.path("f64.tif"), |x, y| [ramp(x, y).into()]);
    let metadata =
        Some(r#"<Item name="OFFSET" role="offset">400</Item><Item name="SCALE" role="scale">0.1</Item>"#);
    GeoTiff { metadata, ..tiff }
        .write::<Gray16, 1>(&folder.path("scaled.tif"), |x, y| [10 * (ramp(x, y) - 400)]);
    let values: Vec<String> = (0..800).map(|index| ramp(index % 40, index / 40).to_string()).collect();
    folder.write(
        "grid.asc",
        format!("ncols 40 nrows 20 xllcorner 500000 yllcorner 5199800 cellsize 10\n{}", values.join(" ")),
    );

    for name in ["u16.tif", "i16.tif", "u32.tif", "f64.tif", "scaled.tif", "grid.asc"] {
        let world = map_world(&folder, name, "");
        assert_measures(&world, [400.0, 200.0], [420.0, 632.0]);
        // The centre of pixel (30, 4).
        assert!((world.terrain.ground_at(Vec2::new(105.0, -55.0)) - 530.0).abs() < 0.01, "{name}");
        assert_eq!(world.warnings, [""; 0], "{name}");
    }
    assert_measures(&map_world(&folder, "u16.tif", "size = 1000\nheight = 50"), [1000.0, 500.0], [0.0, 50.0]);
    assert_measures(&map_world(&folder, "u16.tif", "size = [300, 700]"), [300.0, 700.0], [420.0, 632.0]);
}

#[test]
fn degrees_and_feet_become_metres() {
    let folder = Folder::new();
    write_ramp(
        &folder,
        GeoTiff { keys: DEGREES, north_west: [10.0, 45.01], pixel: 0.001, ..GeoTiff::default() },
    );
    assert_measures(&map_world(&folder, "map.tif", ""), [0.04 * 78_847.0, 0.02 * 111_132.0], [420.0, 632.0]);

    write_ramp(&folder, GeoTiff { keys: FEET, north_west: [1e6, 2e5], ..GeoTiff::default() });
    let (guessed, told) =
        (map_world(&folder, "map.tif", ""), map_world(&folder, "map.tif", "encoding = 'metres'"));
    assert_measures(&guessed, [121.92, 60.96], [128.02, 192.63]);
    assert_measures(&told, [121.92, 60.96], [420.0, 632.0]);
    assert_says(&guessed.warnings, "`encoding` settles it");
    assert_eq!(told.warnings, [""; 0]);

    write_ramp(&folder, GeoTiff { keys: &[[1024, 1], [3072, 32633], [4099, 9002]], ..GeoTiff::default() });
    assert_measures(&map_world(&folder, "map.tif", ""), [400.0, 200.0], [128.02, 192.63]);
}

#[test]
fn an_srtm_tile_is_placed_by_its_name_and_its_voids_are_filled() {
    let folder = Folder::new();
    let height = |index: u32| if index == 5100 { i16::MIN } else { ramp(index % 101, index / 101) as i16 };
    let bytes: Vec<u8> = (0..101 * 101).flat_map(|index| height(index).to_be_bytes()).collect();
    ["S45E170.hgt", "tile.hgt"].into_iter().for_each(|name| drop(folder.write(name, &bytes)));
    let world = map_world(&folder, "S45E170.hgt", "relief = 0");
    assert_measures(&world, [1.01 * 79_529.0, 1.01 * 111_122.0], [420.0, 1220.0]);
    assert!((world.terrain.ground_at(Vec2::ZERO) - 820.0).abs() < 0.01);
    assert_says(&world.warnings, "no data in 1 of its 10201 cells");
    assert_says(map_world(&folder, "tile.hgt", "").warnings, "`terrain.size` settles it");
}

#[test]
fn every_encoding_of_a_hill_gives_the_same_hill() {
    let folder = Folder::new();
    let share =
        |x: u32, y: u32| (-Vec2::new(x as f32 - 24.0, y as f32 - 36.0).length_squared() / 200.0).exp();
    let metres = |x, y| 420.0 + 150.0 * f64::from(share(x, y));
    let rgb = |code: f64| Rgb(*(code.round() as u32).to_be_bytes().last_chunk().unwrap());
    RgbImage::from_fn(64, 64, |x, y| rgb((metres(x, y) + 10_000.0) * 10.0))
        .save(folder.path("terrain-rgb.png"))
        .unwrap();
    RgbImage::from_fn(64, 64, |x, y| rgb((metres(x, y) + 32_768.0) * 256.0))
        .save(folder.path("terrarium.png"))
        .unwrap();
    let raw = |bytes: &dyn Fn(f32) -> Vec<u8>| {
        (0..4096).flat_map(|index| bytes(share(index % 64, index / 64))).collect::<Vec<_>>()
    };
    folder.write("u8.raw", raw(&|it| vec![(it * 255.0).round() as u8]));
    folder.write("be.raw", raw(&|it| ((it * 65535.0) as u16).to_be_bytes().into()));
    folder.write("le.raw", raw(&|it| ((it * 65535.0) as u16).to_le_bytes().into()));
    folder.write("float.raw", raw(&|it| it.to_le_bytes().into()));
    folder.write("be.r32", raw(&|it| (420.0 + 150.0 * it).to_be_bytes().into()));

    for name in ["terrain-rgb.png", "terrarium.png", "u8.raw", "be.raw", "le.raw", "float.raw", "be.r32"] {
        let world = map_world(&folder, name, "size = 630\nheight = 150");
        for (x, y) in [(24, 36), (30, 30), (10, 40), (60, 5)] {
            let height = world.terrain.ground_at(10.0 * Vec2::new(x as f32, y as f32) - 315.0);
            assert!((height - 150.0 * share(x, y)).abs() < 0.5, "{name}: {height} at {x}, {y}");
        }
        match name.strip_suffix(".png") {
            Some(encoding) => {
                assert_says(world.warnings.concat().replace('"', ""), &format!("`encoding = {encoding}`"))
            }
            None => assert_eq!(world.warnings, [""; 0], "{name}"),
        }
    }
    std::fs::rename(folder.path("terrarium.png"), folder.path("15-0-16384.png")).unwrap();
    let tile = map_world(&folder, "15-0-16384.png", "encoding = 'terrarium'");
    // At the equator, the Earth is 0.7% flatter than Web Mercator's sphere.
    assert_measures(&tile, [1223.0, 1214.8], [420.0, 570.0]);
}

#[test]
fn doubtful_pictures_name_the_key_that_settles_them() {
    let folder = Folder::new();
    ImageBuffer::from_fn(40, 40, |x, y| Luma([ramp(x, y)])).save(folder.path("metres.png")).unwrap();
    assert_says(map_world(&folder, "metres.png", "").warnings, "nearly flat");
    assert_measures(
        &map_world(&folder, "metres.png", "encoding = 'metres'\nsize = 90"),
        [90.0; 2],
        [420.0, 732.0],
    );

    RgbImage::from_fn(41, 11, |x, _| Rgb([6 * x as u8, 200, 0])).save(folder.path("colours.png")).unwrap();
    let oblong = map_world(&folder, "colours.png", "");
    assert_eq!(oblong.terrain.size_m, Vec2::new(1024.0, 256.0));
    assert_says(oblong.warnings, "is in colour");
    assert_says(
        map_world(&folder, "colours.png", "size = 400").warnings,
        "`size = [400, 100]` keeps its shape",
    );
}

#[test]
fn a_scene_for_the_old_default_height_still_opens() {
    let folder = Folder::new();
    GeoTiff::default().write::<Gray32Float, 1>(&folder.path("map.tif"), |x, y| [ramp(x, y).into()]);
    let scene =
        "terrain.heightmap = 'map.tif'\nplants = [{ species = 'fern', count = 50, altitude = [10, 60] }]";
    let world = world_in(&folder, scene).unwrap();
    assert_measures(&world, [1024.0; 2], [0.0, 80.0]);
    assert_says(world.warnings, "the scene does not fit its true size and altitudes");

    let world =
        map_world(&folder, "map.tif", "[cameras.default]\nposition = [0, 282, 0]\nlook_at = [0, 0, -282]");
    let camera = world.camera(None).unwrap();
    assert!(camera.position.y == 702.0 && (camera.forward.y - camera.forward.z).abs() < 1e-6);
    assert_says(world.warnings, "count from the map's lowest point");

    write_ramp(&folder, GeoTiff { keys: DEGREES, north_west: [0.0, 60.0], pixel: 1.0, ..GeoTiff::default() });
    let continent = map_world(&folder, "map.tif", "");
    assert_eq!(continent.terrain.size_m, Vec2::splat(1024.0));
    assert_says(continent.warnings, "crop it");
}

#[test]
fn only_a_coarse_map_gets_relief_and_it_is_small() {
    let folder = Folder::new();
    let bumps = |pixel: f64, keys: &str| {
        write_ramp(&folder, GeoTiff { pixel, ..GeoTiff::default() });
        let terrain = map_world(&folder, "map.tif", keys).terrain;
        let points = (0..2000).map(|step| Vec2::new(0.09, 0.03) * step as f32);
        points.map(|point| (terrain.ground_at(point) - terrain.surface_at(point).0).abs()).fold(0.0, f32::max)
    };
    assert!((0.4..2.5).contains(&bumps(900.0, "")));
    assert_eq!([bumps(900.0, "relief = 0"), bumps(10.0, "")], [0.0; 2]);
}

#[test]
fn extent_scales_a_map_with_its_altitudes() {
    let folder = Folder::new();
    write_ramp(&folder, GeoTiff::default());
    let mut scene = Scene::load(folder.path("map.tif").to_str().unwrap()).unwrap();
    scene.set_extent(200.0).and_then(|()| scene.set_tree_count(100)).unwrap();
    let world = World::new(&scene).unwrap();
    assert_measures(&world, [200.0, 100.0], [210.0, 316.0]);
    assert_eq!((world.tree_count(), world.strata.len()), (100, 0));
}

/// The share of 2,000 plants that stand in the north-western quarter, and the warnings.
fn share_in_quarter(folder: &Folder, terrain: &str, mask: &str) -> (f32, Vec<String>) {
    let scene = format!(
        "terrain = {{ {terrain} }}\nplants = [{{ species = 'fern', count = 2000, spacing = 0, {mask} }}]"
    );
    let world = world_in(folder, &scene).unwrap();
    (
        world.plantings[0].trees.iter().filter(|tree| tree.position.xz().max_element() <= 0.0).count() as f32
            / 2000.0,
        world.warnings,
    )
}

#[test]
fn every_kind_of_mask_keeps_plants_to_its_quarter() {
    let (folder, tiff) = (Folder::new(), GeoTiff { size: [32, 32], ..GeoTiff::default() });
    let inside = |x: u32, y: u32| x < 16 && y < 16;
    let byte = |x, y| 255 * u8::from(inside(x, y));
    RgbaImage::from_fn(32, 32, |x, y| Rgba([255, 255, 255, byte(x, y)]))
        .save(folder.path("white.png"))
        .unwrap();
    RgbaImage::from_fn(32, 32, |x, y| Rgba([0, 0, 0, byte(x, y)])).save(folder.path("black.png")).unwrap();
    RgbImage::from_fn(32, 32, |x, y| Rgb([byte(x, y), 0, 255 - byte(x, y)]))
        .save(folder.path("splat.png"))
        .unwrap();
    GeoTiff { no_data: Some("-9999"), ..tiff }
        .write::<Gray32Float, 1>(&folder.path("gaps.tif"), |x, y| [if inside(x, y) { 1.0 } else { -9999.0 }]);
    tiff.write::<Gray8, 1>(&folder.path("coded.tif"), |x, y| [if inside(x, y) { 60 } else { 254 }]);
    tiff.write::<Gray32Float, 1>(&folder.path("percent.tif"), |x, y| {
        [if inside(x, y) { 90.0 } else { 45.0 }]
    });

    let share =
        |mask: &str| share_in_quarter(&folder, "landform = 'flat', size = 200", &format!("density = {mask}"));
    for mask in ["'white.png'", "'black.png'", "'splat.png', density_channel = 'red'", "'gaps.tif'"] {
        assert_eq!(share(mask), (1.0, vec![]), "{mask}");
    }
    assert_eq!(share("'splat.png', density_channel = 'blue'").0, 0.0);
    RgbaImage::from_fn(32, 32, |x, y| Rgba([!byte(x, y), !byte(x, y), !byte(x, y), byte(x, y)]))
        .save(folder.path("ink.png"))
        .unwrap();
    for (mask, wanted, key) in
        [("'coded.tif'", 1.0, "`density_full`"), ("'ink.png'", 0.0, "`density_channel`")]
    {
        assert_eq!(share(mask).0, wanted);
        assert_says(share(mask).1, key);
    }
    assert_says(share("'splat.png'").1, "`density_channel`");
    assert!((share("'percent.tif'").0 - 0.4).abs() < 0.03);

    let scene = "terrain = { landform = 'flat', size = 400 }\nplants = [{ species = 'fern', per_hectare = 1000, density = 'coded.tif' }]";
    let count = world_in(&folder, scene).unwrap().census().0[0];
    assert!((2150..2500).contains(&count), "{count} on 4 hectares of 60% cover");
}

#[test]
fn a_surveyed_masks_scale_is_found_from_its_values() {
    let folder = Folder::new();
    let cases: [([u8; 3], [f32; 3], bool); 6] = [
        ([0, 85, 255], [0.0, 1.0 / 3.0, 1.0], false),
        ([0, 40, 90], [0.0, 0.4, 0.9], false),
        ([0, 1, 255], [0.0, 1.0, 0.0], true),
        ([80, 200, 254], [0.8, 0.0, 0.0], true),
        ([0, 1, 2], [0.0, 0.5, 1.0], true),
        ([11, 42, 82], [0.11, 0.42, 0.82], true),
    ];
    let ground =
        super::Ground::new(&Default::default(), "".as_ref(), Default::default(), &mut Vec::new()).unwrap();
    for (values, wanted, is_doubted) in cases {
        let (path, mut warnings) = (folder.path("mask.tif"), Vec::new());
        GeoTiff { size: [3, 1], ..GeoTiff::default() }.write::<Gray8, 1>(&path, |x, _| [values[x as usize]]);
        let mask =
            super::Mask::read(&path, &toml::from_str("species = 'fern'").unwrap(), &ground, &mut warnings)
                .unwrap();
        let found = glam::Vec3::new(0.5, 1.5, 2.5).map(|x| mask.at(Vec2::new(x / 3.0, 0.5)));
        assert!(found.abs_diff_eq(wanted.into(), 1e-4), "{values:?}: {found}");
        assert_eq!(warnings.concat().contains("`density_full`"), is_doubted, "{values:?}");
    }
}

#[test]
fn doubtful_surveys_are_mended_or_name_their_key() {
    let (folder, tiff) = (Folder::new(), GeoTiff::default());
    tiff.write::<GrayI16, 1>(&folder.path("gaps.tif"), |x, y| {
        [if x == 7 { -999 } else { ramp(x, y) as i16 }]
    });
    assert_measures(&map_world(&folder, "gaps.tif", ""), [400.0, 200.0], [420.0, 632.0]);
    assert_says(map_world(&folder, "gaps.tif", "snow = 70").warnings, "all of it is under snow");

    tiff.write::<Gray8, 1>(&folder.path("bytes.tif"), |x, _| [51 + 102 * u8::from(x > 20)]);
    tiff.write::<Gray32Float, 1>(&folder.path("unit.tif"), |x, _| [0.2 + 0.01 * x as f32]);
    for name in ["bytes.tif", "unit.tif"] {
        assert_says(map_world(&folder, name, "").warnings, "`encoding` settles it");
    }
    assert_measures(&map_world(&folder, "bytes.tif", "height = 100"), [400.0, 200.0], [20.0, 60.0]);

    RgbImage::from_pixel(8, 8, Rgb([1, 150, 0])).save(folder.path("dem_12_5_24.png")).unwrap();
    assert_says(map_world(&folder, "dem_12_5_24.png", "").warnings, "does not say how large it is");
}

#[test]
fn a_flat_sea_gets_a_bed_and_low_land_stays_dry() {
    let folder = Folder::new();
    let bare = |west: i16| {
        let tiff = GeoTiff { pixel: 30.0, ..GeoTiff::default() };
        tiff.write::<GrayI16, 1>(&folder.path("map.tif"), |x, _| {
            [if x < 20 { west } else { 9 * x as i16 - 170 }]
        });
        World::new(&Scene::load(folder.path("map.tif").to_str().unwrap()).unwrap()).unwrap()
    };
    let (coast, offshore) = (bare(0), Vec2::new(-400.0, 0.0));
    assert!(coast.water_m.is_some() && coast.terrain.range_m[0] == 0.0);
    assert!((coast.terrain.bounds_m[0]..-8.0).contains(&coast.terrain.ground_at(offshore)));
    assert_eq!(bare(-4).water_m, None);
    assert_says(bare(-300).warnings, "is taken for sea");
}

#[test]
fn a_georeferenced_mask_and_picture_line_up_with_the_map() {
    let folder = Folder::new();
    write_ramp(&folder, GeoTiff::default());
    // Each covers the map's north-western quarter, and land beyond it. The quarter ends at 15.00263° E, 46.95263° N.
    let same =
        GeoTiff { size: [15, 10], north_west: [499_900.0, 5_200_100.0], pixel: 20.0, ..GeoTiff::default() };
    let degrees =
        GeoTiff { size: [10, 10], north_west: [14.99263, 46.96263], pixel: 0.001, keys: DEGREES, ..same };
    for tiff in [same, degrees] {
        tiff.write::<Gray8, 1>(&folder.path("mask.tif"), |_, _| [1]);
        assert!(share_in_quarter(&folder, "heightmap = 'map.tif'", "density = 'mask.tif'").0 > 0.99);

        tiff.write::<RGB8, 3>(&folder.path("photo.tif"), |_, _| [200, 0, 0]);
        let photo = map_world(&folder, "map.tif", "texture = 'photo.tif'").photo.unwrap();
        let (first, last) = (photo.texels[0], photo.texels[photo.texels.len() - 1]);
        assert_eq!([first, last], [[200, 0, 0, 255], [0; 4]]);
    }
    GeoTiff { north_west: [600_000.0, 5_200_000.0], ..same }
        .write::<Gray8, 1>(&folder.path("mask.tif"), |_, _| [1]);
    let scene =
        "terrain.heightmap = 'map.tif'\nplants = [{ species = 'fern', count = 9, density = 'mask.tif' }]";
    assert_says(world_in(&folder, scene).unwrap().warnings, "lies wholly off the map");
    assert_says(world_in(&folder, &scene.replace("count", "per_hectare")).err(), "lies wholly off the map");
}

fn small_map() -> Vec<u8> {
    let folder = Folder::new();
    write_ramp(&folder, GeoTiff { size: [4, 3], no_data: Some("0"), ..GeoTiff::default() });
    std::fs::read(folder.path("map.tif")).unwrap()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_damaged_map_gives_finite_ground_or_is_refused(bytes in damaged_bytes(small_map())) {
        let path = Folder::new();
        match super::Elevation::read(&path.write("map.tif", bytes), &Default::default(), &mut Vec::new()) {
            Ok(map) => prop_assert!(map.height_at(Vec2::splat(0.3)).is_finite() && map.pixel_m().is_finite()),
            Err(error) => prop_assert!(error.to_string().contains("map.tif"), "{error}"),
        }
    }
}

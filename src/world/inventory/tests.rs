use glam::{Vec2, Vec3Swizzles};
use proptest::prelude::*;
use tiff::encoder::colortype::Gray16;

use super::TreeList;
use crate::base::error::Result;
use crate::base::testing::{Folder, assert_says, damaged, seeded};
use crate::geo::testing::GeoTiff;
use crate::world::World;
use crate::world::testing::world_in;

const LIST: &str = "x,y,species,height,dbh\n500012.0,5199970.0,honda,27.0,41\n500040.5,5199955.0,bush,11.5,14\n500066.0,5199921.5,honda,6.0,8\n";
const POINTS: &str = r#"{"type":"FeatureCollection","features":[
    {"type":"Feature","properties":{"Species":"honda","height":27,"dbh":41},"geometry":{"type":"Point","coordinates":[500012,5199970,3]}},
    {"type":"Feature","geometry":{"type":"MultiPoint","coordinates":[[500040.5,5199955]]},"properties":{"dbh":null,"height":"11.5 m","Species":"bush"}},
    {"type":"Feature","properties":{"Species":"honda","height":6.0},"geometry":{"type":"Point","coordinates":[500066,5199921.5]}}]}"#;
const FLAT: &str = "terrain = { landform = 'flat', size = 100 }";
const MAP: &str = "terrain.heightmap = 'map.tif'";

fn listed(list: impl AsRef<[u8]>, terrain: &str, keys: &str) -> Result<World> {
    let folder = Folder::new();
    folder.write("trees.csv", list);
    GeoTiff::default().write::<Gray16, 1>(&folder.path("map.tif"), |x, _| [420 + 5 * x as u16]);
    world_in(&folder, &format!("{terrain}\n[[inventory]]\nfile = 'trees.csv'\n{keys}"))
}

/// From west to east: each tree's place, species and height.
fn trees(world: &World) -> Vec<(Vec2, &str, f32)> {
    let mut trees = Vec::new();
    for planting in &world.plantings {
        for tree in &planting.trees {
            let height_m =
                planting.proportions[usize::from(tree.variant)].height_m.unwrap_or(f32::NAN) * tree.scale;
            trees.push((tree.position.xz(), planting.name.as_str(), (100.0 * height_m).round() / 100.0));
        }
    }
    trees.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    trees
}

fn expected(offset: Vec2) -> [(Vec2, &'static str, f32); 3] {
    [([12.0, 30.0], "honda", 27.0), ([40.5, 45.0], "bush", 11.5), ([66.0, 78.5], "honda", 6.0)]
        .map(|(point, species, height_m)| (Vec2::from(point) - offset, species, height_m))
}

#[test]
fn a_list_is_the_same_however_it_was_saved() {
    let german = LIST
        .replace(',', ";")
        .replace('.', ",")
        .replace("x;y;species;height;dbh", "Rechtswert;Hochwert;Baumart;Höhe (m);BHD [cm]");
    let forms: [Vec<u8>; 9] = [
        LIST.into(),
        POINTS.into(),
        encoding_rs::WINDOWS_1252.encode(&german.replace("5199970,0", "5.199.970,0")).0.into(),
        format!("\u{feff}{}", LIST.replace(',', "\t").replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("Plot 7, x and y in UTM,,,,\n,,,,\n{}\n,,,,\n", LIST.replace("14\n", "\n\n")).into(),
        format!("sep=;\r{}", german.replace('\n', "\r")).into(),
        LIST.replace("x,y,species,height", "\"Easting\", \"NORTHING\", \"Tree Species\", \"Ht_m\"").replace("honda", " Honda ").into(),
        LIST.replace(',', "   ").into(),
        "WKT,species,height_ft\nPOINT (500012 5199970),honda,88.583\nPoint Z(500040.5 5199955 1),bush,37.73\nPOINT(500066 5199921.5),honda,19.685".into(),
    ];
    for (index, form) in forms.iter().enumerate() {
        // With no map, the list's middle goes to the origin.
        for (terrain, offset) in [(FLAT, [39.0, 54.25]), (MAP, [200.0, 100.0])] {
            let world = listed(form, terrain, "").unwrap();
            assert_eq!(
                (trees(&world), &world.warnings[..]),
                (expected(offset.into()).into(), &[][..]),
                "form {index}"
            );
        }
    }
}

#[test]
fn the_columns_that_fit_the_map_are_found_and_trees_stand_on_it() {
    // 15° E is the zone's middle, where the easting is 500,000 m.
    let lists = [
        "X,Y,UTM_X,UTM_Y\n3,4,500105,5199900",
        "Latitude,Longitude\n46.952630,15.001380",
        r#"{"geometry":{"type":"Point","coordinates":[15.001380,46.952630]}}"#,
        "x,y\n5199900,500105",
    ];
    for list in lists {
        let world = listed(list, MAP, "species = 'bush'").unwrap();
        let position = world.plantings[0].trees[0].position;
        assert!(position.abs_diff_eq(glam::Vec3::new(-95.0, 470.0, 0.0), 0.3), "{list}: {position}");
        assert_eq!(world.warnings.len(), usize::from(list == lists[3]), "{list}");
    }
    let world = listed(
        "a,b\n1669945.98,5934345.9",
        MAP,
        "species = 'bush'\ncrs = 'EPSG:3857'\ncolumns = { x = 'A', y = 'b' }",
    )
    .unwrap();
    assert!(trees(&world)[0].0.abs_diff_eq(Vec2::new(-95.0, 0.0), 0.5), "{:?}", trees(&world));
    assert_says(
        listed("x,y\n3,4", MAP, "").err(),
        "the list covers x 3.0000 to 3.0000, y 4.0000 to 4.0000, and the map x 500000 to 500400",
    );
}

#[test]
fn without_a_map_metres_stay_put_degrees_become_metres_and_the_land_grows_to_fit() {
    assert_eq!(trees(&listed("x,y\n10,20", FLAT, "").unwrap())[0].0, Vec2::new(10.0, -20.0));
    let world = listed("lon,lat\n10,45\n10.02,45.01", "", "species = 'bush'").unwrap();
    let apart = trees(&world)[1].0 - trees(&world)[0].0;
    assert!(apart.abs_diff_eq(Vec2::new(1576.8, -1111.3), 0.5), "{apart}");
}

#[test]
fn without_a_map_the_coordinates_unit_is_found() {
    // In each, the second tree stands 1,250 m east of the first.
    let lists = [
        "lat,lon,x_sp,y_sp\n45,10,1000,5\n45,10.0158535,5101,5",
        "X (ft),Y (ft)\n0,0\n4101.05,0",
        "x,y\nft,ft\n0,0\n4101.05,0",
        "x,y\n45,-121\n45,-120.9841465",
        "x,y\n0,980\n\"1,250\",980",
        "x,y,z,species,variant,height,yaw,note\n0,7,0,bush,0,3,0,a\n1250,9,0,bush,0,3,0,b",
    ];
    for list in lists {
        let world = listed(list, "", "species = 'bush'").unwrap();
        let apart = trees(&world)[1].0 - trees(&world)[0].0;
        assert!(apart.abs_diff_eq(Vec2::new(1250.0, 0.0), 0.1), "{list}: {apart}");
    }
}

#[test]
fn the_trees_height_is_told_from_other_heights() {
    let read =
        |header: &str, rows: &str| listed(format!("x,y,{header}\n{rows}"), FLAT, "species = 'bush'").unwrap();
    let cases = [
        ("Seehöhe,Baumhöhe", "1,0,85,9.144"),
        ("Ortho Height,Tree Ht", "1,0,42,9.144"),
        ("height_ft_2019", "1,0,30"),
        ("TreeHeightFt", "1,0,30"),
        ("Height in m,Diameter at 1.3 m height", "1,0,9.144,20"),
        ("height,dbh", "1,0,30',\"8\"\"\""),
        ("height,dbh", "m,m,(ft),(in)\n1,0,30,8"),
    ];
    for (header, rows) in cases {
        let world = read(header, rows);
        assert_eq!((trees(&world)[0].2, &world.warnings[..]), (9.14, &[][..]), "{header}");
    }
    assert_says(read("HEIGHT_RANGE_ID", "1,0,3").warnings, "`HEIGHT_RANGE_ID` is not taken for");
    assert_says(read("Z", "1,0,3").warnings, "`Z` is not taken for");
    assert_says(read("sign height", "1,0,3").warnings, "`sign height` is taken for");
    assert_says(read("HT,DIA", "1,0,35,7").warnings, "if that is feet");
}

#[test]
fn the_order_of_rows_changes_no_tree() {
    let turns = |list: &str| {
        let mut trees = listed(list, FLAT, "").unwrap().plantings.remove(0).trees;
        trees.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
        trees.iter().map(|tree| (tree.yaw, tree.scale)).collect::<Vec<_>>()
    };
    assert_eq!(turns("x,y\n1,2\n30,40"), turns("x,y\n30,40\n1,2"));
}

#[test]
fn skipped_rows_are_counted_and_explained() {
    let list = format!(
        "{LIST},5199950,honda\n0,0,honda\n500020,5199950,TSHE\n500020,5,5199950,honda,3,4\nn/a,n/a,honda\n"
    );
    let world = listed(list, FLAT, "").unwrap();
    assert_eq!(trees(&world), expected(Vec2::new(39.0, 54.25)));
    for said in [
        "5 of 8 rows skipped",
        "2 with no readable position (first at line 5)",
        "1 outside the terrain",
        "1 of an unknown species",
        "TSHE",
        "1 with more cells than the header",
    ] {
        assert_says(&world.warnings, said);
    }
    let cases = [
        ("a,b\n1,2", "", "the header is `a, b`"),
        ("x,y\n1,2", "columns = { height = 'tall' }", "no column `tall`"),
        ("x,y,note\n1,2,\"big\n3,4,ok\n5,6,6\" limb", "", "line 2 opens a quote"),
        ("x,y\n", "", "lists no trees"),
        ("x,y,species\n1,2,PSME", "", "PSME"),
        ("PK\x03\x04", "", "save it as CSV"),
        ("{\"features\": [", "", "not valid GeoJSON"),
    ];
    cases.into_iter().for_each(|(list, keys, said)| assert_says(listed(list, FLAT, keys).err(), said));
}

#[test]
fn species_go_by_entry_then_by_built_in_name_then_by_the_star() {
    let list = "x,y,spp\n1,0,tshe\n2,0,Fern\n3,0,Picea abies\n4,0,bush\n5,0,\n6,0,bush";
    let species = |keys: &str| {
        trees(&listed(list, FLAT, keys).unwrap()).iter().map(|tree| tree.1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        species("species = { TSHE = 'honda', bush = 'palm', '*' = 'hazel' }"),
        "honda fern hazel palm hazel palm"
    );
    assert_eq!(species(""), "fern spruce bush bush bush");
}

#[test]
fn abies_is_a_fir_unless_it_ends_a_spruces_name() {
    let list = "x,y,species\n1,0,Abies alba\n2,0,P. abies\n3,0,Norway spruce (P. abies)\n4,0,Tanne (Abies)";
    let species: Vec<_> =
        trees(&listed(list, FLAT, "").unwrap()).iter().map(|tree| tree.1.to_owned()).collect();
    assert_eq!(species, ["fir", "spruce", "spruce", "fir"]);
}

#[test]
fn trees_are_grown_to_their_height_trunk_and_crown() {
    let list = "x,y,height,dbh,crown_width\n1,0,20,30,6\n2,0,10,40,5.5\n3,0,,30,6";
    let world = listed(list, FLAT, "species = 'birch'").unwrap();
    let measured = |index: usize| {
        let (planting, tree) = (&world.plantings[0], world.plantings[0].trees[index]);
        let plant = planting.species.grow(&planting.growth_of(tree.variant.into())).unwrap();
        glam::Vec3::new(plant.height_m(), plant.trunk_m(), plant.crown_m()) * tree.scale
    };
    for (index, wanted) in [[20.0, 0.3, 6.0], [10.0, 0.4, 5.5], [20.0, 0.3, 6.0]].into_iter().enumerate() {
        let error = (measured(index) / glam::Vec3::from(wanted) - 1.0).abs();
        assert!(error.x < 0.002 && error.max_element() < 0.05, "{} for {wanted:?}", measured(index));
    }
}

#[test]
fn doubtful_units_name_the_key_that_settles_them() {
    let world = |row: &str, keys: &str| {
        listed(format!("x,y,height,dbh\n1,0,{row}"), FLAT, &format!("species = 'bush'\n{keys}")).unwrap()
    };
    for row in ["20,0.3", "20,300"] {
        assert!((world(row, "").plantings[0].proportions[0].trunk.unwrap() - 0.015).abs() < 1e-5);
        assert_says(world(row, "").warnings, "`units = { diameter");
    }
    assert_says(world("90,40", "").warnings, "if that is feet");
    assert_says(world("tall,40", "").warnings, "1 cells of `height` are not numbers");
    let in_feet = world("100,12", "units = { height = 'ft' }");
    assert!(
        trees(&in_feet)[0].2 == 30.48
            && (in_feet.plantings[0].proportions[0].trunk.unwrap() - 0.01).abs() < 1e-5
    );
}

/// Every row is planted at a finite place and size, or is explained, or the list is refused by name.
fn is_sound(text: &str) -> bool {
    let folder = Folder::new();
    folder.write("trees.csv", text);
    let scene = crate::world::Scene::parse(&crate::base::source::Source::new(
        "a.toml",
        "[[inventory]]\nfile = 'trees.csv'",
    ))
    .unwrap();
    let field = crate::world::Heightfield::flat(100.0);
    let ground = crate::world::terrain::Ground {
        field,
        georeference: None,
        has_own_size: false,
        has_own_altitudes: false,
    };
    let (load, mut warnings) = (|name: &str| crate::species::Species::load(name, "".as_ref()), Vec::new());
    let planted = TreeList::read(&scene.inventory[0], &folder.path("")).and_then(|list| {
        let rows = list.table.row_count();
        super::plant(&[list], (&scene, &ground), &load, Default::default(), &mut warnings)
            .map(|plantings| (rows, plantings))
    });
    match planted {
        Ok((rows, plantings)) => {
            let trees: Vec<_> = plantings.iter().flat_map(|planting| &planting.trees).collect();
            trees.iter().all(|tree| tree.position.is_finite() && tree.scale.is_finite())
                && (trees.len() == rows
                    || warnings.concat().contains(&format!("{} of {rows} rows skipped", rows - trees.len())))
        }
        Err(error) => error.to_string().contains("trees.csv"),
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_csv_list_is_planted_or_explained(text in damaged(LIST)) {
        prop_assert!(is_sound(&text));
    }

    #[test]
    fn a_damaged_geojson_list_is_planted_or_explained(text in damaged(POINTS)) {
        prop_assert!(is_sound(&text));
    }
}

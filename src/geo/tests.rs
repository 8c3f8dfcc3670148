use glam::DVec2;
use proptest::prelude::*;
use tiff::encoder::colortype::Gray32Float;

use super::testing::GeoTiff;
use super::*;
use crate::base::testing::{Folder, assert_says, damaged, damaged_bytes, seeded};

const GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -1\n1.5 2 3\n4 -1 6\n";

fn read(name: &str, bytes: impl AsRef<[u8]>) -> crate::Result<Raster> {
    Raster::read(&Folder::new().write(name, bytes), Reading::default())
}

fn values(raster: &Raster) -> Vec<f32> {
    (0..raster.pixel_count()).map(|pixel| raster.value(pixel, 0)).collect()
}

#[test]
fn an_ascii_grid_is_the_same_however_it_was_saved() {
    let forms = [
        GRID.into(),
        GRID.to_uppercase().replace('\n', "\r\n").into_bytes(),
        GRID.replace("xllcorner 100", "xllcenter 105").replace("cellsize 10", "dx 10\ndy 10").into(),
        GRID.replace('.', ",").replace("3\n4", "3\t4").into(),
        format!("\u{feff}{GRID}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (name, bytes) in ["a.asc", "a.txt"].into_iter().cycle().zip(forms) {
        let raster = read(name, bytes).unwrap();
        assert_eq!((values(&raster), raster.is_missing(4)), (vec![1.5, 2.0, 3.0, 4.0, -1.0, 6.0], true));
        assert_eq!(
            raster.placement.unwrap().bounds(raster.size),
            [DVec2::new(100.0, 200.0), DVec2::new(130.0, 220.0)]
        );
    }
}

#[test]
fn bad_rasters_name_their_fault() {
    let cases: [(&str, Vec<u8>, &str); 7] = [
        ("a.asc", GRID.replace(" 6", "").into(), "promises 3x2 values, but 5 follow"),
        ("a.asc", GRID.replace(" 6", " six").into(), "line 8 has `six`"),
        ("a.asc", GRID.replace("cellsize 10\n", "").into(), "needs `cellsize`"),
        ("N10E010.hgt", vec![0; 30], "cut short"),
        ("N10E010.hgt", b"PK\x03\x04....".into(), "unpack it"),
        ("a.r16", vec![0; 30], "put its size in its name"),
        ("a.tif", b"II*\0\xff\xff\xff\xff".into(), "not a readable TIFF"),
    ];
    cases.into_iter().for_each(|(name, bytes, said)| assert_says(read(name, bytes).unwrap_err(), said));
}

#[test]
fn raw_noise_is_read_with_a_warning_and_raw_format_settles_it() {
    let noise: Vec<u8> = (0..2048).map(|index| crate::base::random::Key::new(index).bits() as u8).collect();
    assert_says(read("a.raw", &noise).unwrap().warnings, "`raw_format` settles it");
    let reading = Reading { raw_format: Some(RawFormat::I16Be), wants_colour: false };
    let raster = Raster::read(&Folder::new().write("a.bin", [0xff, 0xfe]), reading).unwrap();
    assert_eq!((values(&raster), raster.warnings.len()), (vec![-2.0], 0));
}

#[test]
fn names_and_world_files_place_a_raster() {
    let size = glam::UVec2::splat(11);
    let srtm = Placement::from_srtm_name("tiles/s09w078.SRTMGL1.hgt".as_ref(), size).unwrap().bounds(size);
    assert!(
        srtm[0].abs_diff_eq(DVec2::new(-78.05, -9.05), 1e-9)
            && srtm[1].abs_diff_eq(DVec2::new(-76.95, -7.95), 1e-9)
    );

    for name in ["1-1-0.png", "tiles/1/1/0@2x.webp"] {
        let [low, high] = Placement::from_tile_name(name.as_ref(), size).unwrap().bounds(size);
        assert!(
            low.abs_diff_eq(DVec2::ZERO, 1e-6) && high.abs_diff_eq(DVec2::splat(20_037_508.34), 0.01),
            "{name}"
        );
    }
    assert!(
        ["2024-05-17.png", "1-2-0.png", "hills.png"].iter().all(|name| Placement::from_tile_name(
            name.as_ref(),
            size
        )
        .is_none())
    );

    let folder = Folder::new();
    folder.write("photo.jgw", "2\n0\n0\n-2\n101\n199\n");
    let placement = Placement::from_world_file(&folder.path("photo.jpeg")).unwrap();
    assert_eq!(placement.bounds(size), [DVec2::new(100.0, 178.0), DVec2::new(122.0, 200.0)]);
}

#[test]
fn projections_give_known_points_and_lengths() {
    // On a zone's middle meridian, the easting is 500 km and the northing 0.9996 of the arc from the equator.
    let esri = r#"PROJCS["WGS_1984_UTM_Zone_33N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257]],UNIT["Degree",0.01745]],UNIT["Meter",1.0]]"#;
    for utm in [
        Crs::from_name("EPSG:32633").unwrap(),
        Crs::from_name("urn:ogc:def:crs:EPSG::32633").unwrap(),
        prj::parse(esri).0,
    ] {
        let point = Crs::degrees().convert(DVec2::new(15.0, 45.0), &utm).unwrap();
        assert!(point.abs_diff_eq(DVec2::new(500_000.0, 0.9996 * 4_984_944.38), 0.05), "{point}");
        assert_eq!(utm.ground_metres_per_unit(point), DVec2::ONE);
    }
    assert!(!prj::parse(&esri.replace("6378137.0", "6378206.4")).0.is_known());
    // Web Mercator doubles lengths at 60°.
    let mercator = Crs::from_epsg(3857).unwrap().ground_metres_per_unit(DVec2::new(0.0, 8_399_738.0));
    assert!(mercator.abs_diff_eq(DVec2::splat(0.5), 0.002), "{mercator}");
    assert!(metres_per_degree(45.0).abs_diff_eq(DVec2::new(78_847.0, 111_132.0), 1.0));
}

#[test]
fn a_prj_file_gives_its_projection_and_both_units() {
    let sphere = r#"GEOGCS["g",DATUM["d",SPHEROID["s",6378137.0,298.257]],UNIT["Degree",0.01745]]"#;
    let carolina = format!(
        r#"PROJCS["NC",{sphere},PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",2000000.0],
        PARAMETER["Central_Meridian",-79.0],PARAMETER["Standard_Parallel_1",36.1666666667],PARAMETER["Standard_Parallel_2",34.3333333333],
        PARAMETER["Latitude_Of_Origin",33.75],UNIT["Foot_US",0.3048006096]],VERTCS["NAVD",UNIT["Meter",1.0]]"#
    );
    let web = format!(r#"PROJCS["Web",{sphere},PROJECTION["Mercator_Auxiliary_Sphere"],UNIT["Meter",1.0]]"#);
    let older = "Projection UTM\r\nZone 17\r\nDatum NAD83\r\nUnits METERS\r\nZunits FEET";
    for (text, code, height_unit) in
        [(&carolina[..], 2264, Some(1.0)), (&web, 3857, None), (older, 32617, Some(0.3048))]
    {
        let place = |crs: &Crs| Crs::degrees().convert(DVec2::new(-80.0, 35.5), crs).unwrap();
        let (crs, unit) = prj::parse(text);
        assert!(place(&crs).abs_diff_eq(place(&Crs::from_epsg(code).unwrap()), 0.1), "{code}");
        assert_eq!(unit, height_unit);
    }
    assert_eq!(prj::parse("Projection STATEPLANE\nUnits FEET").0.metres_per_unit, Some(0.3048));
}

#[test]
fn numbers_are_read_in_their_tables_style() {
    let parse = |cell: &str, others: &[&str]| {
        NumberStyle::of(others.iter().copied(), true).parse(cell).map(|it| it.0)
    };
    for cell in [
        "1234.5",
        "1234,5",
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1'234.5",
        "1\u{a0}234,5",
        "1.2345E3",
        "1234.5 m",
    ] {
        assert_eq!(parse(cell, &[]), Some(1234.5), "{cell}");
    }
    assert_eq!([parse("581,415", &["5,074,523"]), parse("581.415", &["5.074.523"])], [Some(581_415.0); 2]);
    assert_eq!(
        [parse("1,250", &["980"]), parse("1,250", &["3.5"]), parse("1,250", &["980", "2,5"])],
        [1250.0, 1250.0, 1.25].map(Some)
    );
    assert_eq!([parse("45,123", &["7,5"]), parse("45.123", &["5,074,523"])], [Some(45.123); 2]);
    assert_eq!(parse("−0,5", &[]), Some(-0.5));
    assert!(
        ["", "NA", "nan", "inf", "12 trees", "1.2.3", "4-5"].iter().all(|cell| parse(cell, &[]).is_none())
    );
}

#[test]
fn a_quote_that_is_never_closed_is_refused_with_its_line() {
    let parse =
        |text: &str| Table::parse(text.as_bytes(), &|header| header.first().is_some_and(|name| name == "x"));
    assert_says(
        parse("x,y,note\n1,2,fine\n\n3,4,\"leaning\n5,6,fine\n").unwrap_err(),
        "line 4 opens a quote",
    );
    let table = parse("Plot 7\nx,y,note\n1,2,\"two\nlines\"\n\n5,6\n").unwrap();
    assert_eq!(
        (table.row_count(), table.cell(1, 1), table.cell(1, 2), table.place_of(1)),
        (2, "6", "", "line 6".into())
    );
}

fn small_geotiff() -> Vec<u8> {
    let folder = Folder::new();
    let tiff = GeoTiff {
        size: [3, 2],
        no_data: Some("-9999"),
        compression: tiff::encoder::Compression::Lzw,
        ..GeoTiff::default()
    };
    tiff.write::<Gray32Float, 1>(&folder.path("a.tif"), |x, y| [(x + y) as f32]);
    std::fs::read(folder.path("a.tif")).unwrap()
}

/// It is refused by name, or has every sample that it claims.
fn is_sound(name: &str, bytes: impl AsRef<[u8]>) -> bool {
    match read(name, bytes) {
        Ok(raster) => {
            raster.value(raster.pixel_count() - 1, raster.channels - 1);
            raster.placement.is_none_or(|placement| placement.is_usable())
        }
        Err(error) => error.to_string().contains(name),
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_geotiff_is_read_or_refused(bytes in damaged_bytes(small_geotiff())) {
        prop_assert!(is_sound("a.tif", bytes));
    }

    #[test]
    fn a_damaged_ascii_grid_is_read_or_refused(text in damaged(GRID)) {
        prop_assert!(is_sound("a.asc", text));
    }

    #[test]
    fn damaged_raw_heights_are_read_or_refused(
        bytes in prop::collection::vec(any::<u8>(), 0..80),
        name in prop::sample::select(&["a.raw", "a-3x2.r16", "a.r32", "a-0x0.r8", "N89E180.hgt"][..]),
    ) {
        prop_assert!(is_sound(name, bytes));
    }

    #[test]
    fn a_damaged_projection_has_a_usable_unit(text in damaged(r#"PROJCS["UTM_Zone_33N",SPHEROID["W",6378137,298],UNIT["foot",0.3048],AUTHORITY["EPSG","2927"]]"#)) {
        prop_assert!(prj::parse(&text).0.metres_per_unit.is_none_or(|unit| unit > 0.0));
    }

    #[test]
    fn a_number_survives_any_style(whole in -9_999_999..9_999_999i32, cents in 0..100u32, marks in prop::sample::select(&[(",", "."), (".", ","), (" ", ","), ("", ",")][..])) {
        let digits = whole.unsigned_abs().to_string().into_bytes();
        let groups: Vec<_> = digits.rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let sign = if whole < 0 { "-" } else { "" };
        let cell = format!("{sign}{}{}{cents:02}", groups.join(marks.0), marks.1);
        let plain: f64 = format!("{sign}{}.{cents:02}", whole.unsigned_abs()).parse().unwrap();
        prop_assert_eq!(NumberStyle::of([cell.as_str()].into_iter(), false).parse(&cell), Some((plain, None)));
    }
}

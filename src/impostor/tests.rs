use glam::{UVec2, Vec4};
use image::RgbaImage;

use super::*;
use crate::gpu::for_tests;
use crate::mesh::{Materials, Specimen, specimen_for_tests};
use crate::species::Species;

const SMALL: AtlasOptions = AtlasOptions { section_texels: 160, views: 3, tile_side: Some(96) };

fn baked(species: &Species) -> BakedSet {
    let materials = Materials::new(for_tests(), vec![species.textures(Default::default())]).unwrap();
    let specimen = Specimen::new(species.grow(&Default::default()).unwrap(), Materials::FIRST_OWN_LAYER);
    AtlasBuilder::new(for_tests()).bake(&specimen, &materials, SMALL).unwrap()
}

/// Every tile of every level that has this mip.
fn tiles(set: &BakedSet, mip: u32) -> Vec<RgbaImage> {
    let atlas = for_tests().read_picture(&set.atlas.colour, mip).unwrap();
    let levels = set.levels.iter().filter(|level| mip < level.sheet.mips);
    let places =
        levels.flat_map(|level| level.sheet.tiles.iter().map(|tile| (level.origin + tile.origin, tile.size)));
    let cut = |(at, size): (UVec2, UVec2)| {
        image::imageops::crop_imm(&atlas, at.x >> mip, at.y >> mip, size.x >> mip, size.y >> mip).to_image()
    };
    places.map(cut).collect()
}

/// The darkest that bilinear filtering makes any point between four texels, laid over white.
fn darkest_over_white(tile: &RgbaImage) -> f32 {
    let corners = (1..tile.height()).flat_map(|y| (1..tile.width()).map(move |x| (x, y)));
    let over_white = |(x, y): (u32, u32)| {
        let texels = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(left, up)| tile.get_pixel(x - left, y - up).0.map(f32::from));
        let filtered = texels.map(Vec4::from).iter().sum::<Vec4>() / (4.0 * 255.0);
        filtered.truncate().min_element() * filtered.w + 1.0 - filtered.w
    };
    corners.map(over_white).fold(1.0, f32::min)
}

#[test]
fn a_white_tree_over_white_has_no_dark_rim_at_any_mip() {
    let grammar = "material bark: pattern = 'plain', colour = \"#ffffff\", variation = 0\nangle: 25\nsteps: 5\naxiom: !(0.3)A\nA -> F<&A>/(120)<&A>/(120)<&A>";
    let set = baked(&Species::parse(crate::base::source::Source::new("test.lsys", grammar)).unwrap());
    for mip in 0..Atlas::MIPS {
        let mut tiles = tiles(&set, mip);
        let darkest = |tiles: &[RgbaImage]| tiles.iter().map(darkest_over_white).fold(1.0, f32::min);
        assert!(darkest(&tiles) > 0.92, "mip {mip}: {}", darkest(&tiles));
        // Without the dilation, the same measure does see a rim.
        tiles
            .iter_mut()
            .flat_map(|tile| tile.pixels_mut())
            .filter(|texel| texel[3] == 0)
            .for_each(|texel| texel.0 = [0; 4]);
        assert!(darkest(&tiles) < 0.92, "mip {mip}");
    }
}

#[test]
fn every_mip_covers_the_same_area() {
    let set = baked(&Species::load("honda", "".as_ref()).unwrap());
    let area = |mip: u32| {
        let alpha: u32 =
            tiles(&set, mip).iter().flat_map(|tile| tile.pixels()).map(|texel| u32::from(texel[3])).sum();
        (alpha << (2 * mip)) as f32
    };
    for mip in 1..Sections::MIPS {
        assert!((area(mip) / area(0) - 1.0).abs() < 0.01, "mip {mip}");
    }
}

#[test]
fn a_plant_without_sections_gets_them_from_its_branching() {
    let specimen = specimen_for_tests(
        "angle: 35\nsteps: 7\naxiom: !(0.01)A(1)\nA(l) -> F(l)[&A(l*0.8)]/(137)[&A(l*0.8)]",
    );
    let counts = [1, 2, 3, 4, 5].map(|level| Sections::new(&specimen, level, 300.0).grouping.frames.len());
    assert!(counts.is_sorted_by(|finer, coarser| finer > coarser) && counts[4] == 1, "{counts:?}");
}

#[test]
fn tiles_follow_their_content_and_never_overlap() {
    let specimen = specimen_for_tests(include_str!("../../tests/grammars/honda.lsys"));
    let sheet = Sections::new(&specimen, 1, 300.0).sheet;
    let areas = || sheet.tiles.iter().map(|tile| tile.size.element_product());
    assert!(areas().max() > areas().min().map(|smallest| 10 * smallest));
    for (index, tile) in sheet.tiles.iter().enumerate() {
        let end = tile.origin + tile.size;
        let apart = |other: &sheet::Tile| {
            end.cmple(other.origin).any() || (other.origin + other.size).cmple(tile.origin).any()
        };
        assert!(end.cmple(sheet.size).all() && sheet.tiles[..index].iter().all(apart));
    }
}

#[test]
fn the_usual_impostor_fits_8_mib() {
    for axiom in ["F(30)", "F[+F(9)][-F(9)]", "F(5)[+F(2)][-F(2)]"] {
        let hull = Hull::new(&specimen_for_tests(&format!("axiom: {axiom}")));
        let tile = Octahedral::tile_within(&hull, Octahedral::DEFAULT_VIEWS, Octahedral::DEFAULT_BYTES);
        assert!((2 << 20..=8 << 20).contains(&Atlas::bytes_for(tile * Octahedral::DEFAULT_VIEWS)), "{axiom}");
    }
}

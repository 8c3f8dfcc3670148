//! Users' models, drawn.

use image::Rgba;
use serde_json::Value;

use super::*;
use crate::base::testing::Folder;
use crate::model::testing::{paint, square_with};

const SIDE: u32 = 128;

fn draw(species: Species, lod: Lod, azimuth_deg: f32, side: u32) -> RgbaImage {
    let framing = Framing { azimuth_deg, elevation_deg: Some(0.0), close_up: None, is_cut_out: true };
    let world = framed_plant(species, Growth { seed: 1, ..Growth::default() }, framing, UVec2::ONE).unwrap();
    let camera = world.camera(None).unwrap();
    let settings = Settings { lod, plants_only: true, forced_level_px: side as f32, ..Settings::default() };
    picture(
        &mut PlantPreview::new(for_tests(), Arc::new(world), settings).unwrap().renderer,
        camera,
        UVec2::splat(side),
        None,
    )
}

fn square(change: impl FnOnce(&mut Value)) -> Species {
    let folder = Folder::new();
    folder.write("a.gltf", square_with(change));
    Species::load("a.gltf", &folder.path("")).unwrap()
}

#[test]
fn vertex_colours_show_on_both_sides_of_the_mesh_and_on_the_impostor() {
    let species = square(|root| root["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = 3.into());
    for (lod, azimuth_deg) in
        [(Lod::Mesh, 0.0), (Lod::Mesh, 180.0), (Lod::Sections(2), 0.0), (Lod::Impostor, 0.0)]
    {
        let seen = draw(species.clone(), lod, azimuth_deg, SIDE);
        let [top, bottom] = [SIDE / 8, SIDE * 7 / 8].map(|y| *seen.get_pixel(SIDE / 2, y));
        assert!(
            top[2] > top[0] && bottom[0] > bottom[2] && top[3] > 240,
            "{lod:?} from {azimuth_deg}: {top:?} {bottom:?}"
        );
    }
}

#[test]
fn masked_and_blended_leaves_cover_their_share() {
    let area = |mode: &str| {
        let species = square(|root| {
            paint(
                root,
                &RgbaImage::from_fn(64, 64, |x, _| Rgba([40, 120, 30, if x < 32 { 64 } else { 160 }])),
                None,
            );
            root["materials"][0]["alphaMode"] = mode.into();
        });
        area_and_colour(&draw(species, Lod::Mesh, 0.0, SIDE)).0
    };
    let [opaque, masked, blended] = ["OPAQUE", "MASK", "BLEND"].map(area);
    assert!(
        (masked / opaque - 0.5).abs() < 0.02 && (blended / opaque - 0.44).abs() < 0.02,
        "{opaque} {masked} {blended}"
    );
}

#[test]
fn a_normal_map_turns_wood_and_leaves_toward_the_sun_or_away() {
    // The sun stands to the right, and high.
    for colour in [[120, 90, 60, 255], [40, 120, 30, 255]] {
        let brightness = |normal: [u8; 4]| {
            let [image, normals] = [colour, normal].map(|texel| RgbaImage::from_pixel(2, 2, Rgba(texel)));
            area_and_colour(&draw(square(|root| paint(root, &image, Some(&normals))), Lod::Mesh, 0.0, 32)).1.y
        };
        let [right, left, up, down] =
            [[218, 128, 218, 255], [37, 128, 218, 255], [128, 218, 218, 255], [128, 37, 218, 255]]
                .map(brightness);
        assert!(right > 1.1 * left && up > 1.1 * down, "{colour:?}: {right} {left} {up} {down}");
    }
}

#[test]
fn a_large_texture_is_drawn_with_all_its_texels() {
    let stripes = RgbaImage::from_fn(1024, 1024, |x, _| Rgba([60 + 150 * (x % 2) as u8, 50, 40, 255]));
    let world = framed_plant(
        square(|root| paint(root, &stripes, None)),
        Growth::default(),
        Framing { close_up: Some((64.0, 0.5)), is_cut_out: true, ..Framing::default() },
        UVec2::ONE,
    )
    .unwrap();
    let (camera, settings) =
        (world.camera(None).unwrap(), Settings { lod: Lod::Mesh, plants_only: true, ..Settings::default() });
    let seen = picture(
        &mut PlantPreview::new(for_tests(), Arc::new(world), settings).unwrap().renderer,
        camera,
        UVec2::splat(SIDE),
        None,
    );
    let reds = || (0..SIDE).map(|x| seen.get_pixel(x, SIDE / 2)[0]);
    assert!(reds().max().unwrap() - reds().min().unwrap() > 60);
}

#[test]
fn an_exported_tree_comes_back_as_itself_at_every_level() {
    let (folder, grown) = (Folder::new(), Species::load("hazel", "".as_ref()).unwrap());
    let growth = Growth { seed: 1, ..Growth::default() };
    crate::export::Modeller::new(for_tests(), &grown, growth.season)
        .unwrap()
        .export(&growth, &folder.path("a.glb"), &Default::default(), &drop)
        .unwrap();
    let model = Species::load("a.glb", &folder.path("")).unwrap();
    assert_eq!(model.warnings_for(&growth), [""; 0]);

    let specimen = crate::mesh::Specimen::new(model.grow(&growth).unwrap(), 0);
    let triangles = [0, 1, 2].map(|times| {
        crate::mesh::Plan::whole(&specimen, crate::mesh::Simplification::reduced(times, specimen.size_m()))
            .index_count
    });
    assert!(triangles[1] < triangles[0] && triangles[2] < triangles[1], "{triangles:?}");

    let (area, colour) = area_and_colour(&draw(grown, Lod::Mesh, 20.0, 160));
    for lod in [Lod::Mesh, Lod::ReducedMesh(2), Lod::Sections(2), Lod::Sections(5), Lod::Impostor] {
        let seen = draw(model.clone(), lod, 20.0, 160);
        keep(&format!("model-{lod:?}"), &seen);
        let (own_area, own_colour) = area_and_colour(&seen);
        let errors = [(own_area / area - 1.0).abs(), (own_colour / colour - 1.0).abs().max_element()];
        assert!(errors.iter().all(|&error| error < 0.1), "{lod:?}: {errors:?}");
    }
}

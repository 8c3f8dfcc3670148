use glam::Vec3;
use image::{Rgba, RgbaImage};

use crate::base::error::Result;
use crate::base::testing::{Folder, assert_says};
use crate::model::testing::{paint, square_with};
use crate::species::{Growth, Plant, Species};

fn load(name: &str, text: &str) -> Species {
    let folder = Folder::new();
    folder.write(name, text);
    Species::load(name, &folder.path("")).unwrap()
}

fn growth(set: &[(&str, f64)]) -> Growth {
    Growth {
        overrides: set.iter().map(|(name, value)| (name.to_string(), *value)).collect(),
        ..Growth::default()
    }
}

/// 2 m wide and 5 m tall, with each corner moved by `place`.
fn pyramid(place: impl Fn(Vec3) -> Vec3) -> Species {
    let corners = [[-1.0, 0.0, -1.0], [1.0, 0.0, -1.0], [1.0, 0.0, 1.0], [-1.0, 0.0, 1.0], [0.0, 5.0, 0.0]];
    let lines = corners.map(|corner| place(corner.into())).map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n"));
    load("a.obj", &(lines.concat() + "f 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n"))
}

fn top_corner(plant: Result<Plant>) -> Vec3 {
    let bounds = plant.unwrap().figures.bounds;
    assert!(
        bounds.min.abs_diff_eq(-bounds.max.with_y(0.0), 1e-4),
        "it does not stand on the origin: {bounds:?}"
    );
    (bounds.max * 1e3).round() / 1e3
}

#[test]
fn a_model_stands_on_its_foot_at_the_height_and_up_axis_that_are_set() {
    let (plain, own) = (growth(&[]), Vec3::new(1.0, 5.0, 1.0));
    for species in
        [pyramid(|it| it), pyramid(|it| it + Vec3::new(40.0, 7.0, -9.0)), pyramid(|it| it - Vec3::Y * 2.5)]
    {
        assert_eq!((top_corner(species.grow(&plain)), species.warnings_for(&plain)), (own, vec![]));
    }
    let cases = [
        (pyramid(|it| Vec3::new(it.x, -it.z, it.y)), ("z_up", 1.0)),
        (pyramid(|it| 100.0 * it), ("height", 5.0)),
    ];
    for (species, set) in cases {
        assert_says(species.warnings_for(&plain), &format!("--set {}=", set.0));
        assert_eq!(
            (top_corner(species.grow(&growth(&[set]))), species.warnings_for(&growth(&[set]))),
            (own, vec![])
        );
    }
    assert_says(pyramid(|it| it).grow(&growth(&[("heigth", 1.0)])).err(), "did you mean `height`?");
}

#[test]
fn wood_is_told_from_foliage_by_its_texels_and_not_by_its_alpha_mode() {
    let is_wood = |texel: &dyn Fn(u32) -> [u8; 4]| {
        let text = square_with(|root| {
            paint(root, &RgbaImage::from_fn(4, 4, |x, _| Rgba(texel(x))), None);
            root["materials"][0]["alphaMode"] = "MASK".into();
        });
        load("a.gltf", &text).grow(&Growth::default()).unwrap().skeleton.model.pieces[0].is_wood
    };
    assert!(is_wood(&|_| [90, 60, 40, 255]));
    assert!(!is_wood(&|x| [90, 60, 40, 80 * x as u8]) && !is_wood(&|_| [40, 90, 30, 255]));
}

#[test]
fn a_users_texture_keeps_its_resolution_up_to_the_limit() {
    let stripes = |width: u32| RgbaImage::from_fn(width, 4, |x, _| Rgba([255 * (x % 2) as u8, 0, 0, 255]));
    let folder = Folder::new();
    stripes(1024).save(folder.path("bark.png")).unwrap();
    folder.write("a.lsys", "material bark: image = \"bark.png\"\naxiom: F");
    let model = |width| load("a.gltf", &square_with(|root| paint(root, &stripes(width), None)));
    for species in [model(1024), Species::load("a.lsys", &folder.path("")).unwrap()] {
        let texture = species.textures(Default::default()).remove(0);
        assert_eq!(
            (species.texture_side(), texture.side(), texture.texels[6].x, texture.texels[7].x),
            (1024, 1024, 0.0, 1.0)
        );
        assert_eq!(species.warnings, [""; 0]);
    }
    assert_says(model(2049).warnings, "reduced to the limit of 2048");
}

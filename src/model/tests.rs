use glam::{Vec2, Vec3};
use image::{Rgba, RgbaImage};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::testing::{paint, square, square_with};
use super::*;
use crate::base::testing::{Folder, assert_says, damaged, damaged_bytes, seeded};

const OBJ: &str = "mtllib a.mtl\nv -1 0 0\nv 1 0 0\nv 1 2 0\nv -1 2 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl leaf\nf 1/1 2/2 3/3 -1/4\n";

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Model> {
    Model::read(&Folder::new().write(name, bytes))
}

fn gltf(change: impl FnOnce(&mut Value)) -> Result<Model> {
    read("a.gltf", square_with(change))
}

fn glb() -> Vec<u8> {
    let (root, buffer) = square();
    let chunk = |kind: &[u8], bytes: &[u8]| [&(bytes.len() as u32).to_le_bytes(), kind, bytes].concat();
    let chunks = [chunk(b"JSON", root.to_string().as_bytes()), chunk(b"BIN\0", &buffer)].concat();
    [b"glTF", &2u32.to_le_bytes()[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
}

fn corners(model: &Model) -> Vec<ModelVertex> {
    model
        .triangles
        .iter()
        .flat_map(|(corners, _)| corners.map(|corner| model.vertices[corner as usize]))
        .collect()
}

#[test]
fn every_form_of_the_square_gives_the_same_triangles() {
    let (folder, (mut root, buffer)) = (Folder::new(), square());
    folder.write("My Tree.BIN", buffer);
    root["buffers"][0]["uri"] = "C:\\work\\my%20tree.bin".into();
    let beside = Model::read(&folder.write("a.gltf", format!("\u{feff}{root}")));
    let fan = gltf(|root| {
        root["meshes"][0]["primitives"][0] =
            json!({ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 6 })
    });
    let wanted = corners(&gltf(|_| ()).unwrap());
    assert_eq!(
        (wanted.len(), wanted[2].position, wanted[2].uv, wanted[2].normal),
        (6, Vec3::new(1.0, 2.0, 0.0), Vec2::X, Vec3::Z)
    );
    for model in
        [beside, fan, read("a.GLB", glb()), read("a.obj", OBJ), read("a.obj", OBJ.replace('\n', "\r"))]
    {
        assert_eq!(corners(&model.unwrap()), wanted);
    }
}

#[test]
fn nodes_move_mirror_and_repeat_their_meshes() {
    let quarter_turn = [0.0, 0.5f32.sqrt(), 0.0, 0.5f32.sqrt()];
    let model = gltf(|root| {
        root["nodes"] = json!([
            { "children": [1, 2, 3], "translation": [10, 0, 0], "rotation": quarter_turn },
            { "mesh": 0, "scale": [3, 3, 3], "name": "Oak_LOD0" },
            { "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 5, 0, 1] },
            { "mesh": 0, "name": "Oak_LOD1" },
            { "mesh": 0 },
        ]);
    })
    .unwrap();
    let corners = corners(&model);
    assert_eq!(corners.len(), 12);
    assert!(
        corners[2].position.abs_diff_eq(Vec3::new(10.0, 6.0, -3.0), 1e-5)
            && corners[6].position.abs_diff_eq(Vec3::new(10.0, 5.0, -1.0), 1e-5)
    );
    assert!(corners.iter().all(|corner| corner.normal.abs_diff_eq(Vec3::X, 1e-5)));
    assert_says(model.warnings, "only the finest is used");
}

#[test]
fn colours_sparse_values_and_texture_transforms_are_read() {
    let model = gltf(|root| {
        paint(root, &RgbaImage::new(1, 1), None);
        root["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = 3.into();
        root["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
            json!({ "KHR_texture_transform": { "scale": [2, 3], "offset": [0.5, 0] } });
        // The first vertex takes three floats from the texture coordinates.
        root["accessors"][0]["sparse"] = json!({
            "count": 1, "indices": { "bufferView": 0, "byteOffset": 80, "componentType": 5121 }, "values": { "bufferView": 0, "byteOffset": 48 },
        });
    });
    let corners = corners(&model.unwrap());
    assert_eq!(
        (corners[0].position, corners[0].colour, corners[2].colour, corners[1].uv),
        (Vec3::new(0.0, 1.0, 1.0), Vec3::X, Vec3::Z, Vec2::new(2.5, 3.0))
    );
}

#[test]
fn alpha_follows_the_materials_mode() {
    let alphas = |mode: &str| {
        let model = gltf(|root| {
            paint(root, &RgbaImage::from_fn(2, 1, |x, _| Rgba([9, 9, 9, 100 + 100 * x as u8])), None);
            (root["materials"][0]["alphaMode"], root["materials"][0]["alphaCutoff"]) =
                (mode.into(), 0.3.into());
            root["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 1, 1, 0.5]);
        });
        model.unwrap().materials[0].image.as_ref().unwrap().pixels().map(|pixel| pixel[3]).collect::<Vec<_>>()
    };
    assert_eq!(["OPAQUE", "MASK", "BLEND"].map(alphas), [[255, 255], [0, 255], [50, 100]]);
}

#[test]
fn an_objs_materials_are_found_and_its_mask_becomes_alpha() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("textures")).unwrap();
    RgbaImage::from_pixel(2, 1, Rgba([20, 120, 20, 255]))
        .save(folder.path("textures/Green Leaf.tga"))
        .unwrap();
    image::GrayImage::from_fn(2, 1, |x, _| [255 * x as u8].into()).save(folder.path("mask.png")).unwrap();
    RgbaImage::from_pixel(1, 1, Rgba([128, 128, 255, 255])).save(folder.path("n.png")).unwrap();
    folder.write(
        "a.mtl",
        "newmtl leaf\nKd 0 0 0\nmap_Kd D:\\art\\green leaf.tga\nmap_d mask.png\nmap_Bump -bm 1.0 n.png\n",
    );
    let model = Model::read(&folder.write("a.obj", OBJ)).unwrap();
    let material = &model.materials[0];
    assert_eq!(material.image.as_ref().unwrap().as_raw(), &[20, 120, 20, 0, 20, 120, 20, 255]);
    assert!(material.colour == Vec3::ONE && material.normals.is_some() && model.warnings.is_empty());
}

fn obj_with(mtl: &str) -> Result<Model> {
    let folder = Folder::new();
    RgbaImage::from_pixel(1, 1, Rgba([20, 120, 20, 255])).save(folder.path("my leaf.png")).unwrap();
    folder.write("b.mtl", "newmtl other");
    folder.write("a.mtl", mtl);
    Model::read(&folder.write("a.obj", OBJ.replace("mtllib", "mtllib b.mtl")))
}

const MTL: &str = "newmtl leaf\nKa 0.2\nKd 0,1 0,5 0,1\nillum 2.0\nd -halo 0.5\nmap_Kd -clamp off -s 2 3 -o 0.5 0 0 my leaf.png\nmap_d\n";

#[test]
fn odd_lines_of_an_mtl_file_cost_no_others() {
    let model = obj_with(MTL).unwrap();
    let material = &model.materials[0];
    assert_eq!((material.colour, &model.warnings[..]), (Vec3::new(0.1, 0.5, 0.1), &[][..]));
    assert_eq!(material.image.as_ref().unwrap().as_raw(), &[20, 120, 20, 127]);
    assert_eq!(corners(&model)[2].uv, Vec2::new(2.5, -2.0));
    assert_eq!(obj_with("newmtl leaf\nKd 0.25").unwrap().materials[0].colour, Vec3::splat(0.25));
    assert_says(obj_with("newmtl leaf\nKd spectral a.rfl").unwrap().warnings, "`Kd spectral a.rfl`");
}

#[test]
fn coarser_levels_and_hulls_are_left_out_by_name() {
    let cases: [(&[&str], usize); 6] = [
        (&["Oak_LOD0.001", "Oak_LOD1.001"], 1),
        (&["Oak_LOD0_Bark", "Oak_LOD0_Leaves", "Oak_LOD1_Bark", "Oak_lod_2"], 2),
        (&["Oak", "Oak_LOD1", "Oak_LOD2"], 1),
        (&["OakLOD1", "OakLOD2"], 1),
        (&["Oak", "UCX_Oak_01"], 1),
        (&["Clod1", "Clod2"], 2),
    ];
    for (names, kept) in cases {
        let nodes = gltf(|root| {
            root["nodes"] = names.iter().map(|name| json!({ "name": name, "mesh": 0 })).collect();
            root["scenes"] = json!([{ "nodes": (0..names.len()).collect::<Vec<_>>() }, { "name": "empty" }]);
        });
        let objects: String = names.iter().map(|name| format!("o {name}\nf 1 2 3 4\n")).collect();
        let objects = read("a.obj", format!("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n{objects}"));
        assert_eq!([nodes, objects].map(|model| model.unwrap().triangles.len()), [2 * kept; 2], "{names:?}");
    }
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node() {
    let model = gltf(|root| {
        root["nodes"] =
            json!([{ "mesh": 0, "skin": 0, "scale": [0.01, 0.01, 0.01] }, { "translation": [0, 5, 0] }]);
        (root["skins"], root["scenes"]) = (json!([{ "joints": [1] }]), json!([{ "nodes": [0, 1] }]));
    });
    assert_eq!(corners(&model.unwrap())[2].position, Vec3::new(1.0, 7.0, 0.0));
}

#[test]
fn materials_that_mask_one_image_alike_share_it() {
    let model = gltf(|root| {
        paint(root, &RgbaImage::from_pixel(1, 1, Rgba([9, 9, 9, 200])), None);
        let mut primitive = root["meshes"][0]["primitives"][0].clone();
        primitive["material"] = 1.into();
        root["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
        root["materials"] = json!([root["materials"][0], root["materials"][0]]);
    });
    let images: Vec<_> = model.unwrap().materials.into_iter().flat_map(|material| material.image).collect();
    assert!(Arc::ptr_eq(&images[0], &images[1]) && images[0].as_raw()[3] == 255);
}

#[test]
fn what_cannot_be_read_is_named() {
    let with = |key: &'static str, value: Value| gltf(move |root| root[key] = value);
    assert_says(
        with("extensionsRequired", json!(["KHR_draco_mesh_compression"])).err(),
        "KHR_draco_mesh_compression",
    );
    assert_says(with("extensionsUsed", json!(["ACME_bark"])).unwrap().warnings, "ACME_bark");
    assert_says(with("nodes", json!([{ "children": [0] }])).err(), "its own ancestor");
    assert_says(
        with("buffers", json!([{ "byteLength": 1, "uri": "gone.bin" }])).err(),
        "gone.bin is missing",
    );
    assert_says(gltf(|root| root["accessors"][0]["count"] = 400.into()).err(), "runs past the end");
    assert_says(gltf(|root| root["accessors"][1]["count"] = 2.into()).err(), "differ in length");
    assert_says(
        gltf(|root| (0..2).for_each(|it| root["accessors"][it]["count"] = 2.into())).err(),
        "uses vertex 2",
    );
    assert_says(read("a.obj", OBJ.replace("mtllib", "#")).unwrap().warnings, "no MTL file describes `leaf`");
    assert_says(read("a.glb", &glb()[..200]).err(), "cut short");
    assert_says(read("a.obj", "v 0 0 0").err(), "no triangles");
    assert_says(read("a.fbx", "").err(), "save the model as .glb");
    assert_says(read("a.obj", OBJ).unwrap().warnings, "a.mtl is missing");

    let model = gltf(|root| {
        paint(root, &RgbaImage::new(1, 1), Some(&RgbaImage::new(1, 1)));
        root["images"][1]["uri"] = "normals.png".into();
    });
    assert_says(model.unwrap().warnings, "normals.png is missing");
}

/// It is refused by name, or can be cut, stood up and reduced.
fn is_sound(name: &str, bytes: impl AsRef<[u8]>) -> bool {
    let folder = Folder::new();
    folder.write(name, bytes);
    let grown = crate::species::Species::load(name, &folder.path(""))
        .and_then(|species| species.grow(&Default::default()));
    grown.map_or_else(
        |error| error.to_string().contains(name),
        |plant| {
            let specimen = crate::mesh::Specimen::new(plant, 0);
            let plan = crate::mesh::Plan::whole(
                &specimen,
                crate::mesh::Simplification::reduced(1, specimen.size_m()),
            );
            specimen.bounds.size().is_finite() && plan.index_count > 0
        },
    )
}

fn painted_square() -> &'static str {
    square_with(|root| paint(root, &RgbaImage::from_pixel(1, 1, Rgba([9, 90, 9, 255])), None)).leak()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_gltf_is_read_or_refused(text in damaged(painted_square())) {
        prop_assert!(is_sound("a.gltf", text));
    }

    #[test]
    fn a_damaged_glb_is_read_or_refused(bytes in damaged_bytes(glb())) {
        prop_assert!(is_sound("a.glb", bytes));
    }

    /// Damage to text seldom leaves valid JSON, so this changes only its numbers.
    #[test]
    fn a_gltf_with_damaged_numbers_is_read_or_refused(
        changes in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&[0u64, 1, 2, 3, 5, 7, 103, 5120, 5123, 5125, 1 << 31, u64::MAX][..])), 1..3),
    ) {
        fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
            match value {
                Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
                Value::Object(fields) => fields.values_mut().for_each(|field| numbers(field, found)),
                Value::Number(_) => found.push(value),
                _ => {}
            }
        }
        let (mut root, mut found): (Value, _) = (serde_json::from_str(painted_square()).unwrap(), Vec::new());
        numbers(&mut root, &mut found);
        changes.into_iter().for_each(|(place, number)| **place.get_mut(&mut found) = number.into());
        prop_assert!(is_sound("a.gltf", root.to_string()));
    }

    #[test]
    fn a_damaged_mtl_still_gives_a_colour(text in damaged(MTL)) {
        match obj_with(&text) {
            Ok(model) => prop_assert!(model.materials[0].colour.is_finite() && model.triangles.len() == 2),
            Err(error) => prop_assert!(error.to_string().contains("is enormous"), "{error}"),
        }
    }

    #[test]
    fn a_damaged_obj_is_read_or_refused(text in damaged(OBJ)) {
        prop_assert!(is_sound("a.obj", text));
    }
}

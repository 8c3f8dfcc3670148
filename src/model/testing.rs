//! Writes small glTF files for the tests.

use base64::Engine;
use serde_json::{Value, json};

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
}

pub fn image_uri(picture: &image::RgbaImage) -> Value {
    json!({ "uri": data_uri(&crate::base::png::compact_png_bytes(picture).unwrap()) })
}

/// A square 2 m a side that stands on the origin and faces +Z, and its buffer. Accessor 3 holds vertex
/// colours that it does not use: red at the bottom and blue at the top.
pub fn square() -> (Value, Vec<u8>) {
    let positions = [[-1.0f32, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0], [-1.0, 2.0, 0.0]];
    let uvs = [[0.0f32, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let colours = [[255u8, 0, 0, 255], [255, 0, 0, 255], [0, 0, 255, 255], [0, 0, 255, 255]];
    let parts: [&[u8]; 4] = [
        bytemuck::cast_slice(&positions),
        bytemuck::cast_slice(&uvs),
        &[0, 1, 2, 0, 2, 3, 0, 0],
        colours.as_flattened(),
    ];
    let accessor = |offset: u32, kind: u32, count: u32, shape: &str| json!({ "bufferView": 0, "byteOffset": offset, "componentType": kind, "count": count, "type": shape, "normalized": offset == 88 });
    let root = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
        "materials": [{ "doubleSided": true }],
        "accessors": [accessor(0, 5126, 4, "VEC3"), accessor(48, 5126, 4, "VEC2"), accessor(80, 5121, 6, "SCALAR"), accessor(88, 5121, 4, "VEC4")],
        "bufferViews": [{ "buffer": 0, "byteLength": 104 }],
        "buffers": [{ "byteLength": 104 }],
    });
    (root, parts.concat())
}

/// The square as the text of a `.gltf`, after `change`.
pub fn square_with(change: impl FnOnce(&mut Value)) -> String {
    let (mut root, buffer) = square();
    root["buffers"][0]["uri"] = data_uri(&buffer).into();
    change(&mut root);
    root.to_string()
}

/// Gives the square this image, and this normal map.
pub fn paint(root: &mut Value, image: &image::RgbaImage, normals: Option<&image::RgbaImage>) {
    root["images"] = [Some(image), normals].into_iter().flatten().map(image_uri).collect();
    root["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
    root["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    if normals.is_some() {
        root["materials"][0]["normalTexture"] = json!({ "index": 1 });
    }
}

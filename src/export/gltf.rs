//! glTF 2.0, with everything embedded.

use base64::Engine;
use glam::Vec3;
use image::RgbaImage;
use serde_json::{Value, json};

use super::model::{Corner, Material, Model, Primitive};
use crate::base::error::{Error, Result};
use crate::base::output::png_bytes;
use crate::skeleton::Bounds;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const CLAMP_TO_EDGE: u32 = 33071;
/// Below 0.5, so that thin needles do not vanish in an engine's mipmaps.
const ALPHA_CUTOFF: f64 = 0.35;

#[derive(Default)]
struct Document {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    images: Vec<Value>,
    textures: Vec<Value>,
}

impl Document {
    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() }));
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor<T: bytemuck::Pod>(&mut self, items: &[T], component: u32, target: u32) -> usize {
        let view = self.view(bytemuck::cast_slice(items));
        self.views[view]["target"] = target.into();
        let kind = ["SCALAR", "VEC2", "VEC3"][size_of::<T>() / 4 - 1];
        self.accessors.push(
            json!({ "bufferView": view, "componentType": component, "count": items.len(), "type": kind }),
        );
        self.accessors.len() - 1
    }

    fn attribute<T: bytemuck::Pod>(&mut self, primitive: &Primitive, of: impl Fn(&Corner) -> T) -> usize {
        self.accessor(&primitive.corners.iter().map(of).collect::<Vec<_>>(), FLOAT, ARRAY_BUFFER)
    }

    fn primitive(&mut self, model: &Model<'_>, primitive: &Primitive, wind_weights: bool) -> Value {
        let positions = self.attribute(primitive, |corner| corner.position);
        let bounds: Bounds = primitive.corners.iter().map(|corner| corner.position).collect();
        (self.accessors[positions]["min"], self.accessors[positions]["max"]) =
            (json!(bounds.min), json!(bounds.max));
        let mut attributes = json!({
            "POSITION": positions,
            "NORMAL": self.attribute(primitive, |corner| corner.normal),
            "TEXCOORD_0": self.attribute(primitive, |corner| corner.uv),
            "COLOR_0": self.attribute(primitive, |corner| corner.shade),
        });
        if wind_weights {
            attributes["_WIND"] = self.attribute(primitive, |corner| model.wind_weights(corner)).into();
        }
        let indices = self.accessor(primitive.triangles.as_flattened(), UNSIGNED_INT, ELEMENT_ARRAY_BUFFER);
        json!({ "attributes": attributes, "indices": indices, "material": primitive.material })
    }

    fn texture(&mut self, picture: &RgbaImage, material: &Material) -> Result<Value> {
        let view = self.view(&png_bytes(picture)?);
        self.textures
            .push(json!({ "source": self.images.len(), "sampler": usize::from(material.is_foliage) }));
        self.images.push(json!({ "bufferView": view, "mimeType": "image/png" }));
        Ok(json!({ "index": self.textures.len() - 1 }))
    }

    fn material(&mut self, index: usize, material: &Material) -> Result<Value> {
        let colour = if material.texture.is_some() { Vec3::ONE } else { material.colour };
        let mut entry = json!({
            "name": format!("{}{index}", if material.is_foliage { "foliage" } else { "bark" }),
            "doubleSided": material.is_double_sided,
            "pbrMetallicRoughness": { "baseColorFactor": colour.extend(1.0), "metallicFactor": 0, "roughnessFactor": 0.85 },
        });
        if material.is_foliage {
            (entry["alphaMode"], entry["alphaCutoff"]) = ("MASK".into(), ALPHA_CUTOFF.into());
        }
        if let Some(picture) = &material.texture {
            entry["pbrMetallicRoughness"]["baseColorTexture"] = self.texture(picture, material)?;
        }
        if let Some(picture) = &material.normals {
            entry["normalTexture"] = self.texture(picture, material)?;
        }
        Ok(entry)
    }
}

pub fn write(model: &Model<'_>, is_binary: bool, wind_weights: bool) -> Result<Vec<u8>> {
    let mut document = Document::default();
    let (mut meshes, mut nodes) = (Vec::new(), Vec::new());
    for (index, level) in model.levels.iter().enumerate() {
        let name =
            if model.levels.len() > 1 { format!("{}_LOD{index}", model.name) } else { model.name.clone() };
        let primitives: Vec<_> =
            level.iter().map(|primitive| document.primitive(model, primitive, wind_weights)).collect();
        meshes.push(json!({ "name": name, "primitives": primitives }));
        nodes.push(json!({ "name": name, "mesh": index }));
    }
    if nodes.len() > 1 {
        nodes.push(json!({ "name": model.name, "children": (0..nodes.len()).collect::<Vec<_>>() }));
    }
    let materials = model
        .materials
        .iter()
        .enumerate()
        .map(|(index, material)| document.material(index, material))
        .collect::<Result<Vec<_>>>()?;
    let Document { bytes, views, accessors, images, textures } = document;
    let mut root = json!({
        "asset": { "version": "2.0", "generator": concat!("Wildwood ", env!("CARGO_PKG_VERSION")) },
        "scene": 0,
        "scenes": [{ "nodes": [nodes.len() - 1] }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "byteLength": bytes.len() }],
    });
    // glTF does not allow empty arrays.
    if !images.is_empty() {
        (root["images"], root["textures"]) = (images.into(), textures.into());
        root["samplers"] = json!([{}, { "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE }]);
    }
    if !is_binary {
        root["buffers"][0]["uri"] = format!(
            "data:application/octet-stream;base64,{}",
            base64::prelude::BASE64_STANDARD.encode(bytes)
        )
        .into();
        return Ok(root.to_string().into_bytes());
    }
    let mut text = root.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = u32::try_from(28 + text.len() + bytes.len())
        .map_err(|_| Error::Limit("a .glb file holds 4 GiB at most; use a coarser --lod".into()))?;
    let length = |chunk: &[u8]| (chunk.len() as u32).to_le_bytes();
    Ok([
        &b"glTF"[..],
        &2u32.to_le_bytes(),
        &total.to_le_bytes(),
        &length(&text),
        b"JSON",
        &text,
        &length(&bytes),
        b"BIN\0",
        &bytes,
    ]
    .concat())
}

//! glTF 2.0, with everything embedded.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use image::RgbaImage;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::base::error::{Error, Result};
use crate::base::png::compact_png_bytes;
use crate::export::model::{Corner, Material, Model, Primitive};
use crate::export::tangents::with_tangents;
use crate::export::{ChainForm, Options};
use crate::skeleton::Bounds;

const FLOAT: u32 = 5126;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const CLAMP_TO_EDGE: u32 = 33071;
const TRANSMISSION: &str = "KHR_materials_diffuse_transmission";
/// The light that passes through a leaf is yellower than what it reflects.
const TRANSMITTED_TINT: Vec3 = Vec3::new(1.0, 1.0, 0.35);

#[derive(Default)]
pub struct Document {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    images: Vec<Value>,
    textures: Vec<Value>,
    meshes: Vec<Value>,
    /// Kept as text: a forest has very many.
    nodes: Vec<Box<RawValue>>,
    /// Each with what it was made from, so that equal ones are written once.
    materials: Vec<(Option<Arc<Material>>, Value)>,
    pub cameras: Vec<Value>,
    pub extensions: BTreeSet<&'static str>,
    pub required_extensions: BTreeSet<&'static str>,
}

impl Document {
    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() }));
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor<T: bytemuck::Pod>(&mut self, items: &[T], component: u32, target: Option<u32>) -> usize {
        let view = self.view(bytemuck::cast_slice(items));
        if let Some(target) = target {
            self.views[view]["target"] = target.into();
        }
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>().div_ceil(4) - 1];
        self.accessors.push(
            json!({ "bufferView": view, "componentType": component, "count": items.len(), "type": kind }),
        );
        self.accessors.len() - 1
    }

    /// Vectors of floats that belong to no vertex.
    #[cfg(feature = "cli")]
    pub fn floats<T: bytemuck::Pod>(&mut self, items: impl Iterator<Item = T>) -> usize {
        self.accessor(&items.collect::<Vec<_>>(), FLOAT, None)
    }

    fn attribute<T: bytemuck::Pod>(&mut self, items: impl Iterator<Item = T>) -> usize {
        self.accessor(&items.collect::<Vec<_>>(), FLOAT, Some(ARRAY_BUFFER))
    }

    fn indices(&mut self, indices: &[u32], corner_count: usize) -> usize {
        if corner_count >= usize::from(u16::MAX) {
            return self.accessor(indices, UNSIGNED_INT, Some(ELEMENT_ARRAY_BUFFER));
        }
        let short: Vec<u16> = indices.iter().map(|&index| index as u16).collect();
        self.accessor(&short, UNSIGNED_SHORT, Some(ELEMENT_ARRAY_BUFFER))
    }

    /// A primitive with only the attributes that every mesh has.
    pub fn plain_primitive(&mut self, corners: &[Corner], indices: &[u32], material: usize) -> Value {
        let positions = self.attribute(corners.iter().map(|corner| corner.position));
        let bounds: Bounds = corners.iter().map(|corner| corner.position).collect();
        (self.accessors[positions]["min"], self.accessors[positions]["max"]) =
            (json!(bounds.min), json!(bounds.max));
        let attributes = json!({
            "POSITION": positions,
            "NORMAL": self.attribute(corners.iter().map(|corner| corner.normal)),
            "TEXCOORD_0": self.attribute(corners.iter().map(|corner| corner.uv)),
        });
        json!({ "attributes": attributes, "indices": self.indices(indices, corners.len()), "material": material })
    }

    fn primitive(&mut self, model: &Model, primitive: &Primitive, wind_weights: bool) -> Result<Value> {
        let ((corners, indices), material) = (with_tangents(primitive), self.material(&primitive.material)?);
        let (corners, tangents): (Vec<Corner>, Vec<Vec4>) = corners.into_iter().unzip();
        let mut entry = self.plain_primitive(&corners, &indices, material);
        let attributes = &mut entry["attributes"];
        attributes["TANGENT"] = self.attribute(tangents.into_iter()).into();
        attributes["COLOR_0"] = self.attribute(corners.iter().map(|corner| corner.shade)).into();
        if wind_weights {
            let weights = || corners.iter().map(|corner| model.wind_weights(corner));
            attributes["_WIND"] = self.attribute(weights()).into();
            // Most importers drop an attribute of our own, and keep UV sets.
            attributes["TEXCOORD_1"] = self.attribute(weights().map(Vec3::xy)).into();
            attributes["TEXCOORD_2"] = self.attribute(weights().map(|it| Vec2::new(it.z, 0.0))).into();
        }
        Ok(entry)
    }

    pub fn mesh(&mut self, name: &str, primitives: Vec<Value>) -> usize {
        self.meshes.push(json!({ "name": name, "primitives": primitives }));
        self.meshes.len() - 1
    }

    /// Returns the index of its mesh.
    pub fn level(&mut self, model: &Model, level: usize, wind_weights: bool) -> Result<usize> {
        let primitives =
            model.levels[level].primitives.iter().map(|it| self.primitive(model, it, wind_weights));
        let primitives = primitives.collect::<Result<_>>()?;
        Ok(self.mesh(&model.level_name(level), primitives))
    }

    pub fn node(&mut self, node: impl Serialize) -> usize {
        self.nodes.push(serde_json::value::to_raw_value(&node).unwrap_or_default());
        self.nodes.len() - 1
    }

    pub fn texture(&mut self, png: &[u8], is_clamped: bool) -> Value {
        let view = self.view(png);
        self.textures.push(json!({ "source": self.images.len(), "sampler": usize::from(is_clamped) }));
        self.images.push(json!({ "bufferView": view, "mimeType": "image/png" }));
        json!({ "index": self.textures.len() - 1 })
    }

    /// Adds a material that is given as glTF.
    #[cfg(feature = "cli")]
    pub fn own_material(&mut self, entry: Value) -> usize {
        self.materials.push((None, entry));
        self.materials.len() - 1
    }

    fn material(&mut self, material: &Arc<Material>) -> Result<usize> {
        if let Some(index) = self.materials.iter().position(|(known, _)| known.as_ref() == Some(material)) {
            return Ok(index);
        }
        let (index, is_foliage) = (self.materials.len(), material.is_foliage());
        let encode = |picture: &&Option<RgbaImage>| picture.as_ref().map(compact_png_bytes).transpose();
        let pngs =
            [&material.texture, &material.normals].par_iter().map(encode).collect::<Result<Vec<_>>>()?;
        let [colour, normals] = [0, 1].map(|n| pngs[n].as_ref().map(|png| self.texture(png, is_foliage)));
        let mut entry = json!({
            "name": format!("{}{index}", if is_foliage { "foliage" } else { "bark" }),
            "doubleSided": material.is_double_sided,
            "pbrMetallicRoughness": { "baseColorFactor": material.factor().extend(1.0), "metallicFactor": 0, "roughnessFactor": 0.85 },
        });
        if let Some(cutoff) = material.cutoff {
            (entry["alphaMode"], entry["alphaCutoff"]) = ("MASK".into(), two_places(cutoff).into());
            let mut transmission = json!({
                "diffuseTransmissionFactor": two_places(material.translucency),
                "diffuseTransmissionColorFactor": material.factor() * TRANSMITTED_TINT,
            });
            colour
                .iter()
                .for_each(|texture| transmission["diffuseTransmissionColorTexture"] = texture.clone());
            entry["extensions"][TRANSMISSION] = transmission;
            self.extensions.insert(TRANSMISSION);
        }
        colour.into_iter().for_each(|texture| entry["pbrMetallicRoughness"]["baseColorTexture"] = texture);
        normals.into_iter().for_each(|texture| entry["normalTexture"] = texture);
        self.materials.push((Some(material.clone()), entry));
        Ok(index)
    }

    /// `roots` are the nodes of its scene.
    pub fn finish(self, roots: &[usize], is_binary: bool) -> Result<Vec<u8>> {
        #[derive(Serialize)]
        struct Root {
            #[serde(flatten)]
            rest: serde_json::Map<String, Value>,
            nodes: Vec<Box<RawValue>>,
        }
        let mut buffer = json!({ "byteLength": self.bytes.len() });
        if !is_binary {
            let encoded = base64::prelude::BASE64_STANDARD.encode(&self.bytes);
            buffer["uri"] = format!("data:application/octet-stream;base64,{encoded}").into();
        }
        let samplers = [json!({}), json!({ "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE })];
        let lists: [(&str, Vec<Value>); 12] = [
            (
                "extensionsUsed",
                self.extensions.union(&self.required_extensions).map(|&it| it.into()).collect(),
            ),
            ("extensionsRequired", self.required_extensions.into_iter().map(Value::from).collect()),
            ("scenes", vec![json!({ "nodes": roots })]),
            ("cameras", self.cameras),
            ("meshes", self.meshes),
            ("materials", self.materials.into_iter().map(|(_, entry)| entry).collect()),
            ("samplers", if self.images.is_empty() { Vec::new() } else { samplers.into() }),
            ("images", self.images),
            ("textures", self.textures),
            ("accessors", self.accessors),
            ("bufferViews", self.views),
            ("buffers", vec![buffer]),
        ];
        // glTF does not allow empty arrays.
        let lists =
            lists.into_iter().filter(|(_, list)| !list.is_empty()).map(|(key, list)| (key, list.into()));
        let asset = json!({ "version": "2.0", "generator": concat!("Wildwood ", env!("CARGO_PKG_VERSION")) });
        let rest =
            lists.chain([("asset", asset), ("scene", 0.into())]).map(|(key, value)| (key.into(), value));
        let text = serde_json::to_vec(&Root { rest: rest.collect(), nodes: self.nodes })
            .map_err(|error| Error::Invalid(format!("cannot encode the glTF: {error}")))?;
        if is_binary { glb(text, &self.bytes) } else { Ok(text) }
    }
}

fn two_places(value: f32) -> f64 {
    (100.0 * f64::from(value)).round() / 100.0
}

fn glb(mut text: Vec<u8>, bytes: &[u8]) -> Result<Vec<u8>> {
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = u32::try_from(28 + text.len() + bytes.len())
        .map_err(|_| Error::Limit("a .glb file holds 4 GiB at most; use fewer --triangles".into()))?;
    let length = |chunk: &[u8]| (chunk.len() as u32).to_le_bytes();
    let header = [*b"glTF", 2u32.to_le_bytes(), total.to_le_bytes(), length(&text), *b"JSON"];
    Ok([header.as_flattened(), &text, &length(bytes), b"BIN\0", bytes].concat())
}

pub fn write(model: &Model, levels: Range<usize>, options: &Options, is_binary: bool) -> Result<Vec<u8>> {
    let (mut document, count) = (Document::default(), levels.len());
    let has_extension = count > 1 && options.chain == Some(ChainForm::MsftLod);
    for level in levels.clone() {
        let mesh = document.level(model, level, options.wind_weights)?;
        let mut node = json!({ "name": model.level_name(level), "mesh": mesh });
        if model.levels.len() > 1 {
            node["extras"]["min_screen_height"] = two_places(model.min_screen_height(level)).into();
        }
        if has_extension && level == 0 {
            // Coverage is a share of the screen's area.
            let coverages = levels.clone().map(|level| two_places(model.min_screen_height(level)).powi(2));
            node["extras"]["MSFT_screencoverage"] = coverages.collect();
            node["extensions"]["MSFT_lod"]["ids"] = (1..count).collect();
            document.extensions.insert("MSFT_lod");
        }
        document.node(node);
    }
    let root = match count > 1 && !has_extension {
        true => document.node(json!({ "name": model.name, "children": (0..count).collect::<Vec<_>>() })),
        false => 0,
    };
    document.finish(&[root], is_binary)
}

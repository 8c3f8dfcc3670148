//! Wavefront OBJ, with its MTL materials.

mod materials;
mod mtl;

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use glam::{Vec2, Vec3};

use super::levels::Levels;
use super::{Model, ModelVertex};
use crate::base::colour::linear_from_srgb;
use crate::base::error::{Error, Result};
use crate::base::text::{decode_verbatim, plain_line_endings};
use materials::Reader;
use mtl::split_word;

fn text_of(bytes: &[u8]) -> String {
    plain_line_endings(&decode_verbatim(bytes)).replace("\\\n", " ")
}

/// What follows the keyword, on each line that starts with it.
fn statements<'a>(text: &'a str, keyword: &str) -> BTreeSet<&'a str> {
    text.lines().map(split_word).filter(|(word, _)| *word == keyword).map(|(_, rest)| rest).collect()
}

pub fn read(bytes: &[u8], folder: &Path) -> Result<Model> {
    let text = text_of(bytes);
    let mut reader = Reader::new(folder);
    let library = reader.library(&text);

    // `tobj` is given only the materials' names, since its own reader of MTL files panics on some.
    let names: Vec<&str> = statements(&text, "usemtl").into_iter().collect();
    let by_name = |_: &Path| Ok((Vec::new(), names.iter().map(|&name| name.into()).zip(0..).collect()));
    let geometry = text.split_inclusive('\n').filter(|line| split_word(line).0 != "mtllib");
    let geometry: String = std::iter::once("mtllib all\n").chain(geometry).collect();
    let (parts, _) = tobj::load_obj_buf(&mut geometry.as_bytes(), &tobj::GPU_LOAD_OPTIONS, by_name)
        .map_err(|error| Error::Invalid(format!("this is not a readable OBJ file: {error}")))?;

    let levels = Levels::new(parts.iter().map(|part| (part.name.as_str(), !part.mesh.indices.is_empty())));
    let mut index_of = HashMap::new();
    for tobj::Model { mesh, name } in parts {
        if let Some(reason) = levels.reason_to_skip(&name) {
            reader.model.warn(reason.into());
            continue;
        }
        let has_colours = mesh.vertex_color.len() == mesh.positions.len();
        let name = mesh.material_id.map(|id| names[id]);
        let (key, described) = ((name, has_colours), name.and_then(|name| library.get(name)));
        if let Entry::Vacant(entry) = index_of.entry(key) {
            let material = match name.zip(described) {
                Some((name, described)) => reader.material(name, described),
                None => reader.plain_material(name, has_colours),
            };
            entry.insert(reader.model.add_material(material)?);
        }
        let transform =
            described.and_then(|it| it.colour_map.as_ref()).map(|map| map.transform).unwrap_or_default();
        // Where only some faces have an attribute, its list no longer lines up with the positions.
        let count = mesh.positions.len() / 3;
        let (has_normals, has_uvs) = (mesh.normals.len() == 3 * count, mesh.texcoords.len() == 2 * count);
        if !has_uvs && reader.model.materials[usize::from(index_of[&key])].needs_uvs() {
            reader.model.warn("some faces have a texture and no texture coordinates".into());
        }
        let full = if mesh.vertex_color.iter().any(|&value| value > 2.0) { 255.0 } else { 1.0 };
        let vertex = |index: usize| ModelVertex {
            position: Vec3::from_slice(&mesh.positions[3 * index..]),
            normal: if has_normals { Vec3::from_slice(&mesh.normals[3 * index..]) } else { Vec3::ZERO },
            uv: if has_uvs {
                let uv = transform.transform_point2(Vec2::from_slice(&mesh.texcoords[2 * index..]));
                uv.with_y(1.0 - uv.y)
            } else {
                Vec2::splat(0.5)
            },
            colour: if has_colours {
                linear_from_srgb(Vec3::from_slice(&mesh.vertex_color[3 * index..]) / full)
            } else {
                Vec3::ONE
            },
        };
        reader.model.add_mesh(
            (0..count).map(vertex).collect(),
            mesh.indices.as_chunks().0.to_vec(),
            index_of[&key],
        )?;
    }
    Ok(reader.model)
}

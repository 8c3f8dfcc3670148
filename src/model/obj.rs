//! Wavefront OBJ, with its MTL materials.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use image::RgbaImage;
use image::imageops::{FilterType, resize};

use super::material::{file_beside, with_alpha};
use super::{MAX_FILE_BYTES, Model, ModelMaterial, ModelVertex};
use crate::base::colour::linear_from_srgb;
use crate::base::error::{Error, Result};
use crate::base::picture::read_picture;
use crate::base::source::read_bounded;
use crate::base::text::decode_verbatim;

fn text_of(bytes: &[u8]) -> String {
    decode_verbatim(bytes).replace("\r\n", "\n").replace('\r', "\n").replace("\\\n", " ")
}

pub fn read(bytes: &[u8], folder: &Path) -> Result<Model> {
    let faults = RefCell::new(Vec::new());
    let read_materials = |name: &Path| {
        let bytes =
            file_beside(folder, &name.to_string_lossy()).and_then(|path| read_bounded(&path, MAX_FILE_BYTES));
        let parsed = bytes.map_err(|error| error.to_string()).and_then(|bytes| {
            let parsed = tobj::load_mtl_buf(&mut text_of(&bytes).as_bytes());
            parsed.map_err(|error| format!("{} is not a readable MTL file: {error}", name.display()))
        });
        Ok(parsed
            .inspect_err(|fault| {
                faults.borrow_mut().push(format!("{fault}, so its materials are plain grey"))
            })
            .unwrap_or_default())
    };
    let (meshes, materials) =
        tobj::load_obj_buf(&mut text_of(bytes).as_bytes(), &tobj::GPU_LOAD_OPTIONS, read_materials)
            .map_err(|error| Error::Invalid(format!("this is not a readable OBJ file: {error}")))?;

    let mut reader = Reader {
        model: Model { warnings: faults.take(), ..Model::default() },
        folder,
        images: HashMap::new(),
    };
    let (materials, mut index_of) = (materials.unwrap_or_default(), HashMap::new());
    for tobj::Model { mesh, .. } in meshes {
        let has_colours = mesh.vertex_color.len() == mesh.positions.len();
        let key = (mesh.material_id, has_colours);
        if !index_of.contains_key(&key) {
            let plain = ModelMaterial {
                colour: Vec3::splat(if has_colours { 1.0 } else { 0.5 }),
                ..ModelMaterial::default()
            };
            let material =
                mesh.material_id.and_then(|id| materials.get(id)).map_or(plain, |it| reader.material(it));
            index_of.insert(key, reader.model.add_material(material)?);
        }
        // Where only some faces have an attribute, its list no longer lines up with the positions.
        let count = mesh.positions.len() / 3;
        let (has_normals, has_uvs) = (mesh.normals.len() == 3 * count, mesh.texcoords.len() == 2 * count);
        if !has_uvs && reader.model.materials[usize::from(index_of[&key])].image.is_some() {
            reader.model.warn("some faces have a texture and no texture coordinates".into());
        }
        let full = if mesh.vertex_color.iter().any(|&value| value > 2.0) { 255.0 } else { 1.0 };
        let vertex = |index: usize| ModelVertex {
            position: Vec3::from_slice(&mesh.positions[3 * index..]),
            normal: if has_normals { Vec3::from_slice(&mesh.normals[3 * index..]) } else { Vec3::ZERO },
            uv: if has_uvs {
                Vec2::new(mesh.texcoords[2 * index], 1.0 - mesh.texcoords[2 * index + 1])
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

struct Reader<'a> {
    model: Model,
    folder: &'a Path,
    images: HashMap<String, Option<Arc<RgbaImage>>>,
}

/// Drops options such as `-bm 0.5` from before a file's name.
fn without_options(mut statement: &str) -> &str {
    let is_option =
        |word: &str| word.starts_with('-') || word.parse::<f32>().is_ok() || ["on", "off"].contains(&word);
    while let Some((_, rest)) = statement.split_once(' ').filter(|(word, _)| is_option(word)) {
        statement = rest.trim_start();
    }
    statement.trim_matches('"')
}

impl Reader<'_> {
    fn image(&mut self, statement: Option<&String>) -> Option<Arc<RgbaImage>> {
        let name = without_options(statement?);
        let read = || match file_beside(self.folder, name).and_then(|path| read_picture(&path)) {
            Ok(picture) => Some(Arc::new(picture.into_rgba8())),
            Err(error) => {
                self.model.warnings.push(format!("{error}, so the model is drawn without it"));
                None
            }
        };
        self.images.entry(name.into()).or_insert_with(read).clone()
    }

    fn material(&mut self, material: &tobj::Material) -> ModelMaterial {
        let mut image = self.image(material.diffuse_texture.as_ref());
        // Exporters leave `Kd` at black or grey beside a texture, and mean nothing by it.
        let colour = material.diffuse.map(Vec3::from).filter(|colour| colour.is_finite());
        let is_placeholder = |colour: &Vec3| image.is_some() && colour.max_element() == colour.min_element();
        let colour = colour.filter(|it| !is_placeholder(it)).unwrap_or(Vec3::splat(if image.is_some() {
            1.0
        } else {
            0.5
        }));

        if let Some(mask) = self.image(material.dissolve_texture.as_ref()) {
            let channel = if mask.pixels().any(|pixel| pixel[3] < 255) { 3 } else { 0 };
            let mut masked = image.map_or(
                RgbaImage::from_pixel(mask.width(), mask.height(), [255; 4].into()),
                Arc::unwrap_or_clone,
            );
            let mask = resize(&*mask, masked.width(), masked.height(), FilterType::Triangle);
            masked.pixels_mut().zip(mask.pixels()).for_each(|(pixel, mask)| pixel[3] = mask[channel]);
            image = Some(masked.into());
        }
        // Some write `d 0` for a material whose opacity is all in its map.
        let opacity = material.dissolve.filter(|opacity| (0.01..1.0).contains(opacity)).unwrap_or(1.0);

        let normals = self.image(material.unknown_param.get("norm").or(material.normal_texture.as_ref()));
        let is_normal_map = |image: &Arc<RgbaImage>| {
            image.pixels().map(|pixel| i64::from(pixel[2]) - i64::from(pixel[0]) - 40).sum::<i64>() > 0
        };
        if normals.as_ref().is_some_and(|image| !is_normal_map(image)) {
            self.model.warn(format!(
                "the bump map of `{}` holds heights, and is not used; normal maps are",
                material.name
            ));
        }
        ModelMaterial {
            name: material.name.clone(),
            colour,
            image: with_alpha(image, |alpha| (f32::from(alpha) * opacity) as u8),
            normals: normals.filter(is_normal_map),
            ..ModelMaterial::default()
        }
    }
}

//! Reads glTF, GLB and OBJ files into plain triangles and materials. It knows nothing of plants.

mod gltf;
mod levels;
mod material;
mod obj;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use image::{DynamicImage, RgbaImage};

pub use material::{ModelMaterial, Wrap};

use crate::base::error::{Error, Result};
use crate::base::limits::{HOW_TO_RAISE, raised};

const MAX_FILE_BYTES: usize = 512 << 20;
const MAX_TRIANGLES: usize = 2_000_000;
/// Of all its images together, unpacked.
const MAX_IMAGE_BYTES: usize = 1 << 30;
const MAX_MATERIALS: usize = 4096;
const EXTENSIONS: [&str; 3] = ["glb", "gltf", "obj"];
/// Known only so that they can be refused by name.
const OTHER_EXTENSIONS: [&str; 9] = ["fbx", "blend", "dae", "stl", "ply", "3ds", "usdz", "spm", "st9"];
/// A corner is smooth if its face and those round it are closer than this: the cosine of 45°.
const CREASE: f32 = 0.7;

#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ModelVertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// (0, 0) is the top left of the image.
    pub uv: Vec2,
    /// Linear. It multiplies the material's colour.
    pub colour: Vec3,
}

#[derive(Debug, Default)]
pub struct Model {
    pub vertices: Vec<ModelVertex>,
    /// Anticlockwise from the front, each with its material's index.
    pub triangles: Vec<([u32; 3], u16)>,
    pub materials: Vec<ModelMaterial>,
    pub warnings: Vec<String>,
}

fn extension_of(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The same for vertices at one place, so that they can be welded.
pub fn place_key(position: Vec3) -> [u32; 3] {
    (position + 0.0).to_array().map(f32::to_bits)
}

impl Model {
    pub fn is_named_by(name: &str) -> bool {
        EXTENSIONS.iter().chain(&OTHER_EXTENSIONS).any(|known| extension_of(name) == *known)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let extension = extension_of(&name);
        if !EXTENSIONS.contains(&extension.as_str()) {
            return Err(Error::Invalid(format!(
                "{name}: .{extension} is not read; save the model as .glb, .gltf or .obj"
            )));
        }
        let (bytes, folder) = (
            crate::base::source::read_bounded(path, MAX_FILE_BYTES)?,
            path.parent().unwrap_or(Path::new("")),
        );
        let model = if extension == "obj" { obj::read(&bytes, folder) } else { gltf::read(&bytes, folder) };
        let mut model = model.and_then(Self::finished).map_err(|error| error.within(&name))?;
        model.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
        Ok(model)
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// A model opens without an image that cannot be read.
    fn image_or_warn(&mut self, picture: Result<DynamicImage>) -> Option<Arc<RgbaImage>> {
        let picture =
            picture.inspect_err(|error| self.warn(format!("{error}, so the model is drawn without it")));
        picture.ok().map(|picture| Arc::new(picture.into_rgba8()))
    }

    fn add_material(&mut self, material: ModelMaterial) -> Result<u16> {
        if self.materials.len() == MAX_MATERIALS {
            return Err(Error::Limit(format!("a model may use {MAX_MATERIALS} materials at most")));
        }
        self.materials.push(material);
        let images = self.materials.iter().flat_map(|it| [&it.image, &it.normals]).flatten();
        let distinct: HashMap<_, _> = images.map(|image| (Arc::as_ptr(image), image.len())).collect();
        if distinct.values().sum::<usize>() > raised(MAX_IMAGE_BYTES) {
            return Err(Error::Limit(format!(
                "its images unpack to over {} MiB; {HOW_TO_RAISE}",
                raised(MAX_IMAGE_BYTES) >> 20
            )));
        }
        Ok(self.materials.len() as u16 - 1)
    }

    /// A vertex with no normal has a zero one.
    fn add_mesh(
        &mut self,
        vertices: Vec<ModelVertex>,
        triangles: Vec<[u32; 3]>,
        material: u16,
    ) -> Result<()> {
        let (first, limit) = (self.vertices.len(), raised(MAX_TRIANGLES));
        if self.triangles.len() + triangles.len() > limit || first + vertices.len() > 3 * limit {
            return Err(Error::Limit(format!(
                "the model is over the limit of {limit} triangles; {HOW_TO_RAISE}"
            )));
        }
        if let Some(index) = triangles.as_flattened().iter().find(|&&index| index as usize >= vertices.len())
        {
            return Err(Error::Invalid(format!(
                "a triangle uses vertex {index} of a mesh that has {}",
                vertices.len()
            )));
        }
        let is_sound = |it: &ModelVertex| {
            it.position.abs().cmplt(Vec3::splat(1e8)).all()
                && it.uv.abs().cmplt(Vec2::splat(1e6)).all()
                && it.colour.is_finite()
        };
        if !vertices.iter().all(is_sound) {
            return Err(Error::Invalid("a vertex is not a number, or is enormous".into()));
        }
        self.triangles
            .extend(triangles.into_iter().map(|corners| (corners.map(|it| it + first as u32), material)));
        self.vertices.extend(vertices);
        Ok(())
    }

    fn finished(mut self) -> Result<Self> {
        let vertices = &self.vertices;
        self.triangles.retain(|(corners, _)| area_vector(vertices, *corners).length_squared() > 0.0);
        if self.triangles.is_empty() {
            return Err(Error::Invalid("the model has no triangles".into()));
        }
        self.fill_in_normals();
        Ok(self)
    }

    /// Gives each corner that has no normal a smooth one, or at a crease its face's.
    fn fill_in_normals(&mut self) {
        self.vertices.iter_mut().for_each(|vertex| vertex.normal = vertex.normal.normalize_or_zero());
        let mut smooth: HashMap<[u32; 3], Vec3> = HashMap::new();
        for &(corners, _) in &self.triangles {
            let bare =
                corners.iter().map(|&it| &self.vertices[it as usize]).filter(|it| it.normal == Vec3::ZERO);
            bare.for_each(|it| {
                *smooth.entry(place_key(it.position)).or_default() += area_vector(&self.vertices, corners)
            });
        }
        let mut made = HashMap::new();
        for (corners, _) in &mut self.triangles {
            let face = area_vector(&self.vertices, *corners).normalize_or(Vec3::Y);
            for corner in corners {
                let vertex = self.vertices[*corner as usize];
                let Some(sum) =
                    smooth.get(&place_key(vertex.position)).filter(|_| vertex.normal == Vec3::ZERO)
                else {
                    continue;
                };
                let normal = sum.try_normalize().filter(|smooth| smooth.dot(face) > CREASE).unwrap_or(face);
                *corner = *made.entry((*corner, place_key(normal))).or_insert_with(|| {
                    self.vertices.push(ModelVertex { normal, ..vertex });
                    self.vertices.len() as u32 - 1
                });
            }
        }
    }
}

/// The triangle's normal, with its area as the length.
pub fn area_vector(vertices: &[ModelVertex], corners: [u32; 3]) -> Vec3 {
    let [a, b, c] = corners.map(|corner| vertices[corner as usize].position);
    (b - a).cross(c - a) / 2.0
}

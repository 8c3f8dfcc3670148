//! Finds an OBJ's MTL files and images, and makes its materials from them.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::Vec3;
use image::RgbaImage;
use image::imageops::{FilterType, resize};

use super::mtl::{self, Map, Mtl};
use super::{statements, text_of};
use crate::base::picture::read_picture;
use crate::base::source::read_bounded;
use crate::model::material::{ImageCache, file_beside, with_alpha};
use crate::model::{MAX_FILE_BYTES, Model, ModelMaterial};

const MAX_MTL_FILES: usize = 100;

pub struct Reader<'a> {
    pub model: Model,
    folder: &'a Path,
    images: ImageCache<String>,
    /// By the files of the colour and the mask, and the opacity.
    masked: ImageCache<([Option<String>; 2], u32)>,
}

fn with_mask(image: Option<Arc<RgbaImage>>, mask: &RgbaImage) -> RgbaImage {
    let channel = if mask.pixels().any(|pixel| pixel[3] < 255) { 3 } else { 0 };
    let white = || RgbaImage::from_pixel(mask.width(), mask.height(), [255; 4].into());
    let mut masked = image.map_or_else(white, Arc::unwrap_or_clone);
    let mask = resize(mask, masked.width(), masked.height(), FilterType::Triangle);
    masked.pixels_mut().zip(mask.pixels()).for_each(|(pixel, mask)| pixel[3] = mask[channel]);
    masked
}

fn is_normal_map(image: &Arc<RgbaImage>) -> bool {
    image.pixels().map(|pixel| i64::from(pixel[2]) - i64::from(pixel[0]) - 40).sum::<i64>() > 0
}

impl<'a> Reader<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { model: Model::default(), folder, images: HashMap::new(), masked: HashMap::new() }
    }

    /// The materials of every MTL file that the OBJ's text names.
    pub fn library(&mut self, text: &str) -> HashMap<String, Mtl> {
        let (folder, mut library) = (self.folder, HashMap::new());
        // A line is one name with spaces in it, or several names.
        let names = statements(text, "mtllib").into_iter().take(MAX_MTL_FILES).flat_map(|line| {
            let is_list = file_beside(folder, line).is_err() && line.to_lowercase().contains(".mtl ");
            line.split(move |c| is_list && c == ' ').filter(|name| !name.is_empty())
        });
        for name in names.take(MAX_MTL_FILES) {
            match file_beside(folder, name.trim_matches('"')).and_then(|it| read_bounded(&it, MAX_FILE_BYTES))
            {
                Ok(bytes) => mtl::parse(&text_of(&bytes), &mut library),
                Err(error) => self.model.warn(format!("{error}, so its materials are plain grey")),
            }
        }
        library
    }

    /// For faces with no material, or with one that no MTL file describes.
    pub fn plain_material(&mut self, name: Option<&str>, has_colours: bool) -> ModelMaterial {
        // Blender names the lack of a material.
        let is_meant = name.is_some_and(|name| !["None", "(null)"].contains(&name));
        let is_explained = self.model.warnings.iter().any(|it| it.ends_with("plain grey"));
        let name = name.unwrap_or_default().to_owned();
        if is_meant && !is_explained && !has_colours {
            self.model.warn(format!("no MTL file describes `{name:.60}`; such materials are plain grey"));
        }
        ModelMaterial {
            name,
            colour: Vec3::splat(if has_colours { 1.0 } else { 0.5 }),
            ..ModelMaterial::default()
        }
    }

    fn image(&mut self, map: Option<&Map>) -> Option<Arc<RgbaImage>> {
        let name = &map?.file;
        let read = || file_beside(self.folder, name).and_then(|path| read_picture(&path));
        self.images.entry(name.clone()).or_insert_with(|| self.model.image_or_warn(read())).clone()
    }

    pub fn material(&mut self, name: &str, mtl: &Mtl) -> ModelMaterial {
        if let Some(line) = &mtl.unreadable {
            self.model.warn(format!("`{line:.60}`, of the material `{name:.60}`, is not read"));
        }
        let maps = [&mtl.colour_map, &mtl.opacity_map].map(Option::as_ref);
        let [image, mask] = maps.map(|map| self.image(map));
        // Exporters leave `Kd` at black or grey beside a texture, and mean nothing by it.
        let is_placeholder = |colour: &Vec3| image.is_some() && colour.max_element() == colour.min_element();
        let usual = Vec3::splat(if image.is_some() { 1.0 } else { 0.5 });
        let colour =
            mtl.colour.filter(|it| !is_placeholder(it)).unwrap_or(usual).clamp(Vec3::ZERO, Vec3::ONE);

        // Some write `d 0` for a material whose opacity is all in its map.
        let opacity = mtl.opacity.filter(|opacity| (0.01..1.0).contains(opacity)).unwrap_or(1.0);
        let key = (maps.map(|map| Some(map?.file.clone())), opacity.to_bits());
        let image = self.masked.entry(key).or_insert_with(|| {
            let image = mask.map(|mask| with_mask(image.clone(), &mask).into()).or(image);
            with_alpha(image, |alpha| (f32::from(alpha) * opacity) as u8)
        });
        let image = image.clone();

        let mut normals = self.image(mtl.normal_map.as_ref().or(mtl.bump_map.as_ref()));
        if normals.take_if(|image| !is_normal_map(image)).is_some() {
            self.model.warn(format!(
                "the bump map of `{name:.60}` holds heights, and is not used; normal maps are"
            ));
        }
        ModelMaterial { name: name.into(), colour, image, normals, ..ModelMaterial::default() }
    }
}

//! glTF's materials: base colour, alpha and normal maps. Plants are matt, so the rest is not read.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf_json::texture::WrappingMode;
use gltf_json::validation::Checked;
use gltf_json::{Index, Material};
use image::RgbaImage;
use serde::Deserialize;
use serde_json::Value;

use super::document::{Document, damaged};
use crate::base::error::{Error, Result};
use crate::base::picture::picture_from_bytes;
use crate::model::material::{ImageCache, with_alpha};
use crate::model::{Model, ModelMaterial, Wrap};

/// Which texture coordinates a texture uses, and how they are moved.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

#[derive(Default)]
pub struct Materials {
    made: HashMap<Option<usize>, (u16, Mapping)>,
    images: ImageCache<usize>,
    /// By the image's address and the table of its new alphas.
    masked: ImageCache<(Option<*const RgbaImage>, [u8; 256])>,
}

fn or<T: for<'a> Deserialize<'a>>(value: &Value, usual: T) -> T {
    T::deserialize(value).unwrap_or(usual)
}

fn mapping(info: &Value) -> Mapping {
    let moved = &info["extensions"]["KHR_texture_transform"];
    let (scale, offset) = (or(&moved["scale"], Vec2::ONE), or(&moved["offset"], Vec2::ZERO));
    Mapping {
        set: or(&moved["texCoord"], or(&info["texCoord"], 0)),
        transform: Affine2::from_scale_angle_translation(scale, -or(&moved["rotation"], 0.0f32), offset),
    }
}

impl Materials {
    /// Adds it to the model when it is first used.
    pub fn get(
        &mut self,
        document: &Document<'_>,
        index: Option<Index<Material>>,
        model: &mut Model,
    ) -> Result<(u16, Mapping)> {
        let key = index.map(|index| index.value());
        if !self.made.contains_key(&key) {
            let (material, mapping) = match index {
                // As JSON, the core and its extensions are read in one way.
                Some(index) => {
                    self.read(document, &serde_json::to_value(document.get(index)?).map_err(damaged)?, model)?
                }
                None => (
                    ModelMaterial { colour: Vec3::splat(0.8), ..ModelMaterial::default() },
                    Mapping::default(),
                ),
            };
            self.made.insert(key, (model.add_material(material)?, mapping));
        }
        Ok(self.made[&key])
    }

    fn read(
        &mut self,
        document: &Document<'_>,
        material: &Value,
        model: &mut Model,
    ) -> Result<(ModelMaterial, Mapping)> {
        let (factor, base) = match &material["extensions"]["KHR_materials_pbrSpecularGlossiness"] {
            Value::Null => (
                &material["pbrMetallicRoughness"]["baseColorFactor"],
                &material["pbrMetallicRoughness"]["baseColorTexture"],
            ),
            older => (&older["diffuseFactor"], &older["diffuseTexture"]),
        };
        let (name, factor, bumps) =
            (or(&material["name"], String::new()), or(factor, Vec4::ONE), &material["normalTexture"]);
        let (image, wrap) = self.texture(document, base, model)?;
        let (mut normals, normals_wrap) = self.texture(document, bumps, model)?;
        if image.is_some() && mapping(bumps) != mapping(base) && normals.take().is_some() {
            model.warn(format!(
                "the normal map of `{name}` has other texture coordinates than its colour, and is not used"
            ));
        }
        let strength = or(&bumps["scale"], 1.0f32);
        for pixel in
            normals.iter_mut().filter(|_| strength != 1.0).flat_map(|image| Arc::make_mut(image).pixels_mut())
        {
            pixel.0[..2]
                .iter_mut()
                .for_each(|part| *part = (127.5 + strength * (f32::from(*part) - 127.5)) as u8);
        }
        let (mapping, wrap) =
            if image.is_some() { (mapping(base), wrap) } else { (mapping(bumps), normals_wrap) };

        let cutoff = 255.0 * or(&material["alphaCutoff"], 0.5f32);
        let alphas = std::array::from_fn(|alpha| match material["alphaMode"].as_str() {
            Some("BLEND") => (alpha as f32 * factor.w) as u8,
            Some("MASK") if alpha as f32 * factor.w < cutoff => 0,
            _ => u8::MAX,
        });
        let masked = self.masked.entry((image.as_ref().map(Arc::as_ptr), alphas));
        let image = masked.or_insert_with(|| with_alpha(image, |alpha| alphas[usize::from(alpha)])).clone();
        // A white surface is a poor guess for one whose picture is missing.
        let colour = factor.truncate().clamp(Vec3::ZERO, Vec3::ONE)
            * if image.is_none() && !base.is_null() { 0.3 } else { 1.0 };
        let is_double_sided = or(&material["doubleSided"], false);
        let transmission = &material["extensions"]["KHR_materials_diffuse_transmission"];
        let translucency =
            or(&transmission["diffuseTransmissionFactor"], ModelMaterial::default().translucency)
                .clamp(0.0, 1.0);
        Ok((ModelMaterial { name, colour, image, normals, wrap, is_double_sided, translucency }, mapping))
    }

    /// An image that cannot be read gets a warning, and is left out.
    fn texture(
        &mut self,
        document: &Document<'_>,
        info: &Value,
        model: &mut Model,
    ) -> Result<(Option<Arc<RgbaImage>>, [Wrap; 2])> {
        let Some(index) = or(&info["index"], None) else { return Ok(Default::default()) };
        let texture: &gltf_json::Texture = document.get(Index::new(index))?;
        let wrap_of = |mode| match mode {
            Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let sampler = texture.sampler.map(|sampler| document.get(sampler)).transpose()?;
        let wrap =
            sampler.map_or(Default::default(), |sampler| [sampler.wrap_s, sampler.wrap_t].map(wrap_of));

        let webp = texture
            .extensions
            .as_ref()
            .and_then(|it| or(&it.others.get("EXT_texture_webp")?["source"], None));
        let source = webp.map_or(texture.source, Index::new);
        let read = || {
            let image = document
                .get(source)
                .map_err(|_| Error::Invalid(format!("texture {index} has no image that can be read")))?;
            let bytes = match (&image.uri, image.buffer_view) {
                (Some(uri), _) => document.read_uri(uri)?,
                (None, view) => view.map(|view| document.view(view)).transpose()?.unwrap_or_default().into(),
            };
            let file = image.uri.clone().filter(|uri| !uri.starts_with("data:"));
            picture_from_bytes(&bytes, file.unwrap_or(format!("image {source}")).as_ref())
        };
        let image = self.images.entry(source.value()).or_insert_with(|| model.image_or_warn(read()));
        Ok((image.clone(), wrap))
    }
}

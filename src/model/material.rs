//! What a model's surfaces look like, and how the images for that are found.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::platform::files;
use glam::{Vec2, Vec3, Vec4};
use image::RgbaImage;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// Many materials may share one atlas, so each image is made once. `None` stands for one that is missing.
pub(super) type ImageCache<Key> = HashMap<Key, Option<Arc<RgbaImage>>>;

#[derive(Debug, Clone)]
pub struct ModelMaterial {
    pub name: String,
    /// Linear. It multiplies the image.
    pub colour: Vec3,
    /// sRGB. Its alpha is the share that is covered, with any cutoff or opacity applied already.
    pub image: Option<Arc<RgbaImage>>,
    /// Green points up the image.
    pub normals: Option<Arc<RgbaImage>>,
    pub wrap: [Wrap; 2],
    pub is_double_sided: bool,
    /// The share of the light that it scatters which comes out on the far side, where it is foliage.
    pub translucency: f32,
}

impl Default for ModelMaterial {
    fn default() -> Self {
        let (name, image, normals, wrap) = Default::default();
        Self {
            name,
            colour: Vec3::splat(0.5),
            image,
            normals,
            wrap,
            is_double_sided: true,
            translucency: 0.25,
        }
    }
}

impl Wrap {
    /// Takes a texture coordinate onto the image.
    pub fn apply(self, value: f32) -> f32 {
        match self {
            Self::Repeat => value.rem_euclid(1.0),
            Self::Mirror => 1.0 - (value.rem_euclid(2.0) - 1.0).abs(),
            Self::Clamp => value.clamp(0.0, 1.0),
        }
    }
}

impl ModelMaterial {
    /// One texel may stand for an opacity alone.
    pub fn needs_uvs(&self) -> bool {
        self.image.as_ref().is_some_and(|image| image.dimensions() != (1, 1))
    }

    /// The image's nearest texel, in sRGB from 0 to 1. White if there is no image.
    pub fn texel_at(&self, uv: Vec2) -> Vec4 {
        let Some(image) = &self.image else { return Vec4::ONE };
        let along =
            |axis: usize, side: u32| ((self.wrap[axis].apply(uv[axis]) * side as f32) as u32).min(side - 1);
        Vec4::from(image.get_pixel(along(0, image.width()), along(1, image.height())).0.map(f32::from))
            / 255.0
    }
}

/// The image with each alpha changed. It is shared still if none does.
pub(super) fn with_alpha(image: Option<Arc<RgbaImage>>, alpha: impl Fn(u8) -> u8) -> Option<Arc<RgbaImage>> {
    let mut image =
        image.or_else(|| (alpha(255) < 255).then(|| RgbaImage::from_pixel(1, 1, [255; 4].into()).into()))?;
    if image.pixels().any(|pixel| alpha(pixel[3]) != pixel[3]) {
        Arc::make_mut(&mut image).pixels_mut().for_each(|pixel| pixel[3] = alpha(pixel[3]));
    }
    Some(image)
}

/// Files that have been moved or unpacked often name their neighbours by a path on their author's
/// machine, or in another case. So a file that is not where it says is sought by its name alone.
pub(super) fn find_beside(folder: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    let (direct, last) = (folder.join(&name), name.rsplit('/').next().unwrap_or_default().to_lowercase());
    let by_name = |folder: PathBuf| {
        let is_named =
            |path: &PathBuf| path.file_name().is_some_and(|it| it.to_string_lossy().to_lowercase() == last);
        files::list(&folder).ok()?.into_iter().find(is_named)
    };
    let nearby =
        || ["", "textures", "Textures", "../textures"].into_iter().find_map(|it| by_name(folder.join(it)));
    if files::is_file(&direct) { direct } else { nearby().unwrap_or(direct) }
}

/// As [`find_beside`], but a pipe or a device is refused, since reading one might never end.
pub(super) fn file_beside(folder: &Path, name: &str) -> crate::base::error::Result<PathBuf> {
    let path = find_beside(folder, name);
    if files::is_file(&path) {
        return Ok(path);
    }
    Err(crate::base::error::Error::Invalid(format!("{} is missing", path.display())))
}

use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::RgbaImage;

use super::Plant;
use crate::base::error::Result;
use crate::export::atlas::AtlasPictures;
use crate::export::tangents::with_tangents;
use crate::export::{self, ChainForm, Files, Modeller, WoodForm, model};
use crate::gpu::Gpu;
use crate::impostor::{AtlasBuilder, AtlasOptions};
use crate::mesh::{Materials, Specimen};

/// Turns plants into meshes, atlases and files, as data. Each call waits for the GPU, and may take seconds.
pub struct Exporter(Gpu);

/// What to export. The default is the full mesh.
#[derive(Debug, Clone, Copy, Default)]
pub struct ExportOptions(export::Options);

impl ExportOptions {
    /// The best tree within this many triangles, with twigs and leaves baked into cards. At least 6.
    pub fn triangles(self, budget: u32) -> Self {
        Self(export::Options { triangles: Some(budget), ..self.0 })
    }

    /// The largest side of the cards' textures: 256, 512, 1024, 2048 (the default) or 4096.
    pub fn texture_size(self, side: u32) -> Self {
        Self(export::Options { texture_side: side, ..self.0 })
    }

    /// A chain of levels, and how files are to store it.
    pub fn levels(self, form: ChainForm) -> Self {
        Self(export::Options { chain: Some(form), ..self.0 })
    }

    /// What the branches are made of in a POV-Ray file.
    pub fn pov_form(self, form: WoodForm) -> Self {
        Self(export::Options { wood_form: form, ..self.0 })
    }

    /// Wind weights in glTF files. Vertices always have them.
    pub fn wind(self) -> Self {
        Self(export::Options { wind_weights: true, ..self.0 })
    }
}

/// One level of detail.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Level {
    /// One for each material.
    pub meshes: Vec<Mesh>,
    /// The next level takes over when the plant is less than this share of the screen's height.
    pub min_screen_height: f32,
}

/// Triangles with one material. Their fronts are counter-clockwise.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Mesh {
    /// In the plant's metres.
    pub vertices: Vec<Vertex>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
    /// Levels that use the same material share it.
    pub material: Arc<Material>,
}

/// As glTF defines its attributes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// Y is up.
    pub position: [f32; 3],
    /// A unit vector.
    pub normal: [f32; 3],
    /// A unit vector, and the bitangent's sign.
    pub tangent: [f32; 4],
    /// From the image's top left. Bark repeats.
    pub uv: [f32; 2],
    /// Linear. It multiplies the material's colour.
    pub colour: [f32; 3],
    /// How far it moves with the trunk, with its branch and as a leaf, each from 0 to 1.
    pub wind: [f32; 3],
}

/// A rough surface that is no metal.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Material {
    /// Linear. It multiplies the texture.
    pub colour: [f32; 3],
    /// sRGB, with straight alpha.
    pub texture: Option<Image>,
    /// In tangent space, with green pointing up the image.
    pub normal_map: Option<Image>,
    /// For foliage: texels with less alpha are not drawn.
    pub alpha_cutoff: Option<f32>,
    /// Whether the backs of its triangles are drawn.
    pub is_double_sided: bool,
}

/// Four bytes to a texel, in rows from the top.
#[derive(Clone)]
#[non_exhaustive]
pub struct Image {
    /// Its width and height.
    pub size: [u32; 2],
    /// Red, green, blue and alpha.
    pub bytes: Vec<u8>,
}

/// A plant's section levels and its impostor, as `docs/atlas.md` describes them. Each picture is a chain of mips.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Atlas {
    /// sRGB, with coverage in alpha.
    pub colour: Vec<Image>,
    /// With depth in alpha.
    pub normal: Vec<Image>,
    /// The share that is foliage.
    pub foliage: Vec<Image>,
    /// The text of `atlas.json`.
    pub layout: String,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Image").field("size", &self.size).finish_non_exhaustive()
    }
}

fn image(picture: RgbaImage) -> Image {
    Image { size: picture.dimensions().into(), bytes: picture.into_raw() }
}

fn material(from: &model::Material) -> Material {
    Material {
        colour: from.factor().into(),
        texture: from.texture.clone().map(image),
        normal_map: from.normals.clone().map(image),
        alpha_cutoff: from.cutoff,
        is_double_sided: from.is_double_sided,
    }
}

impl Exporter {
    /// On your device, which needs WebGPU's default limits.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Gpu::borrowed(device, queue).map(Self)
    }

    /// On a device of its own.
    pub fn headless() -> Result<Self> {
        Gpu::headless().map(Self)
    }

    fn model(&self, Plant(plant): &Plant, options: &export::Options) -> Result<model::Model> {
        let modeller = || Modeller::new(&self.0, &plant.species, plant.growth.season);
        self.0.catch_errors(|| modeller()?.model(&plant.growth, options, &drop))
    }

    /// The plant's levels, finest first. There is one unless the options ask for a chain.
    pub fn levels(&self, plant: &Plant, options: &ExportOptions) -> Result<Vec<Level>> {
        let (model, mut materials) =
            (self.model(plant, &options.pov_form(WoodForm::Mesh).0)?, std::collections::HashMap::new());
        let mut mesh = |primitive: &model::Primitive| {
            let (corners, indices) = with_tangents(primitive);
            let vertex = |(corner, tangent): (model::Corner, glam::Vec4)| Vertex {
                position: corner.position.into(),
                normal: corner.normal.into(),
                tangent: tangent.into(),
                uv: corner.uv.into(),
                colour: corner.shade.into(),
                wind: model.wind_weights(&corner).into(),
            };
            let shared = materials.entry(Arc::as_ptr(&primitive.material));
            let material = Arc::clone(shared.or_insert_with(|| material(&primitive.material).into()));
            Mesh { vertices: corners.into_iter().map(vertex).collect(), indices, material }
        };
        let level = |(index, level): (usize, &model::Level)| Level {
            meshes: level.primitives.iter().map(&mut mesh).collect(),
            min_screen_height: model.min_screen_height(index),
        };
        Ok(model.levels.iter().enumerate().map(level).collect())
    }

    /// The files that `wildwood export` would write for this path, with their textures. Nothing is written.
    pub fn files(
        &self,
        plant: &Plant,
        path: &Path,
        options: &ExportOptions,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        export::check(path, &options.0)?;
        Ok(Files::of(&self.model(plant, &options.0)?, path, &options.0)?.all)
    }

    fn bake(&self, Plant(plant): &Plant) -> Result<AtlasPictures> {
        let gpu = &self.0;
        gpu.catch_errors(|| {
            let materials = Materials::new(gpu, vec![plant.species.textures(plant.growth.season)])?;
            let specimen =
                Specimen::new(plant.species.grow_to_draw(&plant.growth)?, Materials::FIRST_OWN_LAYER);
            AtlasPictures::read(
                gpu,
                &AtlasBuilder::new(gpu).bake(&specimen, &materials, AtlasOptions::default())?,
            )
        })
    }

    /// The PNG, KTX2 and JSON files that `wildwood bake` would write in this folder. Nothing is written.
    pub fn atlas_files(&self, plant: &Plant, folder: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        self.bake(plant)?.files(folder)
    }

    /// The same atlas, as texels.
    pub fn atlas(&self, plant: &Plant) -> Result<Atlas> {
        let AtlasPictures { mips, layout } = self.bake(plant)?;
        let [colour, normal, foliage] = mips.map(|mips| mips.into_iter().map(image).collect());
        Ok(Atlas { colour, normal, foliage, layout: format!("{layout:#}\n") })
    }
}

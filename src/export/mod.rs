//! Writes a plant, or a scene's list of plants, as a file that other programs open.

mod collada;
mod gltf;
mod model;
mod obj;
mod plant_list;
mod pov;
mod rib;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use glam::Vec3;
use image::RgbaImage;

pub use plant_list::write_plant_list;
pub use pov::WoodForm;

use crate::base::error::{Error, Result};
use crate::base::output::{png_bytes, write_together};
use crate::base::random::Key;
use crate::gpu::Gpu;
use crate::impostor::{AtlasBuilder, AtlasOptions};
use crate::mesh::{CpuMesh, Materials, Plan, Simplification, Specimen};
use crate::skeleton::{LodLevel, SECTION_LEVELS};
use crate::smooth::{Smoothing, smooth};
use crate::species::{Growth, Species};
use model::Model;

pub const EXTENSIONS: [&str; 7] = ["glb", "gltf", "obj", "dae", "pov", "inc", "rib"];
pub const CHAIN: [LodLevel; 6] = [
    LodLevel::Mesh(0),
    LodLevel::Mesh(1),
    LodLevel::Mesh(2),
    LodLevel::Sections(1),
    LodLevel::Sections(3),
    LodLevel::Sections(5),
];
const SCENE_FOV_DEG: f32 = 30.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// The detail levels to write. Only glTF can hold more than one.
    pub levels: Vec<LodLevel>,
    pub smoothing: Option<Smoothing>,
    pub wind_weights: bool,
    pub wood_form: WoodForm,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            levels: vec![LodLevel::Mesh(0)],
            smoothing: None,
            wind_weights: false,
            wood_form: WoodForm::Mesh,
        }
    }
}

/// Returns the format that the path's extension selects, or an error if it cannot hold what the options ask.
pub fn check(path: &Path, options: &Options) -> Result<&'static str> {
    let extension = path.extension().unwrap_or_default();
    let Some(format) = EXTENSIONS.into_iter().find(|known| extension.eq_ignore_ascii_case(known)) else {
        return Err(Error::Invalid(format!(
            "the extension of {} picks the format, and must be one of .{}",
            path.display(),
            EXTENSIONS.join(" .")
        )));
    };
    let is_full_mesh = options.levels[0] == LodLevel::Mesh(0);
    let conflict = match options.wood_form {
        _ if !format.starts_with("gl") && (options.levels.len() > 1 || options.wind_weights) => {
            "only .glb and .gltf hold a chain of levels or wind weights"
        }
        _ if options.smoothing.is_some() && !is_full_mesh => "only the full mesh can be smoothed",
        WoodForm::Mesh => return Ok(format),
        _ if !["pov", "inc"].contains(&format) => "only .pov and .inc hold sweeps or cylinders",
        _ if options.smoothing.is_some() || !is_full_mesh => {
            "sweeps and cylinders have no detail levels, and cannot be smoothed"
        }
        _ => return Ok(format),
    };
    Err(Error::Invalid(format!("cannot write {}: {conflict}", path.display())))
}

/// Calls `progress` with a status message at each stage. Returns the number of triangles in the first level.
pub fn export(
    gpu: &Gpu,
    species: &Species,
    growth: &Growth,
    path: &Path,
    options: &Options,
    progress: &(dyn Fn(String) + Sync),
) -> Result<usize> {
    let format = check(path, options)?;
    if species.is_model()
        && path.canonicalize().is_ok_and(|path| Path::new(species.name()).canonicalize().ok() == Some(path))
    {
        return Err(Error::Invalid(format!("{} is the model itself; write to another file", path.display())));
    }
    if species.is_model() && (options.smoothing.is_some() || options.wood_form != WoodForm::Mesh) {
        return Err(Error::Invalid(format!(
            "{} is a model, and has no skeleton to smooth or sweep",
            species.name()
        )));
    }
    let (plant, textures) = (species.grow_to_draw(growth)?, species.textures(growth.season));
    let materials = Materials::new(gpu, vec![textures.clone()])?;
    let specimen = Specimen::new(plant, materials.first_layers[0]);
    let mut model = Model::new(
        plain_name(&Path::new(species.name()).file_stem().unwrap_or_default().to_string_lossy()),
        &specimen,
        &textures,
    );
    let bakes = options.levels.iter().any(|level| !matches!(level, LodLevel::Mesh(_)));
    let baked = bakes
        .then(|| AtlasBuilder::new(gpu).bake(&specimen, &materials, AtlasOptions::default()))
        .transpose()?;

    for &level in &options.levels {
        match (level, &baked, options.smoothing) {
            (LodLevel::Mesh(0), _, Some(smoothing)) => {
                let report = |share: f32| (progress(format!("smoothing: {:.0}%", 100.0 * share)), true).1;
                model.add_level(&smooth(gpu, &specimen, smoothing, &report)?.unwrap_or_default());
            }
            (LodLevel::Mesh(times), ..) => model.add_level(&CpuMesh::fetch(
                gpu,
                &specimen,
                &Plan::whole(&specimen, Simplification::reduced(times, specimen.size_m())),
            )?),
            (_, Some(set), _) => {
                let index =
                    if let LodLevel::Sections(number) = level { number - 1 } else { SECTION_LEVELS } as usize;
                let level = &set.levels[index];
                model.add_level(
                    &level
                        .limbs
                        .as_ref()
                        .map_or(Ok(CpuMesh::default()), |limbs| CpuMesh::fetch(gpu, &specimen, limbs))?,
                );
                // Keep all of a section level's tiles. Of the impostor's, keep the three views
                // along the axes, which make crossed quads like a section's.
                let along_axis =
                    |toward: Vec3| level.limbs.is_some() || toward.normalize().max_element() > 0.999;
                let tiles: Vec<_> =
                    level.sheet.tiles.iter().copied().filter(|tile| along_axis(tile.axes[2])).collect();
                model.add_billboards(gpu, set, index, &tiles)?;
            }
            (_, None, _) => {}
        }
    }
    if model.levels.iter().any(Vec::is_empty) {
        return Err(Error::Invalid(format!(
            "{} has no triangles to write; its branches and leaves have no width",
            species.name()
        )));
    }
    progress(format!("writing {}", path.display()));
    let mut sidecars = Sidecars { beside: path, files: Vec::new() };
    let main = match format {
        "glb" | "gltf" => gltf::write(&model, format == "glb", options.wind_weights)?,
        "obj" => obj::write(&model, &mut sidecars)?.into_bytes(),
        "dae" => collada::write(&model, &mut sidecars)?.into_bytes(),
        "rib" => rib::write(&model).into_bytes(),
        _ => pov::write(&mut model, &mut sidecars, options.wood_form, format == "pov")?.into_bytes(),
    };
    sidecars.files.push((path.to_owned(), main));
    write_together(&sidecars.files)?;
    Ok(model.levels[0].iter().map(|primitive| primitive.triangles.len()).sum())
}

fn plain_name(name: &str) -> String {
    name.chars().take(32).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// The files written beside the main one, such as textures.
struct Sidecars<'a> {
    beside: &'a Path,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Sidecars<'_> {
    /// Adds a file and returns its name, which needs no quoting in any format.
    fn add(&mut self, ending: &str, bytes: Vec<u8>) -> String {
        let stem = self.beside.file_stem().unwrap_or_default().to_string_lossy();
        let name = if stem.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
            format!("{stem}{ending}")
        } else {
            // The hash keeps two names distinct when they differ only in what `plain_name` removes.
            let hash = stem.bytes().fold(Key::default(), |key, byte| key.child(byte.into())).bits() as u16;
            format!("{}-{hash:04x}{ending}", plain_name(&stem))
        };
        self.files.push((self.beside.with_file_name(&name), bytes));
        name
    }

    fn add_picture(
        &mut self,
        material: usize,
        kind: &str,
        picture: Option<&RgbaImage>,
    ) -> Result<Option<String>> {
        picture
            .map(|picture| Ok(self.add(&format!("-{material}-{kind}.png"), png_bytes(picture)?)))
            .transpose()
    }
}

/// Formats the numbers with `between` as the separator.
fn joined<T: std::fmt::Display>(numbers: impl IntoIterator<Item = T>, between: &str) -> String {
    let mut text = String::new();
    for (index, number) in numbers.into_iter().enumerate() {
        let _ = write!(text, "{}{number}", if index == 0 { "" } else { between });
    }
    text
}

/// The plant's centre, and how far along +Z from it a camera must be to see the whole plant.
fn framing(model: &Model<'_>) -> (Vec3, f32) {
    let bounds = model.specimen.bounds;
    (
        bounds.centre(),
        0.56 * bounds.size().truncate().max_element() / (SCENE_FOV_DEG.to_radians() / 2.0).tan()
            + bounds.size().z / 2.0,
    )
}

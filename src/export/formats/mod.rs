//! Turns a model into the bytes of each file format.

mod collada;
pub mod gltf;
mod obj;
mod pov;
mod rib;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use glam::Vec3;
use image::RgbaImage;

pub use pov::WoodForm;

use super::model::{Model, plain_name};
use super::{ChainForm, Options};
use crate::base::error::{Error, Result};
use crate::base::png::compact_png_bytes;
use crate::base::random::Key;

pub const EXTENSIONS: [&str; 7] = ["glb", "gltf", "obj", "dae", "pov", "inc", "rib"];
const SCENE_FOV_DEG: f32 = 30.0;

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
    let has_chain = options.chain.is_some_and(|form| form != ChainForm::Files);
    let conflict = match options.wood_form {
        _ if !format.starts_with("gl") && has_chain => {
            "only .glb and .gltf hold a chain of levels; other formats need one file for each"
        }
        _ if !format.starts_with("gl") && options.wind_weights => "only .glb and .gltf hold wind weights",
        WoodForm::Mesh => return options.check().map(|()| format),
        _ if !["pov", "inc"].contains(&format) => "only .pov and .inc hold sweeps or cylinders",
        _ if options.smoothing.is_some() || options.chain.is_some() || !options.is_full_mesh() => {
            "sweeps and cylinders have no detail levels, and cannot be smoothed"
        }
        _ => return Ok(format),
    };
    Err(Error::Invalid(format!("cannot write {}: {conflict}", path.display())))
}

/// An export that is ready to be written.
#[derive(Default)]
pub struct Files {
    /// Textures and other sidecars included.
    pub all: Vec<(PathBuf, Vec<u8>)>,
    /// Each file that holds a model, with the triangles of its first level.
    pub models: Vec<(PathBuf, usize)>,
}

impl Files {
    pub fn of(model: &Model, path: &Path, options: &Options) -> Result<Self> {
        let (format, mut files) = (check(path, options)?, Self::default());
        if options.chain != Some(ChainForm::Files) {
            files.add(model, 0..model.levels.len(), path.into(), format, options)?;
            return Ok(files);
        }
        for level in 0..model.levels.len() {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("_LOD{level}."));
            name.push(path.extension().unwrap_or_default());
            files.add(model, level..level + 1, path.with_file_name(name), format, options)?;
        }
        Ok(files)
    }

    fn add(
        &mut self,
        model: &Model,
        levels: std::ops::Range<usize>,
        path: PathBuf,
        format: &str,
        options: &Options,
    ) -> Result<()> {
        let (mut sidecars, first) = (Sidecars { beside: &path, files: &mut self.all }, levels.start);
        let bytes = match format {
            "glb" | "gltf" => gltf::write(model, levels, options, format == "glb")?,
            "obj" => obj::write(model, first, &mut sidecars)?.into_bytes(),
            "dae" => collada::write(model, first, &mut sidecars)?.into_bytes(),
            "rib" => rib::write(model, first, &mut sidecars)?.into_bytes(),
            _ => pov::write(model, first, &mut sidecars, options.wood_form, format == "pov")?.into_bytes(),
        };
        self.models.push((path.clone(), model.levels[first].triangle_count()));
        self.all.push((path, bytes));
        Ok(())
    }
}

/// The files written beside the main one, such as textures.
struct Sidecars<'a> {
    beside: &'a Path,
    files: &'a mut Vec<(PathBuf, Vec<u8>)>,
}

impl Sidecars<'_> {
    /// The name that a sidecar gets, which needs no quoting in any format.
    fn name(&self, ending: &str) -> String {
        let stem = self.beside.file_stem().unwrap_or_default().to_string_lossy();
        if stem.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
            return format!("{stem}{ending}");
        }
        // The hash keeps two names distinct when they differ only in what `plain_name` removes.
        let hash = stem.bytes().fold(Key::default(), |key, byte| key.child(byte.into())).bits() as u16;
        format!("{}-{hash:04x}{ending}", plain_name(&stem))
    }

    /// Adds a file and returns its name.
    fn add(&mut self, ending: &str, bytes: Vec<u8>) -> String {
        let name = self.name(ending);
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
            .map(|picture| Ok(self.add(&format!("-{material}-{kind}.png"), compact_png_bytes(picture)?)))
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
fn framing(Model { bounds, .. }: &Model) -> (Vec3, f32) {
    (
        bounds.centre(),
        0.56 * bounds.size().truncate().max_element() / (SCENE_FOV_DEG.to_radians() / 2.0).tan()
            + bounds.size().z / 2.0,
    )
}

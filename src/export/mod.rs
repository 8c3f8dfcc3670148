//! Writes a plant, its atlas or a scene as files that other programs open.
//!
//! A [`source::Source`] plant becomes a [`Model`] of one or more `levels`, which the `formats` write.

mod appearance;
pub mod atlas;
mod billboards;
mod bvh;
mod cards;
mod cutout;
mod formats;
mod ktx;
mod levels;
pub mod model;
mod options;
#[cfg(feature = "cli")]
pub mod scene;
mod source;
pub mod tangents;

use std::path::Path;
#[cfg(feature = "cli")]
use std::path::PathBuf;

#[cfg(feature = "app")]
pub use formats::EXTENSIONS;
pub use formats::{Files, WoodForm, check};
pub use options::{ChainForm, Options};

use crate::base::error::{Error, Result};
#[cfg(feature = "cli")]
use crate::base::output::write_together;
use crate::gpu::Gpu;
use crate::mesh::Materials;
use crate::species::texture::Texture;
use crate::species::{Growth, Season, Species};
use model::{Model, plain_name};
use source::Source;

/// Makes models of one species in one season. Its textures are painted once for them all.
pub struct Modeller<'a> {
    gpu: &'a Gpu,
    species: &'a Species,
    textures: Vec<Texture>,
    materials: Materials,
}

impl<'a> Modeller<'a> {
    pub fn new(gpu: &'a Gpu, species: &'a Species, season: Season) -> Result<Self> {
        let textures = species.textures(season);
        Ok(Self { gpu, species, materials: Materials::new(gpu, vec![textures.clone()])?, textures })
    }

    /// Calls `progress` with a status message at each stage.
    pub fn model(
        &self,
        growth: &Growth,
        options: &Options,
        progress: &(dyn Fn(String) + Sync),
    ) -> Result<Model> {
        let (name, has_stems) = (self.species.name(), options.wood_form != WoodForm::Mesh);
        options.check()?;
        if self.species.is_model() && (options.smoothing.is_some() || has_stems) {
            return Err(Error::Invalid(format!("{name} is a model, and has no skeleton to smooth or sweep")));
        }
        let source =
            Source::new(self.gpu, self.species.grow_to_draw(growth)?, &self.textures, &self.materials);
        let levels = levels::Builder::new(&source, options, progress).levels()?;
        if levels.iter().any(|level| level.primitives.is_empty()) {
            return Err(Error::Invalid(format!(
                "{name} has no triangles to write; its branches and leaves have no width"
            )));
        }
        Ok(Model {
            name: plain_name(&Path::new(name).file_stem().unwrap_or_default().to_string_lossy()),
            bounds: source.specimen.bounds,
            levels,
            stems: if has_stems { source.stems() } else { Vec::new() },
        })
    }

    /// Returns each model file that it wrote, with the triangles of its first level.
    #[cfg(feature = "cli")]
    pub fn export(
        &self,
        growth: &Growth,
        path: &Path,
        options: &Options,
        progress: &(dyn Fn(String) + Sync),
    ) -> Result<Vec<(PathBuf, usize)>> {
        formats::check(path, options)?;
        let model = self.model(growth, options, progress)?;
        progress(format!("writing {}", path.display()));
        let files = Files::of(&model, path, options)?;
        let own = Path::new(self.species.name()).canonicalize().ok().filter(|_| self.species.is_model());
        if let Some((path, _)) =
            files.all.iter().find(|(path, _)| own.is_some() && path.canonicalize().ok() == own)
        {
            return Err(Error::Invalid(format!(
                "{} is the model itself; write to another file",
                path.display()
            )));
        }
        write_together(&files.all).map(|()| files.models)
    }
}

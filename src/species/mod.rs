//! A name or file becomes a [`Species`], which grows [`Plant`]s and paints their textures.

mod builtin;
mod debris;
mod form;
mod format;
mod load;
mod material;
mod model;
mod organ_fit;
mod palette;
mod proportions;
mod season;
mod surface;
#[cfg(test)]
mod tests;
pub mod texture;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use builtin::names as builtin_names;
pub use debris::Debris;
pub use form::{Form, StandHabit};
pub use format::PlantFormat;
pub use palette::{Foliage, Layer, ResolvedMaterial};
pub use proportions::Proportions;
pub use season::Season;
pub use surface::OrganMesh;

use crate::base::cancel::Cancel;
use crate::base::error::{Error, Result, check_range, suggest};
use crate::base::platform::files;
use crate::base::source::Source;
use crate::lsystem::{self, Derivation, Dialect, Grammar, Request};
use crate::model::Model;
use crate::parametric::TreeParameters;
use crate::skeleton::{PlantStats, Skeleton};
use model::ModelledPlant;
use palette::Palette;

#[derive(Debug, Clone)]
pub struct Species {
    source: Source,
    generator: Generator,
    palette: Palette,
    /// Without one, it keeps its shape among other trees.
    pub stand: Option<StandHabit>,
    /// Faults that did not stop it loading.
    pub warnings: Vec<String>,
    /// Whether a plant's own warning has been logged. A forest grows many, and one is enough.
    has_logged: Arc<AtomicBool>,
}

#[derive(Debug, Clone)]
enum Generator {
    Grammar(Box<Grammar>, Dialect),
    Parametric(TreeParameters),
    Model(Arc<ModelledPlant>),
    Debris(Debris),
}

/// Which individual of a species to grow.
#[derive(Debug, Clone, Default)]
pub struct Growth {
    pub seed: u64,
    pub steps: Option<u32>,
    /// From 0 to the plant's final age. `None`, or a greater age, gives the fully grown plant.
    pub age: Option<f32>,
    pub season: Season,
    pub form: Form,
    pub overrides: Vec<(String, f64)>,
    pub proportions: Proportions,
    /// Whether to lift a pasted figure that runs below its start, so that the ground hides none of it.
    pub clears_ground: bool,
    pub cancel: Cancel,
}

/// One grown individual.
#[derive(Debug, Clone)]
pub struct Plant {
    pub skeleton: Skeleton,
    pub figures: PlantStats,
    /// The resolved material for each key in `skeleton.looks`, in the same order.
    pub paints: Vec<ResolvedMaterial>,
    pub surfaces: Arc<[OrganMesh]>,
    /// A doubt that only growing it could raise.
    pub warning: Option<String>,
    /// The time spent deriving the word. For a Weber-Penn tree, the time spent generating its skeleton.
    #[cfg(feature = "cli")]
    pub derive_time: std::time::Duration,
}

impl Species {
    /// Loads a built-in plant by name, or else a file whose path is relative to `folder`.
    pub fn load(name: &str, folder: &Path) -> Result<Self> {
        Self::parse(Self::find(name, folder)?)
    }

    /// A model's source has its file's name, and no text.
    pub fn find(name: &str, folder: &Path) -> Result<Source> {
        let path = folder.join(name);
        if let Some(source) =
            builtin::source(name).filter(|_| !(builtin::yields_to_file(name) && files::is_file(&path)))
        {
            return Ok(source);
        }
        if !files::is_file(&path) && !name.contains(['.', '/', '\\']) {
            let hint = suggest(name, builtin::names().chain(Debris::ALL.map(Debris::name)));
            return Err(Error::Invalid(format!("`{name}` is neither a built-in plant nor a file; {hint}")));
        }
        if Model::is_named_by(name) {
            return Ok(Source::new(path.display().to_string(), ""));
        }
        Source::read(&path)
    }

    /// A Weber-Penn tree as the text of a `.tree` file, even if it came from Arbaro. `None` for a grammar.
    #[cfg(feature = "app")]
    pub fn tree_text(&self) -> Option<String> {
        let Generator::Parametric(tree) = &self.generator else { return None };
        let leaf = self.materials().find(|entry| entry.0 == "leaf")?.1;
        let look = match leaf.pattern {
            material::Pattern::Leaf => {
                format!("pattern = \"leaf\"\nstalk = {}\n\n[surfaces.leaf]\nshape = \"card\"", leaf.stalk)
            }
            _ => "\n[surfaces.leaf]\nshape = \"ball\"".into(),
        };
        Some(format!(
            "{}\n[materials.leaf]\nwidth = {}\n{look}\n",
            toml::to_string(tree).ok()?,
            leaf.card_width()
        ))
    }

    #[cfg(feature = "app")]
    pub fn materials(&self) -> impl Iterator<Item = (&str, &material::Material)> {
        self.palette.materials()
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// Whether it is made of triangles, and has no branches.
    pub fn is_model(&self) -> bool {
        matches!(self.generator, Generator::Model(_) | Generator::Debris(_))
    }

    pub fn debris(&self) -> Option<Debris> {
        if let Generator::Debris(debris) = self.generator { Some(debris) } else { None }
    }

    pub fn foliage(&self, season: Season) -> Foliage {
        self.palette.foliage(season)
    }

    fn model(&self) -> Option<&ModelledPlant> {
        if let Generator::Model(model) = &self.generator { Some(model) } else { None }
    }

    /// Its own warnings, and those that this growth leaves standing.
    pub fn warnings_for(&self, growth: &Growth) -> Vec<String> {
        let doubts = self.model().into_iter().flat_map(|model| model.doubts(growth));
        let doubts = doubts.map(|doubt| format!("{}: {doubt}", self.name()));
        let has_steps = growth.steps.is_some() || growth.overrides.iter().any(|(name, _)| name == "steps");
        let idle = self.missing_steps().filter(|_| !has_steps);
        self.warnings.iter().cloned().chain(idle).chain(doubts).collect()
    }

    /// A warning that holds unless the growth gives a number of steps.
    pub fn missing_steps(&self) -> Option<String> {
        self.grammar()?.missing_steps().map(|fault| self.source.warning(&fault))
    }

    pub fn grammar(&self) -> Option<&Grammar> {
        if let Generator::Grammar(grammar, _) = &self.generator { Some(grammar) } else { None }
    }

    /// The notation that it was read in, if it is a grammar in any but Wildwood's own.
    #[cfg(feature = "cli")]
    pub fn foreign_dialect(&self) -> Option<Dialect> {
        match self.generator {
            Generator::Grammar(_, dialect) if dialect != Dialect::Lsys => Some(dialect),
            _ => None,
        }
    }

    /// The surfaces that have a warning which `fit = true` would answer.
    #[cfg(feature = "app")]
    pub fn misfit_surfaces(&self) -> &[String] {
        &self.palette.misfits
    }

    pub fn grow(&self, growth: &Growth) -> Result<Plant> {
        let mut plant = self.grow_freely(growth)?;
        plant.reshape(growth.proportions);
        if let Some(warning) =
            plant.warning.as_ref().filter(|_| !self.has_logged.swap(true, Ordering::Relaxed))
        {
            log::warn!("{warning}");
        }
        Ok(plant)
    }

    fn grow_freely(&self, growth: &Growth) -> Result<Plant> {
        if self.is_model() && growth.form != Form::Open {
            return Err(Error::Invalid(format!("{} is a model, and has only the `open` form", self.name())));
        }
        let started = web_time::Instant::now();
        let ((mut skeleton, mut figures), _derive_time) = match &self.generator {
            Generator::Grammar(grammar, dialect) => {
                let derivation = self.derive(grammar, *dialect, growth)?;
                let derive_time = started.elapsed();
                (derivation.draw().map_err(|fault| dialect.noted(self.source.error([fault])))?, derive_time)
            }
            Generator::Parametric(tree) => {
                (grow_parametric(tree, growth).map_err(|error| error.within(self.name()))?, started.elapsed())
            }
            Generator::Model(model) => return model.grow(growth).map_err(|error| error.within(self.name())),
            Generator::Debris(debris) => {
                let paints = self.palette.paint_all(&model::looks(debris.patterns().len()), growth.season).0;
                let model = ModelledPlant::painted(debris.mesh(growth.seed), paints);
                return model.grow(growth).map_err(|error| error.within(self.name()));
            }
        };
        let stump = self.grammar().and_then(|grammar| lsystem::stump(grammar, &skeleton, figures.bounds));
        // Only these notations are for figures, where what lies below the start is no root.
        if growth.clears_ground
            && matches!(self.generator, Generator::Grammar(_, Dialect::Listing | Dialect::Houdini))
        {
            skeleton.lift_clear_of_ground();
        }
        self.palette.shed(&mut skeleton, growth.season);
        check_range("age", growth.age.unwrap_or(0.0), 0.0..=f32::INFINITY)?;
        if let Some(age) = growth.age.filter(|&age| age < figures.final_age) {
            let young = skeleton.at_life(age / figures.final_age);
            figures = figures.of_part(&skeleton, &young);
            skeleton = young;
        }
        if growth.form != Form::Open {
            let shaped = self.stand.unwrap_or_default().shape(&skeleton, growth.form, growth.seed);
            figures = figures.of_part(&skeleton, &shaped);
            skeleton = shaped;
        }
        let (mut paints, surfaces) = self.palette.paint_all(&skeleton.looks, growth.season);
        paints.iter_mut().filter(|_| growth.form == Form::Dead).for_each(ResolvedMaterial::bleach);
        Ok(Plant {
            skeleton,
            figures,
            paints,
            surfaces,
            warning: stump.map(|fault| self.source.warning(&fault)),
            #[cfg(feature = "cli")]
            derive_time: _derive_time,
        })
    }

    /// As [`Self::grow`], but an empty plant is an error.
    pub fn grow_to_draw(&self, growth: &Growth) -> Result<Plant> {
        Some(self.grow(growth)?).filter(|plant| !plant.skeleton.is_empty()).ok_or_else(|| {
            let hint = match growth.age {
                Some(_) => "try a greater age",
                None => "a grammar needs an `F`, a polygon or a surface, and enough steps to reach it",
            };
            Error::Invalid(format!("{} grows nothing to draw; {hint}", self.name()))
        })
    }

    #[cfg(feature = "cli")]
    pub fn word(&self, growth: &Growth) -> Result<String> {
        match &self.generator {
            Generator::Grammar(grammar, dialect) => Ok(self.derive(grammar, *dialect, growth)?.word()),
            Generator::Parametric(_) => Err(Error::Invalid(format!(
                "{} is a Weber-Penn tree; only grammars have a word",
                self.name()
            ))),
            Generator::Model(_) | Generator::Debris(_) => {
                Err(Error::Invalid(format!("{} is a model; only grammars have a word", self.name())))
            }
        }
    }

    /// The species' own texture layers, which [`Layer::Own`] indexes.
    pub fn textures(&self, season: Season) -> Vec<texture::Texture> {
        self.model().map_or_else(|| self.palette.textures(season), ModelledPlant::textures)
    }

    /// How many layers `textures` gives, without painting them.
    pub fn texture_count(&self) -> usize {
        self.model().map_or(self.palette.texture_count(), ModelledPlant::texture_count)
    }

    /// The side of the largest of them.
    pub fn texture_side(&self) -> u32 {
        self.model().map_or(self.palette.texture_side(), ModelledPlant::texture_side)
    }

    pub fn has_leaf_normals(&self) -> bool {
        self.model().is_some_and(ModelledPlant::has_leaf_normals)
    }

    fn derive(&self, grammar: &Grammar, dialect: Dialect, growth: &Growth) -> Result<Derivation> {
        let unknown = |name: &&String| grammar.settable_names().all(|known| known != *name);
        if let Some(name) = growth.overrides.iter().map(|(name, _)| name).find(unknown) {
            let hint = suggest(name, grammar.settable_names());
            return Err(Error::Invalid(format!("{} has no parameter `{name}`; {hint}", self.name())));
        }
        let request = Request {
            seed: growth.seed,
            steps: growth.steps,
            overrides: &growth.overrides,
            cancel: Some(&growth.cancel),
        };
        grammar.derive(request).map_err(|faults| dialect.noted(self.source.error(faults)))
    }
}

fn grow_parametric(tree: &TreeParameters, growth: &Growth) -> Result<(Skeleton, PlantStats)> {
    if growth.steps.is_some() {
        return Err(Error::Invalid("a Weber-Penn tree has no steps; only grammars do".into()));
    }
    let mut tree = tree.clone();
    for (name, value) in &growth.overrides {
        tree.set(name, *value)?;
    }
    tree.grow(growth.seed, &growth.cancel)
}

impl Plant {
    /// The organ mesh of a leaf with this `look`.
    pub fn surface(&self, look: u16) -> &OrganMesh {
        &self.surfaces[self.paints[usize::from(look)].surface]
    }
}

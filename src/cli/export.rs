//! `wildwood export`.

use std::path::PathBuf;

use super::arguments::{Export, SchemeName};
use super::console::{self, Progress};
use super::setup;
use crate::base::error::{Error, Result};
use crate::export::{self, ChainForm, Modeller, Options};
use crate::gpu::Gpu;
use crate::smooth::{Scheme, Smoothing};
use crate::species::Growth;
use crate::world::{Scene, World};

fn export_scene(arguments: &Export) -> Result<()> {
    let Export { plant: name, output, nature, flags, .. } = arguments;
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        return Err(Error::Invalid(format!(
            "`{name}` is a scene, which is written as a list of its plants; end the file's name in .csv"
        )));
    }
    let has_plant_flags =
        flags.steps.is_some() || flags.age.is_some() || !flags.set.is_empty() || arguments.seeds.is_some();
    if has_plant_flags || options(arguments)? != Options::default() {
        return Err(Error::Invalid(format!("`{name}` is a scene, and takes only --seed and --season")));
    }
    setup::check_folder_of(output)?;
    let scene = setup::scene(Some(name), nature, &Default::default(), &Default::default())?;
    let target = output.canonicalize().ok();
    if target.is_some() && scene.files().iter().any(|file| file.canonicalize().ok() == target) {
        return Err(Error::Invalid(format!(
            "{} is one of the scene's own files; write to another",
            output.display()
        )));
    }
    let world = World::new(&scene)?;
    console::warn(&world.warnings);
    let progress = Progress::new("writing");
    let rows = export::write_plant_list(&world, output)?;
    progress.advance(|| console::print(format!("{}: {rows} plants", output.display())))
}

pub fn run(arguments: &Export) -> Result<()> {
    if Scene::is_named_by(&arguments.plant) {
        return export_scene(arguments);
    }
    let options = options(arguments)?;
    export::check(&arguments.output, &options)?;
    setup::check_folder_of(&arguments.output)?;
    let (species, growth) = (
        setup::species(&arguments.plant, &arguments.flags)?,
        setup::growth(&arguments.nature, &arguments.flags),
    );
    let files: Vec<(u64, PathBuf)> = match arguments.seeds.clone() {
        Some(seeds) => {
            seeds.map(|seed| (seed.into(), setup::numbered(&arguments.output, &seed.to_string()))).collect()
        }
        None => vec![(growth.seed, arguments.output.clone())],
    };
    let gpu = Gpu::headless()?;
    let progress = Progress::counting("growing", files.len());
    let modeller = Modeller::new(&gpu, &species, growth.season)?;
    for (seed, path) in files {
        let growth = Growth { seed, ..growth.clone() };
        let written = modeller.export(&growth, &path, &options, &|step| progress.say(step))?;
        let report =
            |(path, triangles): &(PathBuf, usize)| format!("{}: {triangles} triangles", path.display());
        progress.advance(|| written.iter().map(report).try_for_each(console::print))?;
    }
    Ok(())
}

fn options(arguments: &Export) -> Result<Options> {
    let level = arguments.lod.unwrap_or_default().level().ok_or(Error::Invalid(
        "a distance rule is not a level to export; --lods writes the whole chain".into(),
    ))?;
    let smoothing = arguments.smooth.map(|rounds| Smoothing {
        rounds,
        scheme: match arguments.scheme {
            SchemeName::Butterfly => Scheme::Butterfly { weight: arguments.weight },
            SchemeName::Loop => Scheme::Loop,
        },
        shortest_edge_m: arguments.edge_threshold,
        twig_radius_m: arguments.twig_radius,
    });
    Ok(Options {
        level,
        chain: arguments.lods_as.or(arguments.lods.then_some(ChainForm::Nodes)),
        triangles: arguments.triangles,
        texture_side: arguments.texture_size.unwrap_or(Options::default().texture_side),
        smoothing,
        wind_weights: arguments.wind,
        wood_form: arguments.pov_form,
    })
}

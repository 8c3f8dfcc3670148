//! `wildwood export`.

use std::path::PathBuf;

use super::arguments::{Export, SchemeName};
use super::console::{self, Progress};
use super::setup;
use crate::base::error::{Error, Result};
use crate::export::{self, CHAIN, Options};
use crate::gpu::Gpu;
use crate::smooth::{Scheme, Smoothing};
use crate::species::Growth;

pub fn run(arguments: &Export) -> Result<()> {
    let options = options(arguments)?;
    export::check(&arguments.output, &options)?;
    setup::check_folder_of(&arguments.output)?;
    let (species, growth) = (
        setup::species(&arguments.plant, arguments.flags.dialect)?,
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
    for (seed, path) in files {
        let triangles =
            export::export(&gpu, &species, &Growth { seed, ..growth.clone() }, &path, &options, &|step| {
                progress.say(step)
            })?;
        progress.advance(|| console::print(format!("{}: {triangles} triangles", path.display())))?;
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
    let levels = if arguments.lods { CHAIN.into() } else { vec![level] };
    Ok(Options { levels, smoothing, wind_weights: arguments.wind, wood_form: arguments.pov_form })
}

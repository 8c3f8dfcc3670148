//! `wildwood export`.

use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::{Export, SchemeName};
use super::console::{self, Progress};
use super::setup;
use crate::base::error::{Error, Result};
use crate::export::scene::{self, Planted, SceneOptions};
use crate::export::{self, ChainForm, Modeller, Options};
use crate::gpu::Gpu;
use crate::render::{Renderer, Settings};
use crate::smooth::{Scheme, Smoothing};
use crate::species::Growth;
use crate::world::{Plot, Scene, World};

/// For each plant of a scene.
const USUAL_TRIANGLES: u32 = 3000;

/// Refuses flags that the format would ignore. Returns `None` for a list.
fn scene_options(arguments: &Export, plot: Plot) -> Result<Option<SceneOptions>> {
    let &Export { plant: ref name, ref flags, triangles, texture_size, wind, instancing, .. } = arguments;
    let extension = arguments.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let has_plant_flags = flags.for_one_plant().iter().any(|flag| flag.1) || arguments.seeds.is_some();
    let Options { level, chain, smoothing, wood_form, .. } = options(arguments)?;
    let is_plain = !has_plant_flags
        && Options { level, chain, smoothing, wood_form, ..Options::default() } == Options::default();
    let is_bare = triangles.is_none() && texture_size.is_none() && !wind && !instancing;
    let fault = match extension.as_str() {
        "csv" if is_plain && is_bare => return Ok(None),
        "csv" => "and as a list takes only --seed, --season and --region",
        "glb" | "gltf" if is_plain => {
            let triangles = triangles.unwrap_or(USUAL_TRIANGLES);
            return Ok(Some(SceneOptions {
                plot,
                triangles,
                texture_side: texture_size,
                wind_weights: wind,
                instancing,
            }));
        }
        "glb" | "gltf" => {
            "and takes only --seed, --season, --region, --triangles, --texture-size, --wind and --instancing"
        }
        _ => "so the file's name must end in .glb, .gltf or .csv",
    };
    Err(Error::Invalid(format!("`{name}` is a scene, {fault}")))
}

fn export_scene(arguments: &Export) -> Result<()> {
    let (Export { plant: name, output, nature, .. }, plot) =
        (arguments, arguments.region.unwrap_or(Plot::EVERYWHERE));
    let options = scene_options(arguments, plot)?;
    setup::check_folder_of(output)?;
    let scene = setup::scene(Some(name), nature, &Default::default(), &Default::default())?;
    let target = output.canonicalize().ok();
    if target.is_some() && scene.files().iter().any(|file| file.canonicalize().ok() == target) {
        return Err(Error::Invalid(format!(
            "{} is one of the scene's own files; write to another",
            output.display()
        )));
    }
    let world = Arc::new(World::new(&scene)?);
    console::warn(&world.warnings);
    if plot.within(world.terrain.size_m).size().min_element() <= 0.0 {
        let [x, z] = (world.terrain.size_m / 2.0).to_array();
        return Err(Error::Invalid(format!(
            "the --region lies outside the terrain, which is -{x},-{z},{x},{z}"
        )));
    }
    let Some(options) = options else {
        let progress = Progress::new("writing");
        let rows = scene::write_plant_list(&world, plot, output)?;
        return progress.advance(|| console::print(format!("{}: {rows} plants", output.display())));
    };

    let planted = Planted::new(&world, &options)?;
    console::warn(&planted.warnings());
    let (gpu, progress) = (Gpu::headless()?, Progress::new("growing"));
    let settings = Settings { shadows: false, plants_only: true, ..Settings::default() };
    let mut paint = |plot, size| Renderer::new(&gpu, world.clone(), settings)?.ground_albedo(plot, size);
    let warnings = scene::write_gltf(&gpu, &planted, output, &mut paint, &|step| progress.say(step))?;
    drop(progress);
    console::warn(&warnings);
    console::print(format!(
        "{}: {} plants of {} kinds",
        output.display(),
        planted.plant_count(),
        planted.variant_count()
    ))
}

pub fn run(arguments: &Export) -> Result<()> {
    if Scene::is_named_by(&arguments.plant) {
        return export_scene(arguments);
    }
    if arguments.region.is_some() || arguments.instancing {
        return Err(Error::Invalid(format!(
            "--region and --instancing are for scenes, and `{}` is not one",
            arguments.plant
        )));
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

//! `wildwood check`.

use super::arguments::{NatureFlags, PlantFlags};
use super::{console, setup};
use crate::base::error::{Error, Result};
use crate::lsystem::Dialect;
use crate::world::{Scene, World};

/// Goes on past a bad file, so that one run reports them all.
pub fn run(files: &[String], dialect: Option<Dialect>) -> Result<()> {
    let mut failures = 0;
    for file in files {
        match if Scene::is_named_by(file) { check_scene(file) } else { check_plant(file, dialect) } {
            Ok(summary) => console::print(format!("{file}: ok, {summary}"))?,
            Err(error) if files.len() == 1 => return Err(error),
            Err(error) => {
                console::report(&error);
                failures += 1;
            }
        }
    }
    if failures == 0 {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{failures} of {} files have errors", files.len())))
    }
}

/// Grows the plant, to find what parsing cannot: a division by zero, or a derivation that gets too large.
fn check_plant(file: &str, dialect: Option<Dialect>) -> Result<String> {
    let skeleton = setup::species(file, dialect)?
        .grow(&setup::growth(&NatureFlags::default(), &PlantFlags::default()))?
        .skeleton;
    if skeleton.is_empty() {
        console::warn(&[format!("{file} grows nothing to draw")]);
    }
    Ok(format!(
        "{} segments, {} leaves, {} polygons",
        skeleton.segments.len(),
        skeleton.leaves.len(),
        skeleton.polygons.len()
    ))
}

fn check_scene(file: &str) -> Result<String> {
    let world = World::new(&Scene::load(file)?)?;
    console::warn(&world.warnings);
    for planting in &world.plantings {
        planting.species.grow(&planting.growth)?;
    }
    Ok(format!("{} plants, {} of them different", world.tree_count(), world.variant_count()))
}

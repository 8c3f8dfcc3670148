//! The steps from a scene to a world: species, ground, listed trees, cameras, and the remaining plants.

use std::sync::Arc;

use rayon::prelude::*;

use super::camera::Stage;
use super::inventory::{self, TreeList};
use super::scene::{MAX_PLANTINGS, Plants, Size, Terrain};
use super::terrain::{Ground, Photo, UNFIT_SIZE};
use super::{MAX_TREES, MAX_VARIANTS, Planting, Scene, World, placing};
use crate::base::error::{Error, Result};
use crate::base::random::Key;
use crate::species::{Form, Growth, Species};

/// On a real map the haze has hidden everything by then.
const FARTHEST_MAP_VIEW_M: f32 = 80_000.0;

pub type Load<'a> = &'a (dyn Fn(&str) -> Result<Species> + Sync);

pub fn build(scene: &Scene, load: Load<'_>) -> Result<World> {
    let error = match build_as_given(scene.clone(), load) {
        Err(error) if [placing::NO_GROUND, UNFIT_SIZE].iter().any(|it| error.to_string().contains(it)) => {
            error
        }
        outcome => return outcome,
    };
    // Version 0.1 read no size or altitudes from a TIFF, so its scenes give heights for the default ones.
    let Terrain { size, height, heightmap, .. } = &scene.terrain;
    let is_tiff =
        heightmap.as_ref().is_some_and(|path| path.to_string_lossy().to_lowercase().contains(".tif"));
    if !is_tiff || (size.is_some() && height.is_some()) || !scene.inventory.is_empty() || scene.is_bare_map {
        return Err(error);
    }
    let mut older = scene.clone();
    let (side_m, height_m) = (scene.terrain.size_m(), scene.terrain.height_m());
    (older.terrain.size, older.terrain.height) = (Some(Size::Sides(side_m)), Some(height_m));
    let Ok(mut world) = build_as_given(older, load) else { return Err(error) };
    world.warnings.push(format!(
        "the map is made {} m wide and {height_m} m high, because the scene does not fit its true size and altitudes: {error}",
        side_m.x
    ));
    Ok(world)
}

fn build_as_given(mut scene: Scene, load: Load<'_>) -> Result<World> {
    scene.validate()?;
    let (key, mut warnings) = (Key::new(scene.seed), Vec::new());
    // Collected in two steps, so that the error reported is the earliest in the file whatever the threads do.
    let planting =
        |(index, plants): (usize, &Plants)| planting_of(&scene, plants, key.child(index as u64 + 2), load);
    let plantings: Vec<Result<Planting>> = scene.plants.par_iter().enumerate().map(planting).collect();
    let mut plantings = plantings.into_iter().collect::<Result<Vec<_>>>()?;

    let lists =
        scene.inventory.iter().map(|list| TreeList::read(list, &scene.folder)).collect::<Result<Vec<_>>>()?;
    if scene.terrain.size.is_none() && scene.terrain.heightmap.is_none() {
        scene.terrain.size = inventory::side_to_hold(&lists).map(Size::Side);
    }
    let mut ground = Ground::new(&scene.terrain, &scene.folder, key.child(0), &mut warnings)?;
    if scene.is_bare_map {
        scene.suit_to(&ground, &mut warnings);
    }
    ground.meet_water(&scene.terrain, &mut warnings);
    let photo = scene
        .terrain
        .texture
        .as_ref()
        .map(|path| Photo::read(&scene.folder.join(path), &ground, &mut warnings));
    let photo = photo.transpose().map_err(|error| error.within("`terrain.texture`"))?;
    plantings.extend(inventory::plant(&lists, (&scene, &ground), load, key.child(u64::MAX), &mut warnings)?);
    drop(lists);
    check_limits(&scene, &plantings)?;

    let listed = plantings.iter().flat_map(|planting| &planting.trees).map(|tree| tree.position);
    let stage = Stage::new(&scene, &ground, listed);
    let (mut cameras, path) = (stage.cameras(&mut warnings), stage.flight_path());
    let mut strata =
        placing::place((&scene, &ground), &cameras, &mut plantings, key.child(1), &mut warnings)?;
    stage.step_clear_of(&plantings, &mut cameras);

    let farthest_m = if ground.has_own_size { FARTHEST_MAP_VIEW_M } else { f32::MAX };
    let view_distance_m =
        scene.view_distance.unwrap_or((2.5 * ground.field.size_m.max_element()).clamp(8000.0, farthest_m));
    for planting in &mut plantings {
        planting.view_distance_m = planting.view_distance_m.min(view_distance_m);
        let new =
            planting.species.warnings_for(&planting.growth).into_iter().filter(|it| !warnings.contains(it));
        warnings.extend(new.collect::<Vec<_>>());
    }
    let is_kept = |planting: &Planting| !planting.trees.is_empty() || planting.tiled.is_some();
    for stratum in &mut strata {
        for index in stratum.members.iter_mut().map(|member| &mut member.planting).chain(&mut stratum.debris)
        {
            *index = plantings[..*index].iter().filter(|planting| is_kept(planting)).count();
        }
    }
    plantings.retain(is_kept);
    let (terrain, water_m, snow_m, sky) = (ground.field, scene.terrain.water, scene.terrain.snow, scene.sky);
    Ok(World {
        terrain,
        photo,
        water_m,
        snow_m,
        season: scene.season,
        snow_cover: scene.snow_cover.unwrap_or(scene.season.snow()),
        sky,
        view_distance_m,
        plantings,
        strata,
        has_tree_lists: !scene.inventory.is_empty(),
        cameras,
        path,
        warnings,
    })
}

/// It has no trees yet.
fn planting_of(scene: &Scene, plants: &Plants, key: Key, load: Load<'_>) -> Result<Planting> {
    let species = load(&plants.species)?;
    if species.is_model() && (plants.form.is_some_and(|form| form != Form::Open) || plants.dead > Some(0.0)) {
        return Err(Error::Invalid(format!(
            "`{}` is a model, so `form` and `dead` cannot reshape it",
            plants.species
        )));
    }
    let growth = Growth {
        seed: plants.seed.unwrap_or(key.bits()),
        steps: plants.steps,
        age: plants.age.map(|ages| ages[1]),
        season: scene.season,
        overrides: plants.overrides(),
        ..Growth::default()
    };
    // Every seed gives a model the same shape.
    let most_variants =
        if species.is_model() && species.debris().is_none() && plants.age.is_none() { 1 } else { usize::MAX };
    Ok(Planting {
        name: plants.species.clone(),
        variants: plants.variant_count().min(most_variants) as u32,
        youngest: plants.age.map(|ages| ages[0]),
        view_distance_m: plants.view_distance.unwrap_or(f32::MAX),
        ..Planting::of_one(Arc::new(species), growth, Vec::new())
    })
}

/// `Scene::validate` checks these too, but cannot count what the tree lists add.
fn check_limits(scene: &Scene, plantings: &[Planting]) -> Result<()> {
    let listed = plantings.iter().map(|planting| planting.trees.len()).sum::<usize>();
    let counts = [
        ("plants", listed + scene.plants.iter().map(Plants::total).sum::<usize>(), MAX_TREES),
        ("different plants", plantings.iter().map(|planting| planting.variants as usize).sum(), MAX_VARIANTS),
        ("plantings", plantings.len(), MAX_PLANTINGS),
    ];
    counts.into_iter().find(|(_, count, limit)| count > limit).map_or(Ok(()), |(what, count, limit)| {
        Err(Error::Limit(format!("the scene has {count} {what}; the limit is {limit}")))
    })
}

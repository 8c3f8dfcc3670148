//! Chooses where the plants of `[[plants]]` stand: all at once for a `count`, or a tile at a time.

mod crowding;
mod debris;
mod forms;
mod habitat;
mod height_ranges;
mod occupancy;
mod poisson;
mod scatter;
#[cfg(test)]
mod tests;
mod tiles;

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3Swizzles};

pub use tiles::Stratum;
#[cfg(feature = "cli")]
pub use tiles::TILE_TREES;

use super::scene::{Plants, Scene, Viewpoint};
use super::terrain::{Ground, Heightfield};
use super::{Camera, MAX_TREES, Planting};
use crate::base::error::Result;
use crate::base::random::Key;
use crate::species::Debris;
use crowding::OtherTrees;
use debris::Strewing;
use forms::FormRule;
use habitat::Habitat;
use occupancy::Occupancy;
use scatter::Scatter;
use tiles::Member;

const DEFAULT_SPACING_M: f32 = 2.0;
const DEFAULT_SCALE: [f32; 2] = [0.85, 1.15];
/// A forest by the hectare is dense, so the usual `ground` camera gets a clearing of this radius in it.
const GLADE_M: f32 = 11.0;
/// With more trees on a square metre, most are surrounded.
const STAND_DENSITY: f32 = 0.016;
/// Debris is thinned where there would be more.
const MOST_DEBRIS: usize = 600_000;
/// These leave room, within the limits on a scene, for what forms and debris add.
const MOST_INDIVIDUALS_WITH_FORMS: usize = 32_000;
const MOST_TEXTURES_WITH_DEBRIS: usize = 240;
/// Part of the error for a `count` that there is no room for.
pub const NO_GROUND: &str = "ground was found for only";

/// Gives the first plantings, which are those of `[[plants]]`, their trees. The rest have theirs already.
/// Plantings of debris are added after them all.
pub fn place(
    (scene, ground): (&Scene, &Ground),
    cameras: &[(String, Camera)],
    plantings: &mut Vec<Planting>,
    key: Key,
    warnings: &mut Vec<String>,
) -> Result<Vec<Stratum>> {
    let terrain = &ground.field;
    let stands_low = |camera: &Camera| camera.position.y < terrain.height_at(camera.position) + 30.0;
    let is_tiled = scene.plants.iter().any(|plants| plants.per_hectare.is_some());
    let usual_m = if is_tiled { GLADE_M } else { Viewpoint::default().clearing };
    let clearing_m = |name: &String| scene.cameras.get(name).map_or(usual_m, |view| view.clearing);
    let low_cameras = cameras.iter().filter(|(_, camera)| stands_low(camera));
    let kept_clear: Arc<[_]> =
        low_cameras.map(|(name, camera)| (camera.position.xz(), clearing_m(name))).collect();

    let spacing_m = |plants: &Plants| plants.spacing.unwrap_or(DEFAULT_SPACING_M);
    let listed = plantings.iter().flat_map(|planting| &planting.trees);
    let count = scene.plants.iter().map(Plants::total).sum::<usize>() + listed.clone().count();
    let mut taken =
        Occupancy::new(terrain.size_m, scene.plants.iter().map(spacing_m).fold(0.0, f32::max), count);
    listed.for_each(|tree| taken.insert(tree.position.xz(), DEFAULT_SPACING_M));
    for plants in &scene.plants {
        plants.positions.iter().for_each(|position| taken.insert(position.point, spacing_m(plants)));
        warnings.extend(doubts_about_positions(plants, terrain.size_m));
    }

    let (ranges, mut tiled) = (OnceLock::new(), Vec::new());
    for (index, (plants, planting)) in scene.plants.iter().zip(plantings.iter_mut()).enumerate() {
        let own_key = key.child(index as u64 + 1);
        let habitat =
            Habitat::new((scene, plants), ground, kept_clear.clone(), [key.child(0), own_key], warnings)?;
        let variants = planting.variants as usize;
        let scatter = Scatter { plants, habitat: &habitat, terrain, ranges: &ranges, variants, key: own_key };
        planting.trees = scatter
            .fill(&mut taken, warnings)
            .map_err(|error| error.within(&format!("plants `{}`", plants.species)))?;
        if planting.species.debris() == Some(Debris::Log) {
            planting.trees.iter_mut().for_each(|log| debris::lay_level(log, terrain));
        }
        if plants.per_hectare.is_some_and(|density| density > 0.0) {
            tiled.push((index, plants, habitat));
        }
    }
    let mut strata = Stratum::all(tiled, plantings, terrain, taken, key.child(u64::MAX), warnings);
    let sum = |of: fn(&Planting) -> usize| plantings.iter().map(of).sum::<usize>();
    let has_spare_textures = sum(|it| it.species.texture_count()) <= MOST_TEXTURES_WITH_DEBRIS;
    if sum(|it| it.variants as usize) > MOST_INDIVIDUALS_WITH_FORMS {
        let is_changed = plantings.iter().any(|it| it.species.stand.is_some())
            || scene.plants.iter().any(|it| it.form.is_some() || it.dead.is_some());
        warnings.extend(is_changed.then(|| format!("with over {MOST_INDIVIDUALS_WITH_FORMS} variants, every tree is open-grown, and leaves no debris")));
        return Ok(strata);
    }
    let rules = give_forms(scene, terrain, plantings, &mut strata);
    let strewing =
        Strewing { amount: scene.debris.unwrap_or(1.0), water_m: scene.terrain.water, cameras: kept_clear };
    let has_debris = strewing.amount > 0.0 && rules[..scene.plants.len()].iter().any(|rule| rule.is_canopy);
    if has_debris && !has_spare_textures {
        warnings.push(format!(
            "with over {MOST_TEXTURES_WITH_DEBRIS} textures, there is no room for debris; set `debris = 0`"
        ));
    } else if has_debris {
        let mut added = debris::plantings(key.child(u64::MAX - 1))?;
        strew(&rules[..scene.plants.len()], plantings, &strewing, terrain, &mut added);
        strata.iter_mut().for_each(|stratum| stratum.strew(&strewing, plantings.len(), &mut added));
        plantings.extend(added);
    }
    Ok(strata)
}

fn give_forms(
    scene: &Scene,
    terrain: &Heightfield,
    plantings: &mut [Planting],
    strata: &mut [Stratum],
) -> Vec<FormRule> {
    let rule = |(index, planting)| FormRule::new(planting, scene.plants.get(index));
    let mut rules: Vec<FormRule> = plantings.iter().enumerate().map(rule).collect();
    let trees = plantings.iter().map(|planting| &planting.trees);
    let has_counted =
        rules.iter().zip(trees.clone()).any(|(rule, trees)| rule.is_canopy && !trees.is_empty());
    let crowding = Arc::new(forms::crowding_of(rules.iter().zip(trees), [Vec2::MIN, Vec2::MAX]));
    let members = strata.iter().flat_map(|stratum| &stratum.members);
    let tiled = members.filter(|member| rules[member.planting].is_canopy).cloned().collect();
    let others = OtherTrees { counted: None, tiled };

    let tiles_are_dense = others.tiled.iter().map(|member| member.per_m2).sum::<f32>() > STAND_DENSITY;
    for (index, (rule, planting)) in rules.iter_mut().zip(plantings).enumerate() {
        let chosen = scene.plants.get(index).map_or(0, |plants| plants.positions.len());
        rule.shape(planting, |point| crowding.surrounds(point, &others, terrain), chosen, tiles_are_dense);
    }
    for stratum in strata {
        stratum.members.iter_mut().for_each(|member| member.forms = rules[member.planting]);
        let is_other = |other: &&Member| stratum.members.iter().all(|own| own.planting != other.planting);
        let tiled = others.tiled.iter().filter(is_other).cloned().collect();
        stratum.others = OtherTrees { counted: has_counted.then(|| crowding.clone()), tiled };
    }
    rules
}

/// Beside the trees that are not planted by tile.
fn strew(
    rules: &[FormRule],
    plantings: &[Planting],
    strewing: &Strewing,
    terrain: &Heightfield,
    added: &mut [Planting],
) {
    let count = plantings.iter().map(|planting| planting.trees.len()).sum::<usize>();
    let room = MOST_DEBRIS.min(MAX_TREES.saturating_sub(count) / 2) as f32;
    let strewing = Strewing { amount: strewing.amount.min(room / count.max(1) as f32), ..strewing.clone() };
    let mut lists = Debris::ALL.map(|_| Vec::new());
    for (rule, planting) in rules.iter().zip(plantings) {
        strewing.beside_all(rule, &planting.trees, terrain, &mut lists);
    }
    added.iter_mut().zip(lists).for_each(|(planting, list)| planting.trees = list);
}

fn doubts_about_positions(plants: &Plants, size_m: Vec2) -> impl Iterator<Item = String> {
    let (species, positions) = (&plants.species, &plants.positions);
    let third = positions.iter().any(|position| position.has_third).then(|| {
        format!("`positions` of `{species}` take [x, z], and a third number is not used; plants stand on the ground")
    });
    let outside = positions.iter().filter(|position| position.point.abs().cmpgt(size_m / 2.0).any()).count();
    let outside = (outside > 0).then(|| {
        format!(
            "{outside} `positions` of `{species}` lie off the terrain, which is {:.0} by {:.0} m",
            size_m.x, size_m.y
        )
    });
    third.into_iter().chain(outside)
}

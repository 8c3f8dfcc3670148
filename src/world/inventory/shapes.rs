//! Fits a planting's variants to its measured trees.
//!
//! Each tree gets its exact height from its scale. A copy cannot be made wider or thicker, so the trees are
//! sorted into classes of like proportions, and each class gets a variant that is shaped to match.

use glam::Vec2;

use super::measures::{Measures, median};
use crate::base::error::Result;
use crate::species::Proportions;
use crate::world::Planting;

const VARIANTS: usize = 4;
const SHAPED_VARIANTS: usize = 6;
/// A tree's scale must lie between this and its inverse.
const LARGEST_SCALE: f32 = 20.0;

/// The usual height of a forest tree with this trunk: a curve that levels off near 36 m.
fn height_for_trunk(trunk_m: f32) -> f32 {
    1.3 + 35.0 * (1.0 - libm::expf(-2.6 * trunk_m))
}

/// Estimates missing heights from the trunk or the crown, in the way that this list's other trees have them.
fn fill_heights(planting: &Planting, trees: &mut [Measures]) -> Result<()> {
    let known = |value: f32| Some(value).filter(|value| !value.is_nan());
    let over_curve =
        known(median(trees.iter().map(|tree| tree.height_m / height_for_trunk(tree.trunk_m)))).unwrap_or(1.0);
    trees
        .iter_mut()
        .filter(|tree| tree.height_m.is_nan())
        .for_each(|tree| tree.height_m = over_curve * height_for_trunk(tree.trunk_m));
    if trees.iter().any(|tree| tree.height_m.is_nan() && !tree.crown_m.is_nan()) {
        let over_crown = match known(median(trees.iter().map(|tree| tree.height_m / tree.crown_m))) {
            Some(ratio) => ratio,
            None => planting
                .species
                .grow_to_draw(&planting.growth)
                .map(|plant| plant.height_m() / plant.crown_m().max(1e-3))?,
        };
        trees
            .iter_mut()
            .filter(|tree| tree.height_m.is_nan())
            .for_each(|tree| tree.height_m = over_crown * tree.crown_m);
    }
    let usual_m = median(trees.iter().map(|tree| tree.height_m));
    trees.iter_mut().filter(|tree| tree.height_m.is_nan()).for_each(|tree| tree.height_m = usual_m);
    Ok(())
}

fn mean(class: &[usize], shapes: &[Vec2]) -> Vec2 {
    (class.iter().map(|&tree| shapes[tree].as_dvec2()).sum::<glam::DVec2>() / class.len() as f64).as_vec2()
}

/// Splits the most varied class at its mean, again and again.
fn classes(shapes: &[Vec2], count: usize) -> Vec<Vec<usize>> {
    let measured = |class: Vec<usize>| {
        let mean = mean(&class, shapes);
        // The constant makes a large class split even if its trees are all alike, so that they get other seeds.
        (class.iter().map(|&tree| (shapes[tree] - mean).powf(2.0) + 1e-6).sum::<Vec2>(), mean, class)
    };
    let mut classes = vec![measured((0..shapes.len()).collect())];
    while classes.len() < count.min(shapes.len()) {
        classes.sort_by(|a, b| a.0.element_sum().total_cmp(&b.0.element_sum()));
        let Some((spread, mean, class)) = classes.pop() else { break };
        let axis = spread.max_position();
        let (mut low, mut high): (Vec<_>, Vec<_>) =
            class.iter().partition(|&&tree| shapes[tree][axis] < mean[axis]);
        if low.is_empty() || high.is_empty() {
            low = class;
            low.sort_by_key(|&tree| {
                crate::base::random::Key::new(tree as u64).child(classes.len() as u64).bits()
            });
            high = low.split_off(low.len() / 2);
        }
        classes.extend([low, high].map(measured));
    }
    // The first variant stands in for the others until they are built, so it is the commonest.
    classes.sort_by_key(|(_, _, class)| std::cmp::Reverse(class.len()));
    classes.into_iter().map(|(_, _, class)| class).collect()
}

/// `trees` has the measures of each of the planting's trees.
pub fn fit(planting: &mut Planting, mut trees: Vec<Measures>, variants: Option<usize>) -> Result<()> {
    fill_heights(planting, &mut trees)?;
    let is_model = planting.species.is_model();
    let ratios = |tree: &Measures| {
        Vec2::new(tree.crown_m, if is_model { f32::NAN } else { tree.trunk_m }) / tree.height_m
    };
    let usual = Vec2::from([0, 1].map(|axis| median(trees.iter().map(|tree| ratios(tree)[axis]))));
    let is_given = !usual.is_nan_mask();
    // A wrong crown shows more than a wrong trunk.
    let weights = Vec2::new(2.0, 1.0);
    let shape = |tree: &Measures| {
        let own = Vec2::select(ratios(tree).is_nan_mask(), usual, ratios(tree));
        weights * Vec2::select(is_given, own, Vec2::ONE).max(Vec2::splat(1e-6)).map(libm::logf)
    };
    let shapes: Vec<Vec2> = trees.iter().map(shape).collect();
    let count = if is_given.any() {
        variants.unwrap_or(SHAPED_VARIANTS)
    } else if is_model {
        1
    } else {
        variants.unwrap_or(VARIANTS)
    };

    let tallest_m = trees.iter().map(|tree| tree.height_m).fold(f32::NAN, f32::max);
    let height_m = Some(median(trees.iter().map(|tree| tree.height_m)))
        .filter(|it| !it.is_nan())
        .map(|it| it.max(tallest_m / 4.0));
    for (variant, class) in (0..).zip(classes(&shapes, count)) {
        let ratios = (mean(&class, &shapes) / weights).map(libm::expf);
        let [crown, trunk] = [0, 1].map(|axis| is_given.test(axis).then_some(ratios[axis]));
        planting.proportions.push(Proportions { height_m, crown, trunk });
        for index in class {
            let tree = &mut planting.trees[index];
            let scale = height_m.map_or(tree.scale, |height_m| trees[index].height_m / height_m);
            (tree.variant, tree.scale) = (variant, scale.clamp(LARGEST_SCALE.recip(), LARGEST_SCALE));
        }
    }
    planting.variants = planting.proportions.len() as u32;
    Ok(())
}

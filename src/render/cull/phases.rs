//! A view is culled and drawn in phases, from front to back. Each phase is tested for occlusion against
//! the depth that the earlier ones left.

use std::sync::Arc;

use crate::render::lod::VariantGeometry;
use crate::world::Planting;

/// For the camera, a range of distances from the eye. For the sun, a range of depths within each tree,
/// measured from the middle of its crown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Phase {
    pub near: f32,
    pub far: f32,
}

pub const ALL_AT_ONCE: Phase = Phase { near: -1e30, far: 1e30 };

/// Where the camera's phases end, in heights of a typical tree.
const ENDS_IN_TREES: [f32; 5] = [0.3, 0.65, 1.4, 3.0, 8.0];

/// The mean size of the plants, weighted by their area on screen so that undergrowth hardly counts.
pub fn typical_tree_m<'a>(plantings: impl Iterator<Item = (&'a Planting, &'a Arc<VariantGeometry>)>) -> f32 {
    let sizes = plantings.filter(|(planting, _)| !planting.is_strewn).flat_map(|(planting, first)| {
        let tiled =
            planting.tiled.map(|(count, [smallest, largest])| (count as f64, smallest.midpoint(largest)));
        let scales = planting.trees.iter().map(|tree| (1.0, tree.scale)).chain(tiled);
        scales.map(move |(count, scale)| (count, f64::from(scale * first.specimen.size_m())))
    });
    let (cubes, squares) = sizes.fold((0.0, 1e-30), |sums, (count, size)| {
        (sums.0 + count * size.powi(3), sums.1 + count * size * size)
    });
    (cubes / squares) as f32
}

/// `clearance_m` is how far the eye is above the trees. A phase that ends sooner would be nearly empty.
pub fn for_camera(tree_m: f32, clearance_m: f32) -> Vec<Phase> {
    ending_at(ENDS_IN_TREES.iter().map(|end| end * tree_m).filter(|&end_m| end_m > 2.0 * clearance_m))
}

/// The sunny half of each tree, and then the half that it shades.
pub fn for_sun() -> Vec<Phase> {
    ending_at([0.0].into_iter())
}

fn ending_at(ends: impl Iterator<Item = f32>) -> Vec<Phase> {
    let ends: Vec<f32> = [ALL_AT_ONCE.near].into_iter().chain(ends).chain([ALL_AT_ONCE.far]).collect();
    ends.windows(2).map(|ends| Phase { near: ends[0], far: ends[1] }).collect()
}

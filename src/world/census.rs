//! Goes over every plant of a world, those of tiles included.

use rayon::prelude::*;

use super::{Instance, Plot, World};

/// Counting more would take over a few seconds.
const MOST_COUNTED: f32 = 2e7;
const TILES_AT_ONCE: usize = 64;

impl World {
    /// How many places the tiles would try. It bounds the time that visiting them all takes.
    pub fn tiled_candidates(&self, plot: Plot) -> f32 {
        let size_m = plot.within(self.terrain.size_m).size();
        let tiles = |stratum: &super::Stratum| (size_m / stratum.tile_m + 2.0).element_product();
        self.strata.iter().map(tiles).sum::<f32>() * super::TILE_TREES as f32
    }

    /// The number of trees in each planting, and whether that is exact. A vast forest's is estimated.
    pub fn census(&self) -> (Vec<u64>, bool) {
        if self.tiled_candidates(Plot::EVERYWHERE) > MOST_COUNTED {
            return (self.plantings.iter().map(|planting| planting.tree_count()).collect(), false);
        }
        let mut counts = vec![0; self.plantings.len()];
        self.batches(Plot::EVERYWHERE).for_each(|(planting, trees)| counts[planting] += trees.len() as u64);
        (counts, true)
    }

    /// About how many trees the plot holds, if those of tiles are spread evenly.
    pub fn estimate_in(&self, plot: Plot) -> u64 {
        let share = (plot.within(self.terrain.size_m).size() / self.terrain.size_m).element_product();
        let count = |planting: &super::Planting| {
            let tiled = planting.tiled.map_or(0.0, |(count, _)| count as f64 * f64::from(share));
            planting.trees.iter().filter(|tree| plot.contains(tree.position)).count() as u64 + tiled as u64
        };
        self.plantings.iter().filter(|planting| !planting.is_strewn).map(count).sum()
    }

    /// Every tree in the plot, in runs that each come with their planting's index. The order is always the same.
    pub fn batches(&self, plot: Plot) -> impl Iterator<Item = (usize, Vec<Instance>)> {
        let fixed = self.plantings.iter().map(|planting| planting.trees.clone()).enumerate();
        let tiled = self.strata.iter().flat_map(move |stratum| {
            let Plot { low, high } = plot.within(2.0 * self.terrain.size_m);
            // Jitter may carry a few trees over a tile's edge.
            let tiles = stratum.tiles_over(&self.terrain, low - stratum.tile_m, high + stratum.tile_m);
            (0..tiles.len()).step_by(TILES_AT_ONCE).flat_map(move |first| {
                let tiles = tiles[first..].par_iter().take(TILES_AT_ONCE);
                let planted: Vec<_> = tiles.map(|&tile| stratum.tile(&self.terrain, tile)).collect();
                let owners = stratum.plantings().cycle();
                owners.zip(planted.into_iter().flatten())
            })
        });
        fixed.chain(tiled).filter(|(planting, _)| !self.plantings[*planting].is_strewn).map(
            move |(planting, mut trees)| {
                trees.retain(|tree| plot.contains(tree.position));
                (planting, trees)
            },
        )
    }
}

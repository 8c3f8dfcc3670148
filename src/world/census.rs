//! Goes over every plant of a world, those of tiles included.

use rayon::prelude::*;

use super::{Instance, World};

/// Counting more would take over a few seconds.
const MOST_COUNTED: f32 = 2e7;
const TILES_AT_ONCE: usize = 64;

impl World {
    /// How many places the tiles would try. It bounds the time that visiting them all takes.
    pub fn tiled_candidates(&self) -> f32 {
        let tiles = |stratum: &super::Stratum| (self.terrain.size_m / stratum.tile_m + 2.0).element_product();
        self.strata.iter().map(tiles).sum::<f32>() * super::TILE_TREES as f32
    }

    /// The number of trees in each planting, and whether that is exact. A vast forest's is estimated.
    pub fn census(&self) -> (Vec<u64>, bool) {
        if self.tiled_candidates() > MOST_COUNTED {
            return (self.plantings.iter().map(|planting| planting.tree_count()).collect(), false);
        }
        let mut counts = vec![0; self.plantings.len()];
        self.batches().for_each(|(planting, trees)| counts[planting] += trees.len() as u64);
        (counts, true)
    }

    /// Every tree, in runs that each come with their planting's index. The order is always the same.
    pub fn batches(&self) -> impl Iterator<Item = (usize, std::borrow::Cow<'_, [Instance]>)> {
        let fixed = self.plantings.iter().map(|planting| planting.trees[..].into()).enumerate();
        let tiled = self.strata.iter().flat_map(move |stratum| {
            let tiles = stratum.tiles_over(&self.terrain, -self.terrain.size_m, self.terrain.size_m);
            (0..tiles.len()).step_by(TILES_AT_ONCE).flat_map(move |first| {
                let tiles = tiles[first..].par_iter().take(TILES_AT_ONCE);
                let planted: Vec<_> = tiles.map(|&tile| stratum.tile(&self.terrain, tile)).collect();
                let owners = stratum.members.iter().map(|member| member.planting).cycle();
                owners.zip(planted.into_iter().flatten().map(Into::into))
            })
        });
        fixed.chain(tiled)
    }
}

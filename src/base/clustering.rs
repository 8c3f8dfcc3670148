//! Picks a few items to stand for many (k-means clustering).

use rayon::prelude::*;

use crate::base::platform::checkpoint;

const ROUNDS: usize = 6;

/// The index of the nearest among these.
pub fn nearest<'a, const N: usize>(among: impl Iterator<Item = &'a [f32; N]>, to: &[f32; N]) -> usize {
    let distance = |features: &[f32; N]| features.iter().zip(to).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
    among.map(distance).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// Each item is its features and its weight. Returns the index of the item nearest to each cluster's
/// mean, in rising order.
pub fn typical_of<const N: usize>(items: &[([f32; N], f32)], most: usize) -> Vec<usize> {
    let mut by_weight: Vec<_> = items.iter().collect();
    by_weight.sort_by(|a, b| a.1.total_cmp(&b.1));
    let count = most.min(items.len());
    let mut means: Vec<_> =
        (0..count).map(|n| by_weight[(2 * n + 1) * items.len() / (2 * count)].0).collect();
    // Less work than this is not worth a thread.
    let per_thread = (1 << 20) / count.max(1);
    for _ in 0..ROUNDS {
        checkpoint();
        let clusters: Vec<usize> =
            items.par_iter().with_min_len(per_thread).map(|item| nearest(means.iter(), &item.0)).collect();
        let mut sums = vec![([0.0; N], 0.0); count];
        for ((features, weight), cluster) in items.iter().zip(clusters) {
            let (sum, total) = &mut sums[cluster];
            sum.iter_mut().zip(features).for_each(|(sum, feature)| *sum += weight * feature);
            *total += weight;
        }
        for (mean, (sum, total)) in means.iter_mut().zip(sums).filter(|(_, (_, total))| *total > 0.0) {
            *mean = sum.map(|sum: f32| sum / total);
        }
    }
    let mut typical: Vec<_> = means.iter().map(|mean| nearest(items.iter().map(|it| &it.0), mean)).collect();
    typical.sort_unstable();
    typical.dedup();
    typical
}

//! Orders points so that runs of them are near neighbours.

use glam::Vec3;

use crate::base::platform::checkpoint;

/// Orders the items as a k-d tree would, down to runs of `run`. Each split is at `run` times a power of
/// two, so every aligned run of such a length is compact too.
pub fn group_neighbours<T: Send>(items: &mut [T], run: usize, place: &(impl Fn(&T) -> Vec3 + Sync)) {
    /// Smaller parts are not worth a thread.
    const PARALLEL_ITEMS: usize = 1 << 14;
    let (count, runs) = (items.len(), items.len().div_ceil(run));
    if runs <= 1 {
        return;
    }
    let widen = |(low, high): (Vec3, Vec3), point: Vec3| (low.min(point), high.max(point));
    let (low, high) = items.iter().map(place).fold((Vec3::INFINITY, Vec3::NEG_INFINITY), widen);
    let (axis, middle) = ((high - low).max_position(), runs.next_power_of_two() / 2 * run);
    items.select_nth_unstable_by(middle, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (first, second) = items.split_at_mut(middle);
    if count < PARALLEL_ITEMS {
        [first, second].into_iter().for_each(|half| group_neighbours(half, run, place));
    } else {
        checkpoint();
        rayon::join(|| group_neighbours(first, run, place), || group_neighbours(second, run, place));
    }
}

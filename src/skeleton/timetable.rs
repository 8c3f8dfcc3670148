//! Assigns each element the time at which it grows. Times are fractions of the plant's life, from 0 to 1.

use super::Skeleton;
use crate::base::random::Key;

/// When the last segment stops lengthening. It is below 1 so that the last leaves have time to unfold.
pub const WOOD_LIFE: f32 = 0.95;
pub const UNFOLDING_LIFE: f32 = 0.04;
/// A shoot's start is delayed at random by up to this fraction of the time it has to grow.
const LONGEST_DELAY: f32 = 0.25;
/// For each stem level, the fraction of the plant's remaining life that a Weber-Penn stem takes to grow.
const STEM_SHARES: [f32; 3] = [0.8, 0.55, 0.25];

fn delay(segment: usize) -> f32 {
    LONGEST_DELAY * Key::new(segment as u64).unit()
}

impl Skeleton {
    /// After Chojnacki: each run of segments between two forks is one generation.
    pub fn schedule_by_generation(&mut self) {
        let mut children = vec![0u32; self.segments.len()];
        self.segments.iter().filter_map(|segment| segment.parent()).for_each(|parent| children[parent] += 1);
        self.schedule(
            |parent, _| children[parent] == 1,
            |_, parent| {
                let start = parent.map_or(0.0, |(span, _)| span[1]);
                [start, start + 1.0]
            },
        );
    }

    /// For Weber-Penn trees, where a segment's `look` is its stem level. A stem can start to grow
    /// once its parent has grown past its base.
    pub fn schedule_by_stem(&mut self) {
        let levels: Vec<usize> = self.segments.iter().map(|segment| segment.look.into()).collect();
        self.schedule(
            |parent, child| levels[parent] == levels[child],
            |index, parent| {
                let start = parent.map_or(0.0, |([from, to], fraction)| from + (to - from) * fraction);
                [start, start + (1.0 - start) * STEM_SHARES[levels[index].min(2)]]
            },
        );
    }

    /// `share_shoot(parent, child)` says whether two segments belong to one shoot, whose segments
    /// grow one after another. `shoot_span` gives a shoot's start and end times from its first
    /// segment's index, its parent segment's times, and how far along that parent it is attached.
    fn schedule(
        &mut self,
        share_shoot: impl Fn(usize, usize) -> bool,
        shoot_span: impl Fn(usize, Option<([f32; 2], f32)>) -> [f32; 2],
    ) {
        let mut to_tip_m = vec![0.0f32; self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate().rev() {
            to_tip_m[index] += segment.length;
            if let Some(parent) = segment.parent().filter(|&parent| share_shoot(parent, index)) {
                to_tip_m[parent] = to_tip_m[parent].max(to_tip_m[index]);
            }
        }
        // For each segment: when it starts growing, when it stops, and when its whole shoot stops.
        let mut times: Vec<[f32; 3]> = Vec::with_capacity(self.segments.len());
        for (index, segment) in self.segments.iter().enumerate() {
            let [start, shoot_end] = match segment.parent() {
                Some(parent) if share_shoot(parent, index) => [times[parent][1], times[parent][2]],
                Some(parent) => {
                    let fraction = self.segments[parent].fraction_nearest(segment.start);
                    let [start, end] =
                        shoot_span(index, Some(([times[parent][0], times[parent][1]], fraction)));
                    [start + (end - start) * delay(index), end]
                }
                None => shoot_span(index, None),
            };
            let share = segment.length / to_tip_m[index].max(f32::MIN_POSITIVE);
            times.push([start, start + (shoot_end - start) * share, shoot_end]);
        }
        let scale = WOOD_LIFE / times.iter().map(|time| time[1]).fold(f32::MIN_POSITIVE, f32::max);
        for (segment, [start, end, _]) in self.segments.iter_mut().zip(times) {
            segment.set_life_span([start * scale, end * scale]);
        }
        let birth =
            |parent: Option<usize>| parent.map_or(WOOD_LIFE, |index| self.segments[index].life_span()[1]);
        self.leaves.iter_mut().for_each(|leaf| leaf.set_birth(birth(leaf.parent())));
        self.polygons
            .iter_mut()
            .for_each(|polygon| polygon.birth = birth(polygon.parent.map(|index| index as usize)));
    }
}

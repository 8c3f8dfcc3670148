//! What its neighbours do to a tree. In a stand its low branches die in the shade, and its crown narrows.

use std::str::FromStr;

use glam::Vec3;
use serde::Deserialize;

use crate::base::error::{Result, check_range};
use crate::base::math::mix;
use crate::base::random::Key;
use crate::skeleton::Skeleton;

/// Each branch's own limit of life lies this share of the height either side of the crown's base.
const RAGGEDNESS: f32 = 0.06;
/// A dead tree keeps this share of its limbs, and of the branches on those.
const SURVIVING_LIMBS: [f32; 2] = [0.7, 0.45];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Form {
    /// As its file describes it.
    #[default]
    Open,
    Stand,
    /// A stand's tree with no leaves or twigs, and a broken top.
    Dead,
}

impl FromStr for Form {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "open" => Ok(Self::Open),
            "stand" => Ok(Self::Stand),
            "dead" => Ok(Self::Dead),
            _ => Err(format!("`{text}` is not a form; use open, stand or dead")),
        }
    }
}

impl TryFrom<String> for Form {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// How a species grows in a stand.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StandHabit {
    /// The share of the height below the living crown.
    pub bare_base: f32,
    /// Multiplies the crown's width.
    pub width: f32,
    /// The longest dead branch that stays on the trunk, in metres.
    pub stubs: f32,
    /// The share of a stand's trees that are dead.
    pub dead: f32,
}

impl Default for StandHabit {
    fn default() -> Self {
        Self { bare_base: 0.45, width: 0.8, stubs: 0.4, dead: 0.03 }
    }
}

impl StandHabit {
    pub(super) fn validate(&self) -> Result<()> {
        check_range("bare_base", self.bare_base, 0.0..=0.9)?;
        check_range("width", self.width, 0.2..=1.0)?;
        check_range("stubs", self.stubs, 0.0..=100.0)?;
        check_range("dead", self.dead, 0.0..=1.0)
    }

    pub(super) fn shape(&self, open: &Skeleton, form: Form, seed: u64) -> Skeleton {
        let (mut skeleton, key) = (open.clone(), Key::new(seed).child(u64::MAX));
        self.lift_crown(&mut skeleton, key.child(0));
        skeleton.stretch(Vec3::new(self.width, 1.0, self.width));
        if form == Form::Dead {
            decay(&mut skeleton, key.child(1));
        }
        skeleton
    }

    /// A branch dies if too little of it reaches the light.
    fn lift_crown(&self, skeleton: &mut Skeleton, key: Key) {
        let (height_m, stems) = (skeleton.axis_bounds().max.y, stems_of(skeleton));
        let mut tops_m: Vec<f32> = skeleton.segments.iter().map(|it| it.start.y.max(it.end().y)).collect();
        for (index, segment) in skeleton.segments.iter().enumerate().rev() {
            segment
                .parent()
                .into_iter()
                .for_each(|parent| tops_m[parent] = tops_m[parent].max(tops_m[index]));
        }
        let starts_m: Vec<f32> = skeleton.segments.iter().map(|it| it.start.y).collect();
        let stem_key = |segment: usize| key.child(stems[segment].first as u64);
        let is_alive = |segment: usize| {
            let base = self.bare_base + RAGGEDNESS * (2.0 * stem_key(segment).unit() - 1.0);
            let Stem { first, order, .. } = stems[segment];
            match order {
                0 => true,
                // A limb needs more than its tip in the light.
                1 => mix(starts_m[first], tops_m[first], 0.6) >= base * height_m,
                _ => tops_m[first] >= (base - 2.0 * RAGGEDNESS) * height_m,
            }
        };
        let lowest_m = (self.bare_base - 3.0 * RAGGEDNESS) * height_m;
        skeleton.retain_leaves(|_, leaf| leaf.position.y >= lowest_m && leaf.parent().is_none_or(is_alive));
        let parents: Vec<_> = skeleton.polygons.iter().map(|polygon| polygon.parent).collect();
        skeleton.retain_polygons(|index, _| parents[index].is_none_or(|parent| is_alive(parent as usize)));

        skeleton.retain_segments(|index, segment| {
            let Stem { order, along_m, .. } = stems[index];
            // Lower branches died sooner, and more of each has broken off.
            let freshness = (segment.start.y / (self.bare_base * height_m)).clamp(0.0, 1.0);
            let left_m =
                self.stubs * (stem_key(index).child(0).unit() * (0.6 + 0.55 * freshness) - 0.15) - along_m;
            if !is_alive(index) {
                segment.length = segment.length.min(left_m);
                segment.set_radii(segment.radii().map(|radius| (0.6 * radius).max(radius.min(0.012))));
            }
            is_alive(index) || (order == 1 && left_m > 0.02)
        });
    }
}

/// The run of segments that one belongs to.
#[derive(Clone, Copy)]
struct Stem {
    first: usize,
    /// 0 for a trunk, 1 for a limb on it, and so on.
    order: usize,
    /// From the stem's base to this segment's start.
    along_m: f32,
}

fn stems_of(skeleton: &Skeleton) -> Vec<Stem> {
    let mut stems: Vec<Stem> = Vec::with_capacity(skeleton.segments.len());
    for (index, segment) in skeleton.segments.iter().enumerate() {
        stems.push(match segment.parent() {
            Some(parent) if segment.continues_parent() => {
                Stem { along_m: stems[parent].along_m + skeleton.segments[parent].length, ..stems[parent] }
            }
            parent => Stem { first: index, order: parent.map_or(0, |it| stems[it].order + 1), along_m: 0.0 },
        });
    }
    stems
}

fn decay(skeleton: &mut Skeleton, key: Key) {
    let (top_m, stems) = (skeleton.axis_bounds().max.y * (0.7 + 0.25 * key.unit()), stems_of(skeleton));
    skeleton.retain_leaves(|_, _| false);
    skeleton.retain_polygons(|_, _| false);
    skeleton.retain_segments(|index, segment| {
        let Stem { first, order, .. } = stems[index];
        let share = order.checked_sub(1).map_or(1.0, |it| SURVIVING_LIMBS.get(it).copied().unwrap_or(0.0));
        key.child(first as u64).unit() < share && (segment.start.y < top_m || segment.parent().is_none())
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::species::{Growth, Plant, Species};

    fn grown(name: &str, form: Form) -> Plant {
        Species::load(name, "".as_ref())
            .unwrap()
            .grow(&Growth { seed: 3, form, ..Growth::default() })
            .unwrap()
    }

    #[test]
    fn in_a_stand_a_tree_is_as_tall_but_narrower_and_bare_below() {
        for name in ["spruce", "beech", "maple"] {
            let [open, stand] = [Form::Open, Form::Stand].map(|form| grown(name, form));
            let lowest_leaf = |plant: &Plant| {
                plant.skeleton.leaves.iter().map(|leaf| leaf.position.y).fold(f32::MAX, f32::min)
                    / plant.height_m()
            };
            assert!((stand.height_m() / open.height_m() - 1.0).abs() < 0.02, "{name}");
            assert!(stand.crown_m() < 0.88 * open.crown_m(), "{name}");
            assert!(lowest_leaf(&stand) > 0.25 && lowest_leaf(&stand) > lowest_leaf(&open) + 0.1, "{name}");
            assert!(stand.skeleton.leaves.len() > open.skeleton.leaves.len() / 4, "{name}");
            assert!(stand.figures.length_m < open.figures.length_m, "{name}");
        }
    }

    #[test]
    fn a_dead_tree_is_a_broken_trunk_with_some_limbs() {
        let [stand, dead] = [Form::Stand, Form::Dead].map(|form| grown("pine", form));
        let segments = dead.skeleton.segments.len();
        assert!(
            dead.skeleton.leaves.is_empty() && (30..stand.skeleton.segments.len() / 2).contains(&segments)
        );
        assert!((0.6..0.99).contains(&(dead.height_m() / stand.height_m())));
    }
}

//! Gives each tree the form that its place calls for: open-grown, stand-grown or dead.
//!
//! A planting's own variants take its commonest form. The other forms get a few more variants after those.

use glam::{Vec2, Vec3Swizzles};
use rayon::prelude::*;

use super::crowding::Crowding;
use crate::species::Form;
use crate::world::scene::Plants;
use crate::world::{Instance, Planting};

const FORMS: [Form; 3] = [Form::Open, Form::Stand, Form::Dead];
const MOST_OF_RARER_FORM: u32 = 4;
/// A plant that is scaled down further is a sapling, which neither shades its neighbours nor loses branches.
const SMALLEST_SCALE: f32 = 0.4;

/// How the trees of one planting get their forms.
#[derive(Debug, Clone, Copy)]
pub struct FormRule {
    /// The form of every living tree, if it does not depend on the neighbours.
    fixed: Option<Form>,
    /// The shares of dead trees in the open, and in a stand.
    dead: [f32; 2],
    /// Whether its trees shade others, and leave debris.
    pub is_canopy: bool,
    /// For each form, its first variant and how many it has.
    variants: [(u16, u16); 3],
}

impl FormRule {
    pub const NONE: Self =
        Self { fixed: Some(Form::Open), dead: [0.0; 2], is_canopy: false, variants: [(0, 0); 3] };

    /// `plants` is `None` for listed trees, which are known to be alive.
    pub fn new(planting: &Planting, plants: Option<&Plants>) -> Self {
        let habit = planting.species.stand.filter(|_| planting.growth.age.is_none());
        let usual = plants.and(habit).map_or(0.0, |habit| habit.dead);
        Self {
            fixed: plants.and_then(|plants| plants.form).or(habit.is_none().then_some(Form::Open)),
            dead: plants.and_then(|plants| plants.dead).map_or([0.0, usual], |share| [share; 2]),
            is_canopy: habit.is_some(),
            variants: [(0, planting.variants.min(u16::MAX.into()) as u16), (0, 0), (0, 0)],
        }
    }

    fn changes_nothing(&self) -> bool {
        self.fixed == Some(Form::Open) && self.dead == [0.0; 2]
    }

    pub fn shades(&self, tree: &Instance) -> bool {
        self.is_canopy && tree.scale >= SMALLEST_SCALE
    }

    /// Once it has its form. Trees that are each their own variant all count as open-grown.
    pub fn is_open_grown(&self, tree: &Instance) -> bool {
        let (first, count) = self.variants[Form::Open as usize];
        (first..first + count).contains(&tree.variant)
    }

    fn form_of(&self, tree: &Instance, is_surrounded: impl Fn(Vec2) -> bool, may_die: bool) -> Form {
        let in_stand = || tree.scale >= SMALLEST_SCALE && is_surrounded(tree.position.xz());
        let form = self.fixed.unwrap_or_else(|| if in_stand() { Form::Stand } else { Form::Open });
        if may_die && tree.key().unit() < self.dead[usize::from(form != Form::Open)] {
            Form::Dead
        } else {
            form
        }
    }

    fn variant_in(&self, form: Form, individual: u16) -> u16 {
        let (first, count) = self.variants[form as usize];
        first + individual % count
    }

    /// For the trees of a tile.
    pub fn apply(&self, trees: &mut [Instance], is_surrounded: impl Fn(Vec2) -> bool) {
        for tree in trees.iter_mut().filter(|_| !self.changes_nothing()) {
            tree.variant = self.variant_in(self.form_of(tree, &is_surrounded, true), tree.variant);
        }
    }

    /// Shapes the planting's own trees, of which the first `chosen` were placed by name and stay alive.
    /// `tiles_are_dense` says whether trees that are planted by tile will mostly be in stands.
    pub fn shape(
        &mut self,
        planting: &mut Planting,
        is_surrounded: impl Fn(Vec2) -> bool + Sync,
        chosen: usize,
        tiles_are_dense: bool,
    ) {
        if self.changes_nothing() {
            return;
        }
        let numbered = planting.trees.par_iter().enumerate().with_min_len(1024);
        let forms: Vec<Form> =
            numbered.map(|(index, tree)| self.form_of(tree, &is_surrounded, index >= chosen)).collect();
        let individuals = planting.variants;
        if planting.tiled.is_none() && forms.len() <= individuals as usize {
            planting.forms = (0..individuals).map(|individual| (individual, Form::Open)).collect();
            planting
                .trees
                .iter()
                .zip(forms)
                .for_each(|(tree, form)| planting.forms[usize::from(tree.variant)].1 = form);
            return;
        }
        let mut counts = FORMS.map(|form| forms.iter().filter(|&&it| it == form).count() as u64);
        if let Some((count, _)) = planting.tiled {
            let usual = self.fixed.unwrap_or(if tiles_are_dense { Form::Stand } else { Form::Open });
            let dead = (count as f32 * self.dead[usize::from(usual != Form::Open)]) as u64;
            counts[usual as usize] += count.saturating_sub(dead) + 2;
            counts[..2].iter_mut().for_each(|count| *count += u64::from(self.fixed.is_none()));
            counts[Form::Dead as usize] += dead + u64::from(self.dead != [0.0; 2]);
        }
        let mut used: Vec<Form> = FORMS.into_iter().filter(|&form| counts[form as usize] > 0).collect();
        used.sort_by_key(|&form| std::cmp::Reverse(counts[form as usize]));
        // Individuals that were fitted to measured trees cannot stand in for each other.
        let fewer = if planting.proportions.is_empty() {
            individuals.div_ceil(2).min(MOST_OF_RARER_FORM)
        } else {
            individuals
        };
        self.variants = Default::default();
        for (rank, form) in used.into_iter().enumerate() {
            let count = [individuals, if form == Form::Dead { 1 } else { fewer }][rank.min(1)];
            self.variants[form as usize] = (planting.forms.len() as u16, count.min(u16::MAX.into()) as u16);
            planting.forms.extend((0..count).map(|individual| (individual, form)));
        }
        planting.variants = planting.forms.len().max(individuals as usize) as u32;
        for (tree, form) in planting.trees.iter_mut().zip(forms) {
            tree.variant = self.variant_in(form, tree.variant);
        }
    }
}

/// Of the trees that shade others.
pub fn crowding_of<'a>(
    groups: impl Iterator<Item = (&'a FormRule, &'a Vec<Instance>)> + Clone,
    known: [Vec2; 2],
) -> Crowding {
    let canopy = groups.filter(|(rule, _)| rule.is_canopy);
    Crowding::new(
        canopy.flat_map(|(rule, trees)| trees.iter().filter(|it| rule.shades(it)).map(|it| it.position.xz())),
        known,
    )
}

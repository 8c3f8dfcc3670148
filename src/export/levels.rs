//! Builds a plant's levels: the renderer's own, or the best that fit a budget of triangles.

use std::cell::OnceCell;

use super::Options;
use super::appearance::Meter;
use super::billboards::{Billboards, CROSSED_TRIANGLES, Fit};
use super::cards::{self, Allowance};
use super::model::{Level, Primitive};
use super::source::Source;
use crate::base::error::Result;
use crate::base::math::least_where;
use crate::impostor::{AtlasOptions, Sections};
use crate::mesh::{Plan, Simplification};
use crate::skeleton::{Grouping, LodLevel, SECTION_LEVELS};
use crate::smooth::smooth;

/// The chain without a budget, and the size in pixels that each level is made for.
const CHAIN: [(LodLevel, f32); 6] = [
    (LodLevel::Mesh(0), f32::MAX),
    (LodLevel::Mesh(1), 830.0),
    (LodLevel::Mesh(2), 415.0),
    (LodLevel::Sections(1), 215.0),
    (LodLevel::Sections(3), 130.0),
    (LodLevel::Sections(SECTION_LEVELS), CROSSED_PX),
];
const CROSSED_PX: f32 = 64.0;
/// With a budget, each level has this many times fewer triangles than the one before.
const CHAIN_STEP: usize = 3;
/// With fewer triangles, crossed views look better than cards.
const FEWEST_FOR_CARDS: usize = 200;
/// A level of N triangles is made for a plant of this many pixels times √N.
const PX_PER_ROOT_TRIANGLE: f32 = 8.0;
/// Texels for each of those pixels. The first level needs more, as nothing takes over when the eye comes near.
const SHARPNESS: [f32; 2] = [3.0, 1.4];
const LIMB_SHARE: f32 = 0.35;
/// Real leaves are kept if the wood can be reduced to fit them, down to a plant this many pixels tall.
const COARSEST_WOOD_PX: f32 = 250.0;

pub struct Builder<'a> {
    source: &'a Source<'a>,
    options: &'a Options,
    progress: &'a (dyn Fn(String) + Sync),
    meter: OnceCell<Meter>,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source<'a>, options: &'a Options, progress: &'a (dyn Fn(String) + Sync)) -> Self {
        Self { source, options, progress, meter: OnceCell::new() }
    }

    pub fn levels(&self) -> Result<Vec<Level>> {
        let Options { level, chain, triangles, .. } = *self.options;
        let Some(budget) = triangles else {
            let wanted = if chain.is_some() { &CHAIN[..] } else { &[(level, f32::MAX)] };
            let build = |&(level, made_for_px)| Ok(Level { primitives: self.named(level)?, made_for_px });
            return wanted.iter().map(build).collect();
        };
        let mut levels = vec![self.within(budget as usize, SHARPNESS[0])?];
        while let Some(finer) = levels.last().map(Level::triangle_count)
            && chain.is_some()
            && finer > CROSSED_TRIANGLES as usize
        {
            let is_last = levels.len() + 1 == CHAIN.len();
            levels.push(self.within(if is_last { 0 } else { finer / CHAIN_STEP }, SHARPNESS[1])?);
        }
        Ok(levels)
    }

    fn whole(&self, simplification: Simplification) -> Plan {
        Plan::whole(&self.source.specimen, simplification)
    }

    fn fitted(&self, limbs: Vec<Primitive>, billboards: Billboards, fit: Fit) -> Result<Vec<Primitive>> {
        let meter = match self.meter.get() {
            Some(meter) => meter,
            None => {
                let full = self.source.mesh(&self.whole(Simplification::FULL))?;
                self.meter.get_or_init(|| Meter::new(&full, self.source.specimen.bounds))
            }
        };
        Ok(billboards.join(limbs, meter, fit))
    }

    fn named(&self, level: LodLevel) -> Result<Vec<Primitive>> {
        let (source, specimen) = (self.source, &self.source.specimen);
        match (level, self.options.smoothing) {
            (LodLevel::Mesh(0), Some(smoothing)) => {
                let report =
                    |share: f32| ((self.progress)(format!("smoothing: {:.0}%", 100.0 * share)), true).1;
                Ok(source.primitives(&smooth(source.gpu, specimen, smoothing, &report)?.unwrap_or_default()))
            }
            (LodLevel::Mesh(times), _) => {
                source.mesh(&self.whole(Simplification::reduced(times, specimen.size_m())))
            }
            (LodLevel::Sections(number), _) => {
                let sections = Sections::new(specimen, number, AtlasOptions::default().texels_at(number));
                let billboards = match number {
                    SECTION_LEVELS => Billboards::crossed(source, &sections.grouping)?,
                    _ => Billboards::of_plan(source, sections.sheet, &sections.source)?,
                };
                self.fitted(source.mesh(&sections.limbs)?, billboards, Fit::Coverage)
            }
            (LodLevel::Impostor, _) => {
                let billboards = Billboards::crossed(source, &Grouping::whole(&specimen.plant.skeleton))?;
                self.fitted(Vec::new(), billboards, Fit::Coverage)
            }
        }
    }

    fn within(&self, budget: usize, sharpness: f32) -> Result<Level> {
        let made_for_px = (PX_PER_ROOT_TRIANGLE * (budget as f32).sqrt()).max(CROSSED_PX);
        (self.progress)(format!("fitting {} triangles", budget.max(CROSSED_TRIANGLES as usize)));
        let primitives = match self.with_real_leaves(budget) {
            Some(plan) => self.source.mesh(&plan)?,
            None if budget < FEWEST_FOR_CARDS => self.named(LodLevel::Impostor)?,
            None => self.with_cards(budget, sharpness * made_for_px)?,
        };
        Ok(Level { primitives, made_for_px })
    }

    /// The finest mesh that has every leaf and twig and still fits.
    fn with_real_leaves(&self, budget: usize) -> Option<Plan> {
        let coarsest_m = self.source.specimen.size_m() / COARSEST_WOOD_PX;
        let plan = |share: f32| self.whole(Simplification { pixel_m: share * coarsest_m, leaf_px: 0.0 });
        let fits = |share: f32| plan(share).closed_triangles() <= budget as u64;
        fits(1.0).then(|| plan(if fits(0.0) { 0.0 } else { least_where([0.0, 1.0], fits) }))
    }

    fn with_cards(&self, budget: usize, plant_texels: f32) -> Result<Vec<Primitive>> {
        let (specimen, skeleton) = (&self.source.specimen, &self.source.specimen.plant.skeleton);
        // A coarser mesh has fewer sides and rings, and leaves more of the wood to the cards.
        let limbs_at = |stops: f32| {
            let simplification = Simplification { pixel_m: specimen.size_m() * stops.exp2(), leaf_px: 8.0 };
            let radius_m = simplification.thinnest_twig_m();
            let limbs = Grouping::whole(skeleton).take_limbs(skeleton, radius_m);
            (Plan::new(specimen, &limbs, simplification), radius_m)
        };
        let is_light = |stops| limbs_at(stops).0.closed_triangles() as f32 <= LIMB_SHARE * budget as f32;
        let (limbs, radius_m) = limbs_at(least_where([-12.0, 3.0], is_light));
        let allowance = Allowance {
            cards: budget.saturating_sub(limbs.closed_triangles() as usize) / 2,
            plant_texels,
            texture_side: self.options.texture_side.min(((1.5 * plant_texels) as u32).next_power_of_two()),
        };
        self.fitted(self.source.mesh(&limbs)?, cards::bake(self.source, radius_m, allowance)?, Fit::Scale)
    }
}

//! Every baked level of one plant in one atlas, with the time that each stage took.

use glam::UVec2;

use super::atlas::ALIGNMENT;
use super::{Atlas, Bake, Baker, Hull, NormalDetail, Octahedral, Sections, Sheet};
use crate::base::error::{Error, Result};
use crate::gpu::{Gpu, PassTime, Recorder, Timing};
use crate::mesh::{Materials, Mesher, Plan, Specimen};
use crate::skeleton::SECTION_LEVELS;

/// Each section level's resolution, as a share of the first's.
const LEVEL_SHARES: [f32; SECTION_LEVELS as usize] = [1.0, 0.75, 0.55, 0.45, 0.4];

#[derive(Debug, Clone, Copy)]
pub struct AtlasOptions {
    /// How many texels across the plant is at the first section level.
    pub section_texels: u32,
    /// Along each side of the impostor's square of views.
    pub views: u32,
    /// The longer side of each view, in texels. By default, the largest that fits
    /// `Octahedral::DEFAULT_BYTES`.
    pub tile_side: Option<u32>,
}

impl Default for AtlasOptions {
    fn default() -> Self {
        Self { section_texels: 300, views: Octahedral::DEFAULT_VIEWS, tile_side: None }
    }
}

pub struct BakedLevel {
    /// The number of sections, empty ones included. `None` for the impostor.
    pub sections: Option<usize>,
    pub sheet: Sheet,
    pub origin: UVec2,
    #[cfg(feature = "cli")]
    pub triangles: u64,
    /// Planning on the CPU, and then each pass on the GPU.
    #[cfg(feature = "cli")]
    pub plan_ms: f64,
    pub passes: Vec<PassTime>,
}

/// The five section levels, finest first, and then the impostor.
pub struct BakedSet {
    pub atlas: Atlas,
    pub levels: Vec<BakedLevel>,
}

/// Holds the pipelines, so that compiling them does not count toward a bake's time.
pub struct AtlasBuilder {
    gpu: Gpu,
    mesher: Mesher,
    baker: Baker,
}

impl AtlasBuilder {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), mesher: Mesher::new(gpu), baker: Baker::new(gpu) }
    }

    pub fn bake(
        &self,
        specimen: &Specimen,
        materials: &Materials,
        options: AtlasOptions,
    ) -> Result<BakedSet> {
        let planned: Vec<_> = (1..=SECTION_LEVELS + 1).map(|level| plan(specimen, options, level)).collect();
        let sizes = || planned.iter().map(|(level, _)| level.sheet.size);
        let area: u64 = sizes().map(|size| size.as_u64vec2().element_product()).sum();
        let mut widths: Vec<u32> = sizes().map(|size| size.x).collect();
        widths.sort_unstable();
        // Wide enough for the two widest sheets side by side, unless that is far from square.
        let width = (widths[5] + widths[4])
            .min(3 * area.isqrt() as u32 / 2)
            .max(widths[5])
            .next_multiple_of(ALIGNMENT);
        let mut atlas =
            Atlas::new(&self.gpu, width.min(self.gpu.largest_texture_side()), u64::MAX, NormalDetail::Full);

        let mut order: Vec<usize> = (0..planned.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(planned[index].0.sheet.size.y));
        let (mut levels, plans): (Vec<_>, Vec<_>) = planned.into_iter().unzip();
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        for index in order {
            let region = atlas.allocate(&mut recorder, levels[index].sheet.size).ok_or_else(|| {
                let side = self.gpu.largest_texture_side();
                Error::Limit(format!("the atlas would be over this GPU's limit of {side} texels a side; bake at a smaller size or with fewer views"))
            })?;
            levels[index].origin = region.origin;
        }
        recorder.submit();

        for (level, plan) in levels.iter_mut().zip(&plans) {
            let mut recorder = Recorder::new(&self.gpu, Timing::best(&self.gpu));
            let mut bake = Bake::new(
                level.sheet.clone(),
                self.mesher.build(&mut recorder, specimen, plan)?,
                level.origin,
            );
            self.baker.finish(&mut recorder, &mut bake, materials, &atlas);
            level.passes = recorder.submit().wait(&self.gpu)?;
            if level.passes.is_empty() && !level.sheet.tiles.is_empty() {
                log::warn!("the GPU's timestamps for one level made no sense, so its stages show no time");
            }
        }
        Ok(BakedSet { atlas, levels })
    }
}

impl AtlasOptions {
    /// How many texels across the plant is at this section level, counted from 1.
    pub fn texels_at(&self, level: u32) -> f32 {
        LEVEL_SHARES[level as usize - 1] * self.section_texels as f32
    }
}

fn plan(specimen: &Specimen, options: AtlasOptions, level: u32) -> (BakedLevel, Plan) {
    #[cfg(feature = "cli")]
    let started = web_time::Instant::now();
    let (sections, sheet, source) = if level <= SECTION_LEVELS {
        let Sections { grouping, sheet, source, .. } =
            Sections::new(specimen, level, options.texels_at(level));
        (Some(grouping.frames.len()), sheet, source)
    } else {
        let hull = Hull::new(specimen);
        let usual = || Octahedral::tile_within(&hull, options.views, Octahedral::DEFAULT_BYTES);
        let tile = options.tile_side.map_or_else(usual, |side| Octahedral::tile_with_side(&hull, side));
        let Octahedral { sheet, source } = Octahedral::new(specimen, &hull, options.views, tile);
        (None, sheet, source)
    };
    (
        BakedLevel {
            sections,
            sheet,
            origin: UVec2::ZERO,
            #[cfg(feature = "cli")]
            triangles: source.index_count / 3,
            #[cfg(feature = "cli")]
            plan_ms: started.elapsed().as_secs_f64() * 1e3,
            passes: Vec::new(),
        },
        source,
    )
}

#[cfg(feature = "cli")]
impl BakedLevel {
    /// A section with nothing to bake gets no tiles and no quads.
    pub fn quads_drawn(&self) -> usize {
        if self.sections.is_some() { 2 * self.sheet.tiles.len() / 3 } else { 1 }
    }

    /// As `--lod` spells it, given its place in the set.
    pub fn name(&self, index: usize) -> String {
        self.sections.map_or("impostor".into(), |_| format!("sections:{}", index + 1))
    }
}

impl BakedSet {
    /// The size of the part of the atlas that is in use, from its origin.
    pub fn used_size(&self) -> UVec2 {
        self.levels.iter().map(|level| level.origin + level.sheet.size).fold(UVec2::ONE, UVec2::max)
    }
}

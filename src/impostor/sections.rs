//! Vagtborg's section billboards: a tight box round each section, seen along each of its axes.
//!
//! The paper bakes the two views across the branch. The third, along it, is what keeps a crown
//! closed from above; a section still draws two quads, of the views that face the eye most.

use glam::{Quat, UVec2, UVec3, Vec3};

use super::boxes::{padded_size, tight_boxes};
use super::card::SectionCard;
use super::coverage::{self, Precision};
use super::sheet::{Sheet, Tile};
use super::source_simplification;
use crate::mesh::{Plan, Specimen};
use crate::skeleton::{Bounds, Grouping, SECTION_LEVELS};

const TILE_STEP: u32 = 1 << (Sections::MIPS - 1);
/// A side has ten bits in a [`SectionCard`].
const MAX_TILE: u32 = 1024 - TILE_STEP;
/// For a plant that marks no sections with `< >`: a section's span at levels 1 to 4, as a share of the
/// plant's size.
const BRANCHING_SPANS: [f32; 4] = [0.22, 0.26, 0.31, 0.37];
/// Limbs with at least this radius stay mesh.
const LIMB_RADIUS_TEXELS: f32 = 0.7;
const MAX_LIMB_SEGMENTS: usize = 300;

pub struct Sections {
    /// Three tiles for each section that has content.
    pub sheet: Sheet,
    /// What each section holds, empty ones included. The limbs are in none.
    #[cfg(feature = "export")]
    pub grouping: Grouping,
    pub source: Plan,
    pub limbs: Plan,
}

impl Sections {
    pub const MIPS: u32 = 4;

    /// `level` runs from 1, the finest; `plant_texels` is how large the whole plant is baked.
    pub fn new(specimen: &Specimen, level: u32, plant_texels: f32) -> Self {
        let skeleton = &specimen.plant.skeleton;
        let mut grouping = match level {
            SECTION_LEVELS => Grouping::whole(skeleton),
            _ if skeleton.sections.is_empty() => {
                Grouping::by_branching(skeleton, BRANCHING_SPANS[level as usize - 1] * specimen.size_m())
            }
            _ => Grouping::by_sections(skeleton, skeleton.depth_kept(level)),
        };
        let texel_m = specimen.size_m() / plant_texels;
        let limbs = grouping.take_limbs(skeleton, limb_radius(specimen, texel_m, MAX_LIMB_SEGMENTS));
        let simplification = source_simplification(specimen, texel_m);
        let source = Plan::new(specimen, &grouping, simplification);
        let boxes = tight_boxes(specimen, &grouping, simplification);
        let drawn =
            (0..boxes.len()).filter(|&part| source.parts[part].wood.start < source.parts[part].foliage.end);
        let tables = coverage::measure(specimen, &grouping, &boxes, Precision::FINE);
        let tiles = drawn.clone().flat_map(|part| tiles_of(part, boxes[part], texel_m)).collect();
        let mut sheet = Sheet::pack(tiles, Self::MIPS);
        let views = sheet.tiles.as_chunks().0.iter().zip(drawn);
        sheet.cards = views
            .map(|(views, part)| SectionCard::new(boxes[part], &tables[part], views, &tables[part]))
            .collect();
        Self {
            sheet,
            #[cfg(feature = "export")]
            grouping,
            source,
            limbs: Plan::new(specimen, &limbs, simplification),
        }
    }
}

/// The radius of the thinnest wood that stays mesh.
pub(super) fn limb_radius(specimen: &Specimen, texel_m: f32, most_segments: usize) -> f32 {
    let skeleton = &specimen.plant.skeleton;
    let radii = skeleton.segments.iter().map(|segment| segment.radius_at(0.5));
    let radii = radii.chain(skeleton.model.pieces.iter().map(|piece| piece.radius_m));
    let mut thick: Vec<f32> = radii.filter(|&radius| radius >= LIMB_RADIUS_TEXELS * texel_m).collect();
    if thick.len() <= most_segments {
        return LIMB_RADIUS_TEXELS * texel_m;
    }
    thick.select_nth_unstable_by(most_segments, |a, b| b.total_cmp(a)).1.next_up()
}

/// The view along each axis has the next axis to its right and the one after that upward.
pub(super) fn tiles_of(part: usize, (frame, bounds): (Quat, Bounds), texel_m: f32) -> [Tile; 3] {
    let size = padded_size(bounds);
    let steps = (size / texel_m / TILE_STEP as f32 + 0.7).as_uvec3();
    let texels = (steps * TILE_STEP).clamp(UVec3::splat(TILE_STEP), UVec3::splat(MAX_TILE));
    [[1, 2, 0], [2, 0, 1], [0, 1, 2]].map(|order: [usize; 3]| Tile {
        part,
        centre: frame * bounds.centre(),
        axes: order.map(|axis| frame * Vec3::AXES[axis] * size[axis] / 2.0),
        size: UVec2::new(texels[order[0]], texels[order[1]]),
        origin: UVec2::ZERO,
    })
}

//! Vagtborg's section billboards: a tight box round each section, seen along each of its axes.
//!
//! The paper bakes the two views across the branch. The third, along it, is what keeps a crown
//! closed from above; a section still draws two quads, of the views that face the eye most.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Quat, UVec2, UVec3, Vec3};

use super::coverage::{self, DirectionalCoverage};
use super::sheet::{Sheet, Tile};
use super::source_simplification;
use crate::mesh::{Plan, Simplification, Specimen};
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

/// One section as the renderer reads it; see `shaders/render/trees/sections.wgsl`.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SectionCard {
    pub centre: Vec3,
    pub texels: u32,
    pub x_axis: Vec3,
    pub x_tile: u32,
    pub y_axis: Vec3,
    pub y_tile: u32,
    pub z_axis: Vec3,
    pub z_tile: u32,
    pub coverage: DirectionalCoverage,
}

pub struct Sections {
    /// Empty sections included.
    pub count: usize,
    /// Three tiles for each section that has content.
    pub sheet: Sheet,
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
        let limbs = grouping.take_limbs(skeleton, limb_radius(specimen, texel_m));
        let simplification = source_simplification(specimen, texel_m);
        let source = Plan::new(specimen, &grouping, simplification);
        let boxes = tight_boxes(specimen, &grouping, simplification);
        let drawn =
            (0..boxes.len()).filter(|&part| source.parts[part].wood.start < source.parts[part].foliage.end);
        let tables = coverage::measure(specimen, &grouping, &boxes);
        let tiles = drawn.clone().flat_map(|part| tiles_of(part, boxes[part], texel_m)).collect();
        let sheet =
            Sheet { coverage: drawn.map(|part| tables[part]).collect(), ..Sheet::pack(tiles, Self::MIPS) };
        Self {
            count: grouping.frames.len(),
            sheet,
            source,
            limbs: Plan::new(specimen, &limbs, simplification),
        }
    }

    pub fn cards(sheet: &Sheet, sheet_origin: UVec2) -> Vec<SectionCard> {
        let card = |(tiles, &coverage): (&[Tile], _)| {
            let [x_tile, y_tile, z_tile] =
                [0, 1, 2].map(|axis| sheet_origin + tiles[axis].origin).map(|at| at.x | at.y << 16);
            let ([x_axis, y_axis, z_axis], UVec2 { x, y }) = (tiles[2].axes, tiles[2].size);
            SectionCard {
                centre: tiles[2].centre,
                texels: x | y << 10 | tiles[0].size.y << 20,
                x_axis,
                x_tile,
                y_axis,
                y_tile,
                z_axis,
                z_tile,
                coverage,
            }
        };
        sheet.tiles.chunks_exact(3).zip(&sheet.coverage).map(card).collect()
    }
}

fn limb_radius(specimen: &Specimen, texel_m: f32) -> f32 {
    let radii = specimen.plant.skeleton.segments.iter().map(|segment| segment.radius_at(0.5));
    let mut thick: Vec<f32> = radii.filter(|&radius| radius >= LIMB_RADIUS_TEXELS * texel_m).collect();
    if thick.len() <= MAX_LIMB_SEGMENTS {
        return LIMB_RADIUS_TEXELS * texel_m;
    }
    thick.select_nth_unstable_by(MAX_LIMB_SEGMENTS, |a, b| b.total_cmp(a)).1.next_up()
}

/// Finds a box for each section. Tries the section's own frame and an upright one, each rotated about
/// its Y axis to line up with the content's widest direction, and keeps the box with less surface area.
fn tight_boxes(
    specimen: &Specimen,
    grouping: &Grouping,
    simplification: Simplification,
) -> Vec<(Quat, Bounds)> {
    let mut moments = vec![(0.0, Vec3::ZERO, Mat3::ZERO); grouping.frames.len()];
    let outer = |v: Vec3| Mat3::from_cols(v * v.x, v * v.y, v * v.z);
    specimen.visit_extremes(grouping, simplification, |group, point, _| {
        let (count, sum, squares) = &mut moments[group];
        (*count, *sum, *squares) = (*count + 1.0, *sum + point, *squares + outer(point));
    });
    let mut candidates: Vec<[(Quat, Bounds); 2]> = Vec::new();
    for (&frame, &(count, sum, squares)) in grouping.frames.iter().zip(&moments) {
        let covariance = squares - outer(sum) / f32::max(count, 1.0);
        candidates.push([frame, Quat::IDENTITY].map(|frame| {
            let (x, z) = (frame * Vec3::X, frame * Vec3::Z);
            let roll =
                0.5 * (2.0 * x.dot(covariance * z)).atan2(x.dot(covariance * x) - z.dot(covariance * z));
            (frame.normalize() * Quat::from_rotation_y(-roll), Bounds::default())
        }));
    }
    specimen.visit_extremes(grouping, simplification, |group, point, radius| {
        for (frame, bounds) in &mut candidates[group] {
            *bounds = bounds.with_ball(frame.inverse() * point, radius);
        }
    });
    let faces = |bounds: Bounds| bounds.size().dot(glam::Vec3Swizzles::yzx(bounds.size()));
    candidates
        .into_iter()
        .map(|[own, upright]| facing_outward(if faces(own.1) < faces(upright.1) { own } else { upright }))
        .collect()
}

/// A view is shown from behind too, so each is baked from the side that is seen more often: from above
/// and from outside the crown. The frame must stay a rotation, so the least important view may have to
/// face the other way.
fn facing_outward((frame, bounds): (Quat, Bounds)) -> (Quat, Bounds) {
    let seen_from =
        frame.inverse() * ((frame * bounds.centre()).with_y(0.0).normalize_or_zero() + 1.5 * Vec3::Y);
    let mut signs = seen_from.signum();
    signs[(seen_from.abs() / padded_size(bounds)).min_position()] *= signs.element_product();
    let flipped = [bounds.min, bounds.max].into_iter().map(|corner| corner * signs).collect();
    (frame * Quat::from_mat3(&Mat3::from_diagonal(signs)), if bounds.is_empty() { bounds } else { flipped })
}

/// The box's size, with flat boxes thickened a little so that each view has an area.
pub(super) fn padded_size(bounds: Bounds) -> Vec3 {
    bounds.size().max(Vec3::splat(0.03 * bounds.size().max_element() + 1e-7))
}

/// The view along each axis has the next axis to its right and the one after that upward.
fn tiles_of(part: usize, (frame, bounds): (Quat, Bounds), texel_m: f32) -> [Tile; 3] {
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

//! A grown plant with what all of its detail levels have in common.

use std::collections::HashMap;

use glam::Vec3;

use super::crown_ao::CrownAo;
use super::simplification::Simplification;
use crate::skeleton::{Bounds, Grouping, MaterialKey, Piece};
use crate::species::Plant;

/// Thinning keeps at least this many of each kind. Fewer would not match the area and colour of them all.
const MIN_KEPT: f32 = 500.0;

pub struct Specimen {
    pub plant: Plant,
    /// The box round everything that the full mesh draws.
    pub bounds: Bounds,
    /// Where its species' textures start in [`super::Materials`].
    pub first_layer: u32,
    pub(super) crown_ao: CrownAo,
    /// For each material, the limit on thinning: at least one in this many of its leaves or tubes is kept.
    pub(super) most_thinning: Vec<f32>,
}

impl Specimen {
    pub fn new(plant: Plant, first_layer: u32) -> Self {
        let mut bounds = Bounds::default();
        visit_extremes(
            &plant,
            &Grouping::whole(&plant.skeleton),
            Simplification::FULL,
            |_, centre, radius| bounds = bounds.with_ball(centre, radius),
        );
        if bounds.is_empty() {
            bounds = bounds.with(Vec3::ZERO);
        }
        Self {
            crown_ao: CrownAo::new(&plant, bounds),
            most_thinning: most_thinning(&plant),
            plant,
            bounds,
            first_layer,
        }
    }

    /// Its largest dimension. A tree's size on screen is this length, in pixels.
    pub fn size_m(&self) -> f32 {
        self.bounds.size().max_element().max(1e-4)
    }

    /// How much of its light the crown leaves at this point.
    pub fn shade_at(&self, point: Vec3) -> f32 {
        self.crown_ao.nearest_to(point)
    }

    /// How much a model's piece is enlarged, to make up for others like it that are left out.
    pub(super) fn growth_of(&self, piece: &Piece, simplification: Simplification) -> f32 {
        growth_of(piece, simplification, &self.most_thinning)
    }

    /// Calls `visit` with the group, centre and radius of balls whose hull holds the mesh.
    pub fn visit_extremes(
        &self,
        grouping: &Grouping,
        simplification: Simplification,
        visit: impl FnMut(usize, Vec3, f32),
    ) {
        visit_extremes(&self.plant, grouping, simplification, visit);
    }
}

fn growth_of(piece: &Piece, simplification: Simplification, most_thinning: &[f32]) -> f32 {
    let is_leaf = piece.is_loose && !piece.is_wood;
    if is_leaf {
        simplification.leaf_growth(piece.span_m(), most_thinning[usize::from(piece.look)])
    } else {
        1.0
    }
}

fn most_thinning(Plant { skeleton, .. }: &Plant) -> Vec<f32> {
    let tubes =
        skeleton.segments.iter().filter(|segment| !segment.continues_parent()).map(|segment| segment.look);
    let foliage = skeleton
        .leaves
        .iter()
        .map(|leaf| leaf.look)
        .chain(skeleton.polygons.iter().map(|polygon| polygon.look))
        .chain(skeleton.model.pieces.iter().filter(|piece| !piece.is_wood).map(|piece| piece.look));
    let mut counts = vec![0.0; skeleton.looks.len()];
    tubes.chain(foliage).for_each(|look| counts[usize::from(look)] += 1.0);
    // Materials that differ only in colour are counted together.
    let kind = |look: &MaterialKey| (look.kind, look.material);
    let mut totals = HashMap::new();
    skeleton
        .looks
        .iter()
        .zip(counts)
        .for_each(|(look, count)| *totals.entry(kind(look)).or_insert(0.0) += count);
    skeleton.looks.iter().map(|look| f32::max(totals[&kind(look)] / MIN_KEPT, 1.0)).collect()
}

fn visit_extremes(
    plant: &Plant,
    grouping: &Grouping,
    simplification: Simplification,
    mut visit: impl FnMut(usize, Vec3, f32),
) {
    let (skeleton, most_thinning) = (&plant.skeleton, most_thinning(plant));
    let mut visit = |group: u32, centre, radius| {
        if group != Grouping::LEFT_OUT {
            visit(group as usize, centre, radius);
        }
    };
    for (segment, &group) in skeleton.segments.iter().zip(&grouping.segments) {
        let [start_radius, end_radius] =
            segment.radii().map(|radius| 1.25 * radius.max(simplification.thinnest_twig_m()));
        visit(group, segment.start, start_radius);
        visit(group, segment.end(), end_radius);
        if let Some(depth) = skeleton.root_depth(segment) {
            let foot = start_radius * (1.0 + skeleton.trunk.flare) * (1.0 + skeleton.trunk.lobe_depth);
            for side in [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z, Vec3::ZERO] {
                visit(group, segment.start + side * foot - Vec3::Y * depth, 0.0);
            }
        }
    }
    for (leaf, &group) in skeleton.leaves.iter().zip(&grouping.leaves) {
        let (surface, rotation) = (plant.surface(leaf.look), leaf.rotation());
        let centre = leaf.position + rotation * surface.centre * leaf.size();
        let size = leaf.size()
            * simplification
                .leaf_growth(2.0 * surface.radius * leaf.size(), most_thinning[usize::from(leaf.look)]);
        if surface.vertices.len() > 12 {
            visit(group, centre, surface.radius * size);
        } else {
            surface.vertices.iter().for_each(|vertex| {
                visit(group, centre + rotation * (vertex.position - surface.centre) * size, 0.0)
            });
        }
    }
    for (polygon, &group) in skeleton.polygons.iter().zip(&grouping.polygons) {
        let outline = skeleton.outline(polygon);
        let span_m = super::outline::span_m(outline);
        let margin = 0.5
            * span_m
            * (simplification.leaf_growth(span_m, most_thinning[usize::from(polygon.look)]) - 1.0);
        outline.iter().for_each(|&point| visit(group, point, margin));
    }
    for (piece, &group) in skeleton.model.pieces.iter().zip(&grouping.pieces) {
        let (centre, growth) = (piece.bounds.centre(), growth_of(piece, simplification, &most_thinning));
        skeleton
            .model
            .points_of(piece)
            .for_each(|point| visit(group, centre + (point - centre) * growth, 0.0));
    }
}

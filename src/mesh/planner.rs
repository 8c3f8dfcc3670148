//! Chooses what a detail level keeps, and fills in its [`Plan`].

use super::outline::{span_m, triangulate};
use super::plan::{LeafJob, Part, Plan, PolygonJob};
use super::simplification::{Simplification, Thinner};
use super::specimen::Specimen;
use super::tubes::TubePlanner;
use crate::skeleton::Grouping;

impl Plan {
    pub fn new(specimen: &Specimen, grouping: &Grouping, simplification: Simplification) -> Self {
        let mut plan = Self::default();
        let mut tubes = TubePlanner::new(specimen, grouping, simplification);
        let mut thinners: Vec<_> = (0..specimen.plant.paints.len() as u64).map(Thinner::new).collect();
        let [segments, leaves, polygons, pieces] =
            [&grouping.segments, &grouping.leaves, &grouping.polygons, &grouping.pieces]
                .map(|list| grouping.members(list));
        for group in 0..grouping.frames.len() {
            let start = plan.index_count as u32;
            segments[group].iter().for_each(|&segment| tubes.add_from(segment, &mut plan));
            plan.add_pieces(specimen, (&pieces[group], true), simplification, &mut thinners);
            let middle = plan.index_count as u32;
            plan.add_pieces(specimen, (&pieces[group], false), simplification, &mut thinners);
            leaves[group]
                .iter()
                .for_each(|&leaf| plan.add_leaf(specimen, leaf, simplification, &mut thinners));
            polygons[group]
                .iter()
                .for_each(|&polygon| plan.add_polygon(specimen, polygon, simplification, &mut thinners));
            plan.parts.push(Part { wood: start..middle, foliage: middle..plan.index_count as u32 });
        }
        plan
    }

    pub fn whole(specimen: &Specimen, simplification: Simplification) -> Self {
        Self::new(specimen, &Grouping::whole(&specimen.plant.skeleton), simplification)
    }

    fn add_leaf(
        &mut self,
        specimen: &Specimen,
        index: u32,
        simplification: Simplification,
        thinners: &mut [Thinner],
    ) {
        let leaf = &specimen.plant.skeleton.leaves[index as usize];
        let surface = specimen.plant.surface(leaf.look);
        let growth = simplification
            .leaf_growth(2.0 * surface.radius * leaf.size(), specimen.most_thinning[usize::from(leaf.look)]);
        if thinners[usize::from(leaf.look)].keeps(growth.powi(-2)) {
            let (first_vertex, first_index) = self.reserve(surface.vertices.len(), surface.indices.len());
            self.leaves.push(LeafJob { leaf: index, growth, first_vertex, first_index });
        }
    }

    fn add_polygon(
        &mut self,
        specimen: &Specimen,
        index: u32,
        simplification: Simplification,
        thinners: &mut [Thinner],
    ) {
        let polygon = &specimen.plant.skeleton.polygons[index as usize];
        let outline = specimen.plant.skeleton.outline(polygon);
        let growth =
            simplification.leaf_growth(span_m(outline), specimen.most_thinning[usize::from(polygon.look)]);
        if !thinners[usize::from(polygon.look)].keeps(growth.powi(-2)) {
            return;
        }
        let corners = triangulate(outline);
        if corners.is_empty() {
            return;
        }
        let (first_vertex, first_index) = self.reserve(outline.len(), corners.len());
        self.polygons.push(PolygonJob {
            first_point: polygon.points.start,
            point_count: outline.len() as u32,
            look: polygon.look.into(),
            growth,
            first_vertex,
            first_index,
            first_corner: self.polygon_corners.len() as u32,
            corner_count: corners.len() as u32,
        });
        self.polygon_corners.extend(corners);
    }
}

//! Chooses what a detail level keeps, and where in the buffers each part goes.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Specimen;
use super::tubes::{Station, Tube, TubePlanner};
use crate::base::random::Key;
use crate::skeleton::{Bounds, Grouping};

/// Thinning keeps at least a quarter of the leaves.
const MAX_GROWTH: f32 = 2.0;

const FIRST_REDUCED_PX: f32 = 830.0;
/// Leaves on reduced meshes grow toward this size.
const REDUCED_LEAF_PX: f32 = 15.0;

/// How much a mesh may leave out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Simplification {
    /// The size of a pixel on the plant where this level is used. Zero keeps everything.
    pub pixel_m: f32,
    /// Leaves smaller than this many pixels are thinned, and the rest grow toward it.
    pub leaf_px: f32,
}

impl Simplification {
    pub const FULL: Self = Self { pixel_m: 0.0, leaf_px: 0.0 };

    /// The ladder's meshes: 0 is the full one, and each further one is for half the size on screen.
    pub fn reduced(times: u32, specimen: &Specimen) -> Self {
        if times == 0 {
            return Self::FULL;
        }
        Self {
            pixel_m: specimen.size_m() / FIRST_REDUCED_PX * (1 << (times - 1)) as f32,
            leaf_px: REDUCED_LEAF_PX,
        }
    }

    pub(super) fn leaf_growth(self, span_m: f32, most_thinning: f32) -> f32 {
        (self.leaf_px * self.pixel_m / span_m.max(1e-9)).clamp(1.0, MAX_GROWTH.min(most_thinning.sqrt()))
    }

    /// Twigs with a smaller radius are thinned, and the rest thicken toward it.
    pub(super) fn thinnest_twig_m(self) -> f32 {
        0.035 * self.leaf_px * self.pixel_m
    }
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LeafJob {
    pub leaf: u32,
    pub growth: f32,
    pub first_vertex: u32,
    pub first_index: u32,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PolygonJob {
    pub first_point: u32,
    pub point_count: u32,
    pub look: u32,
    pub growth: f32,
    pub first_vertex: u32,
    pub first_index: u32,
    pub first_corner: u32,
    pub corner_count: u32,
}

/// One group's indices: its wood, and straight after that its foliage.
#[derive(Debug, Clone, PartialEq)]
pub struct Part {
    pub wood: Range<u32>,
    pub foliage: Range<u32>,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub parts: Vec<Part>,
    /// Wide, so that a plant too large to mesh is refused instead of wrapping round.
    pub vertex_count: u64,
    pub index_count: u64,
    pub(super) tubes: Vec<Tube>,
    pub(super) stations: Vec<Station>,
    pub(super) leaves: Vec<LeafJob>,
    pub(super) polygons: Vec<PolygonJob>,
    pub(super) polygon_corners: Vec<u32>,
}

/// Keeps a share of a stream of items. Each kept item is drawn at random from its own stretch of
/// the stream, so the total is exact and no pattern in the stream shows through.
pub(super) struct Thinner {
    position: f64,
    key: Key,
}

impl Thinner {
    pub fn new(salt: u64) -> Self {
        Self { position: 0.0, key: Key::new(salt) }
    }

    pub fn keeps(&mut self, share: f32) -> bool {
        if share >= 1.0 {
            return true;
        }
        let stretch = self.position..self.position + f64::from(share);
        self.position = stretch.end;
        let mark = |whole: f64| whole + f64::from(self.key.child(whole as u64).unit());
        stretch.contains(&mark(stretch.start.floor())) || stretch.contains(&mark(stretch.end.floor()))
    }
}

impl Plan {
    pub fn new(specimen: &Specimen, grouping: &Grouping, simplification: Simplification) -> Self {
        let mut plan = Self::default();
        let mut tubes = TubePlanner::new(specimen, grouping, simplification);
        let mut thinners: Vec<_> = (0..specimen.plant.paints.len() as u64).map(Thinner::new).collect();
        let [segments, leaves, polygons] =
            [&grouping.segments, &grouping.leaves, &grouping.polygons].map(|list| grouping.members(list));
        for group in 0..grouping.frames.len() {
            let start = plan.index_count as u32;
            segments[group].iter().for_each(|&segment| tubes.add_from(segment, &mut plan));
            let middle = plan.index_count as u32;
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

    /// Returns the first of the vertices and of the indices.
    pub(super) fn reserve(&mut self, vertices: usize, indices: usize) -> (u32, u32) {
        let firsts = (self.vertex_count as u32, self.index_count as u32);
        self.vertex_count += vertices as u64;
        self.index_count += indices as u64;
        firsts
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

pub(super) fn span_m(outline: &[Vec3]) -> f32 {
    outline.iter().copied().collect::<Bounds>().size().length()
}

/// Newell's normal, as long as the area.
pub fn area_vector(outline: &[Vec3]) -> Vec3 {
    outline.windows(2).map(|edge| (edge[0] - outline[0]).cross(edge[1] - outline[0])).sum::<Vec3>() / 2.0
}

/// Clips ears in the outline's own plane. Triangles wind the way the outline does.
fn triangulate(outline: &[Vec3]) -> Vec<u32> {
    let Some(normal) = area_vector(outline).try_normalize() else { return Vec::new() };
    let (x, y) = normal.any_orthonormal_pair();
    let flat: Vec<f32> = outline
        .iter()
        .map(|&point| point - outline[0])
        .flat_map(|point| [point.dot(x), point.dot(y)])
        .collect();
    let mut corners = earcutr::earcut(&flat, &[], 2).unwrap_or_default();
    for triangle in corners.chunks_exact_mut(3) {
        if area_vector(&[0, 1, 2].map(|corner| outline[triangle[corner]])).dot(normal) < 0.0 {
            triangle.swap(1, 2);
        }
    }
    corners.into_iter().map(|corner| corner as u32).collect()
}

//! Divides a mesh into *meshlets*: small patches that are culled one by one.
//!
//! A meshlet is a fixed number of quads, so one index buffer and one instanced draw serve them all.
//! Bark and leaves are nearly all quads already. A triangle with no partner takes a quad to itself.

use std::collections::HashMap;

use glam::Vec3;

#[cfg(feature = "app")]
use super::CpuMesh;
use super::hugging::{BACK_OF_CARD, Hug, Silhouette, WHOLE_CARD};
use super::materials::layer_index;
use super::plan::STATION_TIP;
use super::{Plan, Specimen};
use crate::base::neighbours::group_neighbours;
use crate::species::OrganMesh;

pub const MESHLET_QUADS: usize = 32;
/// A quad is the number of its first triangle, and from this bit up how many it has: 2, 1, or 0 for padding.
pub const QUAD_COUNT_SHIFT: u32 = 30;

/// A surface with more quads is a model and not a card.
const MAX_HUGGED_QUADS: usize = 16;

#[derive(Debug, Clone, Default)]
pub struct Meshlets {
    /// Each with the index of its hug.
    pub quads: Vec<[u32; 2]>,
    /// The first leaves a quad as it is.
    pub hugs: Vec<Hug>,
    /// This many meshlets are wood, and the rest foliage.
    pub wood_count: usize,
}

/// Quads, each with a point near it.
#[derive(Default)]
struct Quads(Vec<([u32; 2], Vec3)>);

impl Quads {
    fn push(&mut self, first_index: u32, triangles: u32, hug: u32, place: Vec3) {
        self.0.push(([(first_index / 3) | triangles << QUAD_COUNT_SHIFT, hug], place));
    }

    /// Pairs up the triangles that run `a b c` and then `a c d`. `hugs` is for the first quads.
    fn extend(
        &mut self,
        first_index: u32,
        indices: &[u32],
        hugs: impl Iterator<Item = u32>,
        place: impl Fn(u32) -> Vec3,
    ) {
        let (mut at, mut hugs) = (0, hugs);
        while at < indices.len() {
            let is_pair = indices.get(at + 3..at + 5) == Some(&[indices[at], indices[at + 2]]);
            let triangles = 1 + u32::from(is_pair);
            self.push(first_index + at as u32, triangles, hugs.next().unwrap_or(0), place(indices[at]));
            at += 3 * triangles as usize;
        }
    }

    fn into_meshlets(mut self) -> Vec<[u32; 2]> {
        group_neighbours(&mut self.0, MESHLET_QUADS, &|quad| quad.1);
        let mut quads: Vec<[u32; 2]> = self.0.into_iter().map(|quad| quad.0).collect();
        // Padding lies on the last quad's first corner, so it adds nothing to the bounds.
        let padding = quads.last().map_or(0, |last| last[0] % (1 << QUAD_COUNT_SHIFT));
        quads.resize(quads.len().next_multiple_of(MESHLET_QUADS), [padding, 0]);
        quads
    }
}

impl Meshlets {
    fn new(wood: Quads, foliage: Quads, hugs: Vec<Hug>) -> Self {
        let wood = wood.into_meshlets();
        Self { wood_count: wood.len() / MESHLET_QUADS, quads: [wood, foliage.into_meshlets()].concat(), hugs }
    }

    pub fn of_plan(plan: &Plan, specimen: &Specimen, silhouettes: &[Silhouette]) -> Self {
        let (skeleton, mut wood, mut foliage) =
            (&specimen.plant.skeleton, Quads::default(), Quads::default());
        for band in plan.stations.windows(2).filter(|band| band[0].tube == band[1].tube) {
            let triangles = band.iter().filter(|station| station.kind != STATION_TIP).count() as u32;
            let [from, to] = [band[0], band[1]].map(|station| {
                let segment = &skeleton.segments[station.segment as usize];
                segment.start.lerp(segment.end(), station.fraction.min(1.0))
            });
            for side in (0..plan.tubes[band[1].tube as usize].sides).filter(|_| triangles > 0) {
                wood.push(band[1].first_index + 3 * triangles * side, triangles, 0, from.midpoint(to));
            }
        }
        let (mut hugs, mut hugs_of_card) = (vec![WHOLE_CARD], HashMap::new());
        for job in &plan.leaves {
            let leaf = &skeleton.leaves[job.leaf as usize];
            let surface = specimen.plant.surface(leaf.look);
            let centre = leaf.position + leaf.rotation() * surface.centre * leaf.size();
            let paint = &specimen.plant.paints[usize::from(leaf.look)];
            let layer = layer_index(paint.layer, specimen.first_layer) as usize;
            let own_hugs = hugs_of_card.entry((layer, paint.surface)).or_insert_with(|| {
                let first = hugs.len() as u32;
                hugs.extend(
                    silhouettes.get(layer).into_iter().flat_map(|silhouette| hugs_for(surface, silhouette)),
                );
                first..hugs.len() as u32
            });
            foliage.extend(job.first_index, &surface.indices, own_hugs.clone(), |_| centre);
        }
        for job in &plan.polygons {
            let corners = &plan.polygon_corners[job.first_corner as usize..][..job.corner_count as usize];
            let place = |corner: u32| skeleton.polygon_points[(job.first_point + corner) as usize];
            foliage.extend(job.first_index, corners, 0..0, place);
        }
        for part in plan.parts.iter().filter(|_| !plan.model_indices.is_empty()) {
            for (quads, range) in [(&mut wood, &part.wood), (&mut foliage, &part.foliage)] {
                let indices = &plan.model_indices[range.start as usize..range.end as usize];
                quads
                    .extend(range.start, indices, 0..0, |index| plan.model_vertices[index as usize].position);
            }
        }
        for range in &plan.two_sided {
            let (indices, back) =
                (&plan.model_indices[range.start as usize..range.end as usize], hugs.len() as u32);
            hugs.push(BACK_OF_CARD);
            wood.extend(range.start, indices, std::iter::repeat(back), |index| {
                plan.model_vertices[index as usize].position
            });
        }
        Self::new(wood, foliage, hugs)
    }

    #[cfg(feature = "app")]
    pub fn of_mesh(mesh: &CpuMesh) -> Self {
        let (mut wood, mut foliage) = (Quads::default(), Quads::default());
        let place = |index: u32| mesh.vertices[index as usize].position;
        wood.extend(0, &mesh.wood, 0..0, place);
        foliage.extend(mesh.wood.len() as u32, &mesh.foliage, 0..0, place);
        Self::new(wood, foliage, vec![WHOLE_CARD])
    }

    pub fn count(&self) -> usize {
        self.quads.len() / MESHLET_QUADS
    }
}

/// One for each quad, if the surface is a grid of flat cards that each show a rectangle of the texture.
fn hugs_for(surface: &OrganMesh, silhouette: &Silhouette) -> Vec<Hug> {
    let hug = |indices: &[u32]| {
        let &[a, b, c, also_a, also_c, d] = indices else { return None };
        let corners = [a, b, c, d].map(|index| surface.vertices[index as usize]);
        let ([origin, along, opposite, across], uvs) =
            (corners.map(|it| it.position), corners.map(|it| it.uv));
        let is_flat = opposite.distance(along + across - origin) < 1e-3 * surface.radius;
        let is_rectangle = uvs[1] == uvs[0].with_y(uvs[2].y) && uvs[3] == uvs[0].with_x(uvs[2].x);
        ((a, c) == (also_a, also_c) && is_flat && is_rectangle).then(|| silhouette.hug(uvs))
    };
    let quads = surface.indices.chunks(6);
    if quads.len() > MAX_HUGGED_QUADS {
        Vec::new()
    } else {
        quads.map(hug).collect::<Option<_>>().unwrap_or_default()
    }
}

//! Ambient occlusion (AO) inside a crown. It is multiplied into the vertex colours, so every detail
//! level darkens alike toward the trunk at no cost when drawing.

use glam::{IVec3, Vec3};

use crate::skeleton::Bounds;
use crate::species::Plant;

pub const CELLS: usize = 20;
/// Randomly turned leaves show half their area to any ray, and a leaf fills about half its card.
const BLOCKING_SHARE: f32 = 0.25;
/// Light that has bounced between leaves keeps the darkest part from going black.
const DARKEST: f32 = 0.22;
/// The share of the sky that an outer leaf sees, with the crown behind it. That much counts as unoccluded.
const OUTER_OPENNESS: f32 = 0.8;

pub struct CrownAo {
    pub origin: Vec3,
    pub cells_per_m: Vec3,
    pub values: Vec<f32>,
}

fn index_of(cell: IVec3) -> Option<usize> {
    let inside = cell.min_element() >= 0 && cell.max_element() < CELLS as i32;
    inside.then(|| (cell.z as usize * CELLS + cell.y as usize) * CELLS + cell.x as usize)
}

impl CrownAo {
    pub fn new(plant: &Plant, bounds: Bounds) -> Self {
        let size = bounds.size().max(Vec3::splat(0.2 * bounds.size().max_element() + 1e-6));
        let (origin, cells_per_m) = (bounds.centre() - size / 2.0, CELLS as f32 / size);
        let mut extinction = vec![0.0; CELLS.pow(3)];
        let mut add = |point: Vec3, area: f32| {
            if let Some(index) = index_of(((point - origin) * cells_per_m).floor().as_ivec3()) {
                extinction[index] += BLOCKING_SHARE * area * cells_per_m.element_product();
            }
        };
        for leaf in &plant.skeleton.leaves {
            let surface = plant.surface(leaf.look);
            add(
                leaf.position + leaf.rotation() * surface.centre * leaf.size(),
                surface.area * leaf.size().powi(2),
            );
        }
        for outline in plant.skeleton.polygons.iter().map(|polygon| plant.skeleton.outline(polygon)) {
            if let Some(&corner) = outline.first() {
                add(corner, super::outline::area_vector(outline).length() * 2.0);
            }
        }
        let model = &plant.skeleton.model;
        let foliage = || model.pieces.iter().filter(|piece| !piece.is_wood);
        let colour = |corner: &u32| model.vertices[*corner as usize].colour.max_element();
        let colours = foliage().flat_map(|piece| model.triangles_of(piece).as_flattened()).map(colour);
        let (darkest, palest) = colours.fold((1.0f32, 0.0f32), |(low, high), it| (low.min(it), high.max(it)));
        // A model whose vertex colours run from dark to pale has this shade painted in already.
        for (coverage, corners) in foliage()
            .filter(|_| darkest > 0.6 * palest)
            .flat_map(|piece| model.triangles_of(piece).iter().map(move |it| (piece.coverage, *it)))
        {
            let area = 2.0 * coverage * crate::model::area_vector(&model.vertices, corners).length();
            corners.iter().for_each(|&corner| add(model.vertices[corner as usize].position, area / 3.0));
        }

        let mut seen = vec![0.0; extinction.len()];
        let mut total_weight = 0.0;
        for step in
            (0..27).map(|n| IVec3::new(n % 3, n / 3 % 3, n / 9) - 1).filter(|&step| step != IVec3::ZERO)
        {
            // More light comes from above than from the ground.
            let weight = 1.0 + 0.6 * step.y as f32;
            total_weight += weight;
            let depths = optical_depths(&extinction, step, (step.as_vec3() / cells_per_m).length());
            seen.iter_mut().zip(depths).for_each(|(seen, depth)| *seen += weight * (-depth).exp());
        }
        let shade = |seen: f32| DARKEST + (1.0 - DARKEST) * (seen / total_weight / OUTER_OPENNESS).min(1.0);
        Self { origin, cells_per_m, values: seen.into_iter().map(shade).collect() }
    }

    pub fn nearest_to(&self, point: Vec3) -> f32 {
        index_of(((point - self.origin) * self.cells_per_m).floor().as_ivec3())
            .map_or(1.0, |index| self.values[index])
    }
}

/// The optical depth from each cell to the grid's edge along `step`, summed in one sweep in from that edge.
fn optical_depths(extinction: &[f32], step: IVec3, step_m: f32) -> Vec<f32> {
    let mut depths = vec![0.0; extinction.len()];
    let backward = (step.z, step.y, step.x) > (0, 0, 0);
    for turn in 0..extinction.len() {
        let index = if backward { extinction.len() - 1 - turn } else { turn };
        let cell = IVec3::new(
            (index % CELLS) as i32,
            (index / CELLS % CELLS) as i32,
            (index / CELLS / CELLS) as i32,
        );
        if let Some(next) = index_of(cell + step) {
            depths[index] = depths[next] + extinction[next] * step_m;
        }
    }
    depths
}

//! How much light a plant takes from the ground round it.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Vec2, Vec3};

use super::Specimen;

/// A ball's shadow from this high has the area that it has on average under an even sky.
const ELEVATION_DEG: f32 = 30.0;
const AZIMUTHS: u32 = 3;
/// Leaves are summed in square cells, of which this many span the plant.
const CELLS: usize = 40;

impl Specimen {
    /// Each leaf, polygon and piece of a model's foliage: its material, its place, and the area that it covers.
    pub fn foliage(&self) -> impl Iterator<Item = (u16, Vec3, f32)> {
        let (plant, skeleton) = (&self.plant, &self.plant.skeleton);
        let leaves = skeleton.leaves.iter().map(|leaf| {
            let (surface, coverage) =
                (plant.surface(leaf.look), plant.paints[usize::from(leaf.look)].coverage);
            let centre = leaf.position + leaf.rotation() * surface.centre * leaf.size();
            (leaf.look, centre, coverage * surface.area * leaf.size().powi(2))
        });
        let polygons = skeleton.polygons.iter().filter_map(|polygon| {
            let outline = skeleton.outline(polygon);
            Some((polygon.look, *outline.first()?, super::area_vector(outline).length()))
        });
        let pieces = skeleton.model.pieces.iter().filter(|piece| !piece.is_wood);
        leaves
            .chain(polygons)
            .chain(pieces.map(|it| (it.look, it.bounds.centre(), skeleton.model.area_m2(it))))
    }

    /// The mean over its foliage, by area. A baked level cannot tell one material from another.
    pub fn translucency(&self) -> f32 {
        let weighted = |(look, _, area): (u16, _, f32)| {
            area * Vec2::new(self.plant.paints[usize::from(look)].translucency, 1.0)
        };
        let sums: Vec2 = self.foliage().map(weighted).sum();
        sums.x / sums.y.max(f32::MIN_POSITIVE)
    }

    /// The area of its shadow on level ground, under an even sky.
    pub fn shadow_m2(&self) -> f32 {
        let (rise, run) = ELEVATION_DEG.to_radians().sin_cos();
        let (centre, cell_m) = (self.bounds.centre(), self.bounds.size().length().max(1e-4) / CELLS as f32);
        let wood = self.plant.skeleton.segments.iter().flat_map(|segment| {
            let steps = (segment.length / cell_m).ceil().max(1.0);
            let area = FRAC_PI_2 * segment.radius_at(0.5) * segment.length / steps;
            (0..steps as u32)
                .map(move |step| (segment.start.lerp(segment.end(), (step as f32 + 0.5) / steps), area))
        });
        // Randomly turned leaves show half their area to any ray.
        let blockers: Vec<(Vec3, f32)> =
            self.foliage().map(|(_, place, area)| (place, area / 2.0)).chain(wood).collect();
        let seen_from = |turn: u32| {
            let (sin, cos) = (TAU * turn as f32 / AZIMUTHS as f32).sin_cos();
            let [right, up] =
                [Vec3::new(cos, 0.0, sin), Vec3::new(rise * sin, run, -rise * cos)].map(|it| it / cell_m);
            let mut depths = [0.0f32; CELLS * CELLS];
            for &(place, area) in &blockers {
                let side = (2.0 * area.sqrt() / cell_m).ceil().clamp(1.0, CELLS as f32) as usize;
                let first = [right, up]
                    .map(|axis| ((place - centre).dot(axis) + (CELLS + 1 - side) as f32 / 2.0) as usize);
                for (x, y) in (0..side * side).map(|step| (first[0] + step % side, first[1] + step / side)) {
                    depths[y.min(CELLS - 1) * CELLS + x.min(CELLS - 1)] +=
                        area / (side as f32 * cell_m).powi(2);
                }
            }
            depths.iter().map(|depth| -(-depth).exp_m1()).sum::<f32>() * cell_m * cell_m
        };
        (0..AZIMUTHS).map(seen_from).sum::<f32>() / AZIMUTHS as f32 / rise
    }
}

//! How much a section covers from each of 13 directions: its box's axes and diagonals.
//!
//! A quad that turns toward the eye still shows its baked view's coverage, which may be far from the
//! true coverage between views: leaves that are edge-on to two views can face the diagonal squarely.
//! The table lets the quad grow or shrink to the true area. Values are relative to the outline of the
//! ellipsoid inside the box, because turning already gives the quad that much.

use glam::{Quat, Vec2, Vec3};

use crate::base::random::even_unit;
use crate::mesh::{Specimen, area_vector};
use crate::skeleton::{Bounds, Grouping};

pub const STEPS_PER_DOUBLING: f32 = 32.0;
const DIRECTIONS: usize = 13;

/// A section is cut into `patches`, which are projected onto a square of `grid` cells a side.
#[derive(Clone, Copy)]
pub struct Precision {
    patches: f32,
    grid: usize,
}

impl Precision {
    pub const FINE: Self = Self { patches: 1200.0, grid: 20 };
    /// For thousands of small groups, whose errors average out.
    pub const ROUGH: Self = Self { patches: 200.0, grid: 8 };
}

/// The base-2 logarithm of the coverage from each direction (x, y, z), at index |9x + 3y + z| - 1.
#[derive(Debug, Clone, Copy)]
pub struct Coverage([f32; DIRECTIONS]);

impl Coverage {
    pub fn along_axes(&self) -> Vec3 {
        Vec3::new(self.0[8], self.0[2], self.0[0])
    }

    fn largest(&self) -> f32 {
        self.0.into_iter().fold(f32::MIN, f32::max)
    }

    /// A byte for each direction, and then one for each of the three views that are shown for it.
    pub fn pack(&self, of_views: &Self) -> [u8; 16] {
        // These floors limit how much a nearly empty view is magnified.
        let own = self.0.map(|doublings| doublings.max(self.largest() - 1.75));
        let views = of_views
            .along_axes()
            .map(|doublings| doublings.max(of_views.largest().max(self.largest() - 0.5) - 1.75));
        let doublings = |index: usize| own.get(index).copied().unwrap_or_else(|| views[index - DIRECTIONS]);
        std::array::from_fn(|index| {
            ((doublings(index) - self.largest() + 2.5) * STEPS_PER_DOUBLING + 0.5) as u8
        })
    }
}

/// A parallelogram of foliage, or a rod of wood along its first edge.
struct Piece {
    corner: Vec3,
    edges: [Vec3; 2],
    /// The area that it covers is this vector's component along the view, or for a rod, across the view.
    area: Vec3,
    is_rod: bool,
}

pub fn measure(
    specimen: &Specimen,
    grouping: &Grouping,
    boxes: &[(Quat, Bounds)],
    precision: Precision,
) -> Vec<Coverage> {
    let skeleton = &specimen.plant.skeleton;
    let [segments, leaves, polygons] =
        [&grouping.segments, &grouping.leaves, &grouping.polygons].map(|list| grouping.members(list));
    let rod = |&index: &u32| {
        let segment = &skeleton.segments[index as usize];
        let along = segment.direction() * segment.length;
        Piece {
            corner: segment.start,
            edges: [along, Vec3::ZERO],
            area: 2.0 * segment.radius_at(0.5) * along,
            is_rod: true,
        }
    };
    // Each leaf is represented by one of its triangles, a different one from leaf to leaf.
    let leaf = |&index: &u32| {
        let leaf = &skeleton.leaves[index as usize];
        let (surface, rotation) = (specimen.plant.surface(leaf.look), leaf.rotation());
        let count = surface.indices.len() / 3;
        let triangle = &surface.indices[3 * (even_unit(index as usize) * count as f32) as usize..];
        let [a, b, c] =
            [0, 1, 2].map(|n| rotation * surface.vertices[triangle[n] as usize].position * leaf.size());
        let area = (b - a).cross(c - a)
            * (0.5 * specimen.plant.paints[usize::from(leaf.look)].coverage * count as f32);
        Piece {
            corner: leaf.position + a - (b + c - 2.0 * a) / 6.0,
            edges: [b - a, c - a],
            area,
            is_rod: false,
        }
    };
    let polygon = |&index: &u32| {
        let outline = skeleton.outline(&skeleton.polygons[index as usize]);
        let (area, centre) = (area_vector(outline), outline.iter().copied().collect::<Bounds>().centre());
        let long = outline
            .iter()
            .map(|&point| 1.6 * (point - centre))
            .fold(Vec3::X * 1e-9, |a, b| if b.length() > a.length() { b } else { a });
        let wide = area.cross(long) / long.length_squared();
        Piece { corner: centre - (long + wide) / 2.0, edges: [long, wide], area, is_rod: false }
    };
    let (model, modelled) = (&skeleton.model, grouping.members(&grouping.pieces));
    let triangles = |&index: &u32| {
        let piece = &model.pieces[index as usize];
        model.triangles_of(piece).iter().map(move |corners| {
            let [a, b, c] = corners.map(|corner| model.vertices[corner as usize].position);
            // The back half of wood is hidden by its front.
            let area = (b - a).cross(c - a) * 0.5 * if piece.is_wood { 0.5 } else { piece.coverage };
            let edges = [b - a, c - a].map(|edge| edge * std::f32::consts::FRAC_1_SQRT_2);
            Piece { corner: (a + b + c) / 3.0 - (edges[0] + edges[1]) / 2.0, edges, area, is_rod: false }
        })
    };
    let table = |(group, &(frame, bounds)): (usize, &(Quat, Bounds))| {
        let [segments, leaves, polygons]: [&Vec<u32>; 3] =
            [&segments, &leaves, &polygons].map(|lists| &lists[group]);
        let pieces: Vec<_> = segments
            .iter()
            .map(rod)
            .chain(leaves.iter().map(leaf))
            .chain(polygons.iter().map(polygon))
            .chain(modelled[group].iter().flat_map(triangles))
            .collect();
        table(
            &patches(&pieces, frame, bounds.centre(), precision.patches),
            super::boxes::padded_size(bounds),
            precision.grid,
        )
    };
    boxes.iter().enumerate().map(table).collect()
}

/// Cuts the pieces into patches of equal area. Returns each one's place and area vector in the box's
/// frame, and whether it is from a rod.
fn patches(pieces: &[Piece], frame: Quat, centre: Vec3, count: f32) -> Vec<(Vec3, Vec3, bool)> {
    let share = (pieces.iter().map(|piece| piece.area.length()).sum::<f32>() / count).max(f32::MIN_POSITIVE);
    let (mut patches, mut reached) = (Vec::new(), 0.5);
    for piece in pieces {
        reached += piece.area.length() / share;
        while patches.len() < reached as usize {
            let within = (Vec2::new(0.754_877_7, 0.569_840_3) * patches.len() as f32).fract();
            let place = piece.corner + piece.edges[0] * within.x + piece.edges[1] * within.y;
            let area = piece.area.normalize_or_zero() * share;
            patches.push((frame.inverse() * place - centre, frame.inverse() * area, piece.is_rod));
        }
    }
    patches
}

/// Projects the patches onto a grid. Those in one cell are taken to overlap at random.
fn table(patches: &[(Vec3, Vec3, bool)], size: Vec3, grid: usize) -> Coverage {
    let mut all = [0.0; DIRECTIONS];
    for (index, doublings) in all.iter_mut().enumerate() {
        let code = index as i32 + 14;
        let direction = (glam::IVec3::new(code / 9, code / 3 % 3, code % 3) - 1).as_vec3().normalize();
        let (right, up) = (direction / size).normalize().any_orthonormal_pair();
        // The grid is 1.5 times as wide as the box, and stretched like the outline of the box's ellipsoid.
        let cell_area = (direction / size).length() * size.element_product() * (1.5 / grid as f32).powi(2);
        let mut depths = vec![0.0f32; grid * grid];
        for &(place, area, is_rod) in patches {
            let cell = (Vec2::new(right.dot(place / size), up.dot(place / size)) / 1.5 + 0.5) * grid as f32;
            let cell = cell.as_uvec2().min(glam::UVec2::splat(grid as u32 - 1));
            let seen = if is_rod { area.cross(direction).length() } else { area.dot(direction).abs() };
            depths[cell.y as usize * grid + cell.x as usize] += seen / cell_area;
        }
        let covered = depths.iter().map(|depth| -(-depth).exp_m1()).sum::<f32>() / depths.len() as f32;
        *doublings = covered.max(1e-20).log2();
    }
    Coverage(all)
}

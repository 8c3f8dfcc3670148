//! Closes each tube, and joins them all with the Manifold library.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DVec3, Vec2, Vec3};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error as Status, MeshGL64};

use super::{Solid, Triangle};
use crate::base::error::{Error, Result};
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::mesh::Vertex;

/// Values per Manifold vertex: position (3), texture coordinates (2), and the index of the tube's
/// first vertex.
const PROPERTIES: usize = 6;
/// Subdivision needs well-shaped triangles, so extra rings are inserted about this many radii apart.
const LONGEST_BAND_RADII: f64 = 2.5;
const MAX_CUTS: f64 = 24.0;
/// How much of the bark lies between a tube's last ring and the middle of its cap.
const CAP_REPEATS: f32 = 0.2;
/// Coincident tubes would give degenerate faces, so each is offset at random by up to this fraction
/// of its radius.
const NUDGE: f64 = 0.004;

/// Returns the union of the tubes, or `None` if `progress` cancels it. Set `shrinks` if Loop
/// subdivision will follow: the tubes are then widened to make up for its shrinkage.
pub fn join(
    vertices: &[Vertex],
    tubes: Vec<Vec<Range<usize>>>,
    shrinks: bool,
    progress: &(dyn Fn(f32) -> bool + Sync),
) -> Result<Option<Solid>> {
    let solids: Vec<Manifold> =
        tubes.iter().inspect(|_| checkpoint()).map(|rings| closed_tube(vertices, rings, shrinks)).collect();
    let (done, total) = (AtomicUsize::new(0), solids.len() as f32 * (solids.len() as f32 + 1.0).log2());
    let step =
        |count: usize| progress(((done.fetch_add(count, Ordering::Relaxed) + count) as f32 / total).min(1.0));
    let Some(whole) = join_all(&solids, &step) else { return Ok(None) };
    if whole.status() != Status::NoError {
        return Err(Error::Invalid(format!(
            "the limbs could not be joined ({:?}); raise --twig-radius",
            whole.status()
        )));
    }
    // Crossing limbs can enclose a hidden cavity. Its volume is negative, so `add` drops it.
    let mut solid = Solid::default();
    let least_volume = 1e-9 * whole.volume();
    for piece in whole.decompose() {
        solid.add(&piece.get_mesh_gl64(-1), least_volume);
    }
    Ok(Some(solid))
}

/// Joins the two halves of the list recursively, so that each tube takes part in few unions.
/// Neighbours in the list are also close in space.
fn join_all(solids: &[Manifold], step: &(dyn Fn(usize) -> bool + Sync)) -> Option<Manifold> {
    if solids.len() <= 1 {
        return Some(solids.first().cloned().unwrap_or_else(Manifold::empty));
    }
    let (first, second) = solids.split_at(solids.len() / 2);
    let (first, second) = rayon::join(|| join_all(first, step), || join_all(second, step));
    checkpoint();
    step(solids.len()).then_some(first?.union(&second?))
}

fn closed_tube(vertices: &[Vertex], rings: &[Range<usize>], shrinks: bool) -> Manifold {
    let (painted_as, sides) = (rings[0].start, rings[0].len() - 1);
    let mut random = Key::new(painted_as as u64).stream();
    let nudge = NUDGE * Vec3::new(random.spread(1.0), random.spread(1.0), random.spread(1.0)).as_dvec3();
    let gain = if shrinks { 3.0 / (2.0 + (std::f64::consts::TAU / sides as f64).cos()) } else { 1.0 };
    let mut given: Vec<Ring> =
        rings.iter().map(|ring| Ring::new(&vertices[ring.clone()], gain, nudge)).collect();
    // A tube's pointed tip is not among `rings`. If that leaves only one ring, add a small one at the tip.
    if let Some(tip) = vertices.get(rings[rings.len() - 1].end).filter(|_| given.len() == 1) {
        let (first, to) = (&given[0], tip.position.as_dvec3());
        given.push(Ring {
            points: first
                .points
                .iter()
                .map(|&(point, uv)| (to + 0.05 * (point - first.centre()), uv.with_y(tip.uv().y)))
                .collect(),
        });
    }
    let mut all = vec![given[0].clone()];
    for pair in given.windows(2) {
        let radius = pair[0].radius().max(pair[1].radius());
        let cuts = (pair[0].centre().distance(pair[1].centre()) / (LONGEST_BAND_RADII * radius))
            .ceil()
            .clamp(1.0, MAX_CUTS);
        all.extend((1..=cuts as u32).map(|cut| pair[0].toward(&pair[1], f64::from(cut) / cuts)));
    }

    let mut mesh = MeshGL64 { num_prop: PROPERTIES as u64, ..MeshGL64::default() };
    let last = all.len() - 1;
    let caps = [(0, 1.min(last)), (last, last.saturating_sub(1))].map(|(end, inner)| {
        let outward = (all[end].centre() - all[inner].centre()).normalize_or_zero();
        // The bark goes on past the last ring, or the cap would show one line of it.
        let uv = all[end].points[sides / 2].1 + Vec2::Y * if end == 0 { -CAP_REPEATS } else { CAP_REPEATS };
        (all[end].centre() + 0.5 * all[end].radius() * outward, uv)
    });
    for (point, uv) in all.iter().flat_map(|ring| &ring.points).chain(&caps) {
        mesh.vert_properties.extend([point.x, point.y, point.z, uv.x.into(), uv.y.into(), painted_as as f64]);
    }
    let index = |ring: usize, corner: usize| (ring * (sides + 1) + corner) as u64;
    mesh.merge_from_vert = (0..=last).map(|ring| index(ring, sides)).collect();
    mesh.merge_to_vert = (0..=last).map(|ring| index(ring, 0)).collect();
    for corner in 0..sides {
        mesh.tri_verts.extend([index(last + 1, 0), index(0, corner + 1), index(0, corner)]);
        mesh.tri_verts.extend([index(last + 1, 1), index(last, corner), index(last, corner + 1)]);
        for ring in 0..last {
            let [a, b, c, d] =
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(up, round)| index(ring + up, corner + round));
            mesh.tri_verts.extend([a, b, c, a, c, d]);
        }
    }
    Manifold::from_mesh_gl64(&mesh)
}

/// One cross-section of a tube. Its first point is repeated at the end, with the texture
/// coordinates of the seam's other side.
#[derive(Clone)]
struct Ring {
    points: Vec<(DVec3, Vec2)>,
}

impl Ring {
    fn new(vertices: &[Vertex], gain: f64, nudge: DVec3) -> Self {
        let ring = Self {
            points: vertices.iter().map(|vertex| (vertex.position.as_dvec3(), vertex.uv())).collect(),
        };
        let (centre, radius) = (ring.centre(), ring.radius());
        Self {
            points: ring
                .points
                .iter()
                .map(|&(point, uv)| (centre.lerp(point, gain) + nudge * radius, uv))
                .collect(),
        }
    }

    fn centre(&self) -> DVec3 {
        self.points[1..].iter().map(|point| point.0).sum::<DVec3>() / (self.points.len() - 1) as f64
    }

    fn radius(&self) -> f64 {
        self.points[0].0.distance(self.centre())
    }

    fn toward(&self, other: &Self, share: f64) -> Self {
        let between =
            |(a, b): (&(DVec3, Vec2), &(DVec3, Vec2))| (a.0.lerp(b.0, share), a.1.lerp(b.1, share as f32));
        Self { points: self.points.iter().zip(&other.points).map(between).collect() }
    }
}

impl Solid {
    fn add(&mut self, piece: &MeshGL64, least_volume: f64) {
        let vertices: Vec<&[f64]> = piece.vert_properties.chunks_exact(PROPERTIES).collect();
        let triangles =
            || piece.tri_verts.chunks_exact(3).map(|corners| [0, 1, 2].map(|n| corners[n] as usize));
        let position = |index: usize| DVec3::from_slice(vertices[index]);
        if triangles().map(|[a, b, c]| position(a).dot(position(b).cross(position(c)))).sum::<f64>() / 6.0
            <= least_volume
        {
            return;
        }
        let first = self.positions.len() as u32;
        self.positions.extend((0..vertices.len()).map(|index| position(index).as_vec3()));
        let mut shared: Vec<u32> = (first..self.positions.len() as u32).collect();
        piece
            .merge_from_vert
            .iter()
            .zip(&piece.merge_to_vert)
            .for_each(|(&from, &to)| shared[from as usize] = first + to as u32);
        self.triangles.extend(triangles().map(|corners| Triangle {
            corners: corners.map(|corner| shared[corner]),
            uvs: corners.map(|corner| Vec2::new(vertices[corner][3] as f32, vertices[corner][4] as f32)),
            painted_as: vertices[corners[0]][5].round() as u32,
        }));
    }
}

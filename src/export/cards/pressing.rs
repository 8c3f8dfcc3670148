//! Presses scraps flat, as in a herbarium, and frames them with a card.

use std::collections::HashMap;
use std::f32::consts::FRAC_PI_2;

use glam::{Mat3, Quat, Vec2, Vec3};

use super::planes::{Plane, principal_axes};
use super::scraps::{Scrap, area_vector};
use crate::base::math::smoothstep;
use crate::base::random::Key;
use crate::mesh::{CpuMesh, Vertex};
use crate::skeleton::Bounds;

const MOST_WIDENING: f32 = 2.5;
/// Leaves on one card cannot shade each other, so some are darkened instead, by up to this much.
const DAPPLE_STOPS: f32 = 1.5;
/// How many ways the card is turned in its plane, in search of the smallest.
const ROLLS: usize = 8;

pub struct Card {
    pub centre: Vec3,
    /// From the centre to its right and top edges, and to the farthest of its contents toward the eye.
    pub axes: [Vec3; 3],
    pub vertices: Vec<Vertex>,
    pub wood: Vec<u32>,
    pub foliage: Vec<u32>,
}

impl Card {
    pub fn press(mesh: &CpuMesh, plane: &Plane<'_>, key: Key) -> Self {
        let (normal, centre) = (plane.normal(key), plane.moments.centre);
        let (mut vertices, mut lists) = (Vec::new(), [Vec::new(), Vec::new()]);
        let dapple_stops = DAPPLE_STOPS * smoothstep(2.0, 30.0, plane.scraps.len() as f32);
        for (number, scrap) in (0..).zip(&plane.scraps) {
            let stops = if scrap.is_wood { 0.0 } else { dapple_stops * key.child(number).unit().powi(2) };
            let (pressed, mut index_of) = (pressing(mesh, scrap, normal), HashMap::new());
            lists[usize::from(scrap.is_wood)].extend(scrap.triangles.as_flattened().iter().map(|&corner| {
                *index_of.entry(corner).or_insert_with(|| {
                    // It keeps its normal, so the card's normal map still shows each leaf.
                    vertices.push(Vertex {
                        position: pressed(corner),
                        ..mesh.vertices[corner as usize].darkened(stops)
                    });
                    vertices.len() as u32 - 1
                })
            }));
        }
        let (centre, axes) = frame(&vertices, centre, normal);
        let [foliage, wood] = lists;
        Self { centre, axes, vertices, wood, foliage }
    }

    pub fn size_m(&self) -> Vec2 {
        2.0 * Vec2::new(self.axes[0].length(), self.axes[1].length())
    }
}

/// Where each of the scrap's vertices goes. Averaged over all views, it then covers as much on the card
/// as it did in the round: a leaf is turned to lie flat, a twig is widened, and a fruit is enlarged.
fn pressing<'a>(mesh: &'a CpuMesh, scrap: &Scrap, normal: Vec3) -> impl Fn(u32) -> Vec3 + use<'a> {
    let own_normal = if scrap.is_solid { normal } else { principal_axes(scrap.moments.facing)[0] };
    let turn = Quat::from_rotation_arc(own_normal, normal * own_normal.dot(normal).signum());
    let shown = scrap.triangles.iter().map(|&it| area_vector(mesh, it).dot(own_normal).abs()).sum::<f32>();
    let shown = shown / if scrap.is_solid { 4.0 } else { 2.0 };
    let widening = (scrap.moments.area / shown).min(MOST_WIDENING);

    let (is_twig, centre, mut radii) =
        (scrap.is_wood && scrap.is_solid, scrap.moments.centre, HashMap::new());
    for &[a, b, c] in scrap.triangles.iter().filter(|_| is_twig) {
        for edge in [[a, b], [b, c], [c, a]] {
            // Round a tube, the normal turns by the distance over the radius. Along it, far less.
            let [from, to] = edge.map(|corner| mesh.vertices[corner as usize]);
            let radius_m = from.position.distance(to.position) / from.normal().distance(to.normal()).max(0.2);
            for corner in edge {
                radii
                    .entry(corner)
                    .and_modify(|least: &mut f32| *least = least.min(radius_m))
                    .or_insert(radius_m);
            }
        }
    }
    move |corner| {
        let vertex = mesh.vertices[corner as usize];
        match radii.get(&corner) {
            Some(radius_m) => vertex.position + vertex.normal() * *radius_m * (widening - 1.0),
            None => centre + turn * (vertex.position - centre) * widening.sqrt(),
        }
    }
}

/// The smallest rectangle in the plane that holds the points. Its front faces up and its longer side
/// points out of the crown, so that like cards lie alike and can share a tile.
fn frame(vertices: &[Vertex], on_plane: Vec3, normal: Vec3) -> (Vec3, [Vec3; 3]) {
    let outward = on_plane.with_y(0.0).normalize_or_zero();
    let normal = normal * normal.dot(Vec3::Y + 0.5 * outward).signum();
    let bounds_along = |up: Vec3| {
        let up = up * up.dot(outward + 0.5 * Vec3::Y).signum();
        let axes = Mat3::from_cols(up.cross(normal), up, normal);
        (axes, vertices.iter().map(|it| axes.transpose() * (it.position - on_plane)).collect::<Bounds>())
    };
    let rolled = |step: usize| {
        let roll = Quat::from_axis_angle(normal, FRAC_PI_2 * step as f32 / ROLLS as f32);
        bounds_along(roll * normal.any_orthonormal_vector())
    };
    let area = |(_, bounds): &(Mat3, Bounds)| bounds.size().truncate().element_product();
    let (axes, bounds) =
        (1..ROLLS).map(rolled).fold(rolled(0), |a, b| if area(&b) < area(&a) { b } else { a });
    let (axes, bounds) =
        if bounds.size().x > bounds.size().y { bounds_along(axes.x_axis) } else { (axes, bounds) };
    let half = (bounds.size() / 2.0).with_z(1.01 * bounds.max.z.max(-bounds.min.z));
    let half = half.max(Vec3::splat(0.01 * half.max_element()));
    (on_plane + axes * bounds.centre().with_z(0.0), [0, 1, 2].map(|axis| axes.col(axis) * half[axis]))
}

//! Stones, stumps and fallen logs. Each seed gives another mesh, which is then treated as a model.

use std::collections::HashMap;
use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec2, Vec3};

use super::material::Pattern;
use crate::base::math::smoothstep;
use crate::base::noise::fractal;
use crate::base::random::{Key, Random};
use crate::base::source::Source;
use crate::model::{ModelVertex, area_vector};
use crate::skeleton::{Piece, PiecedMesh};

/// Multiplies the colour where moss has grown.
const MOSS: Vec3 = Vec3::new(0.46, 0.66, 0.2);
const BARK_TILE_M: f32 = 0.6;
/// Indices into [`Debris::materials`].
const SURFACE: u16 = 0;
const BROKEN_END: u16 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Debris {
    /// It lies along X.
    Log,
    Stone,
    Stump,
}

impl Debris {
    pub const ALL: [Self; 3] = [Self::Log, Self::Stone, Self::Stump];

    pub fn name(self) -> &'static str {
        ["log", "stone", "stump"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|debris| debris.name() == name)
    }

    /// A built-in one's source has its name, and no text.
    pub fn of_source(source: &Source) -> Option<Self> {
        Self::named(&source.name).filter(|_| source.text.is_empty())
    }

    /// Of its surface, and of its broken ends if it has any.
    pub(super) fn patterns(self) -> &'static [Pattern] {
        if self == Self::Stone { &[Pattern::Stone] } else { &[Pattern::Furrowed, Pattern::Rotten] }
    }

    pub(super) fn mesh(self, seed: u64) -> PiecedMesh {
        let (mut mesh, random) = (PiecedMesh::default(), &mut Key::new(seed).stream());
        match self {
            Self::Log => log(&mut mesh, random),
            Self::Stone => stone(&mut mesh, random),
            Self::Stump => stump(&mut mesh, random),
        }
        grow_moss(&mut mesh, random.unit());
        mesh
    }
}

/// Adds a grid as one piece. `point` takes a place from 0 to 1, and gives a position and texture coordinates.
/// Its front is the side from which the first axis turns anticlockwise to the second.
fn add_grid(
    mesh: &mut PiecedMesh,
    look: u16,
    [columns, rows]: [u32; 2],
    point: impl Fn(Vec2) -> (Vec3, Vec2),
) {
    let (first, first_triangle) = (mesh.vertices.len() as u32, mesh.triangles.len() as u32);
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let (position, uv) = point(Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32));
        mesh.vertices.push(ModelVertex { position, normal: Vec3::ZERO, uv, colour: Vec3::ONE });
        if row < rows && column < columns {
            let (low, high) =
                (first + row * (columns + 1) + column, first + (row + 1) * (columns + 1) + column);
            mesh.triangles.extend([[low, low + 1, high + 1], [low, high + 1, high]]);
        }
    }
    mesh.pieces.push(Piece {
        triangles: first_triangle..mesh.triangles.len() as u32,
        look,
        is_wood: true,
        is_loose: false,
        needs_back: false,
        coverage: 1.0,
        bounds: mesh.vertices[first as usize..].iter().map(|vertex| vertex.position).collect(),
        radius_m: 0.0,
    });
}

/// Smooths the normals within each material, and greens what faces the sky.
fn grow_moss(mesh: &mut PiecedMesh, luck: f32) {
    let place = |look: u16, position: Vec3| (look, (position * 1e3).round().as_ivec3());
    let mut normals: HashMap<_, Vec3> = HashMap::new();
    let corners = |mesh: &PiecedMesh| -> Vec<(u16, [u32; 3])> {
        mesh.pieces
            .iter()
            .flat_map(|it| mesh.triangles_of(it).iter().map(|&corners| (it.look, corners)))
            .collect()
    };
    for (look, triangle) in corners(mesh) {
        for corner in triangle {
            *normals.entry(place(look, mesh.vertices[corner as usize].position)).or_default() +=
                area_vector(&mesh.vertices, triangle);
        }
    }
    for (look, corner) in corners(mesh).into_iter().flat_map(|(look, it)| it.map(|corner| (look, corner))) {
        let vertex = &mut mesh.vertices[corner as usize];
        let Vec3 { x, y, z } = vertex.position;
        vertex.normal = normals[&place(look, vertex.position)].normalize_or(Vec3::Y);
        let patches = fractal(Vec2::new(x + y, z - y) / 8.0 + luck, 16, 16);
        let moss = smoothstep(0.3, 1.0, 0.6 * vertex.normal.y + 0.9 * patches + 0.4 * luck);
        // It is damp and dirty where it meets the ground.
        vertex.colour = Vec3::ONE.lerp(MOSS, moss) * (0.5 + 0.5 * smoothstep(-0.02, 0.14, y));
    }
}

/// A ball that random planes have cut facets from.
fn stone(mesh: &mut PiecedMesh, random: &mut Random) {
    let mut facet = || {
        Vec3::new(random.normal(), random.normal(), random.normal()).normalize() / random.between(0.6, 0.95)
    };
    let facets: [Vec3; 16] = std::array::from_fn(|_| facet());
    let size = Vec3::new(random.between(0.4, 0.55), random.between(0.25, 0.36), random.between(0.3, 0.42));
    for face in 0..6 {
        let side = if face < 3 { 1.0 } else { -1.0 };
        let [out, across, up] = [0, 1, 2].map(|step| Vec3::AXES[(face + step) % 3]);
        add_grid(mesh, SURFACE, [4, 4], |place| {
            let direction =
                (side * (out + across * (2.0 * place.x - 1.0)) + up * (2.0 * place.y - 1.0)).normalize();
            let point = direction / facets.iter().map(|facet| facet.dot(direction)).fold(1.0, f32::max);
            (point.with_y((point.y + 0.12).max(-0.2)) * size, place + 0.3 * face as f32)
        });
    }
}

/// A length of trunk along +Y, with a splintered end or two.
struct Bole {
    length_m: f32,
    radii_m: [f32; 2],
    /// How far the roots spread at its start, as a share of the radius.
    flare: f32,
    splinters_m: f32,
    luck: f32,
}

impl Bole {
    fn point(&self, place: Vec2) -> Vec3 {
        let round = Vec2::new(place.x.fract(), 0.0);
        let roots = self.flare
            * (1.0 - place.y).powi(3)
            * (1.0 + (5.0 * TAU * round.x + 9.0 * self.luck).sin() * 0.6);
        let lumps = 0.12 * fractal(round + Vec2::new(0.0, 0.3 * place.y * self.length_m + self.luck), 3, 3);
        let radius_m =
            (self.radii_m[0] + (self.radii_m[1] - self.radii_m[0]) * place.y) * (1.0 + roots + lumps);
        let splinters_m = self.splinters_m * fractal(round + Vec2::Y * (self.luck + place.y.round()), 7, 7);
        let bow_m = 0.03 * self.length_m * (PI * place.y).sin() * (self.luck - 0.5);
        let (sin, cos) = (TAU * round.x).sin_cos();
        let along_m = self.length_m * place.y
            + splinters_m * (2.0 * place.y - 1.0).max(self.flare.min(1.0) - 1.0).powi(5);
        Vec3::new(radius_m * sin, along_m, radius_m * cos + bow_m)
    }

    fn add_to(&self, mesh: &mut PiecedMesh, [sides, rings]: [u32; 2], turn: Quat, foot: Vec3) {
        let repeats = Vec2::new((TAU * self.radii_m[0] / BARK_TILE_M).ceil(), self.length_m / BARK_TILE_M);
        add_grid(mesh, SURFACE, [sides, rings], |place| (foot + turn * self.point(place), place * repeats));
        for end in [1.0, 0.0].into_iter().take(if self.flare > 0.0 { 1 } else { 2 }) {
            let middle = Vec3::Y * (end * self.length_m + (0.5 - end) * self.splinters_m);
            add_grid(mesh, BROKEN_END, [sides, 1], |place| {
                let inward = if end == 1.0 { place.y } else { 1.0 - place.y };
                let point = self.point(place.with_y(end)).lerp(middle, 0.98 * inward);
                (foot + turn * point, 0.5 + 0.3 * Vec2::new(point.x, point.z) / self.radii_m[0])
            });
        }
    }
}

fn stump(mesh: &mut PiecedMesh, random: &mut Random) {
    let (radius_m, length_m) = (random.between(0.17, 0.26), random.between(0.5, 0.8));
    let bole = Bole {
        length_m,
        radii_m: [radius_m, 0.9 * radius_m],
        flare: 1.0,
        splinters_m: 0.1,
        luck: random.unit(),
    };
    bole.add_to(mesh, [15, 5], Quat::IDENTITY, Vec3::NEG_Y * 0.18 * length_m);
}

fn log(mesh: &mut PiecedMesh, random: &mut Random) {
    let (radius_m, length_m) = (random.between(0.13, 0.2), random.between(3.0, 5.0));
    let bole = Bole {
        length_m,
        radii_m: [radius_m, 0.7 * radius_m],
        flare: 0.0,
        splinters_m: 0.25,
        luck: random.unit(),
    };
    let axis = |along: f32| Vec3::new((along - 0.5) * length_m, 0.65 * radius_m, 0.0);
    bole.add_to(mesh, [9, 8], Quat::from_rotation_z(-PI / 2.0), axis(0.0));
    for _ in 0..4 {
        let length_m = random.between(0.3, 0.7);
        let stub =
            Bole { length_m, radii_m: [0.03, 0.014], flare: 0.3, splinters_m: 0.04, luck: random.unit() };
        let turn =
            Quat::from_rotation_x(random.spread(1.3)) * Quat::from_rotation_z(-random.between(0.2, 0.6));
        stub.add_to(mesh, [4, 1], turn, axis(random.between(0.3, 0.9)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::species::{Growth, Species};

    #[test]
    fn debris_faces_outward_and_is_bedded_in_the_ground() {
        for (debris, seed) in
            Debris::ALL.into_iter().flat_map(|debris| (0..8).map(move |seed| (debris, seed)))
        {
            let mesh = Species::of_debris(debris)
                .unwrap()
                .grow(&Growth { seed, ..Growth::default() })
                .unwrap()
                .skeleton
                .model;
            let (bounds, name) = (mesh.bounds(), debris.name());
            assert!(bounds.min.y < -0.02 && (0.15..1.0).contains(&bounds.max.y), "{name} {seed}: {bounds:?}");
            let inside = Vec3::Y * 0.1;
            for piece in mesh.pieces.iter().take(3) {
                let facing = |it: &[u32; 3]| {
                    area_vector(&mesh.vertices, *it).dot(mesh.vertices[it[0] as usize].position - inside)
                };
                assert!(mesh.triangles_of(piece).iter().map(facing).sum::<f32>() > 0.0, "{name} {seed}");
            }
            assert_ne!(debris.mesh(seed), debris.mesh(seed + 1));
        }
    }
}

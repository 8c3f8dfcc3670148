//! A model's triangles, in pieces that take the place of a grown plant's segments and leaves.

use std::ops::Range;

use glam::Vec3;

use super::Bounds;
use crate::model::{ModelVertex, area_vector};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct PiecedMesh {
    pub vertices: Vec<ModelVertex>,
    pub triangles: Vec<[u32; 3]>,
    pub pieces: Vec<Piece>,
}

/// A leaf, a spray of leaves, or a short length of a branch.
#[derive(Debug, Clone, PartialEq)]
pub struct Piece {
    pub triangles: Range<u32>,
    pub look: u16,
    pub is_wood: bool,
    /// Whether it shares no corner with another piece, so that it can be left out or enlarged.
    pub is_loose: bool,
    /// Whether it is open wood, such as a sheet or a cone, whose back can be seen.
    pub needs_back: bool,
    /// The share of its area that its texture covers.
    pub coverage: f32,
    pub bounds: Bounds,
    /// Of the branch that it is a part of. 0 if it is no branch.
    pub radius_m: f32,
}

impl Piece {
    pub fn span_m(&self) -> f32 {
        self.bounds.size().length()
    }
}

impl PiecedMesh {
    pub fn triangles_of(&self, piece: &Piece) -> &[[u32; 3]] {
        &self.triangles[piece.triangles.start as usize..piece.triangles.end as usize]
    }

    pub fn points_of(&self, piece: &Piece) -> impl Iterator<Item = Vec3> {
        self.triangles_of(piece).as_flattened().iter().map(|&corner| self.vertices[corner as usize].position)
    }

    /// The area that is covered.
    pub fn area_m2(&self, piece: &Piece) -> f32 {
        let areas =
            self.triangles_of(piece).iter().map(|&corners| area_vector(&self.vertices, corners).length());
        piece.coverage * areas.sum::<f32>()
    }

    pub fn bounds(&self) -> Bounds {
        self.pieces.iter().fold(Bounds::default(), |bounds, piece| bounds.union(piece.bounds))
    }

    /// `transform` must take boxes to boxes: it may scale, move, and turn by right angles.
    pub fn transform(&mut self, transform: glam::Affine3A) {
        let for_normals = transform.matrix3.inverse().transpose();
        for vertex in &mut self.vertices {
            vertex.position = transform.transform_point3(vertex.position);
            vertex.normal = (for_normals * vertex.normal).normalize_or(Vec3::Y);
        }
        for piece in &mut self.pieces {
            piece.bounds = [piece.bounds.min, piece.bounds.max]
                .map(|it| transform.transform_point3(it))
                .into_iter()
                .collect();
            piece.radius_m *= transform.matrix3.x_axis.length();
        }
    }
}

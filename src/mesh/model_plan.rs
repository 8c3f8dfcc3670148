//! Plans a detail level of a model. Its vertices exist already, so the CPU writes them and no shader runs.

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;
use optimesh::simplifier::{SIMPLIFY_ERROR_ABSOLUTE, SimplifyTarget, VertexData, simplify};

use super::materials::layer_index;
use super::simplification::{Simplification, Thinner};
use super::texture_repeats::onto_image;
use super::{Plan, Specimen, Vertex};
use crate::model::{ModelVertex, place_key};
use crate::skeleton::Piece;
use crate::species::Layer;

/// How freely cut-out foliage flutters. Solid foliage does not, since its faces would part.
const FLUTTER: f32 = 0.35;

/// Pieces that are simplified together, on vertices of their own.
#[derive(Default)]
struct Batch {
    vertices: Vec<ModelVertex>,
    indices: Vec<u32>,
    /// The sums of the error that each piece can bear, and of their number.
    bearable_m: (f32, f32),
}

impl Batch {
    /// With `welds`, corners that differ only in their normals become one, so that edges between them can go.
    fn add(
        &mut self,
        specimen: &Specimen,
        piece: &Piece,
        growth: f32,
        welded: &mut HashMap<[u32; 6], u32>,
        welds: bool,
    ) {
        let (mesh, centre) = (&specimen.plant.skeleton.model, piece.bounds.centre());
        for &corner in mesh.triangles_of(piece).as_flattened() {
            let vertex = mesh.vertices[corner as usize];
            let position =
                if growth == 1.0 { vertex.position } else { centre + (vertex.position - centre) * growth };
            let ([x, y, z], [u, v]) = (place_key(position), vertex.uv.to_array().map(f32::to_bits));
            let key = if welds { [x, y, z, u, v, 0] } else { [x, y, z, u, v, corner] };
            let index = *welded.entry(key).or_insert(self.vertices.len() as u32);
            match self.vertices.get_mut(index as usize) {
                Some(known) => known.normal += vertex.normal,
                None => self.vertices.push(ModelVertex { position, ..vertex }),
            }
            self.indices.push(index);
        }
        // A larger error would flatten a twig, or take a corner off a leaf.
        let bearable_m =
            if piece.radius_m > 0.0 { 0.5 * piece.radius_m } else { 0.04 * piece.span_m() * growth };
        self.bearable_m = (self.bearable_m.0 + bearable_m, self.bearable_m.1 + 1.0);
    }

    fn simplify(&mut self, error_m: f32) {
        let (positions, stride) = (bytemuck::cast_slice(&self.vertices), size_of::<ModelVertex>());
        let target_error = error_m.min(self.bearable_m.0 / self.bearable_m.1);
        let target = SimplifyTarget { target_index_count: 0, target_error, options: SIMPLIFY_ERROR_ABSOLUTE };
        let mut fewer = vec![0; self.indices.len()];
        let (count, _) = simplify(
            &mut fewer,
            &self.indices,
            &VertexData { positions, count: self.vertices.len(), stride },
            &target,
        );
        if count > 0 {
            self.indices = fewer[..count].to_vec();
        }
    }
}

/// Orders the triangles so that neighbours follow each other as `a b c`, `a c d`, which meshlets draw as one quad.
fn in_pairs(triangles: &[[u32; 3]]) -> Vec<u32> {
    let turns = |[a, b, c]: [u32; 3]| [[a, b, c], [b, c, a], [c, a, b]];
    let mut with_edge = HashMap::new();
    for (index, &triangle) in triangles.iter().enumerate() {
        with_edge.extend(turns(triangle).map(|[from, to, other]| ([from, to], (index, other))));
    }
    let (mut is_taken, mut indices) = (vec![false; triangles.len()], Vec::new());
    for (index, &triangle) in triangles.iter().enumerate() {
        if std::mem::replace(&mut is_taken[index], true) {
            continue;
        }
        let partners =
            turns(triangle).into_iter().filter_map(|[a, b, c]| Some(([a, b, c], *with_edge.get(&[a, c])?)));
        match partners.filter(|(_, (other, _))| !is_taken[*other]).min_by_key(|(_, (other, _))| *other) {
            Some(([a, b, c], (other, d))) => {
                is_taken[other] = true;
                indices.extend([a, b, c, a, c, d]);
            }
            None => indices.extend(triangle),
        }
    }
    indices
}

impl Plan {
    /// Adds the wood or the foliage among these pieces.
    pub(super) fn add_pieces(
        &mut self,
        specimen: &Specimen,
        (pieces, is_wood): (&[u32], bool),
        simplification: Simplification,
        thinners: &mut [Thinner],
    ) {
        let (mesh, error_m) = (&specimen.plant.skeleton.model, simplification.surface_error_m());
        let mut batches: BTreeMap<_, (Batch, HashMap<_, _>)> = BTreeMap::new();
        for piece in
            pieces.iter().map(|&piece| &mesh.pieces[piece as usize]).filter(|piece| piece.is_wood == is_wood)
        {
            let growth = specimen.growth_of(piece, simplification);
            if thinners[usize::from(piece.look)].keeps(growth.powi(-2)) {
                let is_thin = piece.radius_m < 2.0 * error_m;
                let (batch, welded) = batches
                    .entry((piece.look, piece.coverage < 0.98, piece.needs_back, is_thin))
                    .or_default();
                // Wood with no radius is a blob or a sheet, whose creases must stay sharp.
                batch.add(
                    specimen,
                    piece,
                    growth,
                    welded,
                    error_m > 0.0 && (!is_wood || piece.radius_m > 0.0),
                );
            }
        }
        for ((look, is_cut_out, needs_back, _), (mut batch, _)) in batches {
            if error_m > 0.0 {
                batch.simplify(error_m);
            }
            let first = self.index_count as u32;
            self.add_batch(specimen, &batch, look, is_wood, if is_cut_out { FLUTTER } else { 0.0 });
            self.two_sided.extend(needs_back.then_some(first..self.index_count as u32));
        }
    }

    fn add_batch(&mut self, specimen: &Specimen, batch: &Batch, look: u16, is_wood: bool, flutter: f32) {
        let paint = &specimen.plant.paints[usize::from(look)];
        let layer = layer_index(paint.layer, specimen.first_layer);
        let (mut index_of, mut triangles) = (HashMap::new(), Vec::new());
        let mut add = |vertex: ModelVertex| {
            let tint = paint.tint * vertex.colour * specimen.shade_at(vertex.position);
            let vertex = ModelVertex { normal: vertex.normal.normalize_or(Vec3::Y), colour: tint, ..vertex };
            let packed = Vertex::of_model(vertex, layer, flutter, paint.has_leaf_normals && !is_wood);
            *index_of.entry(bytemuck::cast::<Vertex, [u32; 6]>(packed)).or_insert_with(|| {
                self.model_vertices.push(packed);
                self.model_looks.push(look);
                self.model_vertices.len() as u32 - 1
            })
        };
        for corners in batch.indices.as_chunks::<3>().0 {
            let corners = corners.map(|corner| batch.vertices[corner as usize]);
            if paint.layer == Layer::Plain {
                triangles
                    .push(corners.map(|corner| add(ModelVertex { uv: glam::Vec2::splat(0.5), ..corner })));
            } else {
                onto_image(corners, paint.wrap, is_wood, &mut |corners| {
                    triangles.push(corners.map(&mut add))
                });
            }
        }
        self.model_indices.extend(in_pairs(&triangles));
        (self.vertex_count, self.index_count) =
            (self.model_vertices.len() as u64, self.model_indices.len() as u64);
    }
}

//! Cuts a model into pieces, and tells its wood from its foliage.
//!
//! An *island* is a set of triangles that are joined to each other. Leaves and wood may share one material,
//! so each island is judged alone.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use crate::base::colour::linear_from_srgb;
use crate::model::{Model, ModelMaterial, ModelVertex, area_vector, place_key};
use crate::skeleton::{Bounds, Piece, PiecedMesh};

const FOLIAGE_WORDS: [&str; 9] =
    ["leaf", "leav", "foliage", "needle", "frond", "blossom", "flower", "petal", "canopy"];
const WOOD_WORDS: [&str; 4] = ["bark", "trunk", "wood", "stem"];
/// The largest pieces of foliage and of wood, as a share of the model's size.
const FOLIAGE_SPAN: f32 = 0.25;
const WOOD_SPAN: f32 = 0.08;
/// Anything with a larger radius, as a share of the model's size, is a blob and not a branch.
const THICKEST_BRANCH: f32 = 0.1;
/// An island is open, like a sheet or a cone, if this much of its area faces one way.
const OPEN_SHARE: f32 = 0.15;

type Triangle = [u32; 3];

/// In the order of their first triangles, each with its material.
fn islands(model: &Model) -> Vec<(u16, Vec<Triangle>)> {
    let mut parents: Vec<u32> = (0..model.triangles.len() as u32).collect();
    let root = |parents: &mut [u32], mut at: u32| {
        while parents[at as usize] != at {
            parents[at as usize] = parents[parents[at as usize] as usize];
            at = parents[at as usize];
        }
        at
    };
    let mut first_at = HashMap::new();
    for (index, (corners, material)) in (0..).zip(&model.triangles) {
        for &corner in corners {
            let first = *first_at
                .entry((place_key(model.vertices[corner as usize].position), *material))
                .or_insert(index);
            let [a, b] = [first, index].map(|triangle| root(&mut parents, triangle));
            parents[a.max(b) as usize] = a.min(b);
        }
    }
    let (mut islands, mut island_of) = (Vec::new(), HashMap::new());
    for (index, &(corners, material)) in (0..).zip(&model.triangles) {
        let island = *island_of.entry(root(&mut parents, index)).or_insert(islands.len());
        islands.extend((island == islands.len()).then(|| (material, Vec::new())));
        islands[island].1.push(corners);
    }
    islands
}

/// The island's mean linear colour, and in `w` the share of it that its texture covers.
fn mean_colour(vertices: &[ModelVertex], triangles: &[Triangle], material: &ModelMaterial) -> Vec4 {
    const SAMPLES: usize = 48;
    let (mut sum, mut total) = (Vec4::ZERO, f32::MIN_POSITIVE);
    let each = SAMPLES.div_ceil(triangles.len()).max(2);
    for (index, &corners) in triangles.iter().enumerate() {
        let (area, [a, b, c]) =
            (area_vector(vertices, corners).length(), corners.map(|it| vertices[it as usize]));
        for sample in 0..each {
            let place = (0.5
                + glam::Vec2::new(0.754_877_7, 0.569_840_3) * ((index * each + sample) % 4096) as f32)
                .fract();
            let place = if place.element_sum() > 1.0 { 1.0 - place } else { place };
            let texel = material.texel_at(a.uv + (b.uv - a.uv) * place.x + (c.uv - a.uv) * place.y);
            sum += area * texel.w * (texel.truncate() * a.colour).extend(1.0);
            total += area;
        }
    }
    (linear_from_srgb(sum.truncate() / sum.w.max(f32::MIN_POSITIVE)) * material.colour).extend(sum.w / total)
}

/// On a cylinder, a step along the surface turns the normal by the step over the radius. This is the
/// least-squares fit to that, over every edge.
fn radius_of(vertices: &[ModelVertex], triangles: &[Triangle]) -> f32 {
    let mut normals: HashMap<[u32; 3], Vec3> = HashMap::new();
    let key = |corner: u32| place_key(vertices[corner as usize].position);
    for &corners in triangles {
        corners.iter().for_each(|&it| {
            *normals.entry(key(it)).or_default() += area_vector(vertices, corners).normalize_or_zero()
        });
    }
    let (mut along, mut turned) = (0.0, 1e-6);
    for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        let turn = normals[&key(to)].normalize_or_zero() - normals[&key(from)].normalize_or_zero();
        along += turn.dot(vertices[to as usize].position - vertices[from as usize].position);
        turned += turn.length_squared();
    }
    along / turned
}

fn bounds_of(vertices: &[ModelVertex], triangles: &[Triangle]) -> Bounds {
    triangles.as_flattened().iter().map(|&corner| vertices[corner as usize].position).collect()
}

/// Halves the triangles by their middles until each part spans no more than `span`.
fn split(vertices: &[ModelVertex], triangles: Vec<Triangle>, span: f32, parts: &mut Vec<Vec<Triangle>>) {
    let middle = |corners: &Triangle| bounds_of(vertices, &[*corners]).centre();
    let middles: Bounds = triangles.iter().map(middle).collect();
    if middles.size().length() <= span {
        return parts.push(triangles);
    }
    let axis = middles.size().max_position();
    let (low, high): (Vec<_>, Vec<_>) =
        triangles.into_iter().partition(|it| middle(it)[axis] < middles.centre()[axis]);
    if low.is_empty() || high.is_empty() {
        return parts.push([low, high].concat());
    }
    [low, high].into_iter().for_each(|half| split(vertices, half, span, parts));
}

/// The same triangles seen from behind, on new vertices.
fn reversed(vertices: &mut Vec<ModelVertex>, triangles: &[Triangle], flips_normals: bool) -> Vec<Triangle> {
    let mut copies = HashMap::new();
    let mut copy = |corner: u32| {
        *copies.entry(corner).or_insert_with(|| {
            let vertex = vertices[corner as usize];
            vertices.push(ModelVertex {
                normal: if flips_normals { -vertex.normal } else { vertex.normal },
                ..vertex
            });
            vertices.len() as u32 - 1
        })
    };
    triangles.iter().map(|&[a, b, c]| [a, c, b].map(&mut copy)).collect()
}

pub fn cut(model: &Model) -> PiecedMesh {
    let mut mesh = PiecedMesh { vertices: model.vertices.clone(), ..PiecedMesh::default() };
    let corners = model.triangles.iter().flat_map(|(corners, _)| corners);
    let size =
        corners.map(|&it| model.vertices[it as usize].position).collect::<Bounds>().size().max_element();
    let has_cover: Vec<bool> = model
        .materials
        .iter()
        .map(|it| it.image.as_ref().is_none_or(|image| image.pixels().any(|it| it[3] > 0)))
        .collect();
    for (look, mut triangles) in islands(model).into_iter().filter(|(look, _)| has_cover[usize::from(*look)])
    {
        let (material, vertices) = (&model.materials[usize::from(look)], &mut mesh.vertices);
        let (colour, name) = (mean_colour(vertices, &triangles, material), material.name.to_lowercase());
        let is_named = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let is_green = colour.y > 1.1 * colour.x.max(colour.z);
        let is_wood = colour.w > 0.98 && (is_named(&WOOD_WORDS) || !(is_green || is_named(&FOLIAGE_WORDS)));

        // Only the front of wood is drawn. So an open shell needs a back, and a closed one must face out.
        let areas = || triangles.iter().map(|&corners| area_vector(vertices, corners));
        let is_open = areas().sum::<Vec3>().length() > OPEN_SHARE * areas().map(Vec3::length).sum::<f32>();
        if is_wood && material.is_double_sided && !is_open && radius_of(vertices, &triangles) < 0.0 {
            let faces_as_wound = triangles
                .iter()
                .map(|&it| area_vector(vertices, it).dot(vertices[it[0] as usize].normal))
                .sum::<f32>()
                > 0.0;
            triangles = reversed(vertices, &triangles, faces_as_wound);
        }
        let mut parts = Vec::new();
        split(vertices, triangles, size * if is_wood { WOOD_SPAN } else { FOLIAGE_SPAN }, &mut parts);
        let is_loose = parts.len() == 1;
        for mut part in parts {
            let radius_m = Some(radius_of(vertices, &part).abs())
                .filter(|&it| is_wood && !is_open && it < THICKEST_BRANCH * size);
            let (first, bounds) = (mesh.triangles.len() as u32, bounds_of(vertices, &part));
            let triangles = first..first + part.len() as u32;
            mesh.pieces.push(Piece {
                triangles,
                look,
                is_wood,
                is_loose,
                needs_back: is_wood && material.is_double_sided && is_open,
                coverage: colour.w.max(0.02),
                bounds,
                radius_m: radius_m.unwrap_or(0.0),
            });
            mesh.triangles.append(&mut part);
        }
    }
    mesh
}

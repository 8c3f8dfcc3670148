//! Seamless wood, after Prim (2002): the tubes of the limbs (the thick branches) are joined by
//! boolean union, and the resulting surface is subdivided.

mod subdivide;
#[cfg(test)]
mod tests;
mod union;

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use crate::base::error::{Error, Result, check_range};
use crate::base::platform::checkpoint;
use crate::gpu::Gpu;
use crate::mesh::{CpuMesh, Plan, Simplification, Specimen};
use crate::skeleton::{Grouping, Skeleton};

/// With no twig radius given, this many of the thickest segments count as limbs.
const DEFAULT_LIMB_SEGMENTS: usize = 600;
const MAX_LIMB_SEGMENTS: usize = 50_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scheme {
    /// Passes through the old vertices. A weight of 0 is the usual rule, and -1/16 gives midpoints.
    Butterfly { weight: f32 },
    /// Moves the old vertices too, and so rounds the crotches more.
    Loop,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Smoothing {
    pub rounds: u32,
    pub scheme: Scheme,
    /// Shorter edges are not split.
    pub shortest_edge_m: f32,
    /// Thinner wood stays as tubes.
    pub twig_radius_m: Option<f32>,
}

impl Default for Smoothing {
    fn default() -> Self {
        Self {
            rounds: 1,
            scheme: Scheme::Butterfly { weight: 0.0 },
            shortest_edge_m: 0.0,
            twig_radius_m: None,
        }
    }
}

/// A closed surface. Triangles share positions, but each corner has its own texture coordinates.
#[derive(Debug, Clone, Default)]
struct Solid {
    positions: Vec<Vec3>,
    triangles: Vec<Triangle>,
}

#[derive(Debug, Clone, Copy)]
struct Triangle {
    corners: [u32; 3],
    uvs: [Vec2; 3],
    /// The index of a vertex in the original tube mesh, whose material and tint this triangle copies.
    painted_as: u32,
}

/// Builds the whole plant at full detail with its limbs smoothed. `progress` is called with the fraction
/// done. If it returns false during the union, the work is cancelled and the result is `None`.
pub fn smooth(
    gpu: &Gpu,
    specimen: &Specimen,
    smoothing: Smoothing,
    progress: &(dyn Fn(f32) -> bool + Sync),
) -> Result<Option<CpuMesh>> {
    Ok(limbs_and_rest(gpu, specimen, smoothing, progress)?.map(|(limbs, mut rest)| {
        limbs.add_to(&mut rest);
        rest
    }))
}

fn limbs_and_rest(
    gpu: &Gpu,
    specimen: &Specimen,
    smoothing: Smoothing,
    progress: &(dyn Fn(f32) -> bool + Sync),
) -> Result<Option<(Solid, CpuMesh)>> {
    check_range("smooth", smoothing.rounds, 0..=2)?;
    let plan = Plan::new(
        specimen,
        &limbs_first(&specimen.plant.skeleton, smoothing.twig_radius_m)?,
        Simplification::FULL,
    );
    let mut mesh = CpuMesh::fetch(gpu, specimen, &plan)?;
    mesh.wood.drain(..plan.parts[0].wood.end as usize);
    mesh.close_feet(&plan, 1);
    let shrinks = smoothing.scheme == Scheme::Loop && smoothing.rounds > 0;
    let Some(mut limbs) =
        union::join(&mesh.vertices, plan.rings_of_first_part().collect(), shrinks, &|share| {
            progress(0.8 * share)
        })?
    else {
        return Ok(None);
    };
    for round in 1..=smoothing.rounds {
        checkpoint();
        limbs = limbs.subdivided(smoothing.scheme, smoothing.shortest_edge_m);
        progress(0.8 + 0.2 * round as f32 / smoothing.rounds as f32);
    }
    Ok(Some((limbs, mesh)))
}

/// The limbs are the first group, and everything else the second.
fn limbs_first(skeleton: &Skeleton, twig_radius_m: Option<f32>) -> Result<Grouping> {
    let mut radii: Vec<f32> = skeleton.segments.iter().map(|segment| segment.radius_at(0.5)).collect();
    radii.sort_by(|a, b| b.total_cmp(a));
    let radius_m = twig_radius_m
        .unwrap_or(radii.get(DEFAULT_LIMB_SEGMENTS).copied().unwrap_or(0.0))
        .max(f32::MIN_POSITIVE);
    let mut grouping = Grouping::whole(skeleton);
    grouping.frames.push(glam::Quat::IDENTITY);
    grouping.leaves.fill(1);
    grouping.polygons.fill(1);
    // Thick segments are limbs. So are all their ancestors, or the surface would be in several pieces.
    for (group, segment) in grouping.segments.iter_mut().zip(&skeleton.segments) {
        *group = u32::from(segment.radius_at(0.5) < radius_m);
    }
    for (index, segment) in skeleton.segments.iter().enumerate().rev() {
        if let Some(parent) = segment.parent() {
            grouping.segments[parent] &= grouping.segments[index];
        }
    }
    match grouping.segments.iter().filter(|&&group| group == 0).count() {
        count if count > MAX_LIMB_SEGMENTS => Err(Error::Limit(format!(
            "{count} segments are thick enough to be smoothed, and the limit is {MAX_LIMB_SEGMENTS}; raise --twig-radius above {radius_m}"
        ))),
        _ => Ok(grouping),
    }
}

impl Solid {
    fn add_to(&self, mesh: &mut CpuMesh) {
        let mut normals = vec![Vec3::ZERO; self.positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.corners.map(|corner| self.positions[corner as usize]);
            triangle.corners.iter().for_each(|&corner| normals[corner as usize] += (b - a).cross(c - a));
        }
        let mut indices = HashMap::new();
        for triangle in &self.triangles {
            let painted_as = triangle.painted_as as usize;
            for (corner, uv) in triangle.corners.into_iter().zip(triangle.uvs) {
                let (position, normal) = (self.positions[corner as usize], normals[corner as usize]);
                let key = (corner, uv.to_array().map(f32::to_bits), mesh.looks[painted_as]);
                let index = *indices.entry(key).or_insert_with(|| {
                    mesh.add_vertex(painted_as, position, normal.normalize_or(Vec3::Y), uv)
                });
                mesh.wood.push(index);
            }
        }
    }
}

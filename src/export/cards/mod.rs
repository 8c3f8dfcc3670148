//! Bakes twigs and leaves into a given number of textured cards.
//!
//! The mesh is cut into `scraps`, those are shared among `planes`, and each plane's are pressed flat.

mod planes;
mod pressing;
mod scraps;
mod sharing;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::billboards::{Billboards, Quad};
use super::source::Source;
use crate::base::error::Result;
use crate::base::math::least_where;
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::gpu::Gpu;
use crate::impostor::{Sheet, Tile};
use crate::mesh::{CpuMesh, Mesh, Part, Plan, Simplification};
use crate::skeleton::Grouping;
use pressing::Card;

/// Each bough starts on one card, and ends on about this many.
const CARDS_PER_BOUGH: usize = 16;
/// The baker's tiles have sides that are multiples of the first of these.
const TILE_SIDES: [u32; 2] = [8, 1024];
/// The share of a sheet that packing usually fills.
const PACKING: f32 = 0.75;
const FLUTTER: f32 = 0.4;

#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    pub cards: usize,
    /// How many texels across the plant should be, if the texture has room.
    pub plant_texels: f32,
    pub texture_side: u32,
}

/// Bakes all but the wood of at least `limb_radius_m`.
pub fn bake(source: &Source<'_>, limb_radius_m: f32, allowance: Allowance) -> Result<Billboards> {
    let (specimen, skeleton) = (&source.specimen, &source.specimen.plant.skeleton);
    let boughs = |stops: f32| Grouping::by_branching(skeleton, specimen.size_m() * stops.exp2());
    let mut grouping = boughs(least_where([-7.0, 1.0], |stops| {
        CARDS_PER_BOUGH * boughs(stops).frames.len() <= allowance.cards
    }));
    grouping.take_limbs(skeleton, limb_radius_m);
    let plan = Plan::new(specimen, &grouping, Simplification::FULL);
    let mesh = CpuMesh::fetch(source.gpu, specimen, &plan)?;
    let mut groups = scraps::cut(&mesh, &plan, !skeleton.model.pieces.is_empty());
    scraps::split_bent(&mesh, &mut groups, allowance.cards);
    let planes = planes::fit(&groups, allowance.cards);
    let press = |(index, plane)| Card::press(&mesh, plane, Key::new(index as u64));
    let cards: Vec<Card> = planes.par_iter().enumerate().inspect(|_| checkpoint()).map(press).collect();

    let (texel_m, side) = (specimen.size_m() / allowance.plant_texels, allowance.texture_side);
    let (baked, showings) = sharing::share(&cards, PACKING * (side as f32 * texel_m).powi(2));
    let baked: Vec<&Card> = baked.into_iter().map(|index| &cards[index]).collect();
    let sheet = pack(&baked, texel_m, side);
    let quad = |(card, showing): (&Card, sharing::Showing)| {
        let tile = sheet.tiles[showing.tile];
        let axes = with_gutter(card, tile.size).map(|axis| axis * showing.scale);
        Quad { view: Tile { centre: card.centre, axes, ..tile }, shade: showing.shade, flutter: FLUTTER }
    };
    let quads = cards.iter().zip(showings).map(quad).collect();
    Billboards::bake(source, sheet, upload(source.gpu, &baked), quads)
}

/// Leaves a clear texel on each side, so that filtering does not reach the next tile.
fn with_gutter(card: &Card, texels: UVec2) -> [glam::Vec3; 3] {
    let growth = texels.as_vec2() / (texels - 2).as_vec2();
    [card.axes[0] * growth.x, card.axes[1] * growth.y, card.axes[2]]
}

/// Fills the smallest sheet that is sharp enough and whose sides are powers of two.
fn pack(cards: &[&Card], texel_m: f32, largest_side: u32) -> Sheet {
    let [step, longest] = TILE_SIDES;
    let area_m2: f32 = cards.iter().map(|card| card.size_m().element_product()).sum();
    let wanted = (area_m2 / texel_m.powi(2)).max(4.0 * (cards.len() as u32 * step * step) as f32) / PACKING;
    let doublings = (wanted.log2().round() as u32).clamp(12, 2 * largest_side.ilog2());
    let size = UVec2::new(1 << doublings.div_ceil(2), 1 << (doublings / 2));
    let at = |stops: f32| {
        let tile = |(part, card): (usize, &&Card)| {
            let steps = (card.size_m() / (texel_m * stops.exp2()) + 2.0) / step as f32;
            let texels =
                (steps.round().max(Vec2::ONE).as_uvec2().min(size.min(UVec2::splat(longest)) / step)) * step;
            Tile {
                part,
                centre: card.centre,
                axes: with_gutter(card, texels),
                size: texels,
                origin: UVec2::ZERO,
            }
        };
        Sheet::in_shelves(cards.iter().enumerate().map(tile).collect(), size.x, 1)
    };
    Sheet { size, ..at(least_where([-1.0, 12.0], |stops| at(stops).size.y <= size.y)) }
}

/// One part for each card.
fn upload(gpu: &Gpu, cards: &[&Card]) -> Mesh {
    let (mut vertices, mut indices, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for card in cards {
        let [wood, foliage] = [&card.wood, &card.foliage].map(|own| {
            let start = indices.len() as u32;
            indices.extend(own.iter().map(|index| index + vertices.len() as u32));
            start..indices.len() as u32
        });
        parts.push(Part { wood, foliage });
        vertices.extend(&card.vertices);
    }
    Mesh {
        vertices: gpu.upload::<crate::mesh::Vertex>("vertices", &vertices),
        indices: gpu.upload("indices", &indices),
        parts,
    }
}

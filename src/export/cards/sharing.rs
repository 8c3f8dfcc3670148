//! Lets cards that look alike share a tile, when a texture has no room for them all at full sharpness.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::pressing::Card;
use crate::base::clustering::{nearest, typical_of};
use crate::base::random::Key;

/// Where a card's contents lie is compared on a grid of this side.
const GRID: usize = 4;
const FEATURES: usize = GRID * GRID + 11;
/// With fewer tiles, the eye finds the repeats.
const FEWEST_TILES: usize = 48;
const MOST_TILES: usize = 1024;
const WOODY_ONE_IN: usize = 3;

/// How a card shows a tile.
pub struct Showing {
    /// Among the cards that are baked.
    pub tile: usize,
    /// These two give it back its own area and shade.
    pub scale: f32,
    pub shade: Vec3,
}

struct Look {
    features: [f32; FEATURES],
    /// The area of its contents over its own, and that of its wood.
    fill: f32,
    wood: f32,
    tint: Vec3,
}

impl Look {
    fn of(card: &Card) -> Self {
        let (mut grid, mut areas, mut tint, mut texture) =
            ([0.0; GRID * GRID], [0.0; 2], Vec3::ZERO, Vec3::ZERO);
        let on_card = |point: Vec3| {
            Vec2::from(
                [0, 1].map(|n| (point - card.centre).dot(card.axes[n]) / card.axes[n].length_squared()),
            )
        };
        for (kind, indices) in [&card.wood, &card.foliage].into_iter().enumerate() {
            for triangle in indices.as_chunks::<3>().0 {
                let vertices = triangle.map(|corner| card.vertices[corner as usize]);
                let [a, b, c] = vertices.map(|vertex| 0.5 + 0.5 * on_card(vertex.position));
                // Wood's far side is hidden.
                let area = (b - a).perp_dot(c - a).abs() * [0.25, 0.5][kind] + 1e-12;
                let cell = ((a + b + c) / 3.0 * GRID as f32).as_usizevec2().min([GRID - 1; 2].into());
                grid[cell.y * GRID + cell.x] += area;
                areas[kind] += area;
                tint += area * vertices[0].tint();
                // Each texture gets a made-up colour that only tells it from the others.
                let key = Key::new(vertices[0].layer().into());
                texture += area * Vec3::from([0, 1, 2].map(|n| key.child(n).unit()));
            }
        }
        let (fill, size) = (areas[0] + areas[1], card.size_m().map(f32::log2));
        let parts = [
            &grid.map(|area| 1.5 * (area / fill).sqrt())[..],
            &[2.0 * size.x, 2.0 * size.y, 1.5 * fill.log2(), 6.0 * areas[0] / fill],
            &[2.0 * (areas[0] / fill + 0.02).log2()],
            &(2.0 * (tint / fill).map(f32::log2)).to_array(),
            &(8.0 * texture / fill).to_array(),
        ]
        .concat();
        Self { features: std::array::from_fn(|index| parts[index]), fill, wood: areas[0], tint: tint / fill }
    }
}

/// Returns which cards to bake, and how each card shows one of those. The baked ones cover about `room_m2`.
pub fn share(cards: &[Card], room_m2: f32) -> (Vec<usize>, Vec<Showing>) {
    let area_m2 = |card: &Card| card.size_m().element_product();
    let affordable = (cards.len() as f32 * room_m2 / cards.iter().map(area_m2).sum::<f32>()) as usize;
    // A tile of its own is worth a little sharpness.
    if cards.len() <= (2 * affordable).clamp(FEWEST_TILES, MOST_TILES) {
        let own = |tile| Showing { tile, scale: 1.0, shade: Vec3::ONE };
        return ((0..cards.len()).collect(), (0..cards.len()).map(own).collect());
    }
    let looks: Vec<Look> = cards.par_iter().map(Look::of).collect();
    let tile_count = affordable.clamp(FEWEST_TILES, MOST_TILES);
    // A branch that is shown on another's card joins nothing, so the woodiest cards keep their own tiles.
    let mut order: Vec<usize> = (0..cards.len()).collect();
    order.sort_by(|&a, &b| {
        (looks[b].wood * area_m2(&cards[b])).total_cmp(&(looks[a].wood * area_m2(&cards[a])))
    });
    let (woody, leafy) = order.split_at(tile_count / WOODY_ONE_IN);
    let item = |&card: &usize| (looks[card].features, looks[card].fill * area_m2(&cards[card]));
    let typical = typical_of(&leafy.iter().map(item).collect::<Vec<_>>(), tile_count - woody.len());
    let baked: Vec<usize> = typical.iter().map(|&index| leafy[index]).chain(woody.iter().copied()).collect();
    let showing = |(card, look): (usize, &Look)| {
        let shared = baked[..typical.len()].iter().map(|&card| &looks[card].features);
        let tile = baked.iter().position(|&it| it == card).unwrap_or_else(|| nearest(shared, &look.features));
        let shown = &looks[baked[tile]];
        Showing {
            tile,
            scale: (look.fill / shown.fill).sqrt().clamp(0.7, 1.3),
            shade: (look.tint / shown.tint).min(Vec3::ONE),
        }
    };
    let showings = looks.par_iter().enumerate().map(showing).collect();
    (baked, showings)
}

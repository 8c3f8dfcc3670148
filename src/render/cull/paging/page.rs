//! Makes one page: a tile's trees, or the groups that stand in for many tiles.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::cut::PageKey;
use crate::render::cull::hierarchy::{Hierarchy, Node, first_variant_of};
use crate::render::shaders::HAS_NO_TREES;
use crate::world::World;

pub const GROUPS_PER_SIDE: i32 = 8;
/// A group asks the planting rules at this many points along each side.
const SAMPLES_PER_SIDE: i32 = 3;
/// A group stands on a plane. If that misses the ground by over this share of its width, which is about a
/// pixel, it is split in four.
const MOST_MISS: f32 = 0.06;
const MOST_SPLITS: u32 = 2;

pub fn make(world: &World, key: PageKey) -> Hierarchy {
    let (stratum, mut page) = (&world.strata[key.stratum], Hierarchy::default());
    if key.is_tile {
        for (planting, trees) in stratum.plantings().zip(stratum.tile(&world.terrain, key.cell.into())) {
            page.add_planting(trees, planting as u32, first_variant_of(world, planting), 1);
        }
        return page;
    }
    let ((corner, side_m), half_m) = (key.square(world), world.terrain.size_m / 2.0);
    let group_m = side_m / GROUPS_PER_SIDE as f32;
    let lows = cells(GROUPS_PER_SIDE).map(|cell| corner + cell * group_m);
    let squares = lows.map(|low| [low.max(-half_m), (low + group_m).min(half_m)]);
    let mut grounds = Vec::new();
    for square in squares.filter(|[low, high]| low.cmplt(*high).all()) {
        cover_with_planes(world, square, MOST_MISS * group_m, MOST_SPLITS, &mut grounds);
    }

    for (index, member) in (0..).zip(&stratum.members) {
        let group = |(number, (square, ground)): (u64, &([Vec2; 2], Node))| {
            let density =
                points_in(*square).map(|point| member.density_at(&world.terrain, point)).sum::<f32>();
            let count = density / SAMPLES_PER_SIDE.pow(2) as f32 * (square[1] - square[0]).element_product();
            // Rounding at random keeps a rare species' total right.
            let tree_count = (count + key.random().child(index).child(number).unit()) as u32;
            let members = member.planting as u32 | HAS_NO_TREES;
            (tree_count > 0).then_some(Node { members, tree_count, scales: member.scales.into(), ..*ground })
        };
        let groups: Vec<Node> = (0..).zip(&grounds).filter_map(group).collect();
        groups
            .chunks(GROUPS_PER_SIDE.pow(2) as usize * 2)
            .for_each(|groups| page.add_groups(groups, member.planting as u32));
    }
    page
}

fn cells(side: i32) -> impl Iterator<Item = Vec2> + Clone {
    (0..side * side).map(move |index| IVec2::new(index % side, index / side).as_vec2())
}

fn points_in([low, high]: [Vec2; 2]) -> impl Iterator<Item = Vec2> + Clone {
    cells(SAMPLES_PER_SIDE).map(move |cell| low + (high - low) * (cell + 0.5) / SAMPLES_PER_SIDE as f32)
}

fn cover_with_planes(
    world: &World,
    [low, high]: [Vec2; 2],
    most_miss_m: f32,
    splits: u32,
    planes: &mut Vec<([Vec2; 2], Node)>,
) {
    let node = ground_under(world, [low, high]);
    let misses = |cell: Vec2| {
        let offset = (high - low) * (cell - 1.0) / 2.0;
        let on_plane = node.ground.x + offset.dot(node.ground.yz());
        (world.terrain.surface_at(low.midpoint(high) + offset).0 - on_plane).abs() > most_miss_m
    };
    if splits == 0 || !cells(3).any(misses) {
        return planes.push(([low, high], node));
    }
    for cell in cells(2) {
        let corner = low + (high - low) * cell / 2.0;
        cover_with_planes(world, [corner, corner + (high - low) / 2.0], most_miss_m, splits - 1, planes);
    }
}

/// A node with the square's box, and the plane that fits the ground in it.
fn ground_under(world: &World, [low, high]: [Vec2; 2]) -> Node {
    let (mut height, mut moments, mut spread) = (0.0, Vec2::ZERO, Vec2::splat(1e-12));
    let middle_m = world.terrain.surface_at(low.midpoint(high)).0;
    for point in points_in([low, high]) {
        let (offset, rise) = (point - low.midpoint(high), world.terrain.surface_at(point).0 - middle_m);
        (height, moments, spread) = (height + rise, moments + offset * rise, spread + offset * offset);
    }
    let (height, slopes) = (middle_m + height / SAMPLES_PER_SIDE.pow(2) as f32, moments / spread);
    let rise_m = slopes.abs().dot(high - low);
    Node {
        low: Vec3::new(low.x, height - rise_m / 2.0, low.y),
        extent: Vec3::new(high.x - low.x, rise_m, high.y - low.y),
        ground: Vec3::new(height, slopes.x, slopes.y),
        ..Node::default()
    }
}

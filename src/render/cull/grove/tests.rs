//! After any run of edits, the GPU's hierarchy holds just the trees that a plain map does.

use std::collections::HashMap;

use super::upload::{Numbering, Patcher};
use super::*;
use crate::base::random::{Key, Random};
use crate::gpu::{Recorder, Timing, for_tests};
use crate::render::cull::forest::Forest;
use crate::render::cull::hierarchy::{Node, PackedTree};
use crate::render::shaders::IS_CLUSTER;

const NUMBERING: Numbering = Numbering { first_planting: 2, first_variant: 5, count: 2 };

/// Walks down from the roots as the culling passes do. Returns each tree's planting, foot and last word.
fn read_back(forest: &Forest) -> Vec<(u32, Vec3, u32)> {
    let gpu = for_tests();
    let nodes: Vec<Node> =
        gpu.read_buffer(&forest.nodes, forest.nodes.size() as usize / size_of::<Node>()).unwrap();
    let trees: Vec<PackedTree> = gpu.read_buffer(&forest.trees, forest.trees.size() as usize / 12).unwrap();
    let queue: Vec<u32> = gpu.read_buffer(&forest.queues[0], forest.queues[0].size() as usize / 4).unwrap();
    let (mut level, mut found) = (queue[4..][..queue[0] as usize].to_vec(), Vec::new());
    for (depth, next_queue) in forest.queues[1..].iter().enumerate() {
        let mut below = Vec::new();
        for node in level.iter().map(|&index| nodes[index as usize]) {
            let members = node.first..node.first + (node.members >> 16 & 0xff);
            if node.members & IS_CLUSTER == 0 {
                let children = || members.clone().map(|child| nodes[child as usize]);
                let holds = |it: Node| {
                    it.low.cmpge(node.low).all()
                        && (it.low + it.extent).cmple(node.low + node.extent + 0.01).all()
                };
                assert!(children().all(holds), "depth {depth}");
                assert_eq!(children().map(|child| child.tree_count).sum::<u32>(), node.tree_count);
                below.extend(members);
                continue;
            }
            for [xz, y, last] in members.map(|row| trees[row as usize]) {
                let place = glam::UVec3::new(xz & 0xffff, y & 0xffff, xz >> 16).as_vec3() / 65535.0;
                assert_eq!(y >> 16, (node.members & 0xffff) + 3);
                found.push(((node.members & 0xffff) - 2, node.low + place * node.extent, last));
            }
        }
        assert!(4 * (4 + below.len() as u64) <= next_queue.size());
        level = below;
    }
    assert!(level.is_empty());
    found
}

fn random_tree(random: &mut Random) -> Instance {
    // A few stand very far from the rest.
    let reach_m = if random.unit() < 0.01 { 40_000.0 } else { 400.0 };
    let position = (Vec3::new(random.unit(), 0.1 * random.unit(), random.unit()) * reach_m).round();
    Instance { position, scale: 0.5 + random.unit(), yaw: (256.0 * random.unit()) as u8, variant: 0 }
}

#[test]
fn the_gpu_holds_exactly_the_trees_that_are_left_after_any_edits() {
    let (gpu, mut random) = (for_tests(), Key::new(1).stream());
    let (mut grove, mut forest, mut keys) = (Grove::default(), Forest::new(gpu), Vec::new());
    let mut expected = HashMap::new();
    let plantings = [grove.add_planting(), grove.add_planting()];
    // Adds, moves and removals. The early rounds grow it a tree at a time, past a root's capacity.
    let rounds = [[1, 0, 0], [200, 50, 20]].into_iter().chain([[4000, 300, 100]; 7]).chain([
        [9000, 0, 0],
        [0, 0, 0],
        [30, 30, 30],
        [10, 3000, 34_000],
        [0, 0, 99_999],
        [70, 5, 0],
    ]);
    for (round, [adds, moves, removals]) in rounds.enumerate() {
        for _ in 0..adds {
            let (planting, tree) = (plantings[usize::from(random.unit() < 0.2)], random_tree(&mut random));
            keys.push(grove.add(planting, &tree));
            expected.insert(
                keys[keys.len() - 1],
                (planting as u32, tree.position, pack_scale_yaw_and_seed(&tree)),
            );
        }
        for _ in 0..moves {
            let (key, tree) = (keys[(random.unit() * keys.len() as f32) as usize], random_tree(&mut random));
            grove.move_to(key, &tree);
            let (_, position, word) = expected.get_mut(&key).unwrap();
            (*position, *word) =
                (tree.position, *word & SEED_BITS | pack_scale_yaw_and_seed(&tree) & !SEED_BITS);
        }
        for _ in 0..removals.min(keys.len()) {
            let key = keys.swap_remove((random.unit() * keys.len() as f32) as usize);
            grove.remove(key);
            expected.remove(&key);
        }
        if round == 10 {
            forest = Forest::new(gpu);
            grove.forget_rows();
        }
        let mut recorder = Recorder::new(gpu, Timing::Off);
        grove.upload(&Patcher::new(gpu), &mut recorder, &mut forest, NUMBERING).unwrap();
        recorder.submit();

        let sorted = |trees: Vec<(u32, Vec3, u32)>| {
            assert!(trees.iter().all(|(_, foot, _)| foot.abs_diff_eq(foot.round(), 0.005)));
            let whole = |(planting, foot, word): (u32, Vec3, u32)| {
                (planting, foot.round().as_ivec3().to_array(), word)
            };
            let mut trees: Vec<_> = trees.into_iter().map(whole).collect();
            trees.sort_unstable();
            trees
        };
        assert!(sorted(read_back(&forest)) == sorted(expected.values().copied().collect()), "round {round}");
        assert_eq!(grove.snapshot().iter().map(|(_, members)| members.len()).sum::<usize>(), keys.len());
    }
}

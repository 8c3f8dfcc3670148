use std::collections::HashSet;

use proptest::prelude::*;

use super::*;
use crate::base::testing::seeded;
use crate::gpu::for_tests;
use crate::mesh::specimen_for_tests;

fn limbs(axiom: &str, smoothing: Smoothing) -> Solid {
    let specimen = specimen_for_tests(&format!("sides: 7\naxiom: {axiom}"));
    limbs_and_rest(for_tests(), &specimen, smoothing, &|_| true).unwrap().unwrap().0
}

fn volume(solid: &Solid) -> f32 {
    let tetrahedron = |triangle: &Triangle| {
        let [a, b, c] = triangle.corners.map(|corner| solid.positions[corner as usize]);
        a.dot(b.cross(c)) / 6.0
    };
    solid.triangles.iter().map(tetrahedron).sum()
}

fn assert_one_closed_manifold(solid: &Solid) {
    let mut fans: HashMap<u32, HashMap<u32, u32>> = HashMap::new();
    for [a, b, c] in solid.triangles.iter().map(|triangle| triangle.corners) {
        for [hub, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
            assert!(fans.entry(hub).or_default().insert(from, to).is_none(), "an edge is used twice one way");
        }
    }
    for fan in fans.values() {
        let start = *fan.keys().next().unwrap();
        let round = std::iter::successors(Some(fan[&start]), |at| (*at != start).then(|| fan[at])).count();
        assert_eq!(round, fan.len(), "the triangles round a vertex are not one disc");
    }
    let (mut reached, mut open) = (HashSet::new(), vec![solid.triangles[0].corners[0]]);
    while let Some(corner) = open.pop() {
        open.extend(fans[&corner].keys().filter(|&&next| reached.insert(next)));
    }
    assert_eq!(reached.len(), fans.len(), "it is in several pieces");
}

#[test]
fn coincident_branches_count_once_and_crossing_ones_share_their_overlap() {
    let joined = |axiom: &str| volume(&limbs(axiom, Smoothing { rounds: 0, ..Smoothing::default() }));
    let [one, twice, crossed] = ["f!(0.5)F(2)", "f!(0.5)[F(2)][F(2)]", "f!(0.5)[F(2)]f+f|F(2)"].map(joined);
    assert!((twice / one - 1.0).abs() < 0.02, "{one} and {twice}");
    // Two cylinders crossing at right angles overlap in a Steinmetz solid, of volume 16/3 r³.
    assert!((2.0 * one - crossed - 16.0 / 3.0 / 64.0).abs() < 0.01, "{one} and {crossed}");
}

#[test]
fn the_butterfly_keeps_old_vertices_and_follows_its_weight_and_threshold() {
    let smoothed = |rounds, weight, shortest_edge_m| {
        limbs(
            "f!(1)F(2)[+!(0.5)F]F",
            Smoothing { rounds, scheme: Scheme::Butterfly { weight }, shortest_edge_m, twig_radius_m: None },
        )
    };
    let [plain, midpoints, round, partly] =
        [(0, 0.0, 0.0), (1, -0.0625, 0.0), (1, 0.0, 0.0), (1, 0.0, 0.5)].map(|(a, b, c)| smoothed(a, b, c));
    assert!(
        round.positions.starts_with(&plain.positions) && round.triangles.len() == 4 * plain.triangles.len()
    );
    assert!(
        (volume(&midpoints) / volume(&plain) - 1.0).abs() < 1e-4 && volume(&round) > 1.03 * volume(&plain)
    );
    assert!((plain.triangles.len() + 1..round.triangles.len()).contains(&partly.triangles.len()));
}

#[test]
fn bark_keeps_its_texture_coordinates() {
    let solid = limbs("f!(0.6)F(3)[+!(0.3)F]F(3)", Smoothing::default());
    let on_trunk = solid.triangles.iter().flat_map(|triangle| triangle.corners.into_iter().zip(triangle.uvs));
    let points: Vec<_> = on_trunk
        .map(|(corner, uv)| (solid.positions[corner as usize], uv))
        .filter(|(at, _)| at.x > 0.1 && (1.2..6.8).contains(&at.y))
        .collect();
    let (low, high) = (
        points.iter().find(|point| point.0.y < 2.0).unwrap(),
        points.iter().find(|point| point.0.y > 6.0).unwrap(),
    );
    let v_per_m = (high.1.y - low.1.y) / (high.0.y - low.0.y);
    assert!(
        v_per_m > 1.0
            && points.iter().all(|(at, uv)| (low.1.y + v_per_m * (at.y - low.0.y) - uv.y).abs() < 0.25)
    );
}

fn any_branch() -> impl Strategy<Value = String> {
    let turn = prop_oneof![Just(0), Just(90), Just(-90), Just(180), -120..120];
    let step = (turn, prop_oneof![Just(0), 0..360], 1..4, 1..4)
        .prop_map(|(turn, roll, width, length)| format!("/({roll})+({turn})!(0.{width})F({length}/2)"));
    step.clone().prop_recursive(3, 12, 3, move |inner| {
        (step.clone(), prop::collection::vec(inner, 1..4), any::<bool>()).prop_map(
            |(step, children, doubled)| {
                step + &children
                    .iter()
                    .map(|child| format!("[{child}]").repeat(1 + usize::from(doubled)))
                    .collect::<String>()
            },
        )
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn smoothed_wood_is_one_closed_manifold_that_faces_outward(
        branch in any_branch(), rounds in 0..=2u32, is_loop: bool, shortest_edge_m in prop_oneof![Just(0.0f32), 0.0..0.2f32],
    ) {
        let scheme = if is_loop { Scheme::Loop } else { Scheme::Butterfly { weight: 0.0 } };
        let solid = limbs(&format!("!(0.4)F[{branch}]"), Smoothing { rounds, scheme, shortest_edge_m, twig_radius_m: None });
        assert_one_closed_manifold(&solid);
        prop_assert!(volume(&solid) > 0.1 && solid.positions.iter().all(|position| position.is_finite()));
    }
}

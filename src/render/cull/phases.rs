//! The order in which trees are drawn. Each wave is culled against the depth that earlier ones left.

use std::ops::Range;

/// Sizes on screen. Near trees are meshes and sections; far ones impostors and specks.
pub struct CullPhase {
    pub near_px: Range<f32>,
    pub far_px: Range<f32>,
}

const ANY: Range<f32> = 0.0..f32::MAX;
const NONE: Range<f32> = f32::MAX..f32::MAX;

pub const ALL_AT_ONCE: CullPhase = CullPhase { near_px: ANY, far_px: ANY };

const NEAR_THEN_FAR: [CullPhase; 2] =
    [CullPhase { near_px: ANY, far_px: NONE }, CullPhase { near_px: NONE, far_px: ANY }];

/// The larger impostors close the gaps in the nearer crowns. Specks are drawn from the last wave's list.
const AMONG_TREES: [CullPhase; 4] = [
    CullPhase { near_px: 600.0..f32::MAX, far_px: NONE },
    CullPhase { near_px: 300.0..600.0, far_px: NONE },
    CullPhase { near_px: 0.0..300.0, far_px: 75.0..f32::MAX },
    CullPhase { near_px: NONE, far_px: 0.0..75.0 },
];

/// From any higher, trees hide too little of each other to pay for more depth pyramids.
const AMONG_TREES_M: f32 = 50.0;
/// Each wave of near trees repeats the draw calls of every batch.
const MAX_BATCHES_TO_REPEAT: usize = 512;

/// The first wave has no impostors, because the terrain is drawn after it and hides many.
pub fn choose(tests_occlusion: bool, altitude_m: f32, batch_count: usize) -> &'static [CullPhase] {
    if tests_occlusion && altitude_m < AMONG_TREES_M && batch_count <= MAX_BATCHES_TO_REPEAT {
        &AMONG_TREES
    } else {
        &NEAR_THEN_FAR
    }
}

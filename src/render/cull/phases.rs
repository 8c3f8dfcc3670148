//! Trees are culled and drawn in phases, from large on screen to small. Each phase is tested for
//! occlusion against the depth that the earlier ones left.

use std::ops::Range;

use crate::render::lod::levels::MIN_PX;

/// The trees that a phase takes, by their size on screen.
pub struct CullPhase {
    /// For trees drawn as meshes or sections.
    pub near_px: Range<f32>,
    /// For trees drawn as impostors or specks.
    pub far_px: Range<f32>,
}

const ANY: Range<f32> = 0.0..f32::MAX;
const NONE: Range<f32> = f32::MAX..f32::MAX;

pub const ALL_AT_ONCE: CullPhase = CullPhase { near_px: ANY, far_px: ANY };

const NEAR_THEN_FAR: [CullPhase; 2] =
    [CullPhase { near_px: ANY, far_px: NONE }, CullPhase { near_px: NONE, far_px: ANY }];

/// The sizes at which the two reduced meshes give way to the next level.
const HALF_MESH_PX: f32 = MIN_PX[1];
const QUARTER_MESH_PX: f32 = MIN_PX[2];
/// Impostors this large are drawn a phase early, because they close the gaps between nearer crowns.
const LARGE_IMPOSTOR_PX: f32 = 75.0;

/// The phases for an eye near the ground. Specks are drawn from the last phase's list.
const AMONG_TREES: [CullPhase; 4] = [
    CullPhase { near_px: HALF_MESH_PX..f32::MAX, far_px: NONE },
    CullPhase { near_px: QUARTER_MESH_PX..HALF_MESH_PX, far_px: NONE },
    CullPhase { near_px: 0.0..QUARTER_MESH_PX, far_px: LARGE_IMPOSTOR_PX..f32::MAX },
    CullPhase { near_px: NONE, far_px: 0.0..LARGE_IMPOSTOR_PX },
];

/// Seen from higher than this, trees hide too little of each other to pay for more Hi-Z pyramids.
const AMONG_TREES_M: f32 = 50.0;
/// With more batches, extra phases cost too much: each repeats the draw calls of every batch.
const MAX_BATCHES_TO_REPEAT: usize = 512;

/// The first phase has no impostors, because the terrain is drawn after it and hides many.
pub fn choose(tests_occlusion: bool, altitude_m: f32, batch_count: usize) -> &'static [CullPhase] {
    if tests_occlusion && altitude_m < AMONG_TREES_M && batch_count <= MAX_BATCHES_TO_REPEAT {
        &AMONG_TREES
    } else {
        &NEAR_THEN_FAR
    }
}

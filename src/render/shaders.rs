//! The frame's shaders, and the constants that they share with Rust.

use super::lod::levels::{IMPOSTOR, LEVELS};
use crate::gpu::Constant::{F32, U32};
use crate::gpu::{Constant, Shader};
use crate::impostor::{Atlas, Sections};

pub const IMPOSTOR_BATCH: u32 = 0;
pub const SPECK_BATCH: u32 = 1;
pub const NO_BATCH: u32 = u32::MAX;
pub const MAX_BATCHES: usize = 4096;
pub const DISTANCE_BANDS: usize = 32;
/// Indirect dispatches are at most this many groups wide, and have as many rows as they need.
pub const GROUPS_PER_INDIRECT_ROW: u32 = 16;
pub const SCALE_STEPS_PER_DOUBLING: f32 = 28.0;
/// Room round a plant for wind, lean and turned billboards, as a share of its size.
pub const BOUNDS_MARGIN: f32 = 0.1;
/// Each tree's level thresholds are moved by up to this share, so that no ring shows where levels change.
pub const LEVEL_SPREAD: f32 = 0.12;
/// Two levels cross-fade between a threshold and (1 + this) times that threshold.
pub const FADE_WIDTH: f32 = 0.1;
/// A tree that covers fewer texels of a shadow map is left out of it.
pub const MIN_CASTER_PX: f32 = 4.0;
/// Plants dissolve over this last share of their view distance.
pub const DISSOLVE_SHARE: f32 = 0.12;
/// What a run of the culling passes counts: the trees that it lists, or only those in view. 0 is neither.
pub const COUNT_DRAWN: u32 = 1;
pub const COUNT_IN_VIEW: u32 = 2;
/// Each kind of fragment is counted on this many counters, so that threads seldom contend for one.
pub const FRAGMENT_COUNTERS: usize = 1024;
pub const CASCADES: usize = 3;
/// The side, in pixels, of a texel of the Hi-Z pyramid's finest mip.
pub const HIZ_BLOCK: u32 = 8;
pub const PATCH_QUADS: u32 = 8;

const CONSTANTS: &[&[Constant]] = &[
    crate::mesh::VERTEX_CONSTANTS,
    &[
        U32("LEVELS", LEVELS as u32),
        U32("IMPOSTOR", IMPOSTOR as u32),
        U32("IMPOSTOR_BATCH", IMPOSTOR_BATCH),
        U32("SPECK_BATCH", SPECK_BATCH),
        U32("NO_BATCH", NO_BATCH),
        U32("MAX_BATCHES", MAX_BATCHES as u32),
        U32("DISTANCE_BANDS", DISTANCE_BANDS as u32),
        U32("GROUPS_PER_INDIRECT_ROW", GROUPS_PER_INDIRECT_ROW),
        F32("SCALE_STEPS_PER_DOUBLING", SCALE_STEPS_PER_DOUBLING),
        F32("BOUNDS_MARGIN", BOUNDS_MARGIN),
        U32("COUNT_DRAWN", COUNT_DRAWN),
        U32("COUNT_IN_VIEW", COUNT_IN_VIEW),
        U32("FRAGMENT_COUNTERS", FRAGMENT_COUNTERS as u32),
        F32("LEVEL_SPREAD", LEVEL_SPREAD),
        F32("FADE_WIDTH", FADE_WIDTH),
        F32("MIN_CASTER_PX", MIN_CASTER_PX),
        F32("DISSOLVE_SHARE", DISSOLVE_SHARE),
        F32("DEFAULT_WIND", crate::world::Sky::DEFAULT_WIND),
        U32("CASCADES", CASCADES as u32),
        U32("HIZ_BLOCK", HIZ_BLOCK),
        U32("PATCH_QUADS", PATCH_QUADS),
        F32("COVERAGE_STEPS_PER_DOUBLING", crate::impostor::COVERAGE_STEPS_PER_DOUBLING),
        U32("SECTION_MIPS", Sections::MIPS),
        U32("IMPOSTOR_MIPS", Atlas::MIPS),
        U32("GRASS_LAYER", crate::mesh::GRASS_LAYER),
        F32("GRASS_WIDTH", crate::species::texture::GRASS_WIDTH),
    ],
];

macro_rules! shaders {
    ($($name:ident = $file:literal),+ $(,)?) => {
        $(pub const $name: Shader = Shader { path: concat!("render/", $file, ".wgsl"), constants: CONSTANTS };)+
        #[cfg(test)]
        pub const ALL: &[Shader] = &[$($name),+];
    };
}

shaders! {
    CULL_CLUSTERS = "cull/clusters",
    CULL_TREES = "cull/trees",
    FILL_BATCHES = "cull/fill_batches",
    FILL_DRAWS = "cull/fill_draws",
    SORT_TREES = "cull/sort",
    HIZ_BUILD = "cull/hiz_build",
    MESHES = "trees/meshes",
    SECTIONS = "trees/sections",
    IMPOSTORS = "trees/impostors",
    SPLAT = "trees/splat",
    SPLAT_COUNT = "trees/splat_count",
    SPLAT_RESOLVE = "trees/splat_resolve",
    TERRAIN = "terrain/terrain",
    GRASS_PLACE = "terrain/grass_place",
    GRASS = "terrain/grass",
    DEFERRED = "lighting/deferred",
    WATER = "lighting/water",
    ACCUMULATE = "post/accumulate",
    TAA_GUIDE = "post/taa_guide",
    TAA_UPSCALE = "post/taa_upscale",
    TONEMAP = "post/tonemap",
    DEBUG_LINES = "preview/debug_lines",
}

/// The shaders of the render passes that share bind group 0.
pub const WITH_GLOBALS: &[Shader] =
    &[MESHES, SECTIONS, IMPOSTORS, SPLAT_RESOLVE, TERRAIN, GRASS, DEFERRED, WATER];
/// Those that draw the culled trees, and so share the other bind groups too.
pub const TREES: &[Shader] = &[MESHES, SECTIONS, IMPOSTORS];

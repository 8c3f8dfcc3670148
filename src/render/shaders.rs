//! The frame's shaders, and the constants that they share with Rust.

use super::cull::Job;
use super::cull::lists::List;
use super::lod::levels::{IMPOSTOR, LEVELS};
use crate::gpu::Constant::{F32, U32};
use crate::gpu::{Constant, Shader};
use crate::impostor::{Atlas, Sections};

pub const AS_IMPOSTOR: u32 = u32::MAX;
pub const NO_VARIANT: u32 = u32::MAX;
pub const WANTED_AS_CASTER: u32 = 1 << 31;
pub const IS_CLUSTER: u32 = 1 << 24;
pub const HAS_NO_TREES: u32 = 1 << 25;
pub const SCALE_STEPS_PER_DOUBLING: f32 = 28.0;
/// Room round a plant for wind, lean and turned billboards, as a share of its size.
pub const BOUNDS_MARGIN: f32 = 0.1;
/// Each tree's level thresholds are moved by up to this share, so that no ring shows where levels change.
pub const LEVEL_SPREAD: f32 = 0.12;
/// Two levels cross-fade between a threshold and (1 + this) times that threshold.
pub const FADE_WIDTH: f32 = 0.1;
/// A tree takes a finer level if its nearest boughs would be more magnified than this, beside its middle.
pub const MOST_MAGNIFICATION: f32 = 1.5;
/// A tree that covers fewer texels of a shadow map is left out of it.
pub const MIN_CASTER_PX: f32 = 4.0;
/// Plants dissolve over this last share of their view distance.
pub const DISSOLVE_SHARE: f32 = 0.12;
/// A count that many threads add to is kept on this many counters, so that they seldom contend for one.
pub const SPREAD_COUNTERS: usize = 256;
/// The lists' lengths are bounded by counting trees, wood, foliage and cards.
pub const ENTRY_KINDS: usize = 4;
pub const VISIBILITY_HEADER_WORDS: u32 = 4;
/// A group is made of at most this many of its planting's variants.
pub const GROUP_VARIANTS: usize = 6;
pub const CASCADES: usize = 3;
/// The most shadow maps that an embedding program may share.
pub const CALLERS_CASCADES: usize = 4;
/// As many as a node has.
pub const PATCH_WORDS: usize = 16;
/// The side, in pixels, of a texel of the Hi-Z pyramid's finest mip.
pub const HIZ_BLOCK: u32 = 4;
pub const HIZ_GROUP_SIDE: u32 = 8;
pub const PATCH_QUADS: u32 = 8;
/// The ground's detail has faded out by this distance.
pub const NEAR_TERRAIN_M: f32 = 70.0;
/// So have contact shadows, and the sway of shadows that the lighting shifts.
pub const CLOSE_M: f32 = 60.0;
/// The cells of each grid of grass are this many times as wide as those of the one before.
pub const GRASS_GRID_GROWTH: f32 = 2.4;

const CONSTANTS: &[&[Constant]] = &[
    crate::mesh::VERTEX_CONSTANTS,
    super::terrain::layers::CONSTANTS,
    &[
        U32("LEVELS", LEVELS as u32),
        U32("IMPOSTOR", IMPOSTOR as u32),
        U32("AS_IMPOSTOR", AS_IMPOSTOR),
        U32("NO_VARIANT", NO_VARIANT),
        U32("WANTED_AS_CASTER", WANTED_AS_CASTER),
        U32("IS_CLUSTER", IS_CLUSTER),
        U32("HAS_NO_TREES", HAS_NO_TREES),
        U32("FOLIAGE_LIST", List::Foliage as u32),
        U32("WOOD_LIST", List::Wood as u32),
        U32("IMPOSTOR_LIST", List::Impostors as u32),
        U32("TREE_LIST", List::ALL.len() as u32),
        U32("JOB_LIST", Job::List as u32),
        U32("JOB_COUNT", Job::Count as u32),
        U32("MAX_DISPATCH", u16::MAX as u32),
        U32("MESHLET_QUADS", crate::mesh::MESHLET_QUADS as u32),
        U32("QUAD_COUNT_SHIFT", crate::mesh::QUAD_COUNT_SHIFT),
        F32("SCALE_STEPS_PER_DOUBLING", SCALE_STEPS_PER_DOUBLING),
        F32("BOUNDS_MARGIN", BOUNDS_MARGIN),
        U32("ENTRY_KINDS", ENTRY_KINDS as u32),
        U32("SPREAD_COUNTERS", SPREAD_COUNTERS as u32),
        F32("LEVEL_SPREAD", LEVEL_SPREAD),
        F32("FADE_WIDTH", FADE_WIDTH),
        F32("MOST_MAGNIFICATION", MOST_MAGNIFICATION),
        F32("MIN_CASTER_PX", MIN_CASTER_PX),
        F32("DISSOLVE_SHARE", DISSOLVE_SHARE),
        F32("DEFAULT_WIND", crate::world::Sky::DEFAULT_WIND),
        U32("VISIBILITY_HEADER_WORDS", VISIBILITY_HEADER_WORDS),
        U32("GROUP_VARIANTS", GROUP_VARIANTS as u32),
        U32("CASCADES", CASCADES as u32),
        U32("CALLERS_CASCADES", CALLERS_CASCADES as u32),
        U32("PATCH_WORDS", PATCH_WORDS as u32),
        U32("HIZ_BLOCK", HIZ_BLOCK),
        U32("HIZ_GROUP_SIDE", HIZ_GROUP_SIDE),
        U32("PATCH_QUADS", PATCH_QUADS),
        F32("NEAR_TERRAIN_M", NEAR_TERRAIN_M),
        U32("RELIEF_SIDE", crate::world::RELIEF_SIDE),
        F32("RELIEF_FADE_M", crate::world::RELIEF_FADE_M),
        F32("COVERAGE_STEPS_PER_DOUBLING", crate::impostor::COVERAGE_STEPS_PER_DOUBLING),
        U32("SECTION_MIPS", Sections::MIPS),
        U32("IMPOSTOR_MIPS", Atlas::MIPS),
        F32("CLOSE_M", CLOSE_M),
        F32("GRASS_GRID_GROWTH", GRASS_GRID_GROWTH),
        F32("CLOUD_TILE_M", super::lighting::clouds::CLOUD_TILE_M),
    ],
];

macro_rules! shaders {
    ($($(#[$gate:meta])? $name:ident = $file:literal),+ $(,)?) => {
        $($(#[$gate])? pub const $name: Shader = Shader { path: concat!("render/", $file, ".wgsl"), constants: CONSTANTS };)+
        #[cfg(test)]
        pub const ALL: &[Shader] = &[$($(#[$gate])? $name),+];
    };
}

shaders! {
    PACK_MESHLETS = "lod/pack_meshlets",
    CULL_NODES = "cull/nodes",
    COMPACT = "cull/compact",
    CULL_TREES = "cull/trees",
    CULL_PARTS = "cull/parts",
    FILL_DRAWS = "cull/fill_draws",
    PATCH = "cull/patch",
    HIZ_BUILD = "cull/hiz_build",
    MESHES = "trees/meshes",
    SECTIONS = "trees/sections",
    IMPOSTORS = "trees/impostors",
    SPLAT_SPECKS = "far/splat_specks",
    SPLAT_GROUPS = "far/splat_groups",
    FAR_RESOLVE = "far/resolve",
    TERRAIN = "terrain/terrain",
    #[cfg(feature = "cli")]
    GROUND_ALBEDO = "terrain/albedo",
    GRASS_PLACE = "terrain/grass_place",
    GRASS_PLACE_MAPPED = "terrain/grass_place_mapped",
    GRASS = "terrain/grass",
    CLEAR_DEPTH = "lighting/clear_depth",
    DEFERRED = "lighting/deferred",
    WATER = "lighting/water",
    SHAFTS = "lighting/shafts",
    #[cfg(feature = "cli")]
    ACCUMULATE = "post/accumulate",
    TAA_GUIDE = "post/taa_guide",
    TAA_UPSCALE = "post/taa_upscale",
    #[cfg(feature = "cli")]
    TONEMAP = "post/tonemap",
    EMBEDDED_LIGHTING = "embedded/lighting",
    CAST_SHADOWS = "embedded/cast_shadows",
    COMPOSITE = "embedded/composite",
    #[cfg(feature = "app")]
    DEBUG_LINES = "preview/debug_lines",
}

/// The shaders of the render passes that share bind group 0.
pub const WITH_GLOBALS: &[Shader] =
    &[MESHES, SECTIONS, IMPOSTORS, FAR_RESOLVE, TERRAIN, GRASS, DEFERRED, WATER, SHAFTS];
/// Those that draw the culled trees, and so share the other bind groups too.
pub const TREES: &[Shader] = &[MESHES, SECTIONS, IMPOSTORS];

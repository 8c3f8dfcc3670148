// What the culling passes hand to each other.
#include "render/bindings/instances.inc.wgsl"

struct Dispatch {
    x: u32,
    y: atomic<u32>,
    z: u32,
    // How many items were appended.
    count: atomic<u32>,
}

// Which trees one run of the culling passes takes.
struct Culling {
    cluster_count: u32,
    batch_count: u32,
    capacity: u32,
    tests_occlusion: u32,
    keeps_count: u32,
    tints_levels: u32,
    // It takes the trees from the first to the second of these sizes: meshes and sections, then the rest.
    near_px: vec2f,
    far_px: vec2f,
}

// Read back, some frames late, to learn what to bake and how much was drawn.
struct Feedback {
    // The longest that the list wanted to be. More than its capacity means that trees were lost.
    longest_list: atomic<u32>,
    trees_per_level: array<atomic<u32>, LEVELS + 1u>,
    trees_per_batch: array<atomic<u32>, MAX_BATCHES>,
    // For each variant and level, the size in pixels of the largest tree that wants it.
    wanted_px: array<atomic<u32>>,
}

struct Counters {
    appended: atomic<u32>,
    // How much of the sorted list has been shared out.
    reserved: atomic<u32>,
    // For each batch and band of distance.
    counts: array<atomic<u32>>,
}

// Each tree's thresholds are moved by up to this share.
const LEVEL_SPREAD = 0.12;
// Two levels cross-fade over this share of a threshold, above it.
const FADE_WIDTH = 0.1;

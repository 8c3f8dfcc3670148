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
    // COUNT_DRAWN, COUNT_IN_VIEW or 0.
    counting: u32,
    tints_levels: u32,
    // The range of sizes on screen to take: of meshes and sections, and of impostors and specks.
    near_px: vec2f,
    far_px: vec2f,
}

// Read back, some frames late, to learn what to bake and how much was drawn.
struct Feedback {
    // The most trees that one run tried to list. More than the capacity means that some were left out.
    longest_list: atomic<u32>,
    // The most triangles that one run listed, as the bits of a float. Positive floats order as their bits do.
    most_triangles: atomic<u32>,
    trees_in_view: atomic<u32>,
    trees_per_level: array<atomic<u32>, LEVELS + 1u>,
    trees_per_batch: array<atomic<u32>, MAX_BATCHES>,
    // For each variant and level, the size in pixels of the largest tree that wants it.
    wanted_px: array<atomic<u32>>,
}

struct Counters {
    appended: atomic<u32>,
    // How much of the sorted list the batches have reserved.
    reserved: atomic<u32>,
    // For each batch and band of distance.
    counts: array<atomic<u32>>,
}

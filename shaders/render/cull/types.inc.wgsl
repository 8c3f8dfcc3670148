// What the culling passes hand to each other.
#include "render/bindings/instances.inc.wgsl"

// Which trees one run of the culling passes takes.
struct Culling {
    // The phase; see `src/render/cull/phases.rs`.
    near: f32,
    far: f32,
    // With more trees than the lists hold, a run takes one tree in every `round_count`.
    round: u32,
    round_count: u32,
    // Of each draw list.
    capacity: u32,
    // One of the JOB constants.
    job: u32,
    tests_occlusion: u32,
    // Whether this is the camera's view, whose trees and triangles are counted.
    is_counted: u32,
    counts_fragments: u32,
    tints_levels: u32,
}

// Nodes that wait for a visit, behind the indirect dispatch that visits them.
struct NodeQueue {
    count: atomic<u32>,
    groups: array<atomic<u32>, 3>,
    nodes: array<u32>,
}

struct FilledNodeQueue {
    count: u32,
    groups: array<u32, 3>,
    nodes: array<u32>,
}

// The nodes that a run has picked: clusters, whose trees are drawn one by one, and then groups.
struct PickedNodes {
    cluster_count: u32,
    group_count: u32,
    nodes: array<u32>,
}

alias SpreadCounter = array<atomic<u32>, SPREAD_COUNTERS>;

// Read back, some frames late, to learn what to bake and how much was drawn.
struct Feedback {
    // These two are reset after each run: the length of each list, and bounds on those lengths, which
    // are the listed trees and all their parts of wood, of foliage and of cards.
    lengths: array<atomic<u32>, TREE_LIST + 1u>,
    entries: array<atomic<u32>, ENTRY_KINDS>,
    // The largest of `entries` in any run. Above the lists' capacity, trees may have been left out.
    most_entries: atomic<u32>,
    trees_in_view: atomic<u32>,
    // The low word, then the high.
    triangles: array<atomic<u32>, 2>,
    trees_per_level: array<atomic<u32>, LEVELS>,
    specks: SpreadCounter,
    grouped_trees: SpreadCounter,
    speck_fragments: SpreadCounter,
    group_fragments: SpreadCounter,
    // For each variant and level, the size in pixels of the largest tree that wants it. A shadow
    // view adds WANTED_AS_CASTER.
    wanted_px: array<atomic<u32>>,
}

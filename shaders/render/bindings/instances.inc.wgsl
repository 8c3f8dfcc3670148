// The forest as the culling passes read it, and the list of drawn trees that they write.
#include "common/math.inc.wgsl"

// Up to GROUP_SIZE neighbouring trees of one planting.
struct Cluster {
    // The box round their feet.
    low: vec3f,
    first_tree: u32,
    extent: vec3f,
    // The planting in the low half, the number of trees in the high.
    members: u32,
}

// Words of two halves: x and z; y and variant; scale and yaw, and a seed.
alias PackedInstance = array<u32, 3>;

struct GpuPlanting {
    // Round the largest of its trees, from the foot.
    radius_m: f32,
    bottom_m: f32,
    top_m: f32,
    size_m: f32,
    view_distance_m: f32,
    // Its impostor stands in for the variants that have nothing baked yet.
    first_variant: u32,
    // Whether a tree is measured by 1 / distance instead of by its size on screen.
    by_distance: u32,
    // A tree takes the first level whose threshold its measure reaches.
    thresholds: array<f32, LEVELS>,
}

struct GpuVariant {
    centre: vec3f,
    size_m: f32,
    // Four level discs whose hull holds the plant; heights count from the centre.
    disc_heights: vec4f,
    disc_radii: vec4f,
    impostor_origin: vec2f,
    impostor_tile: vec2f,
    impostor_views: f32,
    // The batch that draws each level, or the nearest level that is ready.
    batches: array<u32, LEVELS>,
}

// A tree that survived culling, at one level.
struct VisibleInstance {
    position: vec3f,
    scale: f32,
    // Pairs of half floats: its sway at the top for each metre of height, and its lean.
    bend: u32,
    lean: u32,
    // Its height and the radius of its crown, likewise.
    size: u32,
    // The cosine and sine of its yaw.
    spin: u32,
    // It keeps the pixels whose dither lies in this range; another level has the rest.
    fade: u32,
    // Its tint on a logarithmic scale, and a seed.
    tint: u32,
    variant: u32,
    gust: f32,
}

// Everything about a listed tree, with its count in `Counters` and its place among those counted there.
struct Entry {
    tree: VisibleInstance,
    key: u32,
    rank: u32,
}

struct DrawArguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
}

// All the trees that one level of one variant draws. Impostors of every variant share one.
struct Batch {
    wood: DrawArguments,
    foliage: DrawArguments,
    // Where its trees start in the sorted list.
    start: u32,
}

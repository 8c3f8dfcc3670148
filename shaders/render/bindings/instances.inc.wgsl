// The forest as the culling passes read it, and the list of drawn trees that they write.
#include "common/math.inc.wgsl"

// Up to GROUP_SIZE neighbouring trees of one planting.
struct Cluster {
    // The box that holds their positions.
    low: vec3f,
    first_tree: u32,
    extent: vec3f,
    // The planting in the low half, the number of trees in the high.
    members: u32,
}

// Six 16-bit halves: x and z; y and the variant; a byte each of scale and yaw, and a seed.
alias PackedInstance = array<u32, 3>;

struct GpuPlanting {
    // A cylinder that holds the largest of its trees, measured from the tree's foot.
    radius_m: f32,
    bottom_m: f32,
    top_m: f32,
    size_m: f32,
    view_distance_m: f32,
    // Its impostor stands in for the variants that have nothing baked yet.
    first_variant: u32,
    // Whether a tree's measure is 1 / distance, in place of its size on screen.
    by_distance: u32,
    // A tree takes the first level whose threshold its measure reaches.
    thresholds: array<f32, LEVELS>,
}

// One individual plant, of which the trees are copies.
struct GpuVariant {
    centre: vec3f,
    size_m: f32,
    // Four horizontal discs whose convex hull holds the plant. Heights count from the centre.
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
    // Each a pair of half floats, along x and z, for each metre of height: its sway and its lean.
    bend: u32,
    lean: u32,
    // Two half floats: its height and the radius of its crown.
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

// A listed tree before sorting. `key` is its counter in `Counters`, and `rank` its number on that counter.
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
    // Where the trees of the slice being drawn start in the sorted list.
    first_drawn: u32,
    // Where all its trees start there, and how many they are.
    first_listed: u32,
    listed_count: u32,
}

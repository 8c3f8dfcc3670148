// The forest as the culling passes read it, and the list of drawn trees that they write.
#include "common/math.inc.wgsl"

// Up to GROUP_SIZE neighbouring trees of one planting. A planting is the trees of one `[[plants]]`
// entry in the scene file.
struct Cluster {
    // The box that holds their positions.
    low: vec3f,
    first_tree: u32,
    extent: vec3f,
    // The planting in the low half, the number of trees in the high.
    members: u32,
}

// Three words: x and z; y and the variant; scale, yaw and a seed. Scale and yaw have 8 bits each, and
// the rest 16.
alias PackedInstance = array<u32, 3>;

struct GpuPlanting {
    // A cylinder that holds the largest of its trees, measured from the tree's foot.
    radius_m: f32,
    bottom_m: f32,
    top_m: f32,
    size_m: f32,
    view_distance_m: f32,
    // This variant's impostor stands in for those that have no level ready to draw.
    first_variant: u32,
    // Whether the thresholds are compared with 1 / distance, in place of size on screen.
    by_distance: u32,
    // A tree takes the first level whose threshold it reaches.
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
    // Sway and fixed lean. Each is two half floats: the shift along x and z for each metre of height.
    bend: u32,
    lean: u32,
    // Two half floats: its height and the radius of its crown.
    size: u32,
    // The cosine and sine of its yaw.
    spin: u32,
    // For cross-fades: it draws only the pixels whose dither value lies in this range.
    fade: u32,
    // Its tint on a logarithmic scale, and a seed.
    tint: u32,
    // The variant in the low half, and in the high the gust's strength as a half float.
    variant_and_gust: u32,
    // How much `bend` has changed since the frame before.
    bend_step: u32,
}

// A listed tree before sorting. `key` indexes `Counters.counts` by batch and distance band, and `rank`
// is the tree's place among those with the same key.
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

// All the trees that one level of one variant draws. All impostors share one batch, and all specks another.
struct Batch {
    wood: DrawArguments,
    foliage: DrawArguments,
    // Where the trees of the slice being drawn start in the sorted list.
    first_drawn: u32,
    // Where all its trees start there, and how many they are.
    first_listed: u32,
    listed_count: u32,
}

// The forest as the culling passes read it, and the list of drawn trees that they write.
#include "common/math.inc.wgsl"

// A node of the hierarchy over the trees of one planting, which is one `[[plants]]` entry of a scene.
// The lowest nodes are clusters of up to GROUP_SIZE trees.
struct Node {
    // The box that holds its trees' feet.
    low: vec3f,
    // Its first child node, or in a cluster its first tree.
    first: u32,
    extent: vec3f,
    // The planting in the low half, then a byte for the number of children or trees, then IS_CLUSTER, or
    // HAS_NO_TREES for the nodes of a far page, whose lowest can only be drawn as groups.
    members: u32,
    // The rest is for drawing it as one group. The plane that fits the feet has this height in the
    // middle of the box, and then these slopes along X and Z.
    ground: vec3f,
    tree_count: u32,
    // The trees' scales are spread over about this range.
    scales: vec2f,
    // How far the feet lie from the plane, as a root mean square.
    roughness_m: f32,
}

fn planting_of(node: Node) -> u32 {
    return node.members & 0xffffu;
}

fn member_count(node: Node) -> u32 {
    return (node.members >> 16u) & 0xffu;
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
    first_variant: u32,
    variant_count: u32,
    // Whether the thresholds are compared with 1 / distance, in place of size on screen.
    by_distance: u32,
    // Those that its groups are made of, counted from the first.
    typical_count: u32,
    typical_variants: array<u32, GROUP_VARIANTS>,
    // 0 for debris, which the statistics leave out, or else 1.
    count_weight: u32,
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
    // Its own index if its impostor is ready. Otherwise that of a variant to stand in, or NO_VARIANT.
    impostor_variant: u32,
    // The mean of its foliage.
    translucency: f32,
    // How much the wind moves it: 1 for a living plant, and 0 for a stone.
    pliancy: f32,
    // For each level, or the nearest level that is ready: its first part, then how many of its parts are
    // wood, foliage and cards. A first part of AS_IMPOSTOR means that the impostor is drawn instead.
    levels: array<vec4u, IMPOSTOR>,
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

// What a level is culled in: a meshlet, or a section's card.
struct Part {
    // The box that holds it, on the plant.
    centre: vec3f,
    // Which meshlet or card it is.
    index: u32,
    half_extent: vec3f,
    // The draw list that it goes in, and above the first byte, its number of triangles.
    list_and_triangles: u32,
}

// An entry of a draw list.
struct Drawn {
    tree: VisibleInstance,
    // The meshlet or card. In TREE_LIST, the tree's first part.
    index: u32,
    // In TREE_LIST, the number of its parts.
    count: u32,
}

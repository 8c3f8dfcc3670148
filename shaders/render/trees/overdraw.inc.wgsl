// Counters for the foliage fragments of a frame; see `src/render/trees/overdraw.rs`.

alias FragmentCounters = array<atomic<u32>, SPREAD_COUNTERS>;

struct Fragments {
    meshes: FragmentCounters,
    sections: FragmentCounters,
    impostors: FragmentCounters,
}

fn counter_for(pixel: vec2f) -> u32 {
    return (u32(pixel.x) + 33u * u32(pixel.y)) % SPREAD_COUNTERS;
}

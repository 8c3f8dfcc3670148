// Asks the CPU for a level of a variant. The including shader binds `view` and `feedback`.
#include "render/cull/types.inc.wgsl"

fn request(variant: u32, level: u32, size_px: f32) {
    let wanted = &feedback.wanted_px[variant * LEVELS + level];
    let priority = u32(min(size_px, 1e6)) + 1u + select(0u, WANTED_AS_CASTER, view.is_parallel != 0u);
    // Nearly every thread finds it asked for already, and a load is far cheaper than a write.
    if atomicLoad(wanted) < priority {
        atomicMax(wanted, priority);
    }
}

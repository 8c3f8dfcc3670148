// The bindings of every draw of trees: the sorted list, and the batch being drawn.
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"
#include "render/trees/overdraw.inc.wgsl"

@group(1) @binding(0) var<storage> sorted: array<VisibleInstance>;
@group(1) @binding(1) var<storage> batches: array<Batch>;
@group(1) @binding(2) var<storage> variants: array<GpuVariant>;
// A uniform rather than the draw's first instance, which WebGPU makes optional.
@group(2) @binding(0) var<uniform> batch: u32;

// Only the `count` entry points use this.
@group(3) @binding(0) var<storage, read_write> fragments: Fragments;

fn tree_of(instance: u32) -> VisibleInstance {
    return sorted[batches[batch].first_drawn + instance];
}

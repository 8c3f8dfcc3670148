// What every draw of a list has: each instance is one `Drawn`, read as vertex attributes.
#include "render/bindings/gbuffer.inc.wgsl"
#include "render/trees/wind_pose.inc.wgsl"
#include "render/bindings/globals.inc.wgsl"
#include "render/trees/overdraw.inc.wgsl"

@group(1) @binding(0) var<storage> variants: array<GpuVariant>;

// Only the `count` entry points use this.
@group(2) @binding(0) var<storage, read_write> fragments: Fragments;

struct Instance {
    @location(0) position_and_scale: vec4f,
    @location(1) pose: vec4u,
    @location(2) look: vec4u,
    @location(3) index: u32,
}

fn tree_of(instance: Instance) -> VisibleInstance {
    let pose = instance.pose;
    let look = instance.look;
    return VisibleInstance(instance.position_and_scale.xyz, instance.position_and_scale.w, pose.x, pose.y, pose.z, pose.w, look.x, look.y, look.z, look.w);
}

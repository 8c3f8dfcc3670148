// What the two passes that write the visibility buffer share.
#include "render/far/visibility.inc.wgsl"

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> culling: Culling;
@group(0) @binding(3) var atlas_colour: texture_2d<f32>;
@group(0) @binding(4) var atlas_normal_depth: texture_2d<f32>;
@group(0) @binding(5) var<storage> nodes: array<Node>;
@group(0) @binding(6) var<storage> picked: PickedNodes;
@group(0) @binding(7) var<storage> plantings: array<GpuPlanting>;
@group(0) @binding(8) var<storage> variants: array<GpuVariant>;
@group(0) @binding(9) var<storage, read_write> visibility: array<atomic<u32>>;
@group(0) @binding(10) var<storage, read_write> feedback: Feedback;

// The pixels whose centres lie within `reach` of `middle`: the first, and the one after the last.
fn pixels_round(middle: vec2f, reach: vec2f) -> vec4f {
    return clamp(ceil(vec4(middle - reach, middle + reach) - 0.5), vec4(0.0), view.size.xyxy);
}

fn claim_rows(header: u32, pixels: vec4f) {
    let rows = vec2u(vec2(view.size.y - pixels.y, pixels.w));
    // Nearly every thread finds them claimed already, and a load is far cheaper than a write.
    if atomicLoad(&visibility[header]) < rows.x || atomicLoad(&visibility[header + 1u]) < rows.y {
        atomicMax(&visibility[header], rows.x);
        atomicMax(&visibility[header + 1u], rows.y);
    }
}

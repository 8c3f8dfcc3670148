// Places the grass on land with no relief and no aerial picture.
#include "render/terrain/tuft.inc.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    place_tuft(thread, false);
}

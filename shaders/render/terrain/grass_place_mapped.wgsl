// Places the grass on land that has relief or an aerial picture.
#include "render/terrain/tuft.inc.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    place_tuft(thread, true);
}

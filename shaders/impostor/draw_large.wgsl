// One workgroup for each queued triangle, a row to a thread.
#include "impostor/scan.inc.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let count = min(atomicLoad(&queue.count), QUEUE_CAPACITY);
    for (var place = thread.id.x / GROUP_SIZE; place < count; place += thread.groups.x) {
        let entry = queue.entries[place];
        let tile = tiles[entry.x];
        scan(tile, entry.y, project_triangle(tile, entry.y), thread.id.x % GROUP_SIZE, GROUP_SIZE);
    }
}

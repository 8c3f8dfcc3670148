// One thread for each triangle of each tile. Nearly all cover a few samples, and are drawn here.
#include "impostor/scan.inc.wgsl"

@group(0) @binding(7) var<storage> tile_of_group: array<u32>;

const MAX_BOX_SAMPLES = 1024.0;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    let tile_index = tile_of_group[index / GROUP_SIZE];
    let tile = tiles[tile_index];
    let id = index - tile.first_thread;
    if id >= tile.triangle_count {
        return;
    }
    let shape = project_triangle(tile, id);
    let is_back_of_wood = id < tile.wood_count && shape.area > 0.0;
    if abs(shape.area) < 1e-6 || is_back_of_wood {
        return;
    }
    if (largest(shape.x) - smallest(shape.x)) * (largest(shape.y) - smallest(shape.y)) > MAX_BOX_SAMPLES {
        let place = atomicAdd(&queue.count, 1u);
        // When the queue is full this thread draws it after all: slower, but nothing is lost.
        if place < QUEUE_CAPACITY {
            queue.entries[place] = vec2(tile_index, id);
            return;
        }
    }
    scan(tile, id, shape, 0u, 1u);
}

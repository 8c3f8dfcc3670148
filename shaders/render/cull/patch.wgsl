// Copies runs of words to scattered places in a table. One dispatch is far cheaper than a copy for each.
#include "common/dispatch.inc.wgsl"

struct Patch {
    first_word: u32,
    word_count: u32,
    words: array<u32, PATCH_WORDS>,
}

@group(0) @binding(0) var<storage> patches: array<Patch>;
@group(0) @binding(1) var<storage, read_write> table: array<u32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(thread: Thread) {
    let index = linear_index(thread);
    if index < arrayLength(&patches) {
        for (var word = 0u; word < patches[index].word_count; word++) {
            table[patches[index].first_word + word] = patches[index].words[word];
        }
    }
}

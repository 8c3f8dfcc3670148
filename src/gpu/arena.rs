//! A linear allocator for data that lasts one submission, such as uniforms. Its buffers are reused, so
//! a frame creates none, and each is filled by a single write.

use std::num::NonZeroU64;
use std::sync::Mutex;

use wgpu::{BindingResource, BufferUsages};

use super::{Buffer, Gpu, Resource};
use crate::base::sync::locked;

/// Enough for all of a usual frame's uniforms and terrain patches.
const CHUNK_BYTES: usize = 64 << 10;
/// The largest offset alignment that WebGPU lets a device ask for.
const ALIGNMENT: usize = 256;

/// The chunks that no recorder is filling.
#[derive(Default)]
pub struct ChunkPool(Mutex<Vec<Buffer>>);

/// A piece of the arena. It holds its data until the recorder that made it is submitted.
#[derive(Clone)]
pub struct Transient {
    buffer: wgpu::Buffer,
    offset: u64,
    size: NonZeroU64,
}

impl Transient {
    pub fn slice(&self) -> wgpu::BufferSlice<'_> {
        self.buffer.slice(self.offset..self.offset + self.size.get())
    }
}

impl Resource for Transient {
    fn binding(&self) -> BindingResource<'_> {
        BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: self.offset,
            size: Some(self.size),
        })
    }
}

struct Chunk {
    buffer: Buffer,
    bytes: Vec<u8>,
    /// How many of the bytes the GPU has been sent.
    uploaded: usize,
}

#[derive(Default)]
pub struct Arena(Vec<Chunk>);

impl Arena {
    pub fn push(&mut self, gpu: &Gpu, data: &[u8]) -> Transient {
        // Some backends round a uniform's size up to a whole vec4, and nothing empty can be bound.
        let size = data.len().max(1).next_multiple_of(16);
        let has_room = |chunk: &Chunk| (chunk.bytes.len() + size) as u64 <= chunk.buffer.size();
        let index = self.0.iter().position(has_room).unwrap_or_else(|| {
            self.0.push(Chunk { buffer: take_chunk(gpu, size), bytes: Vec::new(), uploaded: 0 });
            self.0.len() - 1
        });
        let Chunk { buffer, bytes, .. } = &mut self.0[index];
        let offset = bytes.len();
        bytes.extend_from_slice(data);
        bytes.resize((offset + size).next_multiple_of(ALIGNMENT), 0);
        let size = NonZeroU64::new(size as u64).unwrap_or(NonZeroU64::MIN);
        Transient { buffer: (**buffer).clone(), offset: offset as u64, size }
    }

    /// Sends what was pushed since the last call. It must come before each submission.
    pub fn upload(&mut self, gpu: &Gpu) {
        for Chunk { buffer, bytes, uploaded } in &mut self.0 {
            gpu.write(buffer, *uploaded, &bytes[*uploaded..]);
            *uploaded = bytes.len();
        }
    }

    /// Call after the last submission. The queue orders later writes after it, so the chunks are free at once.
    pub fn release(self, pool: &ChunkPool) {
        locked(&pool.0).extend(self.0.into_iter().map(|chunk| chunk.buffer));
    }
}

fn take_chunk(gpu: &Gpu, size: usize) -> Buffer {
    let mut pool = locked(&gpu.arena_chunks.0);
    match pool.iter().position(|chunk| chunk.size() >= size as u64) {
        Some(index) => pool.swap_remove(index),
        None => gpu.buffer::<u8>(
            "arena",
            size.next_power_of_two().max(CHUNK_BYTES),
            BufferUsages::UNIFORM | BufferUsages::VERTEX,
        ),
    }
}

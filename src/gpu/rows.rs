//! Hands out rows of a table that grows as it fills.

use std::ops::Range;

use range_alloc::RangeAllocator;

use super::{Buffer, Gpu, Recorder};

pub struct Rows {
    allocator: RangeAllocator<u32>,
    limit: u32,
}

impl Rows {
    pub fn new(limit: u64) -> Self {
        Self { allocator: RangeAllocator::new(0..1), limit: limit.min(u32::MAX.into()) as u32 }
    }

    pub fn len(&self) -> u32 {
        self.allocator.initial_range().end
    }

    /// Rows that cannot fit leave the table as short as it was.
    pub fn allocate(&mut self, count: u32) -> Option<Range<u32>> {
        if count == 0 {
            return Some(0..0);
        }
        self.allocator.allocate_range(count).ok().or_else(|| {
            let length = self.len();
            let longer = length.saturating_add(count.max(length / 4)).min(self.limit);
            (longer - length >= count).then(|| self.allocator.grow_to(longer))?;
            self.allocator.allocate_range(count).ok()
        })
    }

    pub fn free(&mut self, rows: Option<Range<u32>>) {
        rows.into_iter().filter(|rows| !rows.is_empty()).for_each(|rows| self.allocator.free_range(rows));
    }

    /// Copies the table into a longer buffer, if it has become too short for the rows.
    pub fn lengthen<T>(&self, gpu: &Gpu, recorder: &mut Recorder, table: &mut Buffer) {
        if u64::from(self.len()) * size_of::<T>() as u64 > table.size() {
            let longer = gpu.buffer::<T>("table", self.len() as usize, wgpu::BufferUsages::empty());
            recorder.encoder.copy_buffer_to_buffer(table, 0, &longer, 0, table.size());
            *table = longer;
        }
    }
}

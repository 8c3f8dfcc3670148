//! A *batch* is all the trees that one level of one variant draws, with the indirect draws for them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::util::DrawIndexedIndirectArgs;

use crate::gpu::{Buffer, Gpu, Layout};
use crate::impostor::SectionCard;

/// See `shaders/render/bindings/instances.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Batch {
    pub wood: DrawIndexedIndirectArgs,
    pub foliage: DrawIndexedIndirectArgs,
    pub first_drawn: u32,
    pub first_listed: u32,
    pub listed_count: u32,
}

/// One of a batch's two draws. Section cards and impostors count as foliage.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Wood,
    Foliage,
}

impl Part {
    /// Where this draw's arguments lie in the table of batches.
    pub fn offset_in(self, batch: u32) -> u64 {
        let within = match self {
            Self::Wood => std::mem::offset_of!(Batch, wood),
            Self::Foliage => std::mem::offset_of!(Batch, foliage),
        };
        (batch as usize * size_of::<Batch>() + within) as u64
    }
}

impl Batch {
    pub fn new(wood_indices: u32, foliage: Range<u32>) -> Self {
        Self {
            wood: DrawIndexedIndirectArgs { index_count: wood_indices, ..Default::default() },
            foliage: DrawIndexedIndirectArgs {
                index_count: foliage.len() as u32,
                first_index: foliage.start,
                ..Default::default()
            },
            ..Self::default()
        }
    }

    pub fn index_count(&self, part: Part) -> u32 {
        match part {
            Part::Wood => self.wood.index_count,
            Part::Foliage => self.foliage.index_count,
        }
    }

    /// Of one tree.
    pub fn triangles(&self) -> u64 {
        u64::from(self.wood.index_count + self.foliage.index_count) / 3
    }
}

/// What the CPU needs to issue a batch's draws.
pub struct Draws {
    /// Its row in the table of batches.
    pub batch: u32,
    pub arguments: Batch,
    pub bindings: wgpu::BindGroup,
    _buffers: [Buffer; 2],
}

impl Draws {
    /// Writes the batch's row of `table` too.
    pub fn new(
        gpu: &Gpu,
        layout: &Layout,
        table: &Buffer,
        batch: u32,
        arguments: Batch,
        cards: &[SectionCard],
    ) -> Self {
        gpu.write(table, batch as usize, &[arguments]);
        let (index, cards) = (gpu.uniform("batch", &batch), gpu.upload("section cards", cards));
        Self {
            batch,
            arguments,
            bindings: layout.bind(&[("batch", &index), ("cards", &cards)]),
            _buffers: [index, cards],
        }
    }
}

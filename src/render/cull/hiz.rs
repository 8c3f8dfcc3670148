//! The Hi-Z pyramid: a chain of ever coarser depth buffers, which culling tests boxes against.

use encase::ShaderType;
use glam::UVec2;

use crate::gpu::{Gpu, Kernel, Recorder, Texture, TextureShape};
use crate::render::shaders::{self, HIZ_BLOCK, HIZ_GROUP_SIDE};

/// Only every second mip is filled, which halves the passes.
const MIPS: u32 = 5;

/// See `shaders/render/cull/hiz_build.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Reduction {
    pub origin: UVec2,
    pub size: UVec2,
}

pub struct HiZ {
    kernel: Kernel,
    pub pyramid: Texture,
    mips: Vec<wgpu::TextureView>,
}

impl HiZ {
    /// For depth buffers of up to this size.
    pub fn new(gpu: &Gpu, size: UVec2) -> Self {
        // Padded so that every mip halves exactly. Otherwise the coarser ones would miss the last pixels.
        let size = size.map(|side| side.div_ceil(HIZ_BLOCK).next_multiple_of(1 << (MIPS - 1)));
        let shape = TextureShape { mips: MIPS, ..TextureShape::flat(size, wgpu::TextureFormat::R32Float) };
        let pyramid = gpu.texture("depth pyramid", shape, wgpu::TextureUsages::STORAGE_BINDING);
        let mips = (0..MIPS).step_by(2).map(|mip| pyramid.plane(mip, 0)).collect();
        Self { kernel: Kernel::new(gpu, &shaders::HIZ_BUILD), pyramid, mips }
    }

    /// From a rectangle of `depth`.
    pub fn build(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        depth: &wgpu::TextureView,
        origin: UVec2,
        size: UVec2,
    ) {
        let (mut steps, mut reduction) = (Vec::new(), Reduction { origin, size });
        for _ in &self.mips {
            let size = reduction.size.map(|side| side.div_ceil(HIZ_BLOCK));
            steps.push((
                recorder.uniform(&reduction),
                size.map(|side| side.div_ceil(HIZ_GROUP_SIDE)).to_array(),
            ));
            reduction = Reduction { origin: UVec2::ZERO, size };
        }
        let mut pass = recorder.compute(name);
        let sources = std::iter::once(depth).chain(&self.mips);
        for ((finer, coarser), (reduction, groups)) in sources.zip(&self.mips).zip(steps) {
            self.kernel.run(
                &mut pass,
                &[("reduction", &reduction), ("finer", finer), ("coarser", coarser)],
                groups,
            );
        }
    }
}

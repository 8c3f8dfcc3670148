//! Builds the Hi-Z pyramid: a chain of ever coarser depth buffers, which culling tests trees against.

use crate::gpu::{Buffer, Gpu, Kernel, Recorder, groups_for};
use crate::render::bindings::targets::Targets;
use crate::render::shaders::{self, HIZ_BLOCK};

pub struct HiZ {
    kernel: Kernel,
    /// The side of the square of source texels that one texel covers: for mip 0, and for later mips.
    sides: [Buffer; 2],
}

impl HiZ {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            kernel: Kernel::new(gpu, &shaders::HIZ_BUILD),
            sides: [HIZ_BLOCK, 2].map(|side| gpu.uniform("square side", &side)),
        }
    }

    pub fn build(&self, recorder: &mut Recorder, targets: &Targets) {
        let mut pass = recorder.compute("depth pyramid");
        let mut finer = targets.depth.view.clone();
        for mip in 0..targets.hiz.shape.mips {
            let (coarser, side) = (targets.hiz.plane(mip, 0), &self.sides[usize::from(mip > 0)]);
            let groups = groups_for(targets.hiz.shape.mip_size(mip).element_product() as usize);
            self.kernel.run(
                &mut pass,
                &[("square_side", side), ("finer", &finer), ("coarser", &coarser)],
                groups,
            );
            finer = coarser;
        }
    }
}

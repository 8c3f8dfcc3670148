//! Builds the depth pyramid that far trees are tested against.

use crate::gpu::{Buffer, Gpu, Kernel, Recorder, groups_for, view};
use crate::render::bindings::targets::Targets;
use crate::render::shaders::{self, PYRAMID_BLOCK};

pub struct Pyramid {
    kernel: Kernel,
    /// The side of the square that a texel covers: in the first level, and in the rest.
    sides: [Buffer; 2],
}

impl Pyramid {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            kernel: Kernel::new(gpu, &shaders::PYRAMID),
            sides: [PYRAMID_BLOCK, 2].map(|side| gpu.uniform("square side", &side)),
        }
    }

    pub fn build(&self, recorder: &mut Recorder, targets: &Targets) {
        let mut pass = recorder.compute("depth pyramid");
        let mut finer = targets.depth.view.clone();
        for mip in 0..targets.pyramid.shape.mips {
            let (coarser, texels) =
                (targets.pyramid.plane(mip, 0), targets.pyramid.shape.mip_size(mip).element_product());
            let side = &self.sides[usize::from(mip > 0)];
            self.kernel.run(
                &mut pass,
                &[side.binding(), view(&finer), view(&coarser)],
                groups_for(texels as usize),
            );
            finer = coarser;
        }
    }
}

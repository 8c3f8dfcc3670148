//! Post-processing: temporal anti-aliasing (TAA), then tone mapping.

pub mod taa;
pub mod tonemap;

use crate::gpu::RasterPipeline;

fn draw_fullscreen(mut pass: wgpu::RenderPass<'_>, pipeline: &RasterPipeline, inputs: &wgpu::BindGroup) {
    pass.set_pipeline(&pipeline.current());
    pass.set_bind_group(0, inputs, &[]);
    pass.draw(0..3, 0..1);
}

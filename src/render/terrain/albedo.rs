//! Paints the ground's colour into a picture, with the shader that frames use.

use glam::{UVec2, Vec4};
use image::RgbaImage;

use crate::base::error::Result;
use crate::gpu::{Attachments, Layout, Raster, Recorder, Timing};
use crate::render::bindings::uniforms::View;
use crate::render::{Renderer, Shot, shaders};
use crate::world::Plot;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

impl Renderer {
    /// Unlit, with north at the top.
    pub fn ground_albedo(&mut self, plot: Plot, size: UVec2) -> Result<RgbaImage> {
        // Leaf litter lies where the canopy is.
        self.advance_land(None, true);
        let (gpu, texel_m) = (&self.gpu, plot.size() / size.as_vec2());
        let (picture, mut recorder) =
            (gpu.render_target("ground", size, FORMAT), Recorder::new(gpu, Timing::Off));
        let frame = recorder.uniform(&self.frame_uniform(&Shot::on_path(&self.world, 0.0)));
        let view = recorder.uniform(&View::default());
        let plot = recorder.uniform(&Vec4::new(plot.low.x, plot.low.y, texel_m.x, texel_m.y));
        let layout = Layout::new(gpu, &[shaders::GROUND_ALBEDO], 1);
        let pipeline =
            Raster::new(shaders::GROUND_ALBEDO, &[&self.globals_layout, &layout], &[FORMAT]).build(gpu);

        let attachments = Attachments { colours: &[&picture.view], ..Attachments::default() };
        let globals = self.globals(&frame, &view, &self.viewer.targets.hiz);
        let mut pass = globals.begin(&mut recorder, "ground", attachments);
        pass.set_pipeline(&pipeline.current());
        pass.set_bind_group(1, &layout.bind(&globals.with(&[("plot", &plot)])), &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        recorder.submit();
        gpu.read_picture(&picture, 0)
    }
}

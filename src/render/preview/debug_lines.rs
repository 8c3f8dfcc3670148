//! Lines over a finished picture, that show a plant's structure.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::gpu::{Attachments, Buffer, Gpu, Layout, Raster, Recorder, Timing};
use crate::render::bindings::uniforms::View;
use crate::render::{Target, shaders};
use crate::world::Camera;

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LineEnd {
    pub position: Vec3,
    /// sRGB and opacity.
    pub colour: [u8; 4],
}

pub struct Lines {
    /// Split to fit any device's buffer limit. Each buffer comes with its number of line ends.
    pieces: Vec<(Buffer, u32)>,
}

impl Lines {
    pub fn new(gpu: &Gpu, lines: &[[LineEnd; 2]]) -> Self {
        let upload = |piece: &[[LineEnd; 2]]| {
            (gpu.upload_as("lines", piece, wgpu::BufferUsages::VERTEX), 2 * piece.len() as u32)
        };
        Self { pieces: lines.chunks(1 << 20).map(upload).collect() }
    }

    pub fn draw(&self, gpu: &Gpu, camera: &Camera, target: Target<'_>, clear: bool) {
        let (layout, formats) = (Layout::new(gpu, &[shaders::DEBUG_LINES], 0), [target.format]);
        let ends = wgpu::VertexBufferLayout {
            array_stride: size_of::<LineEnd>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &const { wgpu::vertex_attr_array![0 => Float32x3, 1 => Unorm8x4] },
        };
        let pipeline = Raster {
            vertex_layout: Some(ends),
            topology: wgpu::PrimitiveTopology::LineList,
            blend: Some(wgpu::BlendState::ALPHA_BLENDING),
            ..Raster::new(shaders::DEBUG_LINES, &[&layout], &formats)
        }
        .build(gpu);
        let mut recorder = Recorder::new(gpu, Timing::Off);
        let matrix = recorder
            .uniform(&View::perspective(camera, target.size, target.size, Vec2::ZERO).clip_from_world());
        let mut pass = recorder.render(
            "lines",
            Attachments { colours: &[target.view], clear_colours: clear, ..Attachments::default() },
        );
        pass.set_pipeline(&pipeline.current());
        pass.set_bind_group(0, &layout.bind(&[("clip_from_world", &matrix)]), &[]);
        for (buffer, count) in &self.pieces {
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..*count, 0..1);
        }
        drop(pass);
        recorder.submit();
    }
}

//! Measures of a frame's work that are the same on any GPU. Each waits for the GPU, so none is part of a frame.

use glam::UVec2;

use super::bindings::uniforms::View;
use super::cull::phases::ALL_AT_ONCE;
use super::cull::{Culling, Job};
use super::frame::Recorded;
use super::realtime::shaded_size;
use super::trees::overdraw::{FOLIAGE_KINDS, Overdraw};
use super::{Renderer, Shot};
use crate::base::error::Result;
use crate::gpu::{Recorder, Timing};

impl Renderer {
    /// The trees inside the frustum and the view distance, whether or not something hides them.
    pub fn trees_in_view(&self, shot: &Shot, size: UVec2) -> Result<u32> {
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        let frame = recorder.uniform(&self.frame_uniform(shot));
        let view = recorder.uniform(&View::perspective(&shot.camera, size, size, glam::Vec2::ZERO));
        let globals = self.globals(&frame, &view, &self.viewer.targets.hiz);
        self.culler.run(&mut recorder, "cull", &globals, Culling::new(Job::Count, ALL_AT_ONCE));
        Ok(self.culler.wait_for_feedback(recorder)?.trees_in_view())
    }

    /// The foliage fragments that this shot rasterises for each pixel of the picture, one figure for each of
    /// [`FOLIAGE_KINDS`]. It first builds the levels that the shot needs, as far
    /// as the memory budget allows. `progress` is told how many are left.
    pub fn foliage_fragments_per_pixel(
        &mut self,
        shot: &Shot,
        size: UVec2,
        scale: f32,
        progress: impl FnMut(usize),
    ) -> Result<[f64; FOLIAGE_KINDS.len()]> {
        self.resize(shaded_size(size, scale))?;
        self.build_what_fits(shot, size, progress)?;
        let overdraw = Overdraw::new(&self.gpu, &self.globals_layout, &self.trees);
        let mut recorder = Recorder::new(&self.gpu, Timing::Off);
        let view = self.camera_view(shot, self.viewer.targets.size, size);
        let (frame, view_uniform) = (recorder.uniform(&self.frame_uniform(shot)), recorder.uniform(&view));
        let globals = self.globals(&frame, &view_uniform, &self.viewer.targets.hiz);
        let count = |recorder: &mut Recorder| {
            overdraw.count(recorder, &globals, &self.trees, &self.culler.lists, &self.viewer.targets);
        };
        self.draw_gbuffer(&mut recorder, &globals, &view, Some(&count), &mut Recorded::default());
        let feedback = self.culler.wait_for_feedback(recorder)?;
        Ok(overdraw.read(&self.gpu, &feedback)?.map(|count| count as f64 / f64::from(size.element_product())))
    }
}

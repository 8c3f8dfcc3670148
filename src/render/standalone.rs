//! The renderer in Wildwood's own programs, where it draws whole frames and reports on them.

use std::sync::Arc;
use std::time::Duration;

use super::cull::Feedback;
use super::frame::Recorded;
use super::lod::levels::LEVEL_NAMES;
use super::post::taa::Output;
use super::realtime::shaded_size;
use super::{Renderer, Settings, Shot, Target};
use crate::base::error::Result;
use crate::gpu::{Gpu, PassTime, Recorder};
use crate::world::{Camera, Heightfield, Sky, World};

/// How long to spend on streaming after a frame that took this long. A fixed share slows every frame
/// a little, where baking a whole level at once would cause a hitch.
pub fn baking_budget(frame_time: Duration) -> Duration {
    frame_time.mul_f32(0.2).max(Duration::from_millis(2))
}

impl Shot {
    pub fn on_path(world: &World, time_s: f32) -> Self {
        Self { camera: world.path.camera_at(time_s, |point| world.floor_at(point)), time_s }
    }
}

/// Figures for the newest frame that the GPU has reported on.
#[derive(Debug, Clone, Default)]
pub struct Statistics {
    /// In the order of [`LEVEL_NAMES`]. A tree that is fading counts for its finer level.
    pub trees_per_level: [u32; LEVEL_NAMES.len()],
    /// Of the trees and terrain that the camera's passes draw.
    pub triangles: u64,
    pub draw_calls: u32,
    pub shadow_tiles: u32,
    /// Empty if the frame was not timed, or its timestamps were bad.
    pub passes: Vec<PassTime>,
    /// The meshing and baking passes whose times arrived during the last `update`.
    pub streaming_passes: Vec<PassTime>,
    /// See [`Renderer::pending_levels`].
    pub pending_levels: usize,
    /// Levels that do not fit the memory budget.
    pub refused_levels: usize,
}

impl Statistics {
    pub(super) fn start_over(&mut self, feedback: &Feedback, recorded: &Recorded, passes: Vec<PassTime>) {
        *self = Self {
            trees_per_level: feedback.trees_per_level(),
            triangles: feedback.triangles() + recorded.terrain_triangles,
            draw_calls: recorded.draw_calls,
            shadow_tiles: recorded.shadow_tiles,
            passes,
            ..Self::default()
        };
    }
}

impl Renderer {
    /// Compiles the pipelines and makes the textures that every world needs, so that `new` finds them
    /// cached. Call it on another thread while the world is being planted.
    pub fn warm_up(gpu: &Gpu) {
        let camera = Camera::looking_at(glam::Vec3::Z, glam::Vec3::ZERO, 50.0);
        let world =
            World { water_m: Some(0.0), ..World::bare(Heightfield::flat(1.0), Sky::default(), 1.0, camera) };
        // Any error comes again from the real renderer.
        drop(Self::new(gpu, Arc::new(world), Settings { shadows: false, ..Settings::default() }));
    }

    #[cfg(feature = "app")]
    pub fn set_hour(&mut self, hour: f32) {
        let luminary = super::Luminary::at(hour);
        self.daylight = super::Daylight::new(luminary, self.world.sky.clouds, self.world.snow_cover);
        self.sky_map = luminary.sky_map(&self.gpu);
        self.canopy.set_sun(self.daylight.direction);
    }

    /// Drops what earlier frames drew: the shadow maps and the TAA history.
    #[cfg(feature = "app")]
    pub fn forget_earlier_frames(&mut self) {
        self.viewer.shadows.invalidate();
        self.viewer.taa.reset_history();
    }

    /// The share of a picture's width and height that this quality shades.
    pub fn usual_scale(&self) -> f32 {
        if self.settings.quality == super::Quality::High { 1.0 } else { 0.5 }
    }

    /// Shades `scale` times the target's width and height, and reconstructs the rest from earlier frames.
    pub fn draw(&mut self, shot: &Shot, target: Target<'_>, scale: f32) -> Result<()> {
        self.follow(shot, self.vantage(shot, shaded_size(target.size, scale), target.size));
        let mut recorder = Recorder::new(&self.gpu, self.timing);
        let recorded = self.record_live(
            &mut recorder,
            shot,
            Output { size: target.size, display: Some(target) },
            scale,
            &[],
        )?;
        self.submit_with_feedback(recorder, recorded);
        self.gpu.check()
    }

    pub(super) fn note_streaming(&mut self, passes: Vec<PassTime>) {
        let (pending, statistics) = (self.pending_levels(), &mut self.realtime.statistics);
        (statistics.pending_levels, statistics.refused_levels) = (pending, self.streamer.refused());
        statistics.streaming_passes = passes;
    }

    pub fn statistics(&self) -> &Statistics {
        &self.realtime.statistics
    }
}

//! A scene that is ready to fly through, with its camera and clock.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use glam::UVec2;
use web_time::Instant;

use super::camera_controller::CameraController;
use super::controls::{Action, Input};
use super::dynamic_resolution::{DynamicResolution, quality_for};
use super::options::FlyOptions;
use crate::base::error::Result;
use crate::base::output::write_png;
use crate::base::platform::IN_BROWSER;
use crate::base::platform::threads::in_parallel;
use crate::gpu::{Gpu, Timing};
use crate::render::{Quality, Renderer, Settings, Shot, Target, baking_budget};
use crate::world::{Scene, World};

/// The longest time step, so that a stall does not throw the camera across the map.
const LONGEST_STEP: Duration = Duration::from_millis(400);
const NOTICE_TIME: Duration = Duration::from_secs(4);

pub struct LoadedScene {
    pub renderer: Renderer,
    pub controller: CameraController,
    pub resolution: DynamicResolution,
    pub quality: Quality,
    pub hour: f32,
    world: Arc<World>,
    camera_index: usize,
    time_s: f32,
    last_frame: Instant,
    /// A message over the picture, and when it appeared.
    notice: Option<(String, Instant)>,
}

impl LoadedScene {
    pub fn new(gpu: &Gpu, options: &FlyOptions, scene: &Scene) -> Result<Self> {
        let world = Arc::new(in_parallel(|| options.plant(scene), || Renderer::warm_up(gpu)).0?);
        world.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let (camera, quality) =
            (world.camera(options.camera.as_deref())?, options.quality.unwrap_or(quality_for(gpu)));
        let mut renderer = Renderer::new(gpu, world.clone(), Settings { quality, ..options.settings })?;
        renderer.tints_levels = options.tints_levels;
        renderer.timing = Timing::without_waiting(gpu);
        Ok(Self {
            renderer,
            controller: CameraController::new(options.viewpoint.unwrap_or(camera)),
            resolution: DynamicResolution::new(gpu.is_software()),
            quality,
            hour: world.sky.hour,
            camera_index: world.cameras.iter().position(|(_, known)| *known == camera).unwrap_or(0),
            world,
            time_s: options.time_s,
            last_frame: Instant::now(),
            notice: None,
        })
    }

    fn shot(&self) -> Shot {
        Shot { camera: self.controller.camera, time_s: self.time_s }
    }

    pub fn draw(&mut self, input: Input, target: Target<'_>, refresh_rate_hz: Option<f32>) -> Result<()> {
        let interval = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let step = interval.min(LONGEST_STEP);
        let passes = &self.renderer.statistics().passes;
        let gpu_ms = (!passes.is_empty()).then(|| passes.iter().map(|pass| pass.duration_ms as f32).sum());
        self.resolution.record(interval.as_secs_f32() * 1e3, gpu_ms, refresh_rate_hz);
        self.time_s += step.as_secs_f32();
        self.controller.steer(input, step.as_secs_f32(), |point| self.world.floor_at(point));
        self.renderer.update(baking_budget(step))?;
        self.renderer.draw(&self.shot(), target, self.resolution.scale())
    }

    pub fn act(&mut self, action: Action) {
        match action {
            Action::WalkOrFly => self.controller.walks ^= true,
            Action::TintLevels => self.renderer.tints_levels ^= true,
            Action::NextCamera => {
                self.camera_index = (self.camera_index + 1) % self.world.cameras.len();
                let (name, camera) = self.world.cameras[self.camera_index].clone();
                self.controller = CameraController::new(camera);
                self.announce(format!("camera {name}"));
            }
            Action::ShiftHour(hours) => {
                self.hour = (self.hour + hours).rem_euclid(24.0);
                self.renderer.set_hour(self.hour);
            }
            Action::Quit | Action::FullScreen | Action::Help | Action::Profile => {}
            Action::Screenshot | Action::PrintCamera => {}
        }
    }

    /// Waits for the GPU, so it is not for a frame to call.
    pub fn save_screenshot(&mut self, size: UVec2) {
        let picture = self.renderer.still(&self.shot(), size, None, drop);
        let unused = (1..)
            .map(|number| PathBuf::from(format!("wildwood-{number:03}.png")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        // A folder that cannot be written to is no reason to end the flight.
        self.announce(
            picture
                .and_then(|picture| write_png(&unused, &picture))
                .map_or_else(|error| error.to_string(), |()| format!("saved {}", unused.display())),
        );
    }

    pub fn print_camera(&mut self) -> String {
        let verb = if IN_BROWSER { "copied" } else { "printed" };
        self.announce(format!("{verb} the camera, as a scene file spells it"));
        let camera = self.controller.camera;
        let (position, look_at) = (camera.position, camera.position + 100.0 * camera.forward);
        format!(
            "[cameras.new]\nposition = {position:.2}\nlook_at = {look_at:.2}\nfov = {:.1}",
            camera.fov_deg
        )
    }

    fn announce(&mut self, text: String) {
        self.notice = Some((text, Instant::now()));
    }

    pub fn notice(&self) -> Option<&str> {
        self.notice.as_ref().filter(|(_, since)| since.elapsed() < NOTICE_TIME).map(|(text, _)| text.as_str())
    }
}

//! `wildwood bench`.

mod report;
mod rig;

use std::time::{Duration, Instant};

use super::arguments::Bench;
use super::console::{self, Progress, elapsed_ms};
use super::setup;
use crate::base::error::{Error, Result};
use crate::base::output::write_png;
use crate::gpu::Timing;
use crate::render::{Renderer, Shot, baking_budget};
use crate::world::{Camera, World};
use report::Report;
use rig::{Rig, TimedFrame};

/// Enough for every shadow cascade to be drawn and every shader to be compiled.
const WARM_UP_FRAMES: u32 = 3;

/// Which frames are timed, and what is built before the clock starts.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Frames spread over the whole path, each with all its levels built.
    Spread,
    /// Consecutive frames from one camera, with all its levels built.
    Fixed,
    /// Consecutive frames of the path. Only the first has its levels built; the rest stream theirs.
    Flight,
    /// Consecutive frames, with nothing built.
    Cold,
}

struct Schedule<'a> {
    mode: Mode,
    world: &'a World,
    camera: Option<Camera>,
    first_s: f32,
    frames: u32,
}

impl<'a> Schedule<'a> {
    fn new(arguments: &Bench, world: &'a World) -> Result<Self> {
        let camera =
            arguments.scene_flags.camera.as_deref().map(|name| world.camera(Some(name))).transpose()?;
        let mode = match camera {
            _ if arguments.cold => Mode::Cold,
            _ if arguments.flight => Mode::Flight,
            Some(_) => Mode::Fixed,
            None => Mode::Spread,
        };
        let schedule = Self {
            mode,
            world,
            camera,
            first_s: arguments.picture.time.unwrap_or(0.0),
            frames: arguments.frames,
        };
        // Past the path's end the camera stands still, which would flatter the figures.
        let (last_s, path) = (schedule.time_s(schedule.frames - 1), &world.path);
        if mode == Mode::Flight && last_s > path.seconds + 0.5 / path.fps {
            return Err(Error::Invalid(format!(
                "the last frame would be at {last_s:.2} s, and the flight path ends at {} s; lower --frames or --time",
                path.seconds
            )));
        }
        Ok(schedule)
    }

    fn time_s(&self, frame: u32) -> f32 {
        let path = &self.world.path;
        match self.mode {
            Mode::Spread => self.first_s + path.seconds * (frame as f32 + 0.5) / self.frames as f32,
            _ => self.first_s + frame as f32 / path.fps,
        }
    }

    fn shot_at(&self, time_s: f32) -> Shot {
        self.camera.map_or_else(|| Shot::on_path(self.world, time_s), |camera| Shot { camera, time_s })
    }

    fn run(&self, rig: &mut Rig, progress: &Progress) -> Result<Vec<TimedFrame>> {
        let mut timed: Vec<TimedFrame> = Vec::new();
        let mut last_frame = Duration::ZERO;
        progress.count_to(self.frames as usize);
        for frame in 0..self.frames {
            let time_s = self.time_s(frame);
            if self.mode == Mode::Spread || (self.mode != Mode::Cold && frame == 0) {
                rig.build_levels(&self.shot_at(time_s), progress)?;
                // An untimed frame comes first, so that the timed one has a history and shadows, as in flight.
                for _ in 0..if frame == 0 { WARM_UP_FRAMES } else { 1 } {
                    last_frame = rig
                        .frame(&self.shot_at(time_s - 1.0 / self.world.path.fps), Duration::ZERO)?
                        .duration();
                }
            }
            progress.say("timing");
            let streams = matches!(self.mode, Mode::Flight | Mode::Cold);
            timed.push(rig.frame(
                &self.shot_at(time_s),
                if streams { baking_budget(last_frame) } else { Duration::ZERO },
            )?);
            last_frame = timed[frame as usize].duration();
            progress.advance(|| ());
        }
        Ok(timed)
    }
}

pub fn run(arguments: &Bench) -> Result<()> {
    let Bench { scene, nature, scene_flags, picture, capture, trace, .. } = arguments;
    capture.as_deref().map_or(Ok(()), setup::check_png_path)?;
    trace.as_deref().map_or(Ok(()), setup::check_folder_of)?;

    let (started, progress) = (Instant::now(), Progress::new("planting"));
    let (world, gpu) = setup::world_and_gpu(&setup::scene(scene.as_deref(), nature, scene_flags, picture)?)?;
    let schedule = Schedule::new(arguments, &world)?;
    let gpu = gpu?;
    let mut renderer = Renderer::new(&gpu, world.clone(), setup::settings(picture, scene_flags))?;
    (renderer.timing, renderer.tints_levels) = (Timing::best(&gpu), picture.tint_levels);
    let scale = arguments.scale.unwrap_or(renderer.usual_scale());
    let mut rig = Rig::new(&gpu, renderer, picture.size.unwrap_or(setup::SCENE_SIZE), scale)?;
    rig.frame(&schedule.shot_at(schedule.first_s), Duration::ZERO)?;
    let first_frame_ms = elapsed_ms(started);

    let frames = schedule.run(&mut rig, &progress)?;
    if let Some(path) = capture {
        write_png(path, &rig.capture()?)?;
    }
    let counts = rig.count(&frames, &progress)?;
    drop(progress);
    let report = Report { gpu: &gpu, world: &world, frames, counts, first_frame_ms, scale };
    if let Some(path) = trace {
        report.trace().write(path)?;
    }
    console::print(if arguments.json { report.json().to_string() } else { report.text() })
}

//! `wildwood render`.

use std::path::Path;
use std::sync::Arc;

use clap::CommandFactory;
use glam::UVec2;
use image::RgbaImage;

use super::arguments::{Arguments, LonePlantFlags, PictureFlags, Render, SceneFlags};
use super::console::Progress;
use super::setup;
use crate::base::error::{Error, Result, suggest};
use crate::base::output::write_png;
use crate::gpu::Gpu;
use crate::render::{Framing, PlantPreview, Renderer, Settings, Shot, framed_plant};
use crate::species::{Debris, Growth, Species, builtin_names};
use crate::world::{Scene, Sky};

const PLANT_SIZE: UVec2 = UVec2::splat(1024);
/// No level is baked finer than this for a lone plant.
const MAX_FORCED_PX: u32 = 768;

pub fn run(arguments: &Render) -> Result<()> {
    let Render { subject, plant, lone, scene_flags: scene, .. } = arguments;
    if !subject.contains(['.', '/', '\\']) && !Path::new(subject).is_file() {
        let mut builtins = builtin_names().chain(Debris::ALL.map(Debris::name)).chain(Scene::builtin_names());
        let hint = suggest(subject, builtins.clone());
        builtins.find(|name| name == subject).ok_or(Error::Invalid(format!(
            "`{subject}` is not a built-in plant or scene, nor a file; {hint}"
        )))?;
    }
    if Scene::is_named_by(subject) {
        let flags = [
            ("--azimuth", lone.azimuth.is_some()),
            ("--elevation", lone.elevation.is_some()),
            ("--zoom", lone.zoom.is_some()),
            ("--transparent", lone.transparent),
        ];
        refuse_flags(&[plant.for_one_plant(), flags].concat(), "a plant", subject);
        setup::check_png_path(&arguments.output).and_then(|()| render_scene(arguments))
    } else {
        let flags = [
            ("--camera", scene.camera.is_some()),
            ("--trees", scene.trees.is_some()),
            ("--extent", scene.extent.is_some()),
            ("--frames", arguments.frames.is_some()),
        ];
        refuse_flags(&flags, "a scene", subject);
        setup::check_png_path(&arguments.output).and_then(|()| render_plant(arguments))
    }
}

/// Whether a flag applies depends on what the subject turns out to be, which clap cannot know.
fn refuse_flags(flags: &[(&str, bool)], applies_to: &str, subject: &str) {
    if let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) {
        let message = format!("{flag} applies to {applies_to}, and `{subject}` is not one");
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
}

fn render_scene(arguments: &Render) -> Result<()> {
    let Render { subject, nature, scene_flags, picture, output, .. } = arguments;
    let scene = setup::scene(Some(subject), nature, scene_flags, picture)?;
    let progress = Progress::new("planting");
    let (world, gpu) = setup::world_and_gpu(&scene)?;
    let mut shots = vec![(
        output.clone(),
        Shot { camera: world.camera(scene_flags.camera.as_deref())?, time_s: picture.time.unwrap_or(0.0) },
    )];
    if let Some(frames) = &arguments.frames {
        let last = world.path.frame_count() - 1;
        if *frames.end() > last {
            return Err(Error::Invalid(format!("the flight path of {subject} ends at frame {last}")));
        }
        shots = frames
            .clone()
            .map(|frame| {
                (
                    setup::numbered(output, &format!("{frame:04}")),
                    Shot::on_path(&world, frame as f32 / world.path.fps),
                )
            })
            .collect();
    }
    let mut renderer = Renderer::new(&gpu?, world, setup::settings(picture, scene_flags))?;
    renderer.tints_levels = picture.tint_levels;
    progress.count_to(shots.len());
    for (path, shot) in shots {
        progress.say(format!("drawing {}", path.display()));
        write_png(
            &path,
            &renderer.still(
                &shot,
                picture.size.unwrap_or(setup::SCENE_SIZE),
                arguments.samples,
                progress.baking(),
            )?,
        )?;
        progress.advance(|| ());
    }
    Ok(())
}

fn render_plant(arguments: &Render) -> Result<()> {
    let Render { subject, nature, plant, lone, picture, samples, .. } = arguments;
    let (species, _progress) = (setup::species(subject, plant)?, Progress::new("drawing"));
    let portrait = Portrait { lone, picture, size: picture.size.unwrap_or(PLANT_SIZE), samples: *samples };
    write_png(&arguments.output, &portrait.draw(&Gpu::headless()?, species, setup::growth(nature, plant))?)
}

/// How one plant is pictured.
pub struct Portrait<'a> {
    pub lone: &'a LonePlantFlags,
    pub picture: &'a PictureFlags,
    pub size: UVec2,
    pub samples: Option<u32>,
}

impl Portrait<'_> {
    pub fn draw(&self, gpu: &Gpu, species: Species, growth: Growth) -> Result<RgbaImage> {
        let Self { lone, picture, size, samples } = *self;
        let close_up = lone.zoom.map(|zoom| (zoom, lone.focus.unwrap_or(0.5)));
        let framing = Framing {
            azimuth_deg: lone.azimuth.unwrap_or(0.0),
            elevation_deg: lone.elevation,
            close_up,
            is_cut_out: lone.transparent,
        };
        let mut world = framed_plant(species, growth, framing, size)?;
        world.sky.hour = picture.hour.unwrap_or(world.sky.hour);
        world.snow_cover = picture.snow.unwrap_or(0.0);
        // There is no wind unless `--time` is given.
        world.sky.wind = picture.time.map_or(0.0, |_| Sky::DEFAULT_WIND);
        let shot = Shot { camera: world.camera(None)?, time_s: picture.time.unwrap_or(0.0) };
        let settings = Settings {
            plants_only: lone.transparent,
            forced_level_px: size.max_element().min(MAX_FORCED_PX) as f32,
            ..setup::settings(picture, &SceneFlags::default())
        };
        let mut renderer = PlantPreview::new(gpu, Arc::new(world), settings)?.renderer;
        renderer.tints_levels = picture.tint_levels;
        renderer.still(&shot, size, samples, drop)
    }
}

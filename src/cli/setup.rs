//! Turns flags into species, scenes and settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;

use super::arguments::{NatureFlags, PictureFlags, PlantFlags, SceneFlags};
use super::console;
use crate::base::error::{Error, Result};
use crate::base::platform::threads::in_parallel;
use crate::gpu::{Filter, Gpu};
use crate::render::{Renderer, Settings};
use crate::species::{Growth, Species};
use crate::world::{Scene, World};

pub const SCENE_SIZE: UVec2 = UVec2::new(1280, 720);
const DEFAULT_SCENE: &str = "valley";

/// Prints its warnings too.
pub fn species(name: &str, flags: &PlantFlags) -> Result<Species> {
    if Scene::is_named_by(name) {
        return Err(Error::Invalid(format!(
            "`{name}` is a scene or a map, and this command takes a plant; see `wildwood list`"
        )));
    }
    Species::parse_as(Species::find(name, Path::new(""))?, flags.dialect)
        .inspect(|species| console::warn(&species.warnings_for(&growth(&NatureFlags::default(), flags))))
}

pub fn growth(nature: &NatureFlags, plant: &PlantFlags) -> Growth {
    Growth {
        seed: nature.seed.unwrap_or(1),
        steps: plant.steps,
        age: plant.age,
        season: nature.season.unwrap_or_default(),
        form: plant.form.unwrap_or_default(),
        overrides: plant.set.clone(),
        ..Growth::default()
    }
}

pub fn scene(
    name: Option<&str>,
    nature: &NatureFlags,
    flags: &SceneFlags,
    picture: &PictureFlags,
) -> Result<Scene> {
    let mut scene = Scene::load(name.unwrap_or(DEFAULT_SCENE))?;
    scene.seed = nature.seed.unwrap_or(scene.seed);
    scene.season = nature.season.unwrap_or(scene.season);
    scene.sky.hour = picture.hour.unwrap_or(scene.sky.hour);
    scene.snow_cover = picture.snow.or(scene.snow_cover);
    if let Some(total) = flags.trees {
        scene.set_tree_count(total)?;
    }
    if let Some(size) = flags.extent {
        scene.set_extent(size)?;
    }
    Ok(scene)
}

/// Plants the world, and meanwhile opens the GPU. The GPU's error is kept for the caller to raise, so
/// that faults in the input are reported first.
pub fn world_and_gpu(scene: &Scene) -> Result<(Arc<World>, Result<Gpu>)> {
    let (world, gpu) = in_parallel(|| World::new(scene), || Gpu::headless().inspect(Renderer::warm_up));
    let world = world?;
    console::warn(&world.warnings);
    Ok((Arc::new(world), gpu))
}

pub fn settings(picture: &PictureFlags, scene: &SceneFlags) -> Settings {
    let usual = Settings::default();
    Settings {
        quality: picture.quality.unwrap_or_default(),
        lod: picture.lod.unwrap_or_default(),
        shadows: !picture.no_shadows,
        frustum_culling: !scene.no_culling,
        occlusion_culling: !scene.no_occlusion && !scene.no_culling,
        memory_bytes: picture.memory.map_or(usual.memory_bytes, |mebibytes| mebibytes << 20),
        filter: picture
            .anisotropy
            .map(|taps| if taps == 0 { Filter::Bilinear } else { Filter::Anisotropic(taps) }),
        ..usual
    }
}

/// Fails before any long work is done for an output that cannot be written.
pub fn check_png_path(path: &Path) -> Result<()> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::Invalid(format!(
            "{} does not end in .png, the only format that pictures are written in",
            path.display()
        )));
    }
    check_folder_of(path)
}

pub fn check_folder_of(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    folder.map_or(Ok(()), |folder| folder.read_dir().map(drop).map_err(Error::file("write", path)))
}

/// `tree.png` becomes `tree-NUMBER.png`.
pub fn numbered(path: &Path, number: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

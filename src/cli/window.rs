//! `wildwood fly` and `wildwood view`.

use super::arguments::{Fly, View};
use crate::base::error::Result;
#[cfg(feature = "app")]
use {
    super::setup,
    crate::app::{Document, FlyOptions, Start, StudioOptions, open},
};

#[cfg(feature = "app")]
pub fn fly(arguments: Fly) -> Result<()> {
    let Fly { scene, nature, scene_flags, picture } = arguments;
    let (size, name) = (picture.size, setup::scene(scene.as_deref(), &nature, &scene_flags, &picture)?.name);
    let fly_options = FlyOptions {
        name: name.clone(),
        species: None,
        viewpoint: None,
        camera: scene_flags.camera.clone(),
        settings: setup::settings(&picture, &scene_flags),
        quality: picture.quality,
        tints_levels: picture.tint_levels,
        time_s: picture.time.unwrap_or(0.0),
        read_scene: std::sync::Arc::new(move || {
            setup::scene(scene.as_deref(), &nature, &scene_flags, &picture)
        }),
    };
    open(&name, size, Start::Fly(fly_options.into()))
}

#[cfg(feature = "app")]
pub fn view(arguments: View) -> Result<()> {
    let View { plant, nature, flags, size, lod } = arguments;
    let options = StudioOptions {
        growth: setup::growth(&nature, &flags),
        lod,
        dialect: flags.dialect,
        ..StudioOptions::of(Document::open(&plant)?)
    };
    open(&plant, size, Start::Studio(options.into()))
}

#[cfg(not(feature = "app"))]
pub fn fly(_: Fly) -> Result<()> {
    Err(crate::base::error::Error::Window(
        "this build has no window; build with the `app` feature, or use `wildwood render`".into(),
    ))
}

#[cfg(not(feature = "app"))]
pub fn view(_: View) -> Result<()> {
    fly(Fly::default())
}

//! Opens what a link or one of the page's buttons asks for, and makes the link to what is shown.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use crate::app::fly::{FlyMode, FlyOptions};
use crate::app::host::link::{Link, Viewpoint};
use crate::app::opening::main_file;
use crate::app::shell::{Shell, Start};
use crate::app::studio::{Document, Studio, StudioOptions};
use crate::base::error::{Error, Result};
use crate::base::platform::files;
use crate::base::source::Source;
use crate::base::text::plain;
use crate::model::Model;
use crate::species::{Debris, Form, Growth, Season, Species, builtin_names};
use crate::world::Scene;

const FIRST_SCENE: &str = "valley";
const FIRST_PLANT: &str = "plant=aspen";

type ReadScene = dyn Fn() -> Result<Scene> + Send + Sync;

#[derive(Default)]
pub struct Navigation {
    /// The link of each flight that may still be open, with the `read_scene` that tells which flight it is.
    flights: Vec<(Weak<ReadScene>, Link)>,
    /// The last link to a plant, and its spelling. Packing the text is too slow to do every frame.
    plant: (Link, String),
    /// The scene or map that was dropped last, unless something else has been opened since.
    dropped_scene: Option<PathBuf>,
    document_name: String,
}

impl Navigation {
    /// `last_edited` is the link that the page has kept to unsaved work.
    pub fn follow(&mut self, shell: &mut Shell, link: &str, last_edited: Option<&str>) -> Result<()> {
        let link: Link = link.parse()?;
        self.dropped_scene = None;
        if let Some(name) = &link.plant {
            let mut options = studio_options(name, &link).inspect_err(|_| drop(files::take_missed()))?;
            let kept = last_edited.and_then(|kept| kept.parse::<Link>().ok());
            if link.text.is_some() && kept.is_some_and(|kept| kept.text == link.text) {
                options.document = Document::recovered(options.document.source, None);
            }
            return shell.open(Start::Studio(options.into()));
        }
        let options = fly_options(&link);
        self.flights.retain(|(reader, _)| reader.strong_count() > 0);
        self.flights.push((Arc::downgrade(&options.read_scene), link));
        shell.open(Start::Fly(options.into()))
    }

    pub fn show_forest(&mut self, shell: &mut Shell) -> Result<()> {
        shell.leave_flight();
        shell.flight = shell.left_flight.take();
        if shell.flight.is_some() { Ok(()) } else { self.follow(shell, "", None) }
    }

    /// Files that were missed before complete what missed them. Others are opened themselves.
    pub fn open_files(&mut self, shell: &mut Shell, paths: &[PathBuf]) -> Result<()> {
        let (missed, Some(main)) = (files::take_missed(), main_file(paths).map(PathBuf::from)) else {
            return Ok(());
        };
        let was_missed = main.file_name().is_some_and(|name| missed.contains(name));
        let shown_studio = shell.studio.as_mut().filter(|_| shell.flight.is_none());
        match (&self.dropped_scene, shown_studio) {
            (Some(scene), _) if was_missed => {
                shell.open(Start::Fly(FlyOptions::of_scene(scene.display().to_string()).into()))
            }
            (None, Some(studio)) if was_missed => {
                studio.regrow();
                Ok(())
            }
            _ => {
                self.dropped_scene = Some(main).filter(|main| Scene::is_named_by(&main.to_string_lossy()));
                shell.open_files(paths)
            }
        }
    }

    /// Forgets what an earlier plant lacked. A new one starts to grow only after the frame.
    pub fn after_frame(&mut self, shell: &Shell) {
        let name = shell.studio.as_ref().map_or("", |studio| &studio.document.source.name);
        if self.document_name != name {
            self.document_name = name.into();
            files::take_missed();
        }
    }

    pub fn show_studio(&mut self, shell: &mut Shell, last_edited: Option<&str>) -> Result<()> {
        shell.leave_flight();
        if shell.studio.is_some() {
            return Ok(());
        }
        let kept = last_edited.filter(|link| link.parse::<Link>().is_ok_and(|link| link.plant.is_some()));
        self.follow(shell, kept.unwrap_or(FIRST_PLANT), kept)
    }

    pub fn link(&mut self, shell: &Shell) -> Option<String> {
        match shell.flight.as_ref().filter(|flight| flight.is_worth_keeping()) {
            Some(flight) => self.flight_link(flight).map(|link| link.to_string()),
            None => self.plant_link(shell.studio.as_ref()?),
        }
    }

    pub fn unsaved_link(&mut self, shell: &Shell) -> Option<String> {
        self.plant_link(shell.studio.as_ref().filter(|studio| studio.document.is_modified())?)
    }

    fn flight_link(&self, flight: &FlyMode) -> Option<Link> {
        let reader = Arc::downgrade(&flight.options.read_scene);
        let opened = self.flights.iter().find(|(known, _)| known.ptr_eq(&reader))?.1.clone();
        let mut link = Link { scene: Some(flight.options.name.clone()), ..opened };
        if let Some(loaded) = &flight.loaded {
            (link.camera, link.hour) = (Some(Viewpoint::Placed(loaded.controller.camera)), Some(loaded.hour));
        }
        Some(link)
    }

    fn plant_link(&mut self, studio: &Studio) -> Option<String> {
        let (source, request) = (&studio.document.source, &studio.request);
        if Model::is_named_by(&source.name) {
            return None;
        }
        let path = Path::new(&source.name);
        let mut builtins = builtin_names().chain(Debris::ALL.map(Debris::name));
        let builtin = builtins.find(|&name| {
            path.file_stem() == Some(name.as_ref())
                && Species::find(name, Path::new("")).is_ok_and(|it| it == *source)
        });
        let link = Link {
            plant: Some(builtin.map_or(path.file_name()?.to_string_lossy().into(), String::from)),
            text: builtin.is_none().then(|| source.text.clone()),
            seed: Some(request.seed),
            season: Some(request.season).filter(|&season| season != Season::default()),
            form: Some(request.form).filter(|&form| form != Form::default()),
            steps: request.steps,
            age: studio.age,
            ..Link::default()
        };
        if link != self.plant.0 {
            self.plant = (link.clone(), link.to_string());
        }
        Some(self.plant.1.clone())
    }
}

fn studio_options(name: &str, link: &Link) -> Result<StudioOptions> {
    let document = match &link.text {
        Some(_) if Model::is_named_by(name) => {
            return Err(Error::Invalid(format!("a link cannot carry a model, and {name} names one")));
        }
        Some(text) => Document::new(Source::new(name, plain(text)), None),
        None => Document::open(name)?,
    };
    let growth = Growth {
        seed: link.seed.unwrap_or(1),
        season: link.season.unwrap_or_default(),
        form: link.form.unwrap_or_default(),
        steps: link.steps,
        age: link.age,
        ..Growth::default()
    };
    Ok(StudioOptions { growth, ..StudioOptions::of(document) })
}

fn fly_options(link: &Link) -> FlyOptions {
    let mut options = FlyOptions::of_scene(link.scene.as_deref().unwrap_or(FIRST_SCENE).into());
    let (read_scene, &Link { seed, season, hour, quality, .. }) = (options.read_scene, link);
    options.read_scene = Arc::new(move || {
        let mut scene = read_scene()?;
        scene.seed = seed.unwrap_or(scene.seed);
        scene.season = season.unwrap_or(scene.season);
        scene.sky.hour = hour.unwrap_or(scene.sky.hour);
        Ok(scene)
    });
    match &link.camera {
        Some(Viewpoint::Named(name)) => options.camera = Some(name.clone()),
        Some(Viewpoint::Placed(camera)) => options.viewpoint = Some(*camera),
        None => {}
    }
    FlyOptions { quality, ..options }
}

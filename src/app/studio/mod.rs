//! `wildwood view`: the plant studio. Editors change the [`Document`]; whenever that or a choice in
//! the inspector changes, a new [`Preview`] is grown on another thread.

mod document;
mod editors;
pub mod files;
mod forest;
mod inspector;
mod preview;
mod reports;
#[cfg(test)]
mod tests;
mod views;
mod widgets;

use std::path::{Path, PathBuf};

use egui::{CentralPanel, Panel, ScrollArea, Ui};
use glam::Vec2;

pub use document::Document;

use super::fly::FlyOptions;
use super::task::Task;
use crate::base::error::{Error, Result};
use crate::base::platform::dialog::has_system_dialog;
use crate::gpu::{Gpu, Texture};
use crate::render::Lod;
use crate::species::{Growth, PlantFormat};
use editors::{block_editor, grammar_sliders, materials, model_panel, text_editor, tree_sliders};
use files::recovery::{Draft, Recovery, recovery_folders};
use preview::{Display, Preview, PreviewRequest};
use views::{atlas_view, generations, viewport};

/// In logical pixels: room for the editor, the inspector and the plant between them.
pub const MIN_WINDOW_SIZE: Vec2 = Vec2::new(900.0, 540.0);
const INSPECTOR_WIDTH: f32 = 215.0;
const MIN_EDITOR_WIDTH: f32 = 300.0;
const MIN_STAGE_WIDTH: f32 = 300.0;

/// What the studio starts with.
#[derive(Clone)]
pub struct StudioOptions {
    pub document: Document,
    pub growth: Growth,
    pub lod: Option<Lod>,
    pub dialect: Option<crate::lsystem::Dialect>,
    /// Where to keep a copy of unsaved work. The first that can be written to is used.
    pub recovery_folders: Vec<PathBuf>,
    /// Whether to pick files with the system's dialog, and not the studio's own.
    pub has_system_dialog: bool,
}

impl StudioOptions {
    pub fn of(document: Document) -> Self {
        Self {
            document,
            growth: Growth { seed: 1, ..Growth::default() },
            lod: None,
            dialect: None,
            recovery_folders: recovery_folders(),
            has_system_dialog: has_system_dialog(),
        }
    }
}

pub enum StudioExit {
    Quit,
    Fly(Box<FlyOptions>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Editor {
    Sliders,
    Blocks,
    Text,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Stage {
    Plant,
    Atlas,
    Graph,
}

pub struct Studio {
    pub exit: Option<StudioExit>,
    /// The outcome of the last save, export or flight.
    notice: String,
    gpu: Gpu,
    pub document: Document,
    recovery: Recovery,
    /// What the panels ask for, and what was last sent to be grown.
    pub request: PreviewRequest,
    requested: Option<PreviewRequest>,
    growing: Option<Task<Preview>>,
    exporting: Option<Task<String>>,
    /// The last plant that grew. It stays up while `error` is shown.
    preview: Option<Preview>,
    error: Option<Error>,
    /// None is fully grown.
    pub age: Option<f32>,
    is_playing: bool,
    hour: f32,
    shows_generations: bool,
    shows_warnings: bool,
    wants_framing: bool,
    editor: Editor,
    stage: Stage,
    dialog: Option<files::Dialog>,
    has_system_dialog: bool,
    viewport: viewport::Viewport,
    block_editor: block_editor::BlockEditor,
    atlas_view: atlas_view::AtlasView,
}

impl Studio {
    pub fn new(
        gpu: &Gpu,
        StudioOptions { document, growth, lod, dialect, recovery_folders, has_system_dialog }: StudioOptions,
    ) -> Self {
        let Growth { seed, season, form, steps, overrides, age, .. } = growth;
        let display = Display::Level(lod.unwrap_or(Lod::Mesh));
        let (text, name) = Default::default();
        Self {
            exit: None,
            notice: String::new(),
            gpu: gpu.clone(),
            document,
            request: PreviewRequest {
                text,
                name,
                dialect,
                seed,
                season,
                form,
                steps,
                overrides,
                age,
                display,
                beside_mesh: false,
                shows_boxes: false,
                smoothing: None,
            },
            requested: None,
            growing: None,
            exporting: None,
            preview: None,
            error: None,
            age,
            is_playing: false,
            hour: 9.5,
            shows_generations: false,
            shows_warnings: true,
            wants_framing: true,
            editor: Editor::Sliders,
            stage: Stage::Plant,
            dialog: Draft::abandoned(&recovery_folders).map(files::Dialog::Restore),
            has_system_dialog,
            recovery: Recovery::new(recovery_folders),
            viewport: viewport::Viewport::new(),
            block_editor: Default::default(),
            atlas_view: Default::default(),
        }
    }

    fn set_document(&mut self, document: Document) {
        self.document = document;
        self.forget_last_plant();
    }

    fn start_over(&mut self, StudioOptions { document, growth, .. }: StudioOptions) {
        self.set_document(document);
        let Growth { seed, season, form, steps, age, overrides, .. } = growth;
        self.request = PreviewRequest { seed, season, form, steps, overrides, ..self.request.clone() };
        self.age = age;
    }

    /// Grows the plant again if its text names this file, such as a leaf's image. Returns whether it does.
    pub fn reloads_for(&mut self, path: &str) -> bool {
        let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
        let is_named = self.document.text().lines().any(|line| {
            let line = line.split('#').next().unwrap_or_default();
            [format!("\"{name}\""), format!("/{name}\"")].iter().any(|quoted| line.contains(quoted))
        });
        self.requested.take_if(|_| is_named);
        is_named
    }

    pub fn complain(&mut self, error: &Error) {
        self.dialog = Some(files::Dialog::Failed(error.to_string()));
    }

    fn forget_last_plant(&mut self) {
        self.growing.iter().for_each(|task| task.reporter.cancel.request());
        (self.age, self.request.steps, self.request.overrides, self.shows_warnings) =
            (None, None, Vec::new(), true);
        (self.request.dialect, self.requested, self.wants_framing, self.notice) =
            (None, None, true, String::new());
    }

    pub fn title(&self) -> String {
        format!(
            "Wildwood - {}{}",
            self.document.source.name,
            if self.document.is_modified() { " (unsaved)" } else { "" }
        )
    }

    /// The textures that `TextureId::User` indexes.
    pub fn pictures(&self) -> &[Texture] {
        &self.viewport.pictures
    }

    fn final_age(&self) -> f32 {
        self.preview.as_ref().map_or(1.0, |preview| preview.specimen().plant.figures.final_age)
    }

    /// The share of its life at which to mesh the preview. It is 1 if the preview was itself grown to a young age.
    fn life(&self) -> f32 {
        let is_grown = self.preview.as_ref().is_some_and(|preview| preview.request.age.is_none());
        self.age.filter(|_| is_grown).map_or(1.0, |age| (age / self.final_age()).min(1.0))
    }

    pub fn show(&mut self, ui: &mut Ui) {
        Panel::top("menus").show(ui, |ui| egui::MenuBar::new().ui(ui, |ui| self.show_top_bar(ui)));
        Panel::bottom("status").show(ui, |ui| ui.horizontal(|ui| self.show_status(ui)));
        let (id, width) = if self.editor == Editor::Text { ("text", 560.0) } else { ("editor", 370.0) };
        let widest = (ui.available_width() - INSPECTOR_WIDTH - MIN_STAGE_WIDTH).max(MIN_EDITOR_WIDTH);
        Panel::left(id)
            .default_size(width)
            .size_range(MIN_EDITOR_WIDTH..=widest)
            .show(ui, |ui| self.show_editor(ui));
        Panel::right("inspector")
            .exact_size(INSPECTOR_WIDTH)
            .resizable(false)
            .show(ui, |ui| ScrollArea::vertical().show(ui, |ui| self.show_inspector(ui)));
        Panel::bottom("timeline").show(ui, |ui| ui.horizontal(|ui| self.show_timeline(ui)));
        self.show_reports(ui);
        let bare = egui::Frame::NONE.fill(ui.visuals().panel_fill);
        CentralPanel::default().frame(bare).show(ui, |ui| self.show_stage(ui));
        self.show_dialog(ui);
        if ui.input(|input| input.pointer.any_released()) {
            self.document.end_gesture();
        }
        if matches!(self.exit, Some(StudioExit::Quit)) {
            self.recovery.clear();
        } else if let Err(error) = self.recovery.keep(&self.document) {
            self.notice = format!("unsaved work would not survive a crash: {error}");
        }
        self.follow_requests();
    }

    /// Builds the preview again, since the shaders or the plant's other files have changed.
    pub fn regrow(&mut self) {
        (self.requested, self.atlas_view.requested) = (None, None);
    }

    fn show_top_bar(&mut self, ui: &mut Ui) {
        self.show_menus(ui);
        ui.separator();
        if let Some(preview) = &self.preview
            && ui
                .button("See in forest")
                .on_hover_text("Fly through a wood of this plant; Esc comes back")
                .clicked()
        {
            self.exit = Some(StudioExit::Fly(forest::fly_options(preview, self.age, self.hour).into()));
        }
        ui.separator();
        ui.add(egui::Label::new(self.title().trim_start_matches("Wildwood - ")).truncate());
    }

    fn show_editor(&mut self, ui: &mut Ui) {
        if self.document.is_model() {
            self.requested.take_if(|_| self.document.model_has_changed());
            let height_m = self.preview.as_ref().map_or(1.0, |preview| preview.specimen().bounds.max.y);
            return model_panel::show(ui, &mut self.request.overrides, height_m);
        }
        ui.horizontal(|ui| {
            [Editor::Sliders, Editor::Blocks, Editor::Text]
                .map(|editor| ui.selectable_value(&mut self.editor, editor, format!("{editor:?}")))
        });
        ui.separator();
        if self.editor == Editor::Blocks {
            return self.block_editor.show(ui, &mut self.document);
        }
        ScrollArea::new([self.editor == Editor::Text, true])
            .id_salt(self.editor as u8)
            .auto_shrink(false)
            .show(ui, |ui| {
                if self.editor == Editor::Text {
                    let faults =
                        if let Some(Error::Source { spans, .. }) = &self.error { &spans[..] } else { &[] };
                    let judged = self
                        .requested
                        .as_ref()
                        .filter(|_| self.growing.is_none())
                        .map_or("", |request| &request.text);
                    if text_editor::show(ui, &mut self.document, judged, faults) {
                        self.forget_last_plant();
                    }
                    return;
                }
                ui.spacing_mut().slider_width = 130.0;
                let species = self.preview.as_ref().map(|preview| &preview.species);
                match self.document.format() {
                    PlantFormat::Tree => tree_sliders::show(ui, &mut self.document),
                    PlantFormat::Grammar => {
                        let steps = species.and_then(|it| it.grammar()).map_or(0, |it| it.assumed_steps);
                        grammar_sliders::show(ui, &mut self.document, steps)
                    }
                    PlantFormat::Arbaro => {
                        ui.label("Sliders change a `.tree` file's text, and this is Arbaro's.");
                        if ui.button("Convert it").clicked() {
                            self.document.convert_to_tree();
                        }
                        return;
                    }
                }
                if let Some(wanted) = self
                    .preview
                    .as_ref()
                    .and_then(|preview| materials::show(ui, &mut self.document, &preview.species))
                {
                    self.choose_image(wanted);
                }
            });
    }

    fn show_stage(&mut self, ui: &mut Ui) {
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            ui.add_space(8.0);
            [Stage::Plant, Stage::Atlas, Stage::Graph]
                .map(|stage| ui.selectable_value(&mut self.stage, stage, format!("{stage:?}")))
        });
        let Some(preview) = &self.preview else { return };
        let skeleton = &preview.specimen().plant.skeleton;
        let padded = egui::Frame::NONE.inner_margin(8.0);
        match self.stage {
            Stage::Atlas => drop(padded.show(ui, |ui| self.atlas_view.show(ui, &self.gpu, preview))),
            Stage::Graph => drop(padded.show(ui, |ui| generations::show_graph(ui, skeleton, self.life()))),
            Stage::Plant => {
                let picture = self.viewport.show(ui, preview.renderers.len());
                if self.wants_framing
                    && self.requested.as_ref() == Some(&preview.request)
                    && self.growing.is_none()
                {
                    self.viewport.frame(preview.specimen().bounds);
                    self.wants_framing = false;
                }
                if self.shows_generations {
                    generations::show_labels(ui, skeleton, self.life(), &self.viewport, picture);
                }
            }
        }
    }

    /// One plant grows at a time, so a dragged slider shows each value that there is time for.
    fn follow_requests(&mut self) {
        if let Some(outcome) = Task::finished(&mut self.exporting) {
            self.notice = outcome.unwrap_or_else(|error| error.to_string());
        }
        match Task::finished(&mut self.growing) {
            Some(Ok(preview)) => {
                self.wants_framing |=
                    self.preview.as_ref().is_some_and(|old| old.renderers.len() != preview.renderers.len());
                (self.preview, self.error) = (Some(preview), None);
                self.viewport.forget();
            }
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
        self.document.source.text.clone_into(&mut self.request.text);
        self.document.source.name.clone_into(&mut self.request.name);
        self.request.age = self.age.filter(|_| !self.request.ages_live());
        if self.growing.is_none() && self.requested.as_ref() != Some(&self.request) {
            let (gpu, request, source) = (
                self.gpu.clone(),
                self.requested.insert(self.request.clone()).clone(),
                self.document.source.clone(),
            );
            self.growing = Some(Task::start("growing…", move |reporter| {
                Preview::build(&gpu, request, source, reporter)
            }));
        }
    }

    /// Draws the plant if it needs it. Returns whether another frame should follow at once.
    pub fn render(&mut self) -> Result<bool> {
        let life = self.life();
        let Some(preview) = self.preview.as_mut().filter(|_| self.stage == Stage::Plant) else {
            return Ok(self.is_playing);
        };
        match self.viewport.render(&self.gpu, preview, self.hour, life) {
            // A plant that is too large to bake is shown as an error, and the studio stays open.
            Err(error @ (Error::Limit(_) | Error::Invalid(_))) => {
                (self.error, self.preview) = (Some(error), None)
            }
            outcome => return Ok(outcome? || self.is_playing),
        }
        Ok(false)
    }
}

//! New, open, save and export, and the questions that keep unsaved work from being lost.

mod chooser;
pub mod recovery;

use std::path::{Path, PathBuf};

use egui::{Id, Key, Modal, Modifiers, Ui};

use super::editors::materials;
use super::preview::Display;
use super::{Document, Studio, StudioExit};
use crate::app::task::Task;
use crate::base::error::Result;
use crate::export::{self, ChainForm, Modeller, Options};
use crate::skeleton::LodLevel;
use crate::species::{Growth, builtin_names};
use chooser::Chooser;
use recovery::Draft;

const PLANT_EXTENSIONS: &[&str] = &["lsys", "tree", "xml", "l", "txt", "glb", "gltf", "obj"];
const IMAGE_EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "tif", "tiff"];

/// What would replace the document.
#[derive(Clone)]
pub enum Leaving {
    NewGrammar,
    NewTree,
    Open(String),
    Quit,
}

pub enum Purpose {
    Open,
    /// With what to do once it is saved.
    Save(Option<Leaving>),
    Export(Options),
    Image(String, &'static str),
}

pub enum Dialog {
    Unsaved(Leaving),
    ChangedOnDisk(String),
    Restore(Draft),
    Choose(Chooser, Purpose),
}

impl Studio {
    pub(super) fn show_menus(&mut self, ui: &mut Ui) {
        let is_free = self.dialog.is_none();
        let pressed = |modifiers, key| is_free && ui.input_mut(|input| input.consume_key(modifiers, key));
        let (command, shifted) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT);
        let (mut saves_as, mut redoes) =
            (pressed(shifted, Key::S), pressed(shifted, Key::Z) || pressed(command, Key::Y));
        let [mut saves, mut undoes, mut opens] = [Key::S, Key::Z, Key::O].map(|key| pressed(command, key));
        let mut leaving = pressed(command, Key::Q).then_some(Leaving::Quit);
        let item = |ui: &mut Ui, name: &str, keys: &str| {
            ui.add(egui::Button::new(name).shortcut_text(keys)).clicked()
        };
        ui.menu_button("File", |ui| {
            leaving = item(ui, "New grammar", "").then_some(Leaving::NewGrammar).or(leaving.take());
            leaving = item(ui, "New Weber-Penn tree", "").then_some(Leaving::NewTree).or(leaving.take());
            opens |= item(ui, "Open…", "Ctrl+O");
            saves |= item(ui, "Save", "Ctrl+S");
            saves_as |= item(ui, "Save as…", "Ctrl+Shift+S");
            if item(ui, "Export…", "") {
                let chooser = Chooser::new(
                    "Export",
                    &Path::new(&self.document.source.name).with_extension("glb"),
                    &export::EXTENSIONS,
                    true,
                );
                self.dialog = Some(Dialog::Choose(chooser, Purpose::Export(Options::default())));
            }
            leaving = item(ui, "Quit", "Ctrl+Q").then_some(Leaving::Quit).or(leaving.take());
        });
        ui.menu_button("Species", |ui| {
            leaving = builtin_names()
                .filter(|&name| ui.button(name).clicked())
                .last()
                .map(|name| Leaving::Open(name.into()))
                .or(leaving.take());
        });
        let [can_undo, can_redo] = self.document.can_undo_and_redo();
        undoes |= ui.add_enabled(can_undo, egui::Button::new("Undo")).on_hover_text("Ctrl+Z").clicked();
        redoes |= ui.add_enabled(can_redo, egui::Button::new("Redo")).on_hover_text("Ctrl+Shift+Z").clicked();
        let dropped = ui.input(|input| {
            input.raw.dropped_files.first().map(|file| Leaving::Open(file.path().display().to_string()))
        });

        if undoes {
            self.document.undo();
        } else if redoes {
            self.document.redo();
        } else if saves || saves_as {
            self.save(saves_as, None);
        } else if opens {
            self.choose("Open a plant", PLANT_EXTENSIONS, Purpose::Open);
        } else if let Some(leaving) = leaving.or(dropped) {
            self.ask_to_leave(leaving);
        }
    }

    pub(super) fn choose_image(&mut self, (material, key): (String, &'static str)) {
        self.choose("Pick an image", IMAGE_EXTENSIONS, Purpose::Image(material, key));
    }

    fn choose(&mut self, title: &'static str, extensions: &'static [&'static str], purpose: Purpose) {
        self.dialog = Some(Dialog::Choose(
            Chooser::new(title, &self.document.source.folder.join("./"), extensions, false),
            purpose,
        ));
    }

    pub fn ask_to_quit(&mut self) {
        self.ask_to_leave(Leaving::Quit);
    }

    fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.document.is_modified() {
            self.dialog = Some(Dialog::Unsaved(leaving))
        } else {
            self.leave(leaving)
        }
    }

    fn leave(&mut self, leaving: Leaving) {
        let document = match leaving {
            Leaving::Quit => return self.exit = Some(StudioExit::Quit),
            Leaving::NewGrammar => Ok(Document::new_grammar()),
            Leaving::NewTree => Ok(Document::new_tree()),
            Leaving::Open(name) => Document::open(&name),
        };
        match document {
            Ok(document) => self.set_document(document),
            Err(error) => self.notice = error.to_string(),
        }
    }

    fn save(&mut self, asks_where: bool, then: Option<Leaving>) {
        match self.document.path.clone().filter(|_| !asks_where) {
            _ if self.document.is_model() => {
                self.notice = "a model has no text to save; Export writes it".into()
            }
            Some(path) => self.save_to(&path, then),
            None => {
                let extensions: &[_] =
                    if self.document.is_tree() { &["tree"] } else { &["lsys", "l", "txt"] };
                let chooser =
                    Chooser::new("Save the plant", self.document.source.name.as_ref(), extensions, true);
                self.dialog = Some(Dialog::Choose(chooser, Purpose::Save(then)));
            }
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Leaving>) {
        match self.document.save_as(path) {
            Ok(()) => {
                self.notice = format!("saved {}", path.display());
                then.into_iter().for_each(|leaving| self.leave(leaving));
            }
            Err(error) => self.notice = error.to_string(),
        }
    }

    fn restore(&mut self, draft: &Draft) {
        self.set_document(draft.document());
        // The old copy goes only once there is a new one.
        if self.recovery.keep(&self.document).is_ok() {
            draft.remove();
        }
    }

    pub(super) fn show_dialog(&mut self, ui: &Ui) {
        if self.dialog.is_none()
            && let Some(text) = self.document.changed_on_disk()
        {
            if self.document.is_modified() {
                self.dialog = Some(Dialog::ChangedOnDisk(text))
            } else {
                self.document.follow_disk(text, false)
            }
        }
        let Some(mut dialog) = self.dialog.take() else { return };
        let modal = Modal::new(Id::unique("dialog")).show(ui.ctx(), |ui| self.answer(ui, &mut dialog));
        if !modal.should_close() && !modal.inner {
            self.dialog = Some(dialog);
        }
    }

    /// Returns whether the dialog is answered.
    fn answer(&mut self, ui: &mut Ui, dialog: &mut Dialog) -> bool {
        let ask = |ui: &mut Ui, question: String, answers: &[&'static str]| {
            ui.label(question);
            ui.horizontal(|ui| answers.iter().copied().filter(|&answer| ui.button(answer).clicked()).last())
                .inner
        };
        let name = self.document.source.name.clone();
        match dialog {
            Dialog::Unsaved(leaving) => {
                match ask(ui, format!("Save your changes to {name}?"), &["Save", "Discard", "Cancel"]) {
                    Some("Save") => self.save(false, Some(leaving.clone())),
                    Some("Discard") => self.leave(leaving.clone()),
                    answer => return answer.is_some(),
                }
            }
            Dialog::ChangedOnDisk(text) => match ask(
                ui,
                format!("{name} has changed on disk, and here too."),
                &["Keep mine", "Load the file"],
            ) {
                Some(answer) => self.document.follow_disk(std::mem::take(text), answer == "Keep mine"),
                None => return false,
            },
            Dialog::Restore(draft) => {
                let question = format!("The studio closed without saving your changes to {}.", draft.name());
                match ask(ui, question, &["Restore", "Delete them", "Later"]) {
                    Some("Restore") => self.restore(draft),
                    Some("Delete them") => draft.remove(),
                    answer => return answer.is_some(),
                }
            }
            Dialog::Choose(chooser, purpose) => {
                let chosen = chooser.show(ui);
                if let Purpose::Export(options) = purpose {
                    export_options(ui, options);
                }
                let Some(path) = chosen else { return false };
                match purpose {
                    Purpose::Open => self.ask_to_leave(Leaving::Open(path.display().to_string())),
                    Purpose::Save(then) => self.save_to(&path, then.take()),
                    Purpose::Export(options) => self.export(path, *options),
                    Purpose::Image(material, key) => self.use_image(&path, material, key),
                }
            }
        }
        true
    }

    fn use_image(&mut self, path: &Path, material: &str, key: &str) {
        // A plant that is not saved yet has no folder for the path to be relative to.
        let folder = self
            .document
            .path
            .as_ref()
            .and_then(|_| std::path::absolute(self.document.source.folder.join(".")).ok());
        let path = folder.and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
        materials::set(&mut self.document, material, key, &path.to_string_lossy());
    }

    /// Writes the plant as it is shown: its age, its level and its smoothing.
    fn export(&mut self, path: PathBuf, mut options: Options) {
        let Some(preview) = &self.preview else { return };
        if let (Display::Level(lod), None, None) = (preview.request.display, options.chain, options.triangles)
        {
            options.level = lod.level().unwrap_or(LodLevel::Mesh(0));
        }
        options.smoothing = preview.request.smoothing.filter(|_| options.is_full_mesh());
        let (gpu, species, growth) =
            (self.gpu.clone(), preview.species.clone(), Growth { age: self.age, ..preview.request.growth() });
        self.exporting = Some(Task::start("exporting", move |reporter| -> Result<String> {
            let modeller = Modeller::new(&gpu, &species, growth.season)?;
            let written = modeller.export(&growth, &path, &options, &|status| reporter.say(status))?;
            let more = if written.len() > 1 { ", and the other levels beside it" } else { "" };
            Ok(format!("wrote {} triangles to {}{more}", written[0].1, written[0].0.display()))
        }));
    }
}

fn export_options(ui: &mut Ui, options: &mut Options) {
    ui.separator();
    ui.label("The plant is written at the age, level and smoothing that are shown.");
    ui.horizontal(|ui| {
        let (mut has_budget, mut budget) = (options.triangles.is_some(), options.triangles.unwrap_or(10_000));
        ui.checkbox(&mut has_budget, "Or within a budget of");
        ui.add_enabled(has_budget, egui::DragValue::new(&mut budget).range(6..=1_000_000).speed(50));
        ui.label("triangles");
        options.triangles = has_budget.then_some(budget);
    });
    ui.horizontal(|ui| {
        ui.label("Levels:");
        for (form, name) in [
            (None, "one"),
            (Some(ChainForm::Files), "a file for each"),
            (Some(ChainForm::Nodes), "glTF nodes"),
            (Some(ChainForm::MsftLod), "MSFT_lod"),
        ] {
            ui.radio_value(&mut options.chain, form, name);
        }
    });
    ui.checkbox(&mut options.wind_weights, "Wind weights, in glTF");
    ui.horizontal(|ui| {
        ui.label("POV-Ray:");
        for (form, name) in [
            (export::WoodForm::Mesh, "mesh"),
            (export::WoodForm::Sweeps, "sweeps"),
            (export::WoodForm::Cylinders, "cylinders"),
        ] {
            ui.radio_value(&mut options.wood_form, form, name);
        }
    });
}

//! New, open, save and export, and the questions that keep unsaved work from being lost.

mod chooser;
mod export;
pub mod recovery;
pub mod system_dialog;

use std::path::Path;

use egui::{Id, Key, Modal, Modifiers, Ui};

use super::editors::materials;
use super::{Document, Studio, StudioExit, StudioOptions};
use crate::base::platform::{FileAnswer, IN_BROWSER};
use crate::export::{EXTENSIONS, Options};
use crate::species::{PlantFormat, builtin_names};
use chooser::Chooser;
use recovery::Draft;
use system_dialog::SystemDialog;

const PLANT_EXTENSIONS: &[&str] = &["lsys", "tree", "xml", "l", "txt", "glb", "gltf", "obj"];
const IMAGE_EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "tif", "tiff"];

/// What would replace the document.
#[derive(Clone)]
pub enum Leaving {
    NewGrammar,
    NewTree,
    Open(String),
    StartOver(Box<StudioOptions>),
    Quit,
}

#[derive(Clone)]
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
    /// Why something could not be opened.
    Failed(String),
    Choose(Chooser, Purpose),
    /// The system's dialog is open. The chooser takes over if it fails.
    Wait(SystemDialog, Chooser, Purpose),
    /// The system's dialog has no room for the options, so they come first.
    Export(Options),
}

impl Studio {
    pub(super) fn show_menus(&mut self, ui: &mut Ui) {
        let is_free = self.dialog.is_none();
        let pressed = |modifiers, key| is_free && ui.input_mut(|input| input.consume_key(modifiers, key));
        let (command, shifted) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT);
        let (mut saves_as, mut redoes) =
            (pressed(shifted, Key::S), pressed(shifted, Key::Z) || pressed(command, Key::Y));
        let [mut saves, mut undoes, mut opens] = [Key::S, Key::Z, Key::O].map(|key| pressed(command, key));
        let mut leaving = (!IN_BROWSER && pressed(command, Key::Q)).then_some(Leaving::Quit);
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
                match self.uses_system_dialog(true) {
                    true => self.dialog = Some(Dialog::Export(Options::default())),
                    false => self.choose_export(Options::default()),
                }
            }
            leaving = (!IN_BROWSER && item(ui, "Quit", "Ctrl+Q")).then_some(Leaving::Quit).or(leaving.take());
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

        if undoes {
            self.document.undo();
        } else if redoes {
            self.document.redo();
        } else if saves || saves_as {
            self.save(saves_as, None);
        } else if opens {
            self.choose("Open a plant", PLANT_EXTENSIONS, Purpose::Open);
        } else if let Some(leaving) = leaving {
            self.ask_to_leave(leaving);
        }
    }

    pub(super) fn choose_image(&mut self, (material, key): (String, &'static str)) {
        self.choose("Pick an image", IMAGE_EXTENSIONS, Purpose::Image(material, key));
    }

    fn choose(&mut self, title: &'static str, extensions: &'static [&'static str], purpose: Purpose) {
        self.pick(Chooser::new(title, &self.document.source.folder.join("./"), extensions, false), purpose);
    }

    fn choose_export(&mut self, options: Options) {
        let start = Path::new(&self.document.source.name).with_extension("glb");
        self.pick(Chooser::new("Export", &start, &EXTENSIONS, true), Purpose::Export(options));
    }

    /// A browser has no dialog for writing: the chooser asks for a name, and the file is downloaded.
    fn uses_system_dialog(&self, writes: bool) -> bool {
        self.has_system_dialog && !(IN_BROWSER && writes)
    }

    fn pick(&mut self, chooser: Chooser, purpose: Purpose) {
        self.dialog = Some(match self.uses_system_dialog(chooser.writes) {
            true => Dialog::Wait(SystemDialog::open(&chooser), chooser, purpose),
            false => Dialog::Choose(chooser, purpose),
        });
    }

    pub fn ask_to_start_over(&mut self, options: StudioOptions) {
        self.ask_to_leave(Leaving::StartOver(options.into()));
    }

    pub fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.document.is_modified() {
            self.dialog = Some(Dialog::Unsaved(leaving))
        } else {
            self.leave(leaving)
        }
    }

    fn leave(&mut self, leaving: Leaving) {
        let document = match leaving {
            Leaving::Quit => return self.exit = Some(StudioExit::Quit),
            Leaving::StartOver(options) => return self.start_over(*options),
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
        match self.document.fitting_path().filter(|_| !asks_where) {
            _ if self.document.is_model() => {
                self.notice = "a model has no text to save; Export writes it".into()
            }
            Some(path) => self.save_to(&path, then),
            None => {
                let (format, name) = (self.document.format(), &self.document.source.name);
                let extensions: &[_] = match format {
                    PlantFormat::Grammar => &["lsys", "l", "txt"],
                    PlantFormat::Tree => &["tree"],
                    PlantFormat::Arbaro => &["xml"],
                };
                let start = match format == PlantFormat::of_name(name) {
                    true => name.into(),
                    false => Path::new(name).with_extension(extensions[0]),
                };
                self.pick(Chooser::new("Save the plant", &start, extensions, true), Purpose::Save(then));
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
            Dialog::Failed(error) => return ask(ui, error.clone(), &["OK"]).is_some(),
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
                    ui.separator();
                    export::show_options(ui, options);
                }
                let Some(path) = chosen else { return false };
                self.use_file(&path, purpose);
            }
            Dialog::Wait(system, chooser, purpose) => {
                let answers = &["Pick it here", "Cancel"][usize::from(IN_BROWSER)..];
                let clicked = ask(ui, "Pick the file in the system's dialog.".into(), answers);
                match (system.answer(ui.ctx()), clicked) {
                    (Some(FileAnswer::Picked(path)), _) => match chooser.accept(&path) {
                        Some(path) => self.use_file(&path, purpose),
                        None => self.dialog = Some(Dialog::Choose(chooser.clone(), purpose.clone())),
                    },
                    (Some(FileAnswer::Failed), _) | (_, Some("Pick it here")) => {
                        self.has_system_dialog = false;
                        self.pick(chooser.clone(), purpose.clone());
                    }
                    (answer, clicked) => return answer.is_some() || clicked.is_some(),
                }
            }
            Dialog::Export(options) => {
                ui.heading("Export");
                export::show_options(ui, options);
                let formats = format!("The file's name picks the format: .{}", EXTENSIONS.join(" ."));
                match ask(ui, formats, &["Name the file…", "Cancel"]) {
                    Some("Name the file…") => self.choose_export(*options),
                    answer => return answer.is_some(),
                }
            }
        }
        true
    }

    fn use_file(&mut self, path: &Path, purpose: &Purpose) {
        match purpose {
            Purpose::Open => self.ask_to_leave(Leaving::Open(path.display().to_string())),
            Purpose::Save(then) => self.save_to(path, then.clone()),
            Purpose::Export(options) => self.export(path.into(), *options),
            Purpose::Image(material, key) => self.use_image(path, material, key),
        }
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
}

//! The studio's own file dialog, for a system that has none. In a browser it only names a download.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use egui::{Key, Ui};

use crate::app::studio::editors::text_editor::FAULT;
use crate::base::platform::{IN_BROWSER, files};

#[derive(Clone)]
pub struct Chooser {
    pub title: &'static str,
    pub extensions: &'static [&'static str],
    pub writes: bool,
    path: String,
    /// The path for which the overwrite warning has been shown. Confirming it again replaces the file.
    warned_of: Option<String>,
    is_new: bool,
}

impl Chooser {
    pub fn new(title: &'static str, start: &Path, extensions: &'static [&'static str], writes: bool) -> Self {
        let path = std::path::absolute(start).unwrap_or(start.into()).display().to_string();
        Self { title, extensions, writes, path, warned_of: None, is_new: true }
    }

    /// Returns the choice once it is confirmed.
    pub fn show(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.set_width(520.0);
        ui.heading(self.title);
        let mut field = egui::TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY).show(ui);
        if std::mem::take(&mut self.is_new) {
            field.response.request_focus();
            let end = egui::text::CCursor::new(self.path.chars().count());
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::one(end)));
            field.state.store(ui.ctx(), field.response.id);
        }
        let mut confirms = field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if IN_BROWSER {
            ui.horizontal_wrapped(|ui| self.formats(ui));
        } else {
            let area = egui::ScrollArea::vertical().max_height(240.0).auto_shrink(false);
            area.show(ui, |ui| confirms |= self.listing(ui));
        }

        let path = self.completed(self.path.as_ref());
        let is_warned = self.warned_of.as_ref() == Some(&self.path);
        ui.label(if is_warned {
            "That file is already there.".into()
        } else if IN_BROWSER {
            "Several files come as one .zip.".into()
        } else {
            format!("Files ending in .{}", self.extensions.join(" ."))
        });
        let verb = if is_warned {
            "Replace"
        } else if IN_BROWSER {
            "Download"
        } else if self.writes {
            "Write"
        } else {
            "Choose"
        };
        ui.horizontal(|ui| {
            confirms |= ui.add_enabled(!path.is_dir(), egui::Button::new(verb)).clicked();
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
        if confirms && self.writes && path.exists() && !is_warned {
            self.warned_of = Some(self.path.clone());
            return None;
        }
        (confirms && !path.is_dir()).then_some(path)
    }

    /// Takes a choice made in the system's dialog. That has not warned of the file that an added extension
    /// names; if there is one, this returns `None` and the chooser is ready to warn of it.
    pub fn accept(&mut self, picked: &Path) -> Option<PathBuf> {
        let path = self.completed(picked);
        self.path = path.display().to_string();
        self.warned_of = Some(self.path.clone());
        (path == picked || !path.exists()).then_some(path)
    }

    pub fn folder_and_name(&self) -> (&Path, Option<&OsStr>) {
        let typed = Path::new(&self.path);
        if typed.is_dir() { (typed, None) } else { (typed.parent().unwrap_or(typed), typed.file_name()) }
    }

    fn completed(&self, path: &Path) -> PathBuf {
        let lacks_extension = self.writes && !self.has_extension(path) && !path.is_dir();
        if lacks_extension { path.with_added_extension(self.extensions[0]) } else { path.into() }
    }

    fn has_extension(&self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
    }

    /// The folder's folders and then its files, each with its label.
    fn entries(&self, folder: &Path) -> std::io::Result<Vec<(String, PathBuf)>> {
        let mut entries = Vec::new();
        for path in files::list(folder)? {
            let (is_file, name) = (!path.is_dir(), path.file_name().unwrap_or_default().display());
            let label = format!("{name}{}", if is_file { "" } else { "/" });
            if !label.starts_with('.') && (!is_file || self.has_extension(&path)) {
                entries.push((is_file, label, path));
            }
        }
        entries.sort();
        Ok(entries.into_iter().map(|(_, label, path)| (label, path)).collect())
    }

    fn formats(&mut self, ui: &mut Ui) {
        for extension in self.extensions {
            let path = self.completed(self.path.as_ref()).with_extension(extension);
            if ui.selectable_label(path == Path::new(&self.path), format!(".{extension}")).clicked() {
                self.path = path.display().to_string();
            }
        }
    }

    /// Returns whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let (folder, name) = self.folder_and_name();
        let above = folder.parent().map_or_else(drives, |parent| vec![("../".into(), parent.to_owned())]);
        let entries = self.entries(folder).unwrap_or_else(|error| {
            ui.colored_label(FAULT, format!("Cannot read {}: {error}", folder.display()));
            Vec::new()
        });
        let (mut clicked, mut is_picked) = (None, false);
        for (label, path) in above.into_iter().chain(entries) {
            let response = ui.selectable_label(path == Path::new(&self.path), label);
            is_picked |= response.double_clicked() && !path.is_dir();
            if response.clicked() {
                let kept_name = name.filter(|_| self.writes).unwrap_or_default();
                clicked = Some(if path.is_dir() { path.join(kept_name) } else { path });
            }
        }
        if let Some(path) = clicked {
            self.path = path.display().to_string();
        }
        is_picked
    }
}

/// What lies above a root: on Windows, the drives.
fn drives() -> Vec<(String, PathBuf)> {
    let roots = ('A'..='Z').filter(|_| cfg!(windows)).map(|letter| format!("{letter}:\\"));
    roots.filter(|root| Path::new(root).is_dir()).map(|root| (root.clone(), root.into())).collect()
}

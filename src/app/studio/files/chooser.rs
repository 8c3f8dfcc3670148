//! A dialog that picks a file to open or write. It is drawn with egui, so it needs no desktop environment.

use std::path::{Path, PathBuf};

use egui::{Key, Ui};

pub struct Chooser {
    pub title: &'static str,
    extensions: &'static [&'static str],
    writes: bool,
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
        egui::ScrollArea::vertical()
            .max_height(240.0)
            .auto_shrink(false)
            .show(ui, |ui| confirms |= self.listing(ui));

        let mut path = PathBuf::from(&self.path);
        if self.writes && !self.accepts(&path) && !path.is_dir() {
            path.add_extension(self.extensions[0]);
        }
        let is_warned = self.warned_of.as_ref() == Some(&self.path);
        ui.label(if is_warned {
            "That file is already there.".into()
        } else {
            format!("Files ending in .{}", self.extensions.join(" ."))
        });
        let verb = if is_warned {
            "Replace"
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

    fn accepts(&self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
    }

    /// Returns whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let typed = PathBuf::from(&self.path);
        let (folder, name) = if typed.is_dir() {
            (typed.as_path(), None)
        } else {
            (typed.parent().unwrap_or(&typed), typed.file_name())
        };
        let found = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let mut entries: Vec<_> = found
            .map(|entry| entry.path())
            .map(|path| (!path.is_dir(), path))
            .filter(|(is_file, path)| !is_file || self.accepts(path))
            .collect();
        entries.sort();
        let parent = folder.parent().map(|parent| ("../".into(), false, parent.to_owned()));
        let label = |(is_file, path): (bool, PathBuf)| {
            (
                format!(
                    "{}{}",
                    path.file_name().unwrap_or_default().display(),
                    if is_file { "" } else { "/" }
                ),
                is_file,
                path,
            )
        };
        let mut is_picked = false;
        for (label, is_file, path) in parent.into_iter().chain(entries.into_iter().map(label)) {
            let response = ui.selectable_label(path == typed, label);
            if response.clicked() {
                self.path =
                    if is_file { path } else { path.join(name.filter(|_| self.writes).unwrap_or_default()) }
                        .display()
                        .to_string();
            }
            is_picked |= is_file && response.double_clicked();
        }
        is_picked
    }
}

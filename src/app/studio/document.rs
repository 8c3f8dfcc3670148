//! The text of the plant being edited. Every editor changes it and nothing else, so they all agree.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::app::watch::Watch;
use crate::base::error::Result;
use crate::base::output::write_atomically;
use crate::base::source::{MAX_TEXT_BYTES, Source, read_bounded};
use crate::model::Model;
use crate::species::{Debris, PlantFormat, Species, builtin_names};

const NEW_GRAMMAR: &str = "# A young tree. Each step, every Bud becomes a shoot with two more.
steps: 7
pipes: 0.015
param spread = 32 in 5..70      # angle between a shoot and its parent
param shrink = 0.8 in 0.5..0.95 # length of a shoot beside its parent

axiom: F(1) Bud(1)
Bud(l) -> F(l) /(70..110) [+(spread) Bud(l*shrink)] [-(spread) Bud(l*shrink)]

interpretation:
Bud(l) -> F(l) @Leaves(leaf, 12, 0.2)
";
const NEW_TREE: &str = "# A young tree: a trunk, branches and twigs.
shape = \"spherical\"
height = 8

[[levels]]
segments = 6
curve_variation = 40

[[levels]]
count = 30
length = 0.35
down_angle = 55
curve_variation = 60

[[levels]]
count = 14
length = 0.45
down_angle = 45

[[leaves]]
count = 20
";

#[derive(Clone)]
pub struct Document {
    pub source: Source,
    /// None until a built-in, new or converted plant is saved.
    pub path: Option<PathBuf>,
    saved: String,
    undo: Vec<String>,
    redo: Vec<String>,
    /// The widget that made the last edit. A run of edits from one widget, such as a drag, is undone as one.
    gesture: Option<egui::Id>,
    watch: Watch,
}

impl Document {
    pub fn new(source: Source, path: Option<PathBuf>) -> Self {
        let watch = Watch::new(path.clone());
        Self {
            saved: source.text.clone(),
            source,
            path,
            undo: Vec::new(),
            redo: Vec::new(),
            gesture: None,
            watch,
        }
    }

    /// Unsaved text from an earlier run, as changes to the file that it came from, if that is still there.
    pub fn recovered(source: Source, path: Option<PathBuf>) -> Self {
        let saved = path.as_deref().and_then(|path| Source::read(path).ok()).map(|saved| saved.text);
        let mut document =
            Self::new(Source { text: saved.clone().unwrap_or_default(), ..source.clone() }, path);
        document.edit(source.text, None);
        if saved.is_none() {
            document.undo.clear();
        }
        document
    }

    pub fn new_grammar() -> Self {
        Self::new(Source::new("untitled.lsys", NEW_GRAMMAR), None)
    }

    pub fn new_tree() -> Self {
        Self::new(Source::new("untitled.tree", NEW_TREE), None)
    }

    /// A file with faults opens too, to be mended. An Arbaro file opens as a new `.tree`.
    pub fn open(name: &str) -> Result<Self> {
        let source = Species::find(name, Path::new(""))?;
        if Model::is_named_by(name) || Debris::of_source(&source).is_some() {
            // With no path, nothing can be saved over it.
            return Ok(Self { watch: Watch::new([name.into()]), ..Self::new(source, None) });
        }
        if source.name.to_ascii_lowercase().ends_with(".xml")
            && let Some(text) = Species::parse(source.clone())?.tree_text()
        {
            let name = Path::new(&source.name).with_extension("tree").display().to_string();
            return Ok(Self::new(Source { name, text, ..source }, None));
        }
        // A file may share the name of a newer built-in, and then comes first.
        let is_file = builtin_names().all(|builtin| builtin != name) || source.name == name;
        Ok(Self::new(source, is_file.then(|| name.into())))
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn format(&self) -> PlantFormat {
        PlantFormat::of(&self.source)
    }

    /// Its file, unless a paste has made it a kind of plant that the file's name belies.
    pub fn fitting_path(&self) -> Option<PathBuf> {
        self.path.clone().filter(|_| self.format() == PlantFormat::of_name(&self.source.name))
    }

    /// Does nothing if the text has faults.
    pub fn convert_to_tree(&mut self) {
        if let Some(text) = Species::parse(self.source.clone()).ok().and_then(|it| it.tree_text()) {
            self.edit(text, None);
        }
    }

    pub fn is_model(&self) -> bool {
        Model::is_named_by(&self.source.name) || Debris::of_source(&self.source).is_some()
    }

    pub fn model_has_changed(&mut self) -> bool {
        self.watch.has_changed()
    }

    pub fn is_modified(&self) -> bool {
        self.source.text != self.saved
    }

    pub fn edit(&mut self, text: String, gesture: Option<egui::Id>) {
        if text == self.source.text {
            return;
        }
        let before = std::mem::replace(&mut self.source.text, text);
        if gesture.is_none() || gesture != self.gesture {
            self.undo.push(before);
        }
        self.gesture = gesture;
        self.redo.clear();
    }

    pub fn splice(&mut self, span: Range<usize>, with: &str, gesture: Option<egui::Id>) {
        let mut text = self.source.text.clone();
        text.replace_range(span, with);
        self.edit(text, gesture);
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn can_undo_and_redo(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    pub fn undo(&mut self) {
        self.redo.extend(self.undo.pop().map(|text| std::mem::replace(&mut self.source.text, text)));
        self.end_gesture();
    }

    pub fn redo(&mut self) {
        self.undo.extend(self.redo.pop().map(|text| std::mem::replace(&mut self.source.text, text)));
        self.end_gesture();
    }

    pub fn save_as(&mut self, path: &Path) -> Result<()> {
        let has_crlf =
            read_bounded(path, MAX_TEXT_BYTES).is_ok_and(|old| old.windows(2).any(|pair| pair == b"\r\n"));
        write_atomically(
            path,
            self.source.text.replace('\n', if has_crlf { "\r\n" } else { "\n" }).as_bytes(),
        )?;
        (self.source.name, self.source.folder) =
            (path.display().to_string(), path.parent().unwrap_or(Path::new("")).into());
        (self.path, self.saved, self.watch) =
            (Some(path.into()), self.source.text.clone(), Watch::new([path.into()]));
        Ok(())
    }

    /// The file's text, if something else has changed it since the last call.
    pub fn changed_on_disk(&mut self) -> Option<String> {
        let path = self.path.as_ref().filter(|_| self.watch.has_changed())?;
        Source::read(path).ok().map(|source| source.text).filter(|text| *text != self.saved)
    }

    /// With `keeps_edits`, they now count as changes to the new text. Otherwise undo brings them back.
    pub fn follow_disk(&mut self, text: String, keeps_edits: bool) {
        if !keeps_edits {
            self.edit(text.clone(), None);
        }
        self.saved = text;
    }
}

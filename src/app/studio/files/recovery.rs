//! Keeps a copy of unsaved work on disk, so that no crash can lose it.
//!
//! A crashing driver or a lost display ends the process with no chance to save, so the copy is written
//! after every edit. A *draft* is a folder that holds the plant's file and a note of where it came
//! from. The studio that owns a draft keeps the note locked, so an unlocked draft was left by a crash.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::app::studio::document::Document;
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::base::platform::{IN_BROWSER, output};
use crate::base::source::Source;

const NOTE_FILE: &str = "origin.json";

/// The user's folder for program state, and then the one for temporary files.
/// A browser has neither, and its page keeps the work instead.
pub fn recovery_folders() -> Vec<PathBuf> {
    if IN_BROWSER {
        return Vec::new();
    }
    let named =
        ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let in_home = std::env::home_dir().map(|home| home.join(".local/state"));
    let state = named.chain(in_home).find(|folder| folder.is_absolute());
    state
        .map(|folder| folder.join("wildwood/recovery"))
        .into_iter()
        .chain([std::env::temp_dir().join("wildwood-recovery")])
        .collect()
}

/// Where a draft's text came from. The paths are absolute, since the next run may start elsewhere.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Origin {
    name: String,
    folder: PathBuf,
    path: Option<PathBuf>,
}

impl Origin {
    fn of(document: &Document) -> Self {
        // JSON holds only Unicode. A path that is not is dropped, and the studio then asks where to save.
        let absolute = |path: &Path| std::path::absolute(path).ok().filter(|path| path.to_str().is_some());
        let Source { name, folder, .. } = &document.source;
        let path = document.path.as_deref().and_then(absolute);
        Self {
            name: path.as_ref().map_or(name.clone(), |path| path.display().to_string()),
            folder: absolute(&folder.join(".")).unwrap_or_default(),
            path,
        }
    }
}

pub struct Draft {
    folder: PathBuf,
    origin: Origin,
    text: String,
    _locked_note: File,
}

impl Draft {
    fn create(parent: &Path, origin: &Origin) -> std::io::Result<Self> {
        let (folder, note) = output::fill_new_folder(parent, "draft-", |folder| {
            let mut note = File::create_new(folder.join(NOTE_FILE))?;
            // On a file system with no locks, another studio may offer this draft too. That loses nothing.
            let _ = note.lock();
            note.write_all(&serde_json::to_vec(origin)?).map(|()| note)
        })?;
        Ok(Self { folder, origin: origin.clone(), text: String::new(), _locked_note: note })
    }

    /// The newest draft that no running studio owns.
    pub fn abandoned(parents: &[PathBuf]) -> Option<Self> {
        let entries = parents.iter().filter_map(|parent| parent.read_dir().ok()).flatten().flatten();
        let mut folders: Vec<_> = entries.map(|entry| entry.path()).collect();
        folders.sort_by_cached_key(|folder| folder.metadata().and_then(|metadata| metadata.modified()).ok());
        folders.into_iter().rev().find_map(Self::adopt)
    }

    fn adopt(folder: PathBuf) -> Option<Self> {
        let mut note = File::options().read(true).write(true).open(folder.join(NOTE_FILE)).ok()?;
        if matches!(note.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return None;
        }
        let mut json = String::new();
        note.read_to_string(&mut json).ok()?;
        let draft = Self {
            folder,
            origin: serde_json::from_str(&json).ok()?,
            text: String::new(),
            _locked_note: note,
        };
        Some(Self { text: std::fs::read_to_string(draft.file()).ok()?, ..draft })
    }

    /// The plant's own file, which any command can open.
    fn file(&self) -> PathBuf {
        let name = Path::new(&self.origin.name).file_name().filter(|name| *name != NOTE_FILE);
        self.folder.join(name.unwrap_or("plant.lsys".as_ref()))
    }

    pub fn name(&self) -> &str {
        &self.origin.name
    }

    pub fn document(&self) -> Document {
        let Origin { name, folder, path } = self.origin.clone();
        Document::recovered(Source { folder, ..Source::new(name, self.text.as_str()) }, path)
    }

    pub fn remove(&self) {
        // If this fails, the draft is offered again, which does no harm.
        let _ = std::fs::remove_dir_all(&self.folder);
    }
}

/// The draft of a running studio.
pub struct Recovery {
    parents: Vec<PathBuf>,
    draft: Option<Draft>,
    /// Unsaved text that no folder would take.
    unwritten: Option<String>,
}

impl Recovery {
    pub fn new(parents: Vec<PathBuf>) -> Self {
        Self { parents, draft: None, unwritten: None }
    }

    /// Brings the draft up to date with the document. It writes only when the text has changed.
    pub fn keep(&mut self, document: &Document) -> Result<()> {
        if !document.is_modified() || self.parents.is_empty() {
            self.clear();
            return Ok(());
        }
        let text = document.text();
        if self
            .unwritten
            .as_ref()
            .or(self.draft.as_ref().map(|draft| &draft.text))
            .is_some_and(|last| last == text)
        {
            return Ok(());
        }
        let outcome = self.write(&Origin::of(document), text);
        self.unwritten = outcome.is_err().then(|| text.into());
        outcome
    }

    fn write(&mut self, origin: &Origin, text: &str) -> Result<()> {
        let fill = |draft: &mut Draft| {
            write_atomically(&draft.file(), text.as_bytes()).map(|()| draft.text = text.into())
        };
        if self.draft.as_mut().is_some_and(|draft| draft.origin == *origin && fill(draft).is_ok()) {
            return Ok(());
        }
        let mut failure = Error::Invalid("there is no folder to keep a copy in".into());
        for parent in &self.parents {
            let created = Draft::create(parent, origin).map_err(Error::file("write in", parent));
            match created
                .and_then(|mut draft| fill(&mut draft).inspect_err(|_| draft.remove()).map(|()| draft))
            {
                Ok(draft) => {
                    self.draft.replace(draft).inspect(Draft::remove);
                    return Ok(());
                }
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// For when the work has been saved, or deliberately discarded.
    pub fn clear(&mut self) {
        self.draft.take().inspect(Draft::remove);
        self.unwritten = None;
    }
}

/// A studio that quits has cleared its draft, so what is left here means an error or a panic.
impl Drop for Recovery {
    fn drop(&mut self) {
        // Not logged, because RUST_LOG must not be able to hide it.
        let _ = match (&self.unwritten, &self.draft) {
            (Some(text), _) => writeln!(
                std::io::stderr(),
                "warning: your unsaved plant could not be written. Here it is:\n{text}"
            ),
            (None, Some(draft)) => writeln!(
                std::io::stderr(),
                "warning: your unsaved plant is in {}; `wildwood view` offers to restore it",
                draft.file().display()
            ),
            (None, None) => Ok(()),
        };
    }
}

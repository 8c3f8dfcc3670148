//! The files that the user has handed to the page. They are kept in memory, and there are no others.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{Cursor, Error, ErrorKind, Result};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use tiff_reader::TiffFile;

/// Counts up with each file that is given.
pub type Stamp = u32;

type File = (Arc<[u8]>, Stamp);

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, File>> = RefCell::default();
    static MISSED: RefCell<BTreeSet<OsString>> = RefCell::default();
}

/// Resolves `.` and `..`.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => normal.push(name),
            Component::ParentDir => _ = normal.pop(),
            _ => {}
        }
    }
    normal
}

/// A file that was given without its folder stands for any path of that name.
fn look_up(path: &Path) -> Option<File> {
    FILES.with_borrow(|files| files.get(&normal(path)).or(files.get(Path::new(path.file_name()?))).cloned())
}

fn find(path: &Path) -> Result<File> {
    look_up(path).ok_or_else(|| {
        MISSED.with_borrow_mut(|missed| missed.extend(path.file_name().map(OsString::from)));
        Error::new(ErrorKind::NotFound, "the page has not been given it; drop it here too")
    })
}

/// A file that is written was not missed.
#[cfg(feature = "cli")]
pub(super) fn forget_miss(path: &Path) {
    MISSED.with_borrow_mut(|missed| path.file_name().map(|name| missed.remove(name)));
}

/// The names of the files that were sought in vain since the last call.
#[cfg(feature = "app")]
pub fn take_missed() -> BTreeSet<OsString> {
    MISSED.take()
}

pub fn insert(path: &Path, bytes: &[u8]) {
    let stamp = FILES.with_borrow(|files| files.values().map(|(_, stamp)| stamp + 1).max().unwrap_or(0));
    FILES.with_borrow_mut(|files| files.insert(normal(path), (bytes.into(), stamp)));
}

pub fn open(path: &Path) -> Result<Cursor<Arc<[u8]>>> {
    Ok(Cursor::new(find(path)?.0))
}

pub fn open_tiff(path: &Path) -> tiff_reader::error::Result<TiffFile> {
    TiffFile::from_bytes(find(path).map(|(bytes, _)| bytes.to_vec()).unwrap_or_default())
}

pub fn is_file(path: &Path) -> bool {
    find(path).is_ok()
}

pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let parent = normal(folder);
    let inside =
        |path: &PathBuf| Some(folder.join(path.file_name().filter(|_| path.parent() == Some(&parent))?));
    Ok(FILES.with_borrow(|files| files.keys().filter_map(inside).collect()))
}

pub fn stamp(path: &Path) -> Option<Stamp> {
    look_up(path).map(|(_, stamp)| stamp)
}

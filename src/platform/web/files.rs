//! The files that the user has handed to the page. They are kept in memory, and there are no others.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{Cursor, Error, ErrorKind, Result};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use tiff_reader::TiffFile;

/// How many times a file has been replaced.
pub type Stamp = u32;

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, (Arc<[u8]>, Stamp)>> = RefCell::default();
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

fn find(path: &Path) -> Result<(Arc<[u8]>, Stamp)> {
    let found = FILES.with_borrow(|files| files.get(&normal(path)).cloned());
    found.ok_or_else(|| Error::new(ErrorKind::NotFound, "the page has not been given it; drop it here too"))
}

pub fn insert(path: &Path, bytes: &[u8]) {
    let stamp = stamp(path).map_or(0, |stamp| stamp + 1);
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
    find(path).ok().map(|(_, stamp)| stamp)
}

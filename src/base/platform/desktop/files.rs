//! Reads the file system.

use std::io::{BufReader, Result};
use std::path::{Path, PathBuf};

use tiff_reader::TiffFile;

pub fn open(path: &Path) -> Result<BufReader<std::fs::File>> {
    std::fs::File::open(path).map(BufReader::new)
}

/// Reads only the parts that are asked for, since a map may be larger than memory.
pub fn open_tiff(path: &Path) -> tiff_reader::error::Result<TiffFile> {
    TiffFile::open(path)
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// The paths of what the folder holds. An empty path is the current folder.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    folder.join(".").read_dir()?.map(|entry| Ok(folder.join(entry?.file_name()))).collect()
}

/// Differs whenever the file has changed.
#[cfg(feature = "app")]
pub type Stamp = (std::time::SystemTime, u64);

#[cfg(feature = "app")]
pub fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

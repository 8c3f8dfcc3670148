//! Writes files atomically: whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};

/// A temporary file beside its target, and that target.
type Staged = (tempfile::TempPath, PathBuf);

fn stage(path: &Path, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> std::io::Result<Staged> {
    // Write through a symbolic link rather than replace it, and keep an existing file's permissions.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    let folder = target.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    let mut buffered = std::io::BufWriter::new(file.as_file());
    write(&mut buffered).and_then(|()| buffered.flush())?;
    drop(buffered);
    existing.map(|existing| file.as_file().set_permissions(existing.permissions())).transpose()?;
    Ok((file.into_temp_path(), target))
}

fn rename((file, target): Staged) -> Result<()> {
    file.persist(&target).map_err(|failure| Error::file("write", &target)(failure.error))
}

/// For a file that is too large to hold in memory first.
pub fn write_streamed(path: &Path, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    stage(path, write).map_err(Error::file("write", path)).and_then(rename)
}

/// Writes every file to a temporary one beside its target before renaming any, so that a failed
/// write leaves neither a partial file nor a model without its textures.
pub fn write_together(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<()> {
    let staged = files.iter().map(|(path, bytes)| {
        stage(path, |file| file.write_all(bytes.as_ref())).map_err(Error::file("write", path))
    });
    staged.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(rename)
}

/// Makes a folder with a name of its own. If `fill` fails, it is removed.
#[cfg(feature = "app")]
pub fn fill_new_folder<T>(
    parent: &Path,
    prefix: &str,
    fill: impl FnOnce(&Path) -> std::io::Result<T>,
) -> std::io::Result<(PathBuf, T)> {
    std::fs::create_dir_all(parent)?;
    let folder = tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?;
    fill(folder.path()).map(|filled| (folder.keep(), filled))
}

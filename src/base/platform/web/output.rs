//! A file that is written is downloaded.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use wasm_bindgen::prelude::wasm_bindgen;

use crate::base::error::{Error, Result};

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    fn download(name: &str, bytes: &[u8]);
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

pub fn write_streamed(path: &Path, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(Error::file("write", path))?;
    write_together(&[(path.to_owned(), bytes)])
}

/// Several files come as one archive. A browser would ask before a second download, and rename any whose
/// name is taken, which parts a model from its textures.
pub fn write_together(all: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<()> {
    all.iter().for_each(|(path, _)| super::files::forget_miss(path));
    match all {
        [] => {}
        [(path, bytes)] => download(&name_of(path), bytes.as_ref()),
        [(first, _), ..] => {
            let names = all.iter().map(|(path, _)| path.with_extension("zip"));
            let path = names.min_by_key(|path| path.as_os_str().len()).unwrap_or(first.clone());
            download(&name_of(&path), &zipped(all).map_err(Error::file("write", &path))?);
        }
    }
    Ok(())
}

fn zipped(all: &[(PathBuf, impl AsRef<[u8]>)]) -> std::io::Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in all {
        archive.start_file(name_of(path), zip::write::SimpleFileOptions::default())?;
        archive.write_all(bytes.as_ref())?;
    }
    Ok(archive.finish()?.into_inner())
}

#[cfg(feature = "app")]
pub fn fill_new_folder<T>(
    _: &Path,
    _: &str,
    _: impl FnOnce(&Path) -> std::io::Result<T>,
) -> std::io::Result<(PathBuf, T)> {
    Err(std::io::Error::other("a page has no folders"))
}

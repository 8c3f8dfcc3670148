//! Notices changes to files.

use std::path::PathBuf;

use crate::base::platform::files::{Stamp, stamp};

/// It polls each path's time and size, which also works for editors that save by renaming.
#[derive(Clone, Default)]
pub struct Watch(Vec<(PathBuf, Option<Stamp>)>);

impl Watch {
    pub fn new(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    /// Whether any file has changed since the last call. A missing file counts as unchanged, since an
    /// editor may be saving it.
    pub fn has_changed(&mut self) -> bool {
        let changed = |(path, before): &mut (PathBuf, Option<_>)| {
            stamp(path).is_some_and(|now| before.replace(now) != Some(now))
        };
        self.0.iter_mut().map(changed).filter(|&changed| changed).count() > 0
    }
}

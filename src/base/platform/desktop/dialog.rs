//! The system's file dialog. It waits on a thread of its own, so that the window keeps answering.

use std::env::{split_paths, var_os};
use std::ffi::OsStr;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::base::platform::FileAnswer;

/// `rfd` reports a failure as it does a cancel. Nobody cancels as soon as this.
const QUICKEST_CANCEL: Duration = Duration::from_millis(300);

/// Windows and macOS always have one. Elsewhere it takes a desktop portal or `zenity`.
pub fn has_system_dialog() -> bool {
    let has_file = |variable: &str, usual: &str, file: &str| {
        let folders = var_os(variable).filter(|it| !it.is_empty()).unwrap_or(usual.into());
        split_paths(&folders).any(|folder| folder.join(file).exists())
    };
    let portal = "dbus-1/services/org.freedesktop.portal.Desktop.service";
    let has_bus = var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || has_file("XDG_RUNTIME_DIR", "", "bus");
    cfg!(any(windows, target_os = "macos"))
        || has_file("PATH", "/usr/bin", "zenity")
        || has_bus && has_file("XDG_DATA_DIRS", "/usr/local/share:/usr/share", portal)
}

/// With a `name`, it asks for a file to write.
pub fn ask(title: &str, extensions: &[&str], folder: &Path, name: Option<&OsStr>) -> Receiver<FileAnswer> {
    let mut dialog = rfd::AsyncFileDialog::new()
        .set_title(title)
        .add_filter(format!(".{}", extensions.join(" .")), extensions);
    if let Some(folder) = folder.ancestors().find(|folder| Path::is_dir(folder)) {
        dialog = dialog.set_directory(folder);
    }
    match name {
        Some(name) => wait_for(dialog.set_file_name(name.to_string_lossy()).save_file()),
        None => wait_for(dialog.add_filter("All files", &["*"]).pick_file()),
    }
}

fn wait_for(picking: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> Receiver<FileAnswer> {
    let ((sender, receiver), opened) = (channel(), Instant::now());
    std::thread::spawn(move || {
        sender.send(match pollster::block_on(picking) {
            Some(file) => FileAnswer::Picked(file.path().into()),
            None if opened.elapsed() < QUICKEST_CANCEL => FileAnswer::Failed,
            None => FileAnswer::Cancelled,
        })
    });
    receiver
}

//! The browser's dialog for opening files. It has none for saving: see `output`.

use std::cell::Cell;
use std::ffi::OsStr;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use wasm_bindgen::prelude::wasm_bindgen;

use crate::base::platform::FileAnswer;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    fn pick_files();
}

thread_local! {
    static ASKER: Cell<Option<Sender<FileAnswer>>> = const { Cell::new(None) };
}

pub fn has_system_dialog() -> bool {
    true
}

/// The dialog shows every kind of file, so that a model can be picked together with its textures.
pub fn ask(
    _title: &str,
    _extensions: &[&str],
    _folder: &Path,
    _name: Option<&OsStr>,
) -> Receiver<FileAnswer> {
    let (sender, receiver) = channel();
    ASKER.set(Some(sender));
    pick_files();
    receiver
}

/// Passes on the page's answer to the last question.
pub fn answer(answer: FileAnswer) {
    drop(ASKER.take().map(|asker| asker.send(answer)));
}

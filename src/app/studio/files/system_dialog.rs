//! An open file dialog of the system's, or of the browser's.

use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::Duration;

use super::chooser::Chooser;
use crate::base::platform::{FileAnswer, dialog};

const POLL_PERIOD: Duration = Duration::from_millis(60);

pub struct SystemDialog(pub Receiver<FileAnswer>);

impl SystemDialog {
    /// Asks what the chooser would have asked.
    pub fn open(chooser: &Chooser) -> Self {
        let (Chooser { title, extensions, writes, .. }, (folder, name)) =
            (chooser, chooser.folder_and_name());
        Self(dialog::ask(title, extensions, folder, name.filter(|_| *writes)))
    }

    /// `None` while it is open.
    pub fn answer(&self, context: &egui::Context) -> Option<FileAnswer> {
        context.request_repaint_after(POLL_PERIOD);
        match self.0.try_recv() {
            Ok(answer) => Some(answer),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(FileAnswer::Failed),
        }
    }
}

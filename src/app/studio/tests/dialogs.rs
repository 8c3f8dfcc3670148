//! Picking files, in the system's dialog and in the studio's own.

use super::*;
use crate::base::platform::FileAnswer;
use files::Dialog;
use files::system_dialog::SystemDialog;

impl Driver {
    /// Goes on as if the open chooser had been the system's dialog.
    fn answer_for_system(&mut self, answer: FileAnswer) {
        let Some(Dialog::Choose(chooser, purpose)) = self.studio.dialog.take() else { panic!("no chooser") };
        let (sender, receiver) = std::sync::mpsc::channel();
        self.studio.dialog = Some(Dialog::Wait(SystemDialog(receiver), chooser, purpose));
        self.settle();
        assert!(self.shows("system's dialog"));
        sender.send(answer).unwrap();
        self.settle();
    }

    fn save_as(&mut self) {
        ["File", "Save as… Ctrl+Shift+S"].into_iter().for_each(|label| self.click(label));
    }
}

#[test]
fn the_studios_own_dialog_takes_over_from_one_that_fails() {
    let mut driver = Driver::open("a.lsys", GRAMMAR);
    driver.save_as();
    driver.answer_for_system(FileAnswer::Failed);
    assert!(matches!(driver.studio.dialog, Some(Dialog::Choose(..))));
    driver.answer_for_system(FileAnswer::Cancelled);
    assert!(driver.studio.dialog.is_none());
}

#[test]
fn an_added_extension_replaces_no_file_unasked() {
    let mut driver = Driver::open("a.lsys", GRAMMAR);
    let other = driver.folder.path().join("b.lsys");
    std::fs::write(&other, "axiom: F").unwrap();
    driver.save_as();
    driver.answer_for_system(FileAnswer::Picked(other.with_extension("")));
    assert!(driver.shows("already there") && std::fs::read_to_string(&other).unwrap() == "axiom: F");
    driver.answer_for_system(FileAnswer::Picked(other.clone()));
    assert_eq!(std::fs::read_to_string(&other).unwrap(), GRAMMAR);
}

#[test]
fn a_folder_that_cannot_be_read_is_reported() {
    let mut driver = Driver::open("a.lsys", GRAMMAR);
    driver.save_as();
    assert!(!driver.shows("Cannot read"));
    std::fs::remove_dir_all(driver.folder.path()).unwrap();
    driver.settle();
    assert!(driver.shows("Cannot read"));
}

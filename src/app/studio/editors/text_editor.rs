//! The plant's text, with its faults marked in place.

use egui::text::LayoutJob;
use egui::{Color32, FontId, Stroke, TextBuffer, TextEdit, TextFormat, Ui};

use crate::app::studio::Document;
use crate::base::source::Span;

const COMMENT: Color32 = Color32::from_rgb(130, 165, 120);
pub const FAULT: Color32 = Color32::from_rgb(255, 110, 100);

/// `faults` are spans of `faulty_text`, so they are marked only while the editor holds exactly that text.
pub fn show(ui: &mut Ui, document: &mut Document, faulty_text: &str, faults: &[Span]) {
    let mut text = document.text().to_owned();
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, _: f32| {
        // Lines are not wrapped, because line starts and indentation matter in a grammar.
        let job = highlighted(text.as_str(), if text.as_str() == faulty_text { faults } else { &[] });

        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let editor = TextEdit::multiline(&mut text)
        .code_editor()
        .desired_width(f32::INFINITY)
        .min_size(ui.available_size());
    let response = ui.add(editor.layouter(&mut layouter));
    if response.changed() {
        // Typing is undone a word at a time.
        let ends_word =
            ui.input(|input| input.key_pressed(egui::Key::Space) || input.key_pressed(egui::Key::Enter));
        document.edit(text, Some(response.id).filter(|_| !ends_word));
    }
}

pub fn highlighted(text: &str, faults: &[Span]) -> LayoutJob {
    let (mut job, mut start) = (LayoutJob::default(), 0);
    for line in text.split_inclusive('\n') {
        let comment = start + crate::lsystem::comment_start(line).unwrap_or(line.len());
        // A fault with no width, such as something missing, marks the character before it.
        let is_faulty = |at: usize| {
            faults.iter().any(|fault| fault.contains(&at) || (fault.is_empty() && at + 1 == fault.start))
        };
        let marks: Vec<_> = line
            .char_indices()
            .map(|(at, c)| (at, c, is_faulty(start + at), start + at >= comment))
            .collect();
        for run in marks.chunk_by(|a, b| (a.2, a.3) == (b.2, b.3)) {
            let ((first, _, is_faulty, is_comment), (last, character, ..)) = (run[0], run[run.len() - 1]);
            let mut format = TextFormat::simple(
                FontId::monospace(12.0),
                if is_comment { COMMENT } else { Color32::from_gray(225) },
            );
            if is_faulty {
                (format.underline, format.background) =
                    (Stroke::new(2.0, FAULT), Color32::from_rgb(110, 30, 30));
            }
            job.append(&line[first..last + character.len_utf8()], 0.0, format);
        }
        start += line.len();
    }
    job
}

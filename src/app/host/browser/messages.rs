//! What the page and the worker say to each other, as JSON. `web/page/messages.d.ts` has the same types.

use std::path::PathBuf;

use egui::CursorIcon;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::wasm_bindgen;

use super::input::PageEvent;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    fn tell_page(json: &str);
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum FromPage {
    Input {
        event: PageEvent,
    },
    Link {
        link: String,
        last_edited: Option<String>,
    },
    Forest,
    Studio {
        last_edited: Option<String>,
    },
    /// They were dropped, or else they answer the studio's file dialog.
    Files {
        paths: Vec<PathBuf>,
        is_answer: bool,
    },
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum ToPage<'a> {
    State(&'a PageState),
    Notice { text: String },
    Failed { text: String },
    Copy { text: String },
    FullScreen,
}

#[derive(Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PageState {
    pub title: String,
    pub shows_studio: bool,
    pub is_planting: bool,
    /// Whether nothing is left to grow or bake.
    pub is_settled: bool,
    /// `None` if no link can carry what is shown.
    pub link: Option<String>,
    /// The link to the studio's plant, if it has unsaved changes.
    pub unsaved: Option<String>,
    pub holds_mouse: bool,
    pub cursor: &'static str,
    /// Where text is being typed, in CSS pixels.
    pub caret: Option<[f32; 2]>,
}

impl ToPage<'_> {
    pub fn send(&self) {
        serde_json::to_string(self).iter().for_each(|json| tell_page(json));
    }
}

pub fn css_cursor(icon: CursorIcon) -> &'static str {
    match icon {
        CursorIcon::Text => "text",
        CursorIcon::PointingHand => "pointer",
        CursorIcon::Grab => "grab",
        CursorIcon::Grabbing => "grabbing",
        CursorIcon::ResizeHorizontal
        | CursorIcon::ResizeColumn
        | CursorIcon::ResizeEast
        | CursorIcon::ResizeWest => "ew-resize",
        _ => "default",
    }
}

/// A page has no terminal, so it shows our warnings itself.
struct PageLog;

impl log::Log for PageLog {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        // That module warns of a single frame, which is gone before anyone could read of it.
        metadata.target().starts_with("wildwood") && metadata.target() != "wildwood::render::realtime"
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            ToPage::Notice { text: format!("warning: {}", record.args()) }.send();
        }
    }

    fn flush(&self) {}
}

pub fn send_logs_and_panics() {
    if log::set_logger(&PageLog).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    std::panic::set_hook(Box::new(|panic| ToPage::Failed { text: panic.to_string() }.send()));
}

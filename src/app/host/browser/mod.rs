//! Runs the shell in a worker, on a canvas that the page has handed over. The page, in `web/page`, sends
//! its input here as [`messages`]. No work in the worker can stop the page from answering.

mod input;
mod messages;
mod navigation;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use glam::UVec2;
use wasm_bindgen::prelude::{JsError, wasm_bindgen};
use wgpu::web_sys::OffscreenCanvas;

use crate::app::opening::main_file;
use crate::app::shell::{Requests, Shell, Start};
use crate::app::surface::Surface;
use crate::base::error::{Error, Result};
use crate::base::platform::{FileAnswer, dialog, files};
use input::PageInput;
use messages::{FromPage, PageState, ToPage};
use navigation::Navigation;

/// The command line is not reachable in a browser, where [`Wildwood::start`] takes its place.
pub fn open(_: &str, _: Option<UVec2>, _: Start) -> Result<()> {
    Err(Error::Window("a page has no window to open".into()))
}

#[wasm_bindgen]
pub struct Wildwood {
    shell: Shell,
    surface: Surface,
    input: PageInput,
    navigation: Navigation,
    frames_in_flight: Arc<AtomicU32>,
    /// What the page was last told.
    state: PageState,
}

#[wasm_bindgen]
impl Wildwood {
    pub async fn start(canvas: OffscreenCanvas) -> Result<Wildwood, JsError> {
        messages::send_logs_and_panics();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let surface =
            Surface::open(instance, move || wgpu::SurfaceTarget::OffscreenCanvas(canvas.clone())).await?;
        let (input, navigation, frames_in_flight, state) = Default::default();
        Ok(Self { shell: Shell::new(&surface), surface, input, navigation, frames_in_flight, state })
    }

    /// Keeps a file for a `files` message that follows.
    pub fn add_file(&self, path: &str, bytes: &[u8]) {
        files::insert(Path::new(path), bytes);
    }

    pub fn receive(&mut self, json: &str) -> Result<(), JsError> {
        let outcome = match serde_json::from_str(json)? {
            FromPage::Input { event } => {
                self.input.add(event, self.shell.gui.context.zoom_factor());
                Ok(())
            }
            FromPage::Link { link, last_edited } => {
                self.navigation.follow(&mut self.shell, &link, last_edited.as_deref())
            }
            FromPage::Studio { last_edited } => {
                self.navigation.show_studio(&mut self.shell, last_edited.as_deref())
            }
            FromPage::Forest => self.navigation.show_forest(&mut self.shell),
            FromPage::Files { paths, is_answer: false } => {
                self.navigation.open_files(&mut self.shell, &paths)
            }
            FromPage::Files { paths, is_answer: true } => {
                let main = main_file(&paths).map(PathBuf::from);
                dialog::answer(main.map_or(FileAnswer::Cancelled, FileAnswer::Picked));
                Ok(())
            }
        };
        outcome.or_else(|error| self.recover(error))
    }

    /// Draws a frame, and returns how many milliseconds may pass before the next.
    pub fn draw(&mut self) -> Result<f64, JsError> {
        // A browser would let frames queue up behind a slow GPU, and input would lag ever more.
        if self.frames_in_flight.load(Ordering::Relaxed) >= 2 {
            return Ok(0.0);
        }
        let Some(frame) = self.surface.acquire(self.input.size_px)? else { return Ok(0.0) };
        let input = self.input.take(self.shell.gui.context.zoom_factor(), frame.target().size);
        let requests = match self.shell.draw(input, frame.target()) {
            Ok(requests) => requests,
            Err(error) => return self.recover(error).map(|()| 0.0),
        };
        self.surface.present(frame)?;
        let frames_in_flight = self.frames_in_flight.clone();
        frames_in_flight.fetch_add(1, Ordering::Relaxed);
        self.surface
            .gpu
            .queue
            .on_submitted_work_done(move || _ = frames_in_flight.fetch_sub(1, Ordering::Relaxed));
        let delay_ms = if self.input.has_more() { 0.0 } else { requests.next_frame_in.as_secs_f64() * 1e3 };
        self.navigation.after_frame(&self.shell);
        self.grant(requests);
        Ok(delay_ms)
    }
}

impl Wildwood {
    /// Reports bad input, and opens the valley if nothing else is open. A failure of the GPU is final.
    fn recover(&mut self, error: Error) -> Result<(), JsError> {
        if matches!(error, Error::Gpu(_)) {
            return Err(error.into());
        }
        ToPage::Notice { text: error.to_string() }.send();
        if self.shell.flight.is_none() && self.shell.studio.is_none() {
            self.navigation.show_forest(&mut self.shell)?;
        }
        Ok(())
    }

    fn grant(&mut self, requests: Requests) {
        let copied = requests.egui.commands.into_iter().filter_map(|command| match command {
            egui::OutputCommand::CopyText(text) => Some(text),
            _ => None,
        });
        copied.chain(requests.printed).for_each(|text| ToPage::Copy { text }.send());
        if requests.toggles_full_screen {
            ToPage::FullScreen.send();
        }
        let Shell { flight, studio, gui, .. } = &self.shell;
        let loaded = flight.as_ref().and_then(|flight| flight.loaded.as_ref());
        let caret = requests.egui.ime.map(|ime| ime.cursor_rect.min * gui.context.zoom_factor());
        let state = PageState {
            title: requests.title,
            shows_studio: flight.is_none(),
            is_planting: flight.is_some() && loaded.is_none(),
            is_settled: match studio.as_ref().filter(|_| flight.is_none()) {
                Some(_) => requests.next_frame_in >= crate::app::shell::IDLE_WAKE,
                None => loaded
                    .map(|it| it.renderer.statistics())
                    .is_some_and(|it| it.triangles > 0 && it.pending_levels == 0),
            },
            link: self.navigation.link(&self.shell),
            unsaved: self.navigation.unsaved_link(&self.shell),
            holds_mouse: requests.holds_mouse,
            cursor: messages::css_cursor(requests.egui.cursor_icon),
            caret: caret.map(|caret| [caret.x, caret.y]),
        };
        if state != self.state {
            self.state = state;
            ToPage::State(&self.state).send();
        }
    }
}

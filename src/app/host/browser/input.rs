//! Turns the page's events into egui's.

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect, TouchPhase, Vec2};
use glam::UVec2;
use serde::Deserialize;
use web_time::Instant;

/// Places are in CSS pixels from the canvas's corner.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum PageEvent {
    Resize { size_px: [u32; 2], pixel_ratio: f32 },
    Focus { has_focus: bool },
    Modifiers { alt: bool, ctrl: bool, shift: bool, meta: bool, is_mac: bool },
    Key { key: String, code: String, pressed: bool },
    Text { text: String },
    Paste { text: String },
    Copy,
    Cut,
    Move { at: [f32; 2] },
    Motion { by: [f32; 2] },
    Button { at: [f32; 2], button: u8, pressed: bool },
    Leave,
    Wheel { by: [f32; 2] },
    Touch { at: [f32; 2], id: u32, phase: Phase },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Phase {
    Start,
    Move,
    End,
}

pub struct PageInput {
    pub size_px: UVec2,
    pixel_ratio: f32,
    modifiers: Modifiers,
    raw: RawInput,
    started: Instant,
}

impl Default for PageInput {
    fn default() -> Self {
        let (modifiers, raw) = Default::default();
        Self { size_px: UVec2::ONE, pixel_ratio: 1.0, modifiers, raw, started: Instant::now() }
    }
}

impl PageInput {
    /// `zoom` is how many CSS pixels make one of egui's points.
    pub fn add(&mut self, event: PageEvent, zoom: f32) {
        let (modifiers, place) = (self.modifiers, |at: [f32; 2]| Pos2::from(at) / zoom);
        self.raw.events.push(match event {
            PageEvent::Resize { size_px, pixel_ratio } => {
                return (self.size_px, self.pixel_ratio) = (size_px.into(), pixel_ratio);
            }
            PageEvent::Focus { has_focus } => {
                self.raw.focused = has_focus;
                Event::WindowFocused(has_focus)
            }
            PageEvent::Modifiers { alt, ctrl, shift, meta, is_mac } => {
                let command = if is_mac { meta } else { ctrl };
                self.modifiers = Modifiers { alt, ctrl, shift, mac_cmd: is_mac && meta, command };
                Event::ModifiersChanged(self.modifiers)
            }
            PageEvent::Key { key, code, pressed } => {
                let physical_key = Key::from_name(&code);
                let Some(key) = Key::from_name(&key).or(physical_key) else { return };
                Event::Key { key, physical_key, pressed, repeat: false, modifiers }
            }
            PageEvent::Text { text } => Event::Text(text),
            PageEvent::Paste { text } => Event::Paste(text.replace("\r\n", "\n")),
            PageEvent::Copy => Event::Copy,
            PageEvent::Cut => Event::Cut,
            PageEvent::Move { at } => Event::PointerMoved(place(at)),
            PageEvent::Motion { by } => Event::MouseMoved(by.into()),
            PageEvent::Button { at, button, pressed } => {
                let buttons = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let Some(&button) = buttons.get(usize::from(button)) else { return };
                Event::PointerButton { pos: place(at), button, pressed, modifiers }
            }
            PageEvent::Leave => Event::PointerGone,
            PageEvent::Wheel { by } => Event::MouseWheel {
                unit: MouseWheelUnit::Point,
                delta: -Vec2::from(by) / zoom,
                phase: TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
                modifiers,
            },
            PageEvent::Touch { at, id, phase } => {
                let phase = match phase {
                    Phase::Start => TouchPhase::Start,
                    Phase::Move => TouchPhase::Move,
                    Phase::End => TouchPhase::End,
                };
                Event::Touch {
                    device_id: egui::TouchDeviceId(0),
                    id: id.into(),
                    phase,
                    pos: place(at),
                    force: None,
                }
            }
        });
    }

    pub fn has_more(&self) -> bool {
        !self.raw.events.is_empty()
    }

    /// The input for a frame of this size.
    pub fn take(&mut self, zoom: f32, size_px: UVec2) -> RawInput {
        let mut input = self.raw.take();
        // A slider ignores a press that has ended by the same frame, so what follows one waits for the next.
        let is_press = |event: &Event| matches!(event, Event::PointerButton { pressed: true, .. });
        if let Some(press) = input.events.iter().position(is_press) {
            self.raw.events = input.events.split_off(press + 1);
        }
        // A canvas that is larger than the GPU allows is drawn with fewer pixels, and stretched.
        let pixel_ratio = self.pixel_ratio * (size_px.as_vec2() / self.size_px.as_vec2()).min_element();
        let size = size_px.as_vec2() / (pixel_ratio * zoom);
        input.screen_rect = Some(Rect::from_min_max(Pos2::ZERO, Pos2::new(size.x, size.y)));
        input.time = Some(self.started.elapsed().as_secs_f64());
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(pixel_ratio);
        input
    }
}

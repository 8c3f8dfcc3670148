//! Maps the keyboard, mouse and fingers to actions and movement.

use std::collections::HashSet;

use egui::{Event, Key, MouseWheelUnit, PointerButton, RawInput};
use glam::{Vec2, Vec3};

use super::touch::Fingers;
use crate::base::platform::IN_BROWSER;

pub const HELP: [(&str, &str); 14] = [
    ("click", "look with the mouse"),
    ("W A S D, arrows", "move"),
    ("Space or E, Q", "up, down"),
    ("Shift", "run"),
    ("wheel", "speed"),
    ("G", "walk or fly"),
    ("Tab", "next camera"),
    ("[ ]", "time of day"),
    ("L", "colour by detail level"),
    ("T", "timings"),
    if IN_BROWSER {
        ("P, C", "screenshot, copy the camera")
    } else {
        ("P or F12, C", "screenshot, print the camera")
    },
    ("F or F11", "full screen"),
    ("H", "hide this help"),
    ("Esc", if IN_BROWSER { "free the mouse" } else { "free the mouse, then leave" }),
];

const PIXELS_PER_NOTCH: f32 = 50.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Quit,
    FullScreen,
    Help,
    Profile,
    WalkOrFly,
    NextCamera,
    ShiftHour(f32),
    TintLevels,
    Screenshot,
    PrintCamera,
}

/// The movement input gathered since the last frame.
#[derive(Debug, Clone, Copy, Default)]
pub struct Input {
    /// The direction of the held keys or of the finger: x is right, y is up and z is forward.
    pub movement: Vec3,
    pub runs: bool,
    pub mouse_px: Vec2,
    pub wheel_notches: f32,
}

#[derive(Default)]
pub struct Controls {
    pub has_mouse: bool,
    pub fingers: Fingers,
    held: HashSet<Key>,
}

impl Controls {
    /// Lets go of the mouse, the keys and the fingers, whose release would not be seen.
    pub fn release(&mut self) {
        self.has_mouse = false;
        self.held.clear();
        self.fingers.lift();
    }

    pub fn read(&mut self, raw: &RawInput) -> (Input, Vec<Action>) {
        // A key that is pressed and released again before a slow frame still counts.
        let (mut input, mut actions, mut tapped) = (Input::default(), Vec::new(), HashSet::new());
        let width = raw.screen_rect.map_or(0.0, |screen| screen.width());
        for event in &raw.events {
            match *event {
                Event::Key { physical_key: Some(key), pressed: false, .. } => _ = self.held.remove(&key),
                // Shortcuts are the system's, and macOS reports no release of a key under Cmd.
                Event::Key { modifiers, .. } if modifiers.mac_cmd => self.held.clear(),
                Event::ModifiersChanged(modifiers) if modifiers.mac_cmd => self.held.clear(),
                Event::Key { physical_key: Some(key), .. } if self.held.insert(key) => {
                    tapped.insert(key);
                    actions.extend(self.press(key));
                }
                // A finger presses the pointer too.
                Event::PointerButton {
                    button: PointerButton::Primary | PointerButton::Secondary,
                    pressed: true,
                    ..
                } => self.has_mouse = !self.fingers.are_down(),
                Event::MouseMoved(delta) if self.has_mouse => input.mouse_px += Vec2::new(delta.x, delta.y),
                Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                    input.wheel_notches += delta.y / PIXELS_PER_NOTCH
                }
                Event::MouseWheel { delta, .. } => input.wheel_notches += delta.y,
                Event::Touch { id, phase, pos, .. } => {
                    input.mouse_px += self.fingers.follow(id, phase, pos, width)
                }
                Event::WindowFocused(false) => self.release(),
                _ => {}
            }
        }
        let down =
            |keys: &[Key]| f32::from(keys.iter().any(|key| self.held.contains(key) || tapped.contains(key)));
        let keys = Vec3::new(
            down(&[Key::D, Key::ArrowRight]) - down(&[Key::A, Key::ArrowLeft]),
            down(&[Key::E, Key::Space, Key::PageUp]) - down(&[Key::Q, Key::PageDown]),
            down(&[Key::W, Key::ArrowUp]) - down(&[Key::S, Key::ArrowDown]),
        );
        let (push, is_far) = self.fingers.push();
        input.movement = keys + Vec3::new(push.x, 0.0, push.y);
        input.runs = is_far || down(&[Key::ShiftLeft, Key::ShiftRight]) > 0.0;
        (input, actions)
    }

    fn press(&mut self, key: Key) -> Option<Action> {
        Some(match key {
            Key::Escape if std::mem::take(&mut self.has_mouse) => return None,
            Key::Escape => Action::Quit,
            Key::F | Key::F11 => Action::FullScreen,
            Key::H | Key::F1 => Action::Help,
            Key::T => Action::Profile,
            Key::G => Action::WalkOrFly,
            Key::Tab => Action::NextCamera,
            Key::OpenBracket => Action::ShiftHour(-0.25),
            Key::CloseBracket => Action::ShiftHour(0.25),
            Key::L => Action::TintLevels,
            Key::P | Key::F12 => Action::Screenshot,
            Key::C => Action::PrintCamera,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use egui::{Modifiers, Pos2, Rect, TouchDeviceId, TouchId, TouchPhase, pos2};

    use super::*;

    fn read(controls: &mut Controls, events: &[Event]) -> (Input, Vec<Action>) {
        let screen_rect = Some(Rect::from_min_max(Pos2::ZERO, pos2(900.0, 400.0)));
        controls.read(&RawInput { events: events.into(), screen_rect, ..RawInput::default() })
    }

    fn key(key: Key, pressed: bool) -> Event {
        Event::Key {
            key: Key::Z,
            physical_key: Some(key),
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        }
    }

    fn finger(id: u64, phase: TouchPhase, x: f32, y: f32) -> Event {
        Event::Touch { device_id: TouchDeviceId(0), id: TouchId(id), phase, pos: pos2(x, y), force: None }
    }

    const CLICK: Event = Event::PointerButton {
        pos: Pos2::ZERO,
        button: PointerButton::Primary,
        pressed: true,
        modifiers: Modifiers::NONE,
    };

    #[test]
    fn a_tap_moves_for_one_frame_and_a_repeating_key_acts_once() {
        let controls = &mut Controls::default();
        assert_eq!(read(controls, &[key(Key::W, true), key(Key::W, false)]).0.movement, Vec3::Z);
        let (input, actions) = read(controls, &[key(Key::G, true), key(Key::G, true)]);
        assert_eq!((input.movement, actions), (Vec3::ZERO, vec![Action::WalkOrFly]));
    }

    #[test]
    fn escape_frees_the_mouse_before_it_leaves() {
        let (controls, escape) =
            (&mut Controls::default(), [key(Key::Escape, true), key(Key::Escape, false)]);
        let motion = Event::MouseMoved(egui::vec2(3.0, 0.0));
        assert_eq!(read(controls, &[motion.clone(), CLICK, motion]).0.mouse_px.x, 3.0);
        assert_eq!([read(controls, &escape).1, read(controls, &escape).1], [vec![], vec![Action::Quit]]);
    }

    #[test]
    fn a_finger_on_the_left_moves_while_another_turns() {
        let controls = &mut Controls::default();
        let events = [
            finger(1, TouchPhase::Start, 100.0, 300.0),
            CLICK,
            finger(2, TouchPhase::Start, 700.0, 200.0),
            finger(1, TouchPhase::Move, 100.0, 275.0),
            finger(2, TouchPhase::Move, 710.0, 200.0),
        ];
        let input = read(controls, &events).0;
        assert_eq!(
            (input.movement, input.mouse_px, input.runs),
            (0.5 * Vec3::Z, Vec2::new(20.0, 0.0), false)
        );
        assert!(!controls.has_mouse);
        assert!(read(controls, &[finger(1, TouchPhase::Move, 100.0, 150.0)]).0.runs);
        assert_eq!(read(controls, &[finger(1, TouchPhase::End, 100.0, 150.0)]).0.movement, Vec3::ZERO);
    }
}

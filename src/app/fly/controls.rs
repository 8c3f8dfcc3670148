//! Maps the keyboard and mouse to actions and movement.

use std::collections::HashSet;

use glam::{Vec2, Vec3};
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{CursorGrabMode, Window};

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
    ("P or F12, C", "screenshot, print the camera"),
    ("F or F11", "full screen"),
    ("H", "hide this help"),
    ("Esc", "free the mouse, then leave"),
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
    /// The direction of the held keys: x is right, y is up and z is forward.
    pub movement: Vec3,
    pub runs: bool,
    pub mouse_px: Vec2,
    pub wheel_notches: f32,
}

#[derive(Default)]
pub struct Controls {
    held: HashSet<KeyCode>,
    /// Keys pressed since the last frame, so that one released again before a slow frame still counts.
    tapped: HashSet<KeyCode>,
    has_mouse: bool,
    input: Input,
}

impl Controls {
    pub fn handle_event(&mut self, event: &WindowEvent, window: &Window) -> Option<Action> {
        match event {
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic,
                ..
            } => {
                if *state == ElementState::Released {
                    self.held.remove(key);
                } else if !is_synthetic {
                    self.held.insert(*key);
                    self.tapped.insert(*key);
                    return self.press(*key, window);
                }
            }
            WindowEvent::MouseInput {
                state: ElementState::Pressed,
                button: MouseButton::Left | MouseButton::Right,
                ..
            } => self.take_mouse(true, window),
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, notches), .. } => {
                self.input.wheel_notches += notches
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(delta), .. } => {
                self.input.wheel_notches += delta.y as f32 / PIXELS_PER_NOTCH
            }
            WindowEvent::Focused(false) => {
                self.held.clear();
                self.take_mouse(false, window);
            }
            _ => {}
        }
        None
    }

    pub fn handle_mouse_motion(&mut self, (x, y): (f64, f64)) {
        if self.has_mouse {
            self.input.mouse_px += Vec2::new(x as f32, y as f32);
        }
    }

    fn press(&mut self, key: KeyCode, window: &Window) -> Option<Action> {
        Some(match key {
            KeyCode::Escape if self.has_mouse => {
                self.take_mouse(false, window);
                return None;
            }
            KeyCode::Escape => Action::Quit,
            KeyCode::KeyF | KeyCode::F11 => Action::FullScreen,
            KeyCode::KeyH | KeyCode::F1 => Action::Help,
            KeyCode::KeyT => Action::Profile,
            KeyCode::KeyG => Action::WalkOrFly,
            KeyCode::Tab => Action::NextCamera,
            KeyCode::BracketLeft => Action::ShiftHour(-0.25),
            KeyCode::BracketRight => Action::ShiftHour(0.25),
            KeyCode::KeyL => Action::TintLevels,
            KeyCode::KeyP | KeyCode::F12 => Action::Screenshot,
            KeyCode::KeyC => Action::PrintCamera,
            _ => return None,
        })
    }

    fn take_mouse(&mut self, takes: bool, window: &Window) {
        // Some platforms support only one of the two grab modes. Mouse look works even if both fail.
        let modes: &[_] =
            if takes { &[CursorGrabMode::Locked, CursorGrabMode::Confined] } else { &[CursorGrabMode::None] };
        let _ = modes.iter().any(|&mode| window.set_cursor_grab(mode).is_ok());
        window.set_cursor_visible(!takes);
        self.has_mouse = takes;
    }

    pub fn take_input(&mut self) -> Input {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped);
        let down = |keys: &[KeyCode]| {
            f32::from(keys.iter().any(|key| self.held.contains(key) || tapped.contains(key)))
        };
        let movement = Vec3::new(
            down(&[KeyD, ArrowRight]) - down(&[KeyA, ArrowLeft]),
            down(&[KeyE, Space, PageUp]) - down(&[KeyQ, PageDown]),
            down(&[KeyW, ArrowUp]) - down(&[KeyS, ArrowDown]),
        );
        Input { movement, runs: down(&[ShiftLeft, ShiftRight]) > 0.0, ..std::mem::take(&mut self.input) }
    }
}

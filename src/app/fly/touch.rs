//! Flying with fingers: one on the left is a joystick, and any other turns the view.

use std::collections::BTreeMap;

use egui::{Pos2, TouchId, TouchPhase};
use glam::Vec2;

pub const TOUCH_HELP: [(&str, &str); 2] = [("drag on the left", "move"), ("drag elsewhere", "look")];

/// How far the stick is pushed at full speed, in points. Twice as far runs.
pub const STICK_RADIUS: f32 = 50.0;
/// The share of the screen's width in which a finger becomes the stick.
const STICK_AREA: f32 = 0.4;
/// A finger has less room than a mouse.
const TURN_GAIN: f32 = 2.0;

#[derive(Default)]
pub struct Fingers {
    /// Whether the screen has ever been touched.
    pub are_used: bool,
    /// The finger, where it came down, and where it is.
    pub stick: Option<(TouchId, Pos2, Pos2)>,
    turning: BTreeMap<TouchId, Pos2>,
}

impl Fingers {
    pub fn are_down(&self) -> bool {
        self.stick.is_some() || !self.turning.is_empty()
    }

    pub fn lift(&mut self) {
        self.stick = None;
        self.turning.clear();
    }

    /// Returns how far a mouse would move to turn the view as much.
    pub fn follow(&mut self, id: TouchId, phase: TouchPhase, place: Pos2, screen_width: f32) -> Vec2 {
        self.are_used = true;
        match (phase, &mut self.stick) {
            (TouchPhase::Start, None) if place.x < STICK_AREA * screen_width => {
                self.stick = Some((id, place, place))
            }
            (TouchPhase::Start, _) => _ = self.turning.insert(id, place),
            (TouchPhase::Move, Some(stick)) if stick.0 == id => stick.2 = place,
            (TouchPhase::Move, _) => {
                let Some(last) = self.turning.get_mut(&id) else { return Vec2::ZERO };
                let drag = place - std::mem::replace(last, place);
                return TURN_GAIN * Vec2::new(drag.x, drag.y);
            }
            (TouchPhase::End | TouchPhase::Cancel, _) => {
                self.stick.take_if(|stick| stick.0 == id);
                self.turning.remove(&id);
            }
        }
        Vec2::ZERO
    }

    /// The stick's push to the right and forward, up to length 1, and whether it is far enough to run.
    pub fn push(&self) -> (Vec2, bool) {
        let push = self
            .stick
            .map_or(Vec2::ZERO, |(_, from, to)| Vec2::new(to.x - from.x, from.y - to.y) / STICK_RADIUS);
        (push.clamp_length_max(1.0), push.length() > 2.0)
    }
}

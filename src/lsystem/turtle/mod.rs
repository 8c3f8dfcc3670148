//! Draws a word into a skeleton.

mod foreign;
mod frame;
mod houdini;
mod joints;
mod sketch;
mod widths;

use glam::{DVec3, Vec3};

use super::alphabet::{Command, Symbol};
use super::curve;
use super::grammar::Notation;
use super::program::{Program, Settings};
use super::word::{Cutter, Word};
use crate::base::colour::byte_from_unit;
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::platform::checkpoint_at;
use crate::base::random::Key;
use crate::base::source::Fault;
use crate::skeleton::{MaterialKey, PartKind, PlantStats, Skeleton};
pub use foreign::answer_queries;
use frame::{Angle, Frame, angle};
use joints::{Contact, Joint};
use sketch::{Problem, Sketch};

const DEFAULT_WIDTH_IN_STEPS: f64 = 0.1;
const DEFAULT_SURFACE_IN_STEPS: f64 = 0.25;
const GOLDEN_ANGLE_DEG: f64 = 137.5;

pub fn draw(program: &Program, word: &Word) -> Result<(Skeleton, PlantStats), Fault> {
    let mut turtle = Turtle::new(&program.settings);
    let mut cutter = Cutter::default();
    for (index, (id, values)) in word.modules(&program.alphabet).enumerate() {
        checkpoint_at(index);
        let symbol = &program.alphabet[id];
        if cutter.keeps(symbol.command) {
            turtle.execute(symbol, values, || word.key(index)).map_err(|problem| problem.at(&symbol.span))?;
        }
    }
    // An unclosed polygon is allowed in a grammar with cuts, since a `%` may have removed the `}`.
    if turtle.sketch.in_polygon() && !program.alphabet.contains(Command::Cut) {
        let brace = program.alphabet.symbols.iter().find(|symbol| symbol.command == Command::OpenPolygon);
        let span = brace.map_or(0..0, |symbol| symbol.span.clone());
        return Err(Fault::new(span, "a polygon is started and never ended", "every `{` needs its `}`"));
    }
    turtle.sketch.finish(&program.settings).map_err(|problem| problem.at(&program.axiom.span))
}

/// What `[` saves and `]` restores.
#[derive(Clone, Copy)]
struct State {
    position: DVec3,
    frame: Frame,
    width: f64,
    scale: f64,
    gravity: f64,
    light: f64,
    look: MaterialKey,
    /// The last segment drawn on this branch. `step_start` is the first segment of the same step,
    /// which differs when the step was a curve.
    parent: Option<u32>,
    step_start: u32,
    contact: Contact,
    /// The radius that an `F(0)` gave the next segment's first ring.
    first_ring: Option<f32>,
    /// For cpfg: the current palette index, and the position of a generalised cylinder's last cross-section.
    colour_index: f64,
    last_section: Option<DVec3>,
    /// For Houdini: what the default step and angle have been multiplied by.
    step_share: f32,
    angle_share: f32,
}

struct Turtle<'a> {
    settings: &'a Settings,
    default_angle: Angle,
    state: State,
    saved: Vec<State>,
    sketch: Sketch,
    /// The characters read so far of a cpfg command such as `@Gs`, in which each is a separate module.
    spelling: String,
}

impl<'a> Turtle<'a> {
    fn new(settings: &'a Settings) -> Self {
        let state = State {
            position: DVec3::ZERO,
            frame: Frame::START,
            width: settings.start_width_m.unwrap_or(DEFAULT_WIDTH_IN_STEPS * settings.step_m.abs()),
            scale: 1.0,
            gravity: 0.0,
            light: 0.0,
            look: MaterialKey::default(),
            parent: None,
            step_start: 0,
            contact: Contact::Apart,
            first_ring: None,
            colour_index: 0.0,
            last_section: None,
            step_share: 1.0,
            angle_share: 1.0,
        };
        let default_angle = angle(settings.angle_deg);
        let mut turtle = Self {
            settings,
            default_angle,
            state,
            saved: Vec::new(),
            sketch: Sketch::default(),
            spelling: String::new(),
        };
        if settings.notation == Notation::Cpfg {
            turtle.take_view();
        }
        turtle
    }

    fn execute(&mut self, symbol: &Symbol, values: &[f64], key: impl Fn() -> Key) -> Result<(), Problem> {
        let is_obeyed = match self.settings.notation {
            Notation::Lsys => false,
            Notation::Houdini => self.obey_houdini(symbol, values, &key)?,
            Notation::Prim | Notation::Cpfg => self.obey_foreign(&symbol.name, values)?,
        };
        if is_obeyed {
            return Ok(());
        }
        let first = values.first().copied();
        let signed = |sign: i8| {
            let (sin, cos) = first.map_or(self.default_angle, angle);
            (sin * f64::from(sign), cos)
        };
        let state = &mut self.state;
        match symbol.command {
            Command::None | Command::Cut => {}
            Command::Draw | Command::Move | Command::DrawUnrecorded => self.step(symbol.command, first)?,
            Command::Turn(sign) => state.frame.turn(signed(sign)),
            Command::Pitch(sign) => state.frame.pitch(signed(sign)),
            Command::Roll(sign) => state.frame.roll(signed(sign)),
            Command::TurnAround => state.frame.turn((0.0, -1.0)),
            Command::Level => state.frame.level(self.settings.vertical),
            Command::Push => self.push()?,
            Command::Pop => self.pop(),
            Command::OpenSection => {
                self.push()?;
                self.sketch.open_section();
            }
            Command::CloseSection => {
                self.pop();
                self.sketch.close_section();
            }
            Command::OpenPolygon => self.sketch.open_polygon(),
            Command::Vertex => self.sketch.record_vertex(state.position.as_vec3()),
            Command::ClosePolygon => self.sketch.close_polygon(state.parent, state.look)?,
            Command::Width => state.width = first.unwrap_or(state.width * 0.9).max(0.0),
            Command::Colour => match *values {
                [red, green, blue] if red.max(green).max(blue) > 2.0 => {
                    return Err(Problem(
                        format!("({red}, {green}, {blue}) is no colour"),
                        "each part runs from 0 to 1, not to 255",
                    ));
                }
                [red, green, blue] => {
                    state.look.colour = Some([red, green, blue].map(|c| byte_from_unit(c as f32)));
                    state.look.brightenings = 0;
                }
                _ => state.look.brightenings = state.look.brightenings.saturating_add(1),
            },
            Command::Material => {
                let texture = state.look.texture;
                state.look =
                    MaterialKey { material: Some(symbol.label_index), texture, ..MaterialKey::default() };
            }
            Command::Texture => state.look.texture = Some(symbol.label_index),
            Command::Surface => self.place(
                symbol.label_index,
                first.unwrap_or(DEFAULT_SURFACE_IN_STEPS * self.settings.step_m),
            )?,
            Command::Scale => state.scale *= values[0],
            Command::Gravity => state.gravity = values[0],
            Command::Light => state.light = values[0],
            Command::Curve => self.curve(values)?,
            Command::Bark => self.climb_onto_bark(values[0], values[1]),
            Command::Leaves => self.place_along_branch(symbol.label_index, values, key())?,
        }
        Ok(())
    }

    fn push(&mut self) -> Result<(), Problem> {
        let limit = raised(sketch::MAX_NESTING);
        if self.saved.len() >= limit {
            return Err(Problem(format!("brackets nest deeper than the limit of {limit}"), HOW_TO_RAISE));
        }
        self.saved.push(self.state);
        if self.state.contact == Contact::Axis {
            self.state.contact = Contact::Side;
        }
        Ok(())
    }

    fn pop(&mut self) {
        self.state = self.saved.pop().unwrap_or(self.state);
    }

    fn radius(&self) -> f32 {
        (0.5 * self.state.width * self.state.scale).abs() as f32
    }

    fn step(&mut self, command: Command, length: Option<f64>) -> Result<(), Problem> {
        let length = length.unwrap_or(self.settings.step_m) * self.state.scale;
        let (start, end) = (self.state.position, self.state.position + self.state.frame.heading * length);
        self.sketch.orient_section(&self.state.frame);
        let records = self.sketch.in_polygon() && command != Command::DrawUnrecorded;
        if records || command == Command::Move {
            self.state.position = end;
            self.state.contact = if length == 0.0 { self.state.contact } else { Contact::Apart };
            self.sketch.record_vertex(end.as_vec3());
        } else if length == 0.0 {
            self.state.first_ring = Some(self.radius());
        } else {
            self.begin_step();
            self.draw_to(end)?;
            self.end_step(start, length);
        }
        Ok(())
    }

    fn curve(&mut self, values: &[f64]) -> Result<(), Problem> {
        let &[length, f1, r1, a1, f2, r2, a2] = values else { return Ok(()) };
        if length * self.state.scale == 0.0 {
            return Ok(());
        }
        let start = self.state.position;
        let world_from_local = self.state.frame.world_from_local() * self.state.scale;
        let points =
            curve::control_points(length, [[f1, r1, a1], [f2, r2, a2]]).map(|p| world_from_local * p);
        self.sketch.orient_section(&self.state.frame);
        self.begin_step();
        for point in curve::flatten(&points) {
            self.draw_to(start + point)?;
        }
        self.state.frame.aim(points[4] - points[3]);
        self.end_step(start, length * self.state.scale);
        Ok(())
    }

    fn begin_step(&mut self) {
        self.state.step_start = self.sketch.skeleton.segments.len() as u32;
    }

    fn draw_to(&mut self, end: DVec3) -> Result<(), Problem> {
        let radius = self.radius();
        let state = &mut self.state;
        let first_ring = state.first_ring.take();
        let joint = Joint { contact: state.contact, stepped: first_ring.is_some() };
        let radii = [first_ring.unwrap_or(radius), radius];
        let index = self.sketch.add_segment([state.position, end], radii, state.parent, state.look, joint)?;
        (state.position, state.parent, state.contact) = (end, Some(index), Contact::Axis);
        Ok(())
    }

    fn end_step(&mut self, start: DVec3, length: f64) {
        let state = &mut self.state;
        self.sketch.figures.add_segment(start.as_vec3(), state.position.as_vec3(), length.abs());
        if state.gravity != 0.0 || state.light != 0.0 {
            state.frame.bend(self.settings.light * state.light - self.settings.vertical * state.gravity);
        }
    }

    fn place(&mut self, surface: u16, size: f64) -> Result<(), Problem> {
        let State { position, frame, scale, parent, look, .. } = self.state;
        let look = MaterialKey { kind: PartKind::Surface(surface), material: None, texture: None, ..look };
        self.sketch.add_leaf(position.as_vec3(), frame.rotation(), (size * scale).abs() as f32, parent, look)
    }

    /// Moves the turtle onto the bark of the last step, heading along the branch with up pointing outward.
    fn climb_onto_bark(&mut self, fraction: f64, around_deg: f64) {
        let state = &mut self.state;
        let Some(last) = state.parent else { return };
        let pieces = &self.sketch.skeleton.segments[state.step_start as usize..=last as usize];
        let mut remaining = fraction.clamp(0.0, 1.0) as f32 * pieces.iter().map(|p| p.length).sum::<f32>();
        let mut index = 0;
        while index + 1 < pieces.len() && remaining > pieces[index].length {
            remaining -= pieces[index].length;
            index += 1;
        }
        let piece = &pieces[index];
        state.frame.aim(piece.direction().as_dvec3());
        state.frame.roll(angle(around_deg));
        let on_axis: Vec3 = piece.start + piece.direction() * remaining;
        let radius = piece.radius_at(remaining / piece.length.max(f32::MIN_POSITIVE));
        // Just under the surface, since the tube's flat sides lie inside its radius.
        state.position = on_axis.as_dvec3() + state.frame.up * f64::from(0.8 * radius);
        state.parent = Some(state.step_start + index as u32);
        state.contact = Contact::Apart;
    }

    fn place_along_branch(&mut self, surface: u16, values: &[f64], key: Key) -> Result<(), Problem> {
        let (lean, turn) = (*values.get(2).unwrap_or(&50.0), *values.get(3).unwrap_or(&GOLDEN_ANGLE_DEG));
        let mut random = key.stream();
        let count = (values[0] + f64::from(random.unit())) as usize;
        let mut vary = |amount: f32| f64::from(random.spread(amount));
        let (start, first_turn) = (self.state, turn / 2.0);
        for index in (0..count).map(|index| index as f64) {
            self.climb_onto_bark(
                (index + 0.7 + vary(0.3)) / count as f64,
                first_turn + index * turn + vary(20.0),
            );
            self.state.frame.pitch(angle(-lean + vary(15.0)));
            // Roll the leaf to face upward, and then by a random angle.
            self.state.frame.level(self.settings.vertical);
            self.state.frame.roll(angle(vary(40.0)));
            self.place(surface, values[1] * (1.0 + vary(0.2)))?;
            self.state = start;
        }
        Ok(())
    }
}

//! Turtle commands of other notations that have no equivalent in Wildwood's own.

use glam::{DVec3, Quat};

use super::Turtle;
use super::frame::Frame;
use super::joints::Contact;
use super::sketch::Problem;
use crate::base::random::Key;
use crate::base::source::Fault;
use crate::lsystem::grammar::Notation;
use crate::lsystem::program::Program;
use crate::lsystem::word::Word;
use crate::skeleton::{MaterialKey, PartKind};

/// Sets the parameters of cpfg's query modules `?P`, `?H`, `?L` and `?U` to the turtle's position,
/// heading, left or up at that point in the word.
pub fn answer_queries(program: &Program, word: &mut Word) -> Result<(), Fault> {
    let (mut turtle, mut first) = (Turtle::new(&program.settings), 0);
    for symbol in word.symbols.iter().map(|&id| &program.alphabet[id]) {
        let values = &mut word.parameters[first..first + symbol.arity];
        first += symbol.arity;
        if turtle.spelling == "?" {
            let Frame { heading, left, up } = turtle.state.frame;
            let answer =
                "HLU".find(&symbol.name).map_or(turtle.state.position, |axis| [heading, left, up][axis]);
            values.iter_mut().zip(answer.to_array()).for_each(|(value, part)| *value = part);
        }
        turtle.execute(symbol, values, Key::default).map_err(|problem| problem.at(&symbol.span))?;
    }
    Ok(())
}

impl Turtle<'_> {
    pub(super) fn take_view(&mut self) {
        let view = &self.settings.view;
        (self.state.width, self.state.light, self.state.look.material) =
            (view.width, view.elasticity, Some(0));
        self.state.scale = view.scale;
        self.pick_colour(view.colour);
    }

    fn pick_colour(&mut self, index: f64) {
        self.state.colour_index = index;
        let palette = &self.settings.view.palette;
        self.state.look.colour = palette.get((index as usize).min(palette.len().saturating_sub(1))).copied();
    }

    /// Executes the module if it is specific to the notation, and returns whether it was.
    pub(super) fn obey_foreign(&mut self, name: &str, values: &[f64]) -> Result<bool, Problem> {
        let (first, view, state) = (values.first().copied(), &self.settings.view, &mut self.state);
        match (self.settings.notation, name) {
            (Notation::Prim, "!") => state.width = 2.0 * first.unwrap_or(0.0).max(0.0),
            (Notation::Prim, "L") => {
                let before = self.state;
                self.climb_onto_bark(first.unwrap_or(0.0), values.get(1).copied().unwrap_or(0.0));
                self.place(0, 1.0)?;
                self.state = before;
            }
            (Notation::Prim, _) => return Ok(false),
            _ if self.spelling == "@D" && !"id".contains(name) => {
                self.spelling.clear();
                self.obey_spelled("@D", &[])?;
                return self.obey_foreign(name, values);
            }
            _ if !self.spelling.is_empty() || "@~?".contains(name) => {
                let spelling = std::mem::take(&mut self.spelling) + name;
                match spelling.as_str() {
                    "@" | "~" | "?" | "@G" | "@T" => self.spelling = spelling,
                    "@D" if values.is_empty() => self.spelling = spelling,
                    _ => self.obey_spelled(&spelling, values)?,
                }
            }
            (_, "#") => state.width = first.unwrap_or(state.width + view.width_step).max(0.0),
            // A bare `!` keeps at least a quarter of the width, so that repeating it never reaches 0.
            (_, "!") => {
                state.width =
                    first.unwrap_or((state.width - view.width_step).max(0.25 * state.width)).max(0.0)
            }
            (_, ";") => self.pick_colour(first.unwrap_or(self.state.colour_index + view.colour_step)),
            (_, ",") => self.pick_colour(first.unwrap_or(self.state.colour_index - view.colour_step)),
            (_, "_") => state.light = first.unwrap_or(state.light + view.elasticity_step),
            (_, "$") => state.frame.level(DVec3::Y),
            (_, "g") => self.jump_to(
                self.state.position + self.state.frame.heading * first.unwrap_or(1.0) * self.state.scale,
            ),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn jump_to(&mut self, position: DVec3) {
        (self.state.position, self.state.contact) = (position, Contact::Apart);
    }

    fn obey_spelled(&mut self, command: &str, values: &[f64]) -> Result<(), Problem> {
        let (first, state) = (values.first().copied(), &mut self.state);
        let vector = |from: usize| values.get(from..from + 3).map(DVec3::from_slice);
        let (diameter, rotation) = (first.unwrap_or(state.width), state.frame.rotation());
        match command {
            "@v" => state.frame.level(DVec3::Y),
            "@D" => state.scale = first.unwrap_or(1.0),
            "@Di" => state.scale *= first.unwrap_or(self.settings.view.scale_step),
            "@Dd" => state.scale /= first.unwrap_or(self.settings.view.scale_step),
            "@M" => self.jump_to(vector(0).unwrap_or_default()),
            "@R" => {
                state.frame.aim(vector(0).unwrap_or_default());
                state.frame.level(vector(3).unwrap_or_default());
            }
            "@O" => self.place_stretched('●', rotation, DVec3::splat(diameter))?,
            "@o" => self.place_stretched('○', Quat::IDENTITY, DVec3::splat(diameter))?,
            "@c" => self.place_stretched('○', rotation, DVec3::splat(diameter))?,
            // Round generalised cylinders: a tube from each cross-section to the next.
            "@Gs" | "@Gc" | "@Ge" => {
                if let Some(from) =
                    state.last_section.filter(|&from| command != "@Gs" && from != state.position)
                {
                    let to = std::mem::replace(&mut state.position, from);
                    state.contact = Contact::Axis;
                    self.draw_to(to)?;
                    self.sketch.figures.add_segment(from.as_vec3(), to.as_vec3(), from.distance(to));
                }
                self.state.last_section = (command != "@Ge").then_some(self.state.position);
            }
            _ if let Some(letter) = command.strip_prefix('~').and_then(|rest| rest.chars().next()) => {
                self.place_stretched(
                    letter,
                    rotation,
                    vector(0).unwrap_or(DVec3::splat(first.unwrap_or(1.0))),
                )?;
            }
            // Queries draw nothing, and the parser has already warned that labels and textures are skipped.
            "?P" | "?H" | "?L" | "?U" | "@L" | "@Tx" => {}
            _ => return Err(Problem(format!("the command `{command}` is not supported"), "")),
        }
        Ok(())
    }

    /// Places the surface named `letter`, scaled by `size` along the turtle's left, heading and up.
    fn place_stretched(&mut self, letter: char, rotation: Quat, size: DVec3) -> Result<(), Problem> {
        let surfaces = &self.settings.view.surfaces;
        let index = surfaces.iter().position(|surface| surface.0 == letter);
        let index = index.ok_or_else(|| {
            Problem(
                format!("the surface `~{letter}` is not defined"),
                "name it in the view file, as `surface: l leaf.s 1`",
            )
        })?;
        let size = size.abs() * surfaces[index].1 * self.state.scale.abs();
        let longest = size.max_element();
        if longest == 0.0 {
            return Ok(());
        }
        let narrowing = size.to_array().map(|side| MaterialKey::narrowing_for((side / longest) as f32));
        let look = MaterialKey {
            kind: PartKind::Surface(index as u16),
            narrowing,
            material: None,
            ..self.state.look
        };
        self.sketch.add_leaf(self.state.position.as_vec3(), rotation, longest as f32, self.state.parent, look)
    }
}

//! Reads the files that accompany a cpfg model: its view file, the functions and surfaces that the
//! view file names, and its colour map or materials.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::macros::Macros;
use super::shapes;
use crate::base::error::Result;
use crate::base::platform::files;
use crate::base::source::{Fault, Source, Span, read_bounded};
use crate::base::text::has_decimal_comma;
use crate::lsystem::dialect::surface_of;
use crate::lsystem::expression::Expr;
use crate::lsystem::grammar::{DeclarationKind, Definition, DefinitionKind, Grammar, Name, View, WidthUnit};

const DEFAULT_ANGLE_DEG: f64 = 45.0;
const ONE_NUMBER: [&str; 10] = [
    "angle increment",
    "angle factor",
    "initial line width",
    "line width increment",
    "initial color",
    "color increment",
    "initial elasticity",
    "elasticity increment",
    "initial scale",
    "scale multiplier",
];
const MATERIAL_BYTES: usize = 15;

/// Finds the file with this extension and the model's name, or else the only such file in its folder.
fn beside(model: &Source, extension: &str) -> Option<PathBuf> {
    let folder = if model.folder.as_os_str().is_empty() { Path::new(".") } else { &model.folder };
    let paths = files::list(folder).ok()?.into_iter();
    let found: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)))
        .collect();
    let namesake = found.iter().find(|path| path.file_stem() == Path::new(&model.name).file_stem());
    namesake.or(found.first().filter(|_| found.len() == 1 && files::is_file(Path::new(&model.name)))).cloned()
}

pub fn read_beside(model: &Source, grammar: &mut Grammar) -> Result<()> {
    grammar.width_unit = WidthUnit::Pixels;
    grammar.view = View {
        width: 1.0,
        width_step: 1.0,
        colour: 1.0,
        colour_step: 1.0,
        scale: 1.0,
        scale_step: 1.0,
        palette: palette(model)?,
        ..View::default()
    };
    grammar.set("angle", vec![Expr::number(DEFAULT_ANGLE_DEG, &(0..0))]);
    grammar.declare(DeclarationKind::Material, "paint", "variation = 0.05");
    let mut reader = Reader { grammar, model, curves: Vec::new(), curve_names: Vec::new() };
    reader.add_surface('●', 1.0, &shapes::sphere());
    reader.add_surface('○', 1.0, &shapes::disc());
    match beside(model, "v") {
        Some(path) => {
            let mut view = Source::read(&path)?;
            view.text = Macros::default().expand_file(&view, false).map_err(|fault| view.error([fault]))?;
            let mut start = 0;
            for line in view.text.split_inclusive('\n') {
                reader.line(&view, line, start..start + line.trim_end().len())?;
                start += line.len();
            }
        }
        None => reader.grammar.warnings.push(Fault::new(
            0..0,
            "no view file (.v) lies beside this model, so its angle is 45°",
            "",
        )),
    }
    let Reader { curves, curve_names, .. } = reader;
    grammar.script.curves = curves.into();
    // Each name in a function set becomes a constant that holds the function's number, for `func(n, x)`.
    for (number, name) in curve_names {
        let (name, value) = (Name::new(&name, &(0..0)), Expr::number(number as f64, &(0..0)));
        grammar.definitions.push(Definition { name, value, kind: DefinitionKind::Constant });
    }
    Ok(())
}

fn palette(model: &Source) -> Result<Vec<[u8; 3]>> {
    if let Some(path) = beside(model, "mat") {
        let mut palette = vec![[200; 3]; 256];
        // Each record: its index, transparency, and then ambient, diffuse and emitted colours.
        for record in read_bounded(&path, 1 << 20)?.chunks_exact(MATERIAL_BYTES) {
            palette[usize::from(record[0])] = [0, 1, 2]
                .map(|channel| record[5 + channel].max(record[2 + channel]).max(record[8 + channel]));
        }
        return Ok(palette);
    }
    let bytes = beside(model, "map").map(|path| read_bounded(&path, 1 << 20)).transpose()?;
    Ok(bytes.unwrap_or_default().as_chunks().0.to_vec())
}

struct Reader<'a> {
    grammar: &'a mut Grammar,
    model: &'a Source,
    curves: Vec<Vec<f64>>,
    curve_names: Vec<(usize, String)>,
}

impl Reader<'_> {
    fn add_surface(&mut self, letter: char, scale: f64, triangles: &[[glam::Vec3; 3]]) {
        self.grammar.declare(
            DeclarationKind::Surface,
            &format!("surface {}", self.grammar.view.surfaces.len()),
            &surface_of(triangles, "paint"),
        );
        self.grammar.view.surfaces.push((letter, scale));
    }

    /// Reads one line of a view file. Cameras, lights and shading are ignored, as they are not part
    /// of the plant.
    fn line(&mut self, file: &Source, line: &str, span: Span) -> Result<()> {
        let Some((key, value)) = line.split_once(':') else { return Ok(()) };
        let (words, numbers): (Vec<&str>, _) = (value.split_whitespace().collect(), shapes::numbers(value));
        let fault = |message: &str| file.error([Fault::new(span.clone(), message, "")]);
        let first = numbers.first().copied().ok_or_else(|| fault("a number is missing here"));
        let named_file = |word: usize| {
            Source::read(
                &file.folder.join(words.get(word).ok_or_else(|| fault("a file's name is missing here"))?),
            )
        };
        let after = |label: &str| {
            value.split_once(label).and_then(|(_, rest)| shapes::numbers(rest).first().copied())
        };
        let setting = |value: f64| Expr::number(value, &(0..0));
        let view = &mut self.grammar.view;
        let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        match key.as_str() {
            known if ONE_NUMBER.contains(&known) && has_decimal_comma(value) => {
                return Err(fault("this looks like a decimal comma; decimals are written with a point"));
            }
            "angle increment" if first.is_err() => {
                let message =
                    format!("{} gives no number for the angle, so it is {DEFAULT_ANGLE_DEG}°", file.name);
                self.grammar.warnings.push(Fault::new(0..0, message, ""));
            }
            "angle increment" => self.grammar.set("angle", vec![setting(first?)]),
            "angle factor" if numbers.first() == Some(&0.0) => {
                return Err(fault("a circle cannot have 0 parts"));
            }
            "angle factor" => self.grammar.set("angle", vec![setting(360.0 / first?)]),
            "initial line width" => {
                view.width = first?;
                let is_in_pixels = words.get(1).is_some_and(|unit| unit.starts_with("pix"));
                self.grammar.width_unit = if is_in_pixels { WidthUnit::Pixels } else { WidthUnit::Metres };
            }
            "line width increment" => view.width_step = first?,
            "initial scale" => view.scale = first?,
            "scale multiplier" => view.scale_step = first?,
            "initial color" => view.colour = first?,
            "color increment" => view.colour_step = first?,
            "initial elasticity" => view.elasticity = first?,
            "elasticity increment" => view.elasticity_step = first?,
            "tropism" | "torque" if value.contains("A:") || key.contains("torque") || self.has_tropism() => {
                let is_idle = after("E:").is_none_or(|elasticity| elasticity == 0.0);
                let refusal =
                    "torques, tropisms with an angle and several tropisms at once are not supported";
                return if is_idle { Ok(()) } else { Err(fault(refusal)) };
            }
            "tropism" | "tropism direction" => {
                let view = &mut self.grammar.view;
                (view.elasticity, view.elasticity_step) =
                    (after("E:").unwrap_or(view.elasticity), after("S:").unwrap_or(view.elasticity_step));
                let direction = numbers
                    .get(..3)
                    .map(DVec3::from_slice)
                    .ok_or_else(|| fault("a direction is three numbers"))?;
                self.grammar.set("light", direction.to_array().map(setting).into());
            }
            "function" | "function set" => {
                let source = named_file(0)?;
                for (name, curve) in shapes::functions(&source)? {
                    self.curves.push(curve);
                    self.curve_names.extend(key.contains("set").then_some((self.curves.len(), name)));
                }
            }
            "surface" => {
                // Load only the surfaces that the model draws: a view file may name others whose
                // files are missing.
                let letter = value.trim_start().chars().next().unwrap_or(' ');
                if self.model.text.contains(&format!("~{letter}")) {
                    let scale = words.get(2).and_then(|word| word.parse().ok()).unwrap_or(1.0);
                    self.add_surface(letter, scale, &shapes::patches(&named_file(1)?)?);
                }
            }
            "background scene" => return Err(fault("background scenes are not supported")),
            "line" if self.draws(words.first().unwrap_or(&"")) => {
                return Err(fault("lines drawn as surfaces are not supported"));
            }
            other => {
                if let Some(near) = ONE_NUMBER.iter().find(|known| strsim::osa_distance(known, other) <= 2) {
                    return Err(fault(&format!("unknown setting `{other}`; did you mean `{near}`?")));
                }
            }
        }
        Ok(())
    }

    fn has_tropism(&self) -> bool {
        self.grammar.settings.iter().any(|setting| setting.name.text == "light")
    }

    fn draws(&self, name: &str) -> bool {
        self.grammar
            .successors()
            .flat_map(|successor| &successor.modules)
            .any(|module| module.head.name.text == name)
    }
}

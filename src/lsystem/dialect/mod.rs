//! Other people's notations, each lowered to the one [`Grammar`].

mod bomengenerator;
mod cpfg;
mod prim;
#[cfg(test)]
mod tests;

use glam::Vec3;

use super::Grammar;
use crate::base::error::Result;
use crate::base::source::{Fault, Source};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dialect {
    Lsys,
    Cpfg,
    Prim,
    Bomengenerator,
}

impl Dialect {
    /// Guesses the dialect from a line that every file in it must have, such as the axiom's.
    pub fn of(text: &str) -> Self {
        let squeezed: Vec<String> =
            text.lines().map(|line| line.split_whitespace().collect::<String>().to_lowercase()).collect();
        let has =
            |starts: &[&str]| squeezed.iter().any(|line| starts.iter().any(|start| line.starts_with(start)));
        if has(&["lsystem:", "derivationlength:"]) {
            Self::Cpfg
        } else if has(&["axiom:"]) {
            Self::Lsys
        } else if has(&["axiom->", "axiom-->", "set#"]) {
            Self::Bomengenerator
        } else if has(&["\""]) {
            Self::Prim
        } else {
            Self::Lsys
        }
    }

    /// Parses `source`. For cpfg, its text is replaced by the macro-expanded text, with the same
    /// line numbers, so that faults can point into it.
    pub fn read(self, source: &mut Source) -> Result<Grammar> {
        let parsed = match self {
            Self::Lsys => Grammar::parse(&source.text),
            Self::Prim => prim::parse(&source.text).map_err(|fault| vec![fault]),
            Self::Bomengenerator => bomengenerator::parse(&source.text).map_err(|fault| vec![fault]),
            Self::Cpfg => return cpfg::read(source),
        };
        parsed.map_err(|faults| source.error(faults))
    }
}

/// Replaces `/* */` and `//` comments with spaces. A `//` directly after a module is two rolls
/// instead, unless a space follows it.
fn blank_c_comments(text: &str) -> Result<String, Fault> {
    let mut code = String::with_capacity(text.len());
    while let Some(slash) = text[code.len()..].find('/').map(|at| code.len() + at) {
        code.push_str(&text[code.len()..slash]);
        let rest = &text[slash..];
        let stands_apart =
            !code.ends_with(|c: char| !c.is_whitespace() && !";}".contains(c)) || rest.starts_with("// ");
        let length = if let Some(inside) = rest.strip_prefix("/*") {
            4 + inside
                .find("*/")
                .ok_or_else(|| Fault::new(slash..slash + 2, "this comment is never closed", "add a `*/`"))?
        } else if rest.starts_with("//") && stands_apart {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            code.push('/');
            continue;
        };
        code.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
    Ok(code.clone() + &text[code.len()..])
}

/// Formats triangles as the body of a `surface` declaration.
fn surface_of(triangles: &[[Vec3; 3]], material: &str) -> String {
    let numbers: Vec<Vec<f32>> = triangles
        .iter()
        .map(|corners| corners.iter().flat_map(|corner| corner.to_array()).collect())
        .collect();
    format!("material = \"{material}\", triangles = {numbers:?}")
}

//! Assembles WGSL from its `#include`s and from constants that Rust defines.

use std::borrow::Cow;
use std::fmt::Write;
use std::hash::{Hash, Hasher};
use std::path::Path;

use super::dispatch::GROUP_SIZE;
use crate::base::error::{Error, Result};

include!(concat!(env!("OUT_DIR"), "/shader_files.rs"));

/// A value that Rust defines and a shader reads by name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Constant {
    U32(&'static str, u32),
    F32(&'static str, f32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shader {
    /// Relative to the `shaders` folder.
    pub path: &'static str,
    pub constants: &'static [&'static [Constant]],
}

// No constant is NaN.
impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.path.hash(state);
    }
}

/// The constants as WGSL declarations.
pub fn declarations(constants: &[Constant]) -> String {
    let declare = |constant: &Constant| match constant {
        Constant::U32(name, value) => format!("const {name} = {value}u;\n"),
        Constant::F32(name, value) => format!("const {name} = {value:?}f;\n"),
    };
    constants.iter().map(declare).collect()
}

impl Shader {
    /// Reads the files from `folder`, or without one from those embedded in the program.
    pub fn source(&self, folder: Option<&Path>) -> Result<String> {
        let mut source = declarations(&[Constant::U32("GROUP_SIZE", GROUP_SIZE)]);
        source.extend(self.constants.iter().copied().map(declarations));
        append(self.path, folder, &mut Vec::new(), &mut source)?;
        Ok(source)
    }

    #[cfg(test)]
    pub fn files() -> &'static [(&'static str, &'static str)] {
        FILES
    }
}

fn append(path: &str, folder: Option<&Path>, included: &mut Vec<String>, source: &mut String) -> Result<()> {
    if included.iter().any(|earlier| earlier == path) {
        return Ok(());
    }
    included.push(path.to_owned());
    for (line, number) in read(path, folder)?.lines().zip(1..) {
        match line.strip_prefix("#include ") {
            Some(name) => append(name.trim().trim_matches('"'), folder, included, source)
                .map_err(|error| error.within(&format!("{path}:{number}")))?,
            // A compile error quotes its line, so this comment tells the reader where the line came from.
            None => drop(writeln!(source, "{line} // {path}:{number}")),
        }
    }
    Ok(())
}

/// A file that the folder lacks is taken from the embedded ones.
fn read(path: &str, folder: Option<&Path>) -> Result<Cow<'static, str>> {
    if let Some(file) = folder.map(|folder| folder.join(path)).filter(|file| file.exists()) {
        return std::fs::read_to_string(&file).map(Cow::Owned).map_err(Error::file("read", &file));
    }
    let embedded = FILES.iter().find(|file| file.0 == path).map(|file| file.1.into());
    embedded.ok_or_else(|| Error::Invalid(format!("there is no shader file {path}")))
}

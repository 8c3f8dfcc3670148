//! Source text, and faults: errors or warnings that point at a span of it.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::error::{Error, Result};
use super::limits::{HOW_TO_RAISE, raised};
use super::text::{decode, has_decimal_comma};
use crate::base::platform::files;

pub const MAX_TEXT_BYTES: usize = 16 << 20;
const MAX_FAULTS_SHOWN: usize = 10;

/// Byte offsets into a [`Source`].
pub type Span = Range<usize>;

#[derive(Debug, Clone)]
pub struct Fault {
    pub span: Span,
    pub message: String,
    pub hint: String,
}

impl Fault {
    pub fn new(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: hint.into() }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// The folder that paths in the text are relative to.
    pub folder: PathBuf,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), folder: PathBuf::new() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let text = decode(&read_bounded(path, MAX_TEXT_BYTES)?);
        if text.contains('\0') {
            return Err(Error::Invalid(format!("{name}: this is not a text file")));
        }
        Ok(Self { name, text, folder: path.parent().unwrap_or(Path::new("")).to_owned() })
    }

    pub fn parse_toml<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| self.error([toml_fault(&self.text, &error)]))
    }

    pub fn error(&self, faults: impl IntoIterator<Item = Fault>) -> Error {
        let shown: Vec<_> = faults.into_iter().take(MAX_FAULTS_SHOWN).collect();
        let reports: Vec<String> = shown.iter().map(|fault| self.quote(Level::ERROR, fault)).collect();
        // Whoever prints the error writes the first "error:" label.
        Error::Source {
            report: reports.join("\n\n").replacen("error: ", "", 1),
            spans: shown.into_iter().map(|fault| fault.span).collect(),
        }
    }

    pub fn warning(&self, fault: &Fault) -> String {
        self.quote(Level::WARNING, fault).replacen("warning: ", "", 1)
    }

    /// Formats a fault with the line it points at. The span `0..0` means the whole file, and quotes nothing.
    fn quote(&self, level: Level<'_>, fault: &Fault) -> String {
        if fault.span == (0..0) {
            let help = if fault.hint.is_empty() { "" } else { "; " };
            return format!("{}: {}{help}{}", self.name, fault.message, fault.hint);
        }
        let start = self.text.floor_char_boundary(fault.span.start);
        let end = self.text.floor_char_boundary(fault.span.end).max(start);
        let snippet =
            Snippet::source(&self.text).path(&self.name).annotation(AnnotationKind::Primary.span(start..end));
        let mut group = Group::with_title(level.primary_title(&fault.message)).element(snippet);
        if !fault.hint.is_empty() {
            group = group.element(Level::HELP.message(&fault.hint));
        }
        Renderer::plain().render(&[group])
    }
}

/// Reads a whole file, or fails if it is over the limit. This also stops an endless device or pipe.
pub fn read_bounded(path: &Path, usual_limit: usize) -> Result<Vec<u8>> {
    let (limit, mut bytes) = (raised(usual_limit), Vec::new());
    files::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(Error::file("read", path))?;
    if bytes.len() > limit {
        return Err(Error::Limit(format!(
            "{} is over the file size limit of {} MiB; {HOW_TO_RAISE}",
            path.display(),
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// Turns serde's "unknown field `x`, expected one of …" into a suggestion.
pub fn toml_fault(text: &str, error: &toml::de::Error) -> Fault {
    let span = error.span().unwrap_or(0..0);
    let message = error.message().trim();
    let mut quoted = message.split('`').skip(1).step_by(2);
    match (message.split_once(", expected"), quoted.next()) {
        (Some((what, _)), Some(name)) if what.starts_with("unknown") => {
            Fault::new(span, what, super::error::suggest(name, quoted))
        }
        _ => {
            let start = text.floor_char_boundary(span.start);
            let line = text[text[..start].rfind('\n').map_or(0, |at| at + 1)..].lines().next().unwrap_or("");
            Fault::new(
                span,
                message,
                if has_decimal_comma(line) { "decimals are written with a point, not a comma" } else { "" },
            )
        }
    }
}

//! The subset of C's preprocessor that cpfg models use. Expansion preserves line numbers.

use std::collections::HashMap;

use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::source::{Fault, Source, Span};
use crate::lsystem::expression::{Expr, ExprKind, Formula, Scope};
use crate::lsystem::syntax::arithmetic::expression;
use crate::lsystem::syntax::scanner::Scanner;

const MAX_EXPANDED_BYTES: usize = 16 << 20;
const MAX_DEPTH: usize = 64;
const DIRECTIVES: [&str; 10] =
    ["define", "undef", "include", "ifdef", "ifndef", "if", "elif", "else", "endif", "pragma"];

#[derive(Default)]
pub struct Macros {
    /// Each macro's parameter names, if it takes any, and its body.
    bodies: HashMap<String, (Option<Vec<String>>, String)>,
    bytes_written: usize,
}

/// Cuts text into names, numbers and single characters.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len()).max(rest.chars().next()?.len_utf8());
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

impl Macros {
    pub fn expand_file(&mut self, source: &Source, is_included: bool) -> Result<String, Fault> {
        let code = super::super::blank_c_comments(&source.text)?;
        let (mut out, mut start) = (String::new(), 0);
        // For each open `#if`: whether the current branch is active, and whether any branch has been taken.
        let mut conditions: Vec<(bool, bool)> = Vec::new();
        let mut lines = code.split_inclusive('\n');
        while let Some(line) = lines.next() {
            let span = start..start + line.trim_end().len();
            start += line.len();
            let is_live = conditions.iter().all(|condition| condition.0);
            let word = line.trim_start().strip_prefix('#').and_then(|rest| tokens(rest.trim_start()).next());
            let Some(directive) = word.filter(|word| DIRECTIVES.contains(word)) else {
                out += &if is_live { self.expand(line, &mut Vec::new(), &span)? } else { "\n".into() };
                continue;
            };
            let mut rest = line.split_once(directive).unwrap_or_default().1.trim().to_owned();
            out.push('\n');
            while let Some(next) = rest.ends_with('\\').then(|| lines.next()).flatten() {
                rest = format!("{} {}", rest.trim_end_matches('\\'), next.trim());
                start += next.len();
                out.push('\n');
            }
            match directive {
                "if" | "ifdef" | "ifndef" => {
                    let holds = is_live
                        && if directive == "if" {
                            self.holds(&rest, &span)?
                        } else {
                            self.bodies.contains_key(&rest) == (directive == "ifdef")
                        };
                    conditions.push((holds, holds || !is_live));
                }
                "elif" | "else" | "endif" => {
                    let (_, is_done) = conditions.pop().ok_or_else(|| {
                        Fault::new(span.clone(), format!("this `#{directive}` has no `#if`"), "")
                    })?;
                    let holds = !is_done && (directive != "elif" || self.holds(&rest, &span)?);
                    conditions.extend((directive != "endif").then_some((holds, is_done || holds)));
                }
                "define" if is_live => self.define(&rest),
                "undef" if is_live => drop(self.bodies.remove(&rest)),
                "include" if is_live => {
                    self.include(source, &rest, is_included).map_err(|why| Fault::new(span, why, ""))?
                }
                _ => {}
            }
        }
        if conditions.is_empty() {
            Ok(out)
        } else {
            Err(Fault::new(start..start, "an `#if` is never ended", "add an `#endif`"))
        }
    }

    fn include(&mut self, source: &Source, name: &str, is_included: bool) -> Result<(), String> {
        let included = Source::read(&source.folder.join(name.trim_matches(['"', '<', '>'])))
            .map_err(|error| error.to_string())?;
        let text = if is_included {
            "nested".into()
        } else {
            self.expand_file(&included, true).map_err(|fault| fault.message)?
        };
        if text.trim().is_empty() {
            Ok(())
        } else {
            Err("`#include` of anything but `#define`s, such as a sub-L-system, is not supported".into())
        }
    }

    fn define(&mut self, text: &str) {
        let (name, rest) = text.split_at(tokens(text).next().map_or(0, str::len));
        let entry = match rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            Some((parameters, body)) => {
                (Some(parameters.split(',').map(|name| name.trim().into()).collect()), body.trim().into())
            }
            None => (None, rest.trim().into()),
        };
        self.bodies.insert(name.into(), entry);
    }

    fn holds(&mut self, test: &str, span: &Span) -> Result<bool, Fault> {
        fn folded(expr: &Expr) -> Formula {
            match &expr.kind {
                ExprKind::Number(value) => Formula::Constant(*value),
                ExprKind::Call(function, arguments) => {
                    Formula::call(function, arguments.iter().map(folded).collect())
                }
                _ => Formula::Constant(0.0),
            }
        }
        let text = self.expand(test, &mut Vec::new(), span)?;
        let expr = expression(&mut Scanner::new(&text, 0..text.len()))
            .map_err(|fault| Fault { span: span.clone(), ..fault })?;
        Ok(folded(&expr).evaluate(&[], &mut Scope::default()) != 0.0)
    }

    /// `active` names the macros that are being expanded.
    fn expand(&mut self, text: &str, active: &mut Vec<String>, span: &Span) -> Result<String, Fault> {
        self.bytes_written += text.len() + 1;
        if self.bytes_written > raised(MAX_EXPANDED_BYTES) {
            return Err(Fault::new(
                span.clone(),
                format!("macros expand past the limit of {} MiB", raised(MAX_EXPANDED_BYTES) >> 20),
                HOW_TO_RAISE,
            ));
        }
        let (mut out, mut rest) = (String::new(), text);
        while let Some(token) = tokens(rest).next() {
            rest = &rest[token.len()..];
            let Some((parameters, mut body)) = self
                .bodies
                .get(token)
                .filter(|entry| entry.0.is_none() || rest.trim_start().starts_with('('))
                .cloned()
            else {
                out += token;
                continue;
            };
            if active.iter().any(|name| name == token) || active.len() == MAX_DEPTH {
                let message = format!("the macro `{token}` is recursive, or nested over {MAX_DEPTH} deep");
                return Err(Fault::new(
                    span.clone(),
                    message,
                    "no macro may use itself, even through others",
                ));
            }
            if let Some(parameters) = parameters {
                let arguments =
                    take_arguments(&mut rest).filter(|arguments| arguments.len() == parameters.len());
                let message =
                    format!("the macro `{token}` takes {} arguments, on one line", parameters.len());
                let arguments = arguments.ok_or_else(|| Fault::new(span.clone(), message, ""))?;
                active.push(String::new());
                let arguments = arguments
                    .into_iter()
                    .map(|argument| self.expand(argument, active, span))
                    .collect::<Result<Vec<_>, _>>()?;
                active.pop();
                let filled = |token| {
                    parameters
                        .iter()
                        .position(|name| name == token)
                        .map_or(token, |index| arguments[index].as_str())
                };
                body = tokens(&body).map(filled).collect();
            }
            active.push(token.into());
            out += &self.expand(&body, active, span)?;
            active.pop();
        }
        Ok(out)
    }
}

fn take_arguments<'a>(rest: &mut &'a str) -> Option<Vec<&'a str>> {
    let inside = rest.trim_start().strip_prefix('(')?;
    let (mut depth, mut start, mut arguments) = (0, 0, Vec::new());
    for (at, character) in inside.char_indices() {
        if depth == 0 && ",)".contains(character) {
            arguments.push(&inside[std::mem::replace(&mut start, at + 1)..at]);
            if character == ')' {
                *rest = &inside[start..];
                return Some(arguments);
            }
        }
        depth += i32::from(character == '(') - i32::from(character == ')');
    }
    None
}

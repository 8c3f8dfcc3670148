//! A string of modules in flat buffers.

#[cfg(feature = "cli")]
use std::fmt::Write;

use super::alphabet::{Alphabet, Command, SymbolId};
use crate::base::random::Key;

#[derive(Debug, Clone, Default)]
pub struct Word {
    pub symbols: Vec<SymbolId>,
    /// Every module's parameters, end to end.
    pub parameters: Vec<f64>,
    /// Each module's random key, derived from its ancestry. Empty when the grammar uses no random values.
    pub keys: Vec<Key>,
}

impl Word {
    pub fn clear(&mut self) {
        self.symbols.clear();
        self.parameters.clear();
        self.keys.clear();
    }

    pub fn key(&self, index: usize) -> Key {
        self.keys.get(index).copied().unwrap_or_default()
    }

    pub fn modules<'a>(&'a self, alphabet: &'a Alphabet) -> impl Iterator<Item = (SymbolId, &'a [f64])> {
        let mut rest = &self.parameters[..];
        self.symbols.iter().map(move |&id| {
            let (own, later) = rest.split_at(alphabet[id].arity);
            rest = later;
            (id, own)
        })
    }

    /// Copies the word without each `%` and the rest of its branch.
    pub fn cut_into(&self, alphabet: &Alphabet, out: &mut Self) {
        out.clear();
        let mut cutter = Cutter::default();
        for (index, (id, parameters)) in self.modules(alphabet).enumerate() {
            if cutter.keeps(alphabet[id].command) {
                out.symbols.push(id);
                out.parameters.extend_from_slice(parameters);
                out.keys.extend(self.keys.get(index));
            }
        }
    }

    #[cfg(feature = "cli")]
    pub fn spell(&self, alphabet: &Alphabet) -> String {
        let mut text = String::with_capacity(self.symbols.len());
        for (id, parameters) in self.modules(alphabet) {
            let symbol = &alphabet[id];
            text.push_str(&symbol.name);
            let mut separator = '(';
            if let Some(label) = &symbol.label {
                text.push(std::mem::replace(&mut separator, ','));
                text.push_str(label);
            }
            for &value in parameters {
                text.push(std::mem::replace(&mut separator, ','));
                // Single precision hides the noise in 0.1 + 0.2; adding zero turns −0 into 0.
                let _ = write!(text, "{}", value as f32 + 0.0);
            }
            if separator == ',' {
                text.push(')');
            }
        }
        text
    }
}

/// Given a word's commands in order, says which are kept: a `%` removes itself and the rest of its branch.
#[derive(Default)]
pub struct Cutter {
    /// Brackets opened since the `%`, while inside a cut.
    depth: Option<i32>,
}

impl Cutter {
    pub fn keeps(&mut self, command: Command) -> bool {
        self.depth = match self.depth {
            Some(depth) => Some(depth + command.nesting()).filter(|&depth| depth >= 0),
            None => (command == Command::Cut).then_some(0),
        };
        self.depth.is_none()
    }
}

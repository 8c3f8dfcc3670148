//! Finds each module's neighbours along its axis, in time linear in the word.

use super::alphabet::{Alphabet, SymbolId};
use super::program::Rule;
use super::word::Word;

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Neighbours {
    left: Vec<u32>,
    right: Vec<u32>,
    first_parameter: Vec<u32>,
}

impl Neighbours {
    pub fn rebuild(&mut self, word: &Word, alphabet: &Alphabet) {
        let symbols = || word.symbols.iter().map(|&id| &alphabet[id]).enumerate();
        let mut saved = Vec::new();

        self.left.clear();
        self.first_parameter.clear();
        let (mut nearest, mut parameter) = (NONE, 0);
        for (index, symbol) in symbols() {
            self.left.push(nearest);
            self.first_parameter.push(parameter);
            parameter += symbol.arity as u32;
            match symbol.command.nesting() {
                1 => saved.push(index as u32),
                -1 => {
                    nearest = saved.pop().map_or(NONE, |opener| {
                        std::mem::replace(&mut self.left[opener as usize], index as u32)
                    })
                }
                _ if !symbol.ignored => nearest = index as u32,
                _ => {}
            }
        }

        self.right.resize(word.symbols.len(), NONE);
        nearest = NONE;
        for (index, symbol) in symbols().rev() {
            self.right[index] = nearest;
            match symbol.command.nesting() {
                // The end of a branch has nothing to its right.
                -1 => saved.push(std::mem::replace(&mut nearest, NONE)),
                1 => nearest = saved.pop().unwrap_or(NONE),
                _ if !symbol.ignored => nearest = index as u32,
                _ => {}
            }
        }
    }

    /// Returns whether the rule's followers and contexts match round module `index`. Their parameters are
    /// appended to `bound`: the followers', the left context's from the nearest outward, then the right's.
    pub fn bind(
        &self,
        word: &Word,
        alphabet: &Alphabet,
        index: usize,
        rule: &Rule,
        bound: &mut Vec<f64>,
    ) -> bool {
        let mut take = |at: usize, wanted: SymbolId| {
            let is_there = word.symbols.get(at) == Some(&wanted);
            if is_there {
                let first = self.first_parameter[at] as usize;
                bound.extend_from_slice(&word.parameters[first..first + alphabet[wanted].arity]);
            }
            is_there.then_some(at)
        };
        let [left, right] = &rule.contexts;
        let last = rule.followers.iter().try_fold(index, |at, &wanted| take(at + 1, wanted));
        if last.is_none()
            || left.iter().try_fold(index, |at, &wanted| take(self.left[at] as usize, wanted)).is_none()
        {
            return false;
        }
        // A right context may step into a branch with `[`, and out past the rest of it with `]`.
        let mut entered = Vec::new();
        let step = |at: usize, &wanted: &SymbolId| match alphabet[wanted].command.nesting() {
            0 => take(self.right[at] as usize, wanted),
            1 => {
                let is_skipped = |&at: &usize| {
                    alphabet[word.symbols[at]].ignored && alphabet[word.symbols[at]].command.nesting() == 0
                };
                take((at + 1..word.symbols.len()).find(|at| !is_skipped(at))?, wanted)
                    .inspect(|&opener| entered.push(opener))
            }
            // For an opening bracket, `left` holds the index of the matching closing one.
            _ => Some(self.left[entered.pop()?] as usize),
        };
        last.and_then(|last| right.iter().try_fold(last, step)).is_some()
    }
}

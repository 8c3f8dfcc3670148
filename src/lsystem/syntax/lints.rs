//! Lints for text that parses but is probably a mistake.

use std::collections::HashSet;

use super::modules::Vocabulary;
use crate::base::error::suggest;
use crate::base::source::Fault;
use crate::base::text::has_decimal_comma;
use crate::lsystem::grammar::{Grammar, Head, Module, Name};

const MAX_WARNINGS: usize = 10;

/// Finds likely decimal commas, and returns errors and then warnings. `F(0,5)` is an error: it
/// would draw nothing, and no rule reads its second value. `A(0,5)`, where the rule is for `A(x)`,
/// might be intended and is only a warning.
pub fn decimal_commas(grammar: &Grammar, text: &str) -> (Vec<Fault>, Vec<Fault>) {
    let takes_one = |name: &str| name.len() == 1 && "FfG+-&^\\/!".contains(name);
    let patterns =
        grammar.rules().flat_map(|rule| rule.left.iter().chain([&rule.predecessor]).chain(&rule.right));
    let read: HashSet<_> =
        patterns.map(|pattern| (&pattern.head.name.text, pattern.parameters.len())).collect();
    let is_suspect = |module: &&Module| {
        let (name, count) = (&module.head.name.text, module.arguments.len());
        let is_near_miss = || (1..count).any(|fewer| read.contains(&(name, fewer)));
        count > 1
            && !read.contains(&(name, count))
            && (takes_one(name) || is_near_miss())
            && has_decimal_comma(&text[module.span.clone()])
    };
    let hint = "decimals are written with a point; for two values, put a space after the comma";
    let suspects = grammar.successors().flat_map(|successor| &successor.modules).filter(is_suspect);
    let fault = |module: &Module| Fault::new(module.span.clone(), "this looks like a decimal comma", hint);
    let (lost, doubtful): (Vec<_>, Vec<_>) = suspects.partition(|module| takes_one(&module.head.name.text));
    (lost.into_iter().map(fault).collect(), doubtful.into_iter().take(MAX_WARNINGS).map(fault).collect())
}

/// Warns of undeclared long names: `Leaf` with no rule is read as `L e a f`, and its `f` moves the turtle.
pub fn words_read_as_letters(grammar: &Grammar, vocabulary: &Vocabulary) -> Vec<Fault> {
    let rewritten: HashSet<_> = grammar.rules().map(|rule| &rule.predecessor.head.name.text).collect();
    let has_rule = |name: &Name| rewritten.contains(&name.text);
    let joins = |a: &Name, b: &Name| {
        a.span.end == b.span.start
            && a.span.len() == 1
            && b.span.len() == 1
            && b.text.as_bytes()[0].is_ascii_lowercase()
    };
    let mut warnings = Vec::new();
    for successor in grammar.successors() {
        for run in successor.modules.chunk_by(|a, b| joins(&a.head.name, &b.head.name)) {
            let names = || run.iter().map(|module| &module.head.name);
            let word: String = names().map(|name| name.text.as_str()).collect();
            let is_word = run.len() > 2 && word.starts_with(char::is_uppercase);
            if is_word
                && warnings.len() < MAX_WARNINGS
                && names().skip(1).any(|name| name.text != "f" && !has_rule(name))
            {
                let start = run[0].head.name.span.start;
                let mut hint = format!("give it a rule, or declare it with `modules: {word}`");
                if let near = suggest(&word, vocabulary.names())
                    && near.ends_with('?')
                {
                    hint = near;
                }
                let message = format!("`{word}` is read as {} one-letter modules", run.len());
                warnings.push(Fault::new(start..start + word.len(), message, hint));
            }
        }
    }
    warnings
}

/// Warns of rules that never apply, because an earlier rule always matches first or because the
/// module is never written with that number of parameters.
pub fn idle_rules(grammar: &Grammar) -> Vec<Fault> {
    fn identity(head: &Head, count: usize) -> (&str, Option<&str>, usize) {
        (&head.name.text, head.label.as_ref().map(|label| label.text.as_str()), count)
    }
    let modules = || grammar.successors().flat_map(|successor| &successor.modules);
    let written: HashSet<_> =
        modules().map(|module| identity(&module.head, module.arguments.len())).collect();
    let names: HashSet<_> = modules().map(|module| identity(&module.head, 0)).collect();
    let mut warnings = Vec::new();
    for rules in [&grammar.growth, &grammar.decomposition, &grammar.interpretation] {
        let mut settled = HashSet::new();
        for rule in rules {
            let (head, count) = (&rule.predecessor.head, rule.predecessor.parameters.len());
            let hint = if settled.contains(&identity(head, count)) {
                Some("an earlier rule always matches first; for a choice, end each with a weight, as in `: 0.5`".into())
            } else {
                let is_miscounted =
                    names.contains(&identity(head, 0)) && !written.contains(&identity(head, count));
                is_miscounted
                    .then(|| format!("`{}` is never written with {count} parameters", head.name.text))
            };
            warnings
                .extend(hint.map(|hint| Fault::new(rule.head_span.clone(), "this rule never applies", hint)));
            if rule.left.is_empty()
                && rule.right.is_empty()
                && rule.condition.is_none()
                && rule.weight.is_none()
            {
                settled.insert(identity(head, count));
            }
        }
    }
    warnings.truncate(MAX_WARNINGS);
    warnings
}

//! Parallel rewriting between two flat words.
//!
//! Each step first chooses every module's rule and adds up the sizes, so a word that would be too
//! long is refused before any of it is written.

use super::alphabet::Command;
use super::context::Neighbours;
use super::expression::Scope;
use super::grammar::Notation;
use super::program::{Program, Rule, RuleSet, Successor};
use super::script::{self, Moment};
use super::turtle;
use super::word::Word;
use crate::base::cancel::Cancel;
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::base::platform::checkpoint;
use crate::base::random::Key;
use crate::base::source::Fault;

const MAX_MODULES: usize = 40_000_000;
const MAX_PARAMETERS: usize = 80_000_000;
/// Summed over all steps, so that a long word cannot be rewritten thousands of times.
const MAX_MODULES_VISITED: usize = 10 * MAX_MODULES;
const MAX_RECURSION: usize = 4_000;

/// Returns the last word, and the scope with the globals' final values.
pub fn derive(program: &Program, key: Key) -> Result<(Word, Scope), Fault> {
    let mut rewriter = Rewriter::new(program, Word::default(), program.scope.clone());
    rewriter.run(Moment::Start, key)?;
    write_successor(
        &program.axiom,
        &[],
        program.is_random.then_some(key),
        &mut rewriter.scope,
        &mut rewriter.word,
    )?;
    rewriter.rewrite_until_settled(&program.decomposition, "decomposing the axiom")?;
    let has_cuts = program.alphabet.contains(Command::Cut);
    let has_queries = program.alphabet.symbols.iter().any(|symbol| symbol.name == "?")
        && program.settings.notation == Notation::Cpfg;
    for step in 1..=program.settings.steps {
        if has_cuts {
            rewriter.word.cut_into(&program.alphabet, &mut rewriter.spare);
            std::mem::swap(&mut rewriter.word, &mut rewriter.spare);
        }
        if has_queries {
            turtle::answer_queries(program, &mut rewriter.word)?;
        }
        let stage = format!("step {step}");
        rewriter.run(Moment::StartOfStep, key.child(step.into()))?;
        rewriter.rewrite(&program.growth, Key::new(step.into()), &stage)?;
        rewriter.rewrite_until_settled(&program.decomposition, &stage)?;
        rewriter.run(Moment::EndOfStep, key.child(step.into()))?;
    }
    rewriter.run(Moment::End, key)?;
    Ok((rewriter.word, rewriter.scope))
}

pub fn interpret(program: &Program, word: Word, scope: Scope) -> Result<Word, Fault> {
    let mut rewriter = Rewriter::new(program, word, scope);
    rewriter.rewrite_until_settled(&program.interpretation, "interpretation")?;
    Ok(rewriter.word)
}

struct Rewriter<'a> {
    program: &'a Program,
    word: Word,
    spare: Word,
    scope: Scope,
    neighbours: Neighbours,
    /// The rule for each module that had a choice, in word order.
    choices: Vec<Option<&'a Rule>>,
    /// In a scripted program, the values of every successor chosen.
    values: Vec<f64>,
    bound: Vec<f64>,
    candidates: Vec<(&'a Rule, f64)>,
    modules_visited: u64,
}

impl<'a> Rewriter<'a> {
    fn new(program: &'a Program, word: Word, scope: Scope) -> Self {
        let (spare, neighbours, choices, values, bound, candidates) = Default::default();
        Self {
            program,
            word,
            spare,
            scope,
            neighbours,
            choices,
            values,
            bound,
            candidates,
            modules_visited: 0,
        }
    }

    fn run(&mut self, moment: Moment, key: Key) -> Result<(), Fault> {
        script::run(
            &self.program.moments[moment as usize],
            &mut [],
            self.scope.keyed(key.child(u64::MAX - moment as u64)),
        )
    }

    fn rewrite_until_settled(&mut self, rules: &'a RuleSet, stage: &str) -> Result<(), Fault> {
        if rules.by_symbol.iter().all(Vec::is_empty) {
            return Ok(());
        }
        for round in 1..=rules.depth.unwrap_or(u32::MAX) as usize {
            // All rounds use one key, so a module that weighted rules left unchanged gets no second chance.
            match self.rewrite(rules, Key::new(0), stage)? {
                Some(rule) if round == raised(MAX_RECURSION) => {
                    let message = format!("{stage} still finds rules to apply after {round} rounds");
                    let hint = format!("give this rule a condition that ends the recursion; {HOW_TO_RAISE}");
                    return Err(Fault::new(rule.successor.span.clone(), message, hint));
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(())
    }

    /// Rewrites every module at once. Returns the longest rule applied, if any was.
    fn rewrite(&mut self, rules: &'a RuleSet, step_key: Key, stage: &str) -> Result<Option<&'a Rule>, Fault> {
        let word = std::mem::take(&mut self.word);
        if rules.has_context {
            self.neighbours.rebuild(&word, &self.program.alphabet);
        }
        let (size, longest) = self.choose_all(&word, rules, step_key)?;
        self.check_size(size, longest, stage)?;
        if longest.is_none() {
            self.word = word;
            return Ok(None);
        }
        let mut out = std::mem::take(&mut self.spare);
        out.clear();
        out.symbols.reserve_exact(size[0] as usize);
        out.parameters.reserve_exact(size[1] as usize);
        self.write_all(&word, rules, step_key, &mut out)?;
        (self.word, self.spare) = (out, word);
        Ok(longest)
    }

    /// Returns how many modules and parameters the next word will have, and the longest rule chosen.
    fn choose_all(
        &mut self,
        word: &Word,
        rules: &'a RuleSet,
        step_key: Key,
    ) -> Result<([u64; 2], Option<&'a Rule>), Fault> {
        self.choices.clear();
        self.values.clear();
        let (mut size, mut longest, is_scripted) = ([0, 0], None::<&Rule>, self.program.is_scripted);
        let mut modules = word.modules(&self.program.alphabet).enumerate();
        while let Some((index, (id, own))) = modules.next() {
            let rule = match &rules.by_symbol[usize::from(id)][..] {
                [] => None,
                [first, ..] if first.always_applies() && !is_scripted => Some(first),
                several => {
                    self.scope.keyed(word.key(index).child(step_key.bits()).child(1 << 40));
                    let choice = self.choose(word, index, own, several)?;
                    self.choices.push(choice);
                    if let Some(rule) = choice {
                        modules.by_ref().take(rule.followers.len()).for_each(drop);
                        self.finish_script(rule)?;
                    }
                    choice
                }
            };
            let Some(rule) = rule else {
                size = [size[0] + 1, size[1] + own.len() as u64];
                continue;
            };
            let Successor { symbols, arguments, .. } = &rule.successor;
            size = [size[0] + symbols.len() as u64, size[1] + arguments.len() as u64];
            if longest.is_none_or(|so_far| so_far.successor.symbols.len() < symbols.len()) {
                longest = Some(rule);
            }
        }
        Ok((size, longest))
    }

    /// The first rule that matches wins. If it has a weight, one of all the matching weighted rules
    /// is picked at random instead.
    fn choose(
        &mut self,
        word: &Word,
        index: usize,
        own: &[f64],
        rules: &'a [Rule],
    ) -> Result<Option<&'a Rule>, Fault> {
        self.candidates.clear();
        let (mut total, notation) = (0.0, self.program.settings.notation);
        for rule in rules {
            let is_fallback = !self.candidates.is_empty() && rule.weight.is_none();
            if (is_fallback && notation != Notation::Houdini) || !self.bind(word, index, own, rule) {
                continue;
            }
            script::run(&rule.statements[0], &mut self.bound, &mut self.scope)?;
            if let Some(condition) = &rule.condition
                && condition.evaluate(&self.bound, &mut self.scope)? == 0.0
            {
                continue;
            }
            // In Houdini, a later rule without a weight gets the chance that is left.
            if is_fallback {
                self.candidates.push((rule, f64::INFINITY));
                break;
            }
            let Some(weight) = &rule.weight else { return Ok(Some(rule)) };
            let value = weight.evaluate(&self.bound, &mut self.scope)?;
            if value < 0.0 {
                return Err(Fault::new(
                    weight.span.clone(),
                    format!("this weight comes to {value}"),
                    "a weight cannot be negative",
                ));
            }
            total += value;
            self.candidates.push((rule, total));
        }
        let whole = if notation == Notation::Cpfg { total } else { f64::max(total, 1.0) };
        let drawn = self.scope.unit() * whole;
        let winner = self.candidates.iter().find(|(_, reach)| drawn < *reach).map(|(rule, _)| *rule);
        if let Some(rule) = winner.filter(|_| self.program.is_scripted) {
            self.bind(word, index, own, rule);
            script::run(&rule.statements[0], &mut self.bound, &mut self.scope)?;
        }
        Ok(winner)
    }

    /// Runs the rule's second block of statements and evaluates the successor's arguments at once,
    /// before the rules of later modules change the globals.
    fn finish_script(&mut self, rule: &Rule) -> Result<(), Fault> {
        // Past the limit, `check_size` will reject the word, so there is no need to store more values.
        if self.program.is_scripted && self.values.len() <= raised(MAX_PARAMETERS) {
            script::run(&rule.statements[1], &mut self.bound, &mut self.scope)?;
            for argument in &rule.successor.arguments {
                self.values.push(argument.evaluate(&self.bound, &mut self.scope)?);
            }
        }
        Ok(())
    }

    fn bind(&mut self, word: &Word, index: usize, own: &[f64], rule: &Rule) -> bool {
        self.bound.clear();
        self.bound.extend_from_slice(own);
        !rule.has_context()
            || self.neighbours.bind(word, &self.program.alphabet, index, rule, &mut self.bound)
    }

    fn write_all(
        &mut self,
        word: &Word,
        rules: &'a RuleSet,
        step_key: Key,
        out: &mut Word,
    ) -> Result<(), Fault> {
        let (mut next_choice, mut next_value, is_scripted) = (0, 0, self.program.is_scripted);
        let mut modules = word.modules(&self.program.alphabet).enumerate();
        while let Some((index, (id, own))) = modules.next() {
            let rule = match &rules.by_symbol[usize::from(id)][..] {
                [] => None,
                [first, ..] if first.always_applies() && !is_scripted => Some(first),
                _ => {
                    next_choice += 1;
                    self.choices[next_choice - 1]
                        .inspect(|rule| modules.by_ref().take(rule.followers.len()).for_each(drop))
                }
            };
            let key = word.keys.get(index);
            let Some(rule) = rule else {
                out.symbols.push(id);
                own.iter().for_each(|&value| out.parameters.push(value));
                out.keys.extend(key);
                continue;
            };
            let (successor, key) = (&rule.successor, key.map(|key| key.child(step_key.bits())));
            if is_scripted {
                write_symbols(successor, key, out);
                out.parameters.extend(&self.values[next_value..][..successor.arguments.len()]);
                next_value += successor.arguments.len();
            } else {
                let bound =
                    if rule.has_context() && self.bind(word, index, own, rule) { &self.bound } else { own };
                write_successor(successor, bound, key, &mut self.scope, out)?;
            }
        }
        Ok(())
    }

    fn check_size(
        &mut self,
        [modules, parameters]: [u64; 2],
        rule: Option<&Rule>,
        stage: &str,
    ) -> Result<(), Fault> {
        checkpoint();
        self.modules_visited += modules;
        let [most_modules, most_parameters, most_visited] =
            [MAX_MODULES, MAX_PARAMETERS, MAX_MODULES_VISITED].map(|limit| raised(limit) as u64);
        let message = if self.program.cancel.is_requested() {
            Cancel::MESSAGE.into()
        } else if modules > most_modules {
            format!("{stage} would make a word of {modules} modules; the limit is {most_modules}")
        } else if parameters > most_parameters {
            format!("{stage} would make a word with {parameters} parameters; the limit is {most_parameters}")
        } else if self.modules_visited > most_visited {
            format!(
                "by {stage}, {} modules have been rewritten in all; the limit is {most_visited}",
                self.modules_visited
            )
        } else {
            return Ok(());
        };
        let span = rule.map_or(&self.program.axiom, |rule| &rule.successor).span.clone();
        Err(Fault::new(
            span,
            message,
            format!("use fewer steps, or stop this rule with a condition; {HOW_TO_RAISE}"),
        ))
    }
}

#[inline]
fn write_symbols(successor: &Successor, key: Option<Key>, out: &mut Word) {
    out.symbols.extend_from_slice(&successor.symbols);
    if let Some(key) = key {
        out.keys.extend((0..successor.symbols.len() as u64).map(|place| key.child(place)));
    }
}

#[inline]
fn write_successor(
    successor: &Successor,
    bound: &[f64],
    key: Option<Key>,
    scope: &mut Scope,
    out: &mut Word,
) -> Result<(), Fault> {
    write_symbols(successor, key, out);
    scope.keyed(key.unwrap_or_default());
    for argument in &successor.arguments {
        out.parameters.push(argument.evaluate(bound, scope)?);
    }
    Ok(())
}

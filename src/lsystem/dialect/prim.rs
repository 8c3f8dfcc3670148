//! The notation of Prim (2002): leaf triangles, parameters, a quoted axiom, and quoted rules.

use std::collections::HashMap;

use glam::Vec3;

use crate::base::source::{Fault, Span};
use crate::lsystem::expression::Expr;
use crate::lsystem::grammar::{
    DeclarationKind, Definition, DefinitionKind, Grammar, Head, Module, Name, Notation, Pattern, Rule,
    Successor,
};
use crate::lsystem::syntax::arithmetic::{self, MAX_TERMS};
use crate::lsystem::syntax::modules::check_brackets;
use crate::lsystem::syntax::scanner::Scanner;

/// The notation has no number of steps; Prim's viewer set it from the keyboard.
const DEFAULT_STEPS: f64 = 3.0;
const MAX_ARGUMENTS: usize = 8;

pub fn parse(text: &str) -> Result<Grammar, Fault> {
    let code = blank_comments(text);
    let mut scanner = Scanner::new(&code, 0..code.len());
    let mut grammar = Grammar { notation: Notation::Prim, ..Grammar::default() };
    grammar.set("steps", vec![Expr::number(DEFAULT_STEPS, &(0..0))]);

    let mut triangles = Vec::new();
    while scanner.eat("[") {
        let mut corners = [Vec3::ZERO; 3];
        for place in 0..9 {
            corners[place / 3][place % 3] = number(&mut scanner)?.0 as f32;
        }
        scanner.expect("]", "a leaf triangle is nine numbers")?;
        triangles.push(corners);
    }
    let leaf = if triangles.is_empty() { String::new() } else { super::surface_of(&triangles, "leaf") };
    grammar.declare(DeclarationKind::Surface, "leaf", &leaf);

    while !scanner.rest().starts_with('"') {
        let name = scanner.identifier("parameters come before the axiom, which stands in quotes")?;
        let written = |(value, span): (f64, Span)| Expr::number(value, &span);
        let (low, high) = (written(number(&mut scanner)?), number(&mut scanner.clone()).is_ok());
        let value = if high { Expr::call("..", [low, written(number(&mut scanner)?)]) } else { low };
        grammar.definitions.push(Definition { name, value, kind: DefinitionKind::Redrawn });
    }
    grammar.axiom = quoted(&mut scanner)?;

    // A token's probabilities accumulate in file order, and any excess over 1 is dropped.
    let mut chances: HashMap<String, f64> = HashMap::new();
    while !scanner.is_done() {
        let hint = "a rule reads `A : * -> \"…\"` or `A : p(0.5) -> \"…\"`";
        let name = scanner.take_character();
        scanner.expect(":", hint)?;
        let mut chance = 1.0;
        if !scanner.eat("*") {
            scanner.expect("p", hint).and_then(|()| scanner.expect("(", hint))?;
            chance = number(&mut scanner)?.0;
            scanner.expect(")", hint)?;
        }
        scanner.eat("-->").then_some(()).map_or_else(|| scanner.expect("->", hint), Ok)?;
        let so_far = chances.entry(name.text.clone()).or_default();
        let share = chance.min(1.0 - *so_far);
        *so_far += share;
        let (weight, successor) =
            ((share != 1.0).then(|| Expr::number(share, &name.span)), quoted(&mut scanner)?);
        let predecessor = Pattern { head: Head { name, label: None }, parameters: Vec::new() };
        grammar.growth.extend((share != 0.0).then_some(Rule {
            predecessor,
            successor,
            weight,
            ..Rule::default()
        }));
    }
    even_out_arguments(&mut grammar);
    Ok(grammar)
}

/// Prim's rules match a token whatever its arguments, and read a missing one as 0. Wildwood's rules match on
/// the number of arguments too, so every use of a rewritten token is padded with zeros to the longest.
fn even_out_arguments(grammar: &mut Grammar) {
    let mut counts: HashMap<String, usize> =
        grammar.growth.iter().map(|rule| (rule.predecessor.head.name.text.clone(), 0)).collect();
    for module in grammar.successors().flat_map(|successor| &successor.modules) {
        counts
            .entry(module.head.name.text.clone())
            .and_modify(|count| *count = module.arguments.len().max(*count));
    }
    for rule in &mut grammar.growth {
        let name = &rule.predecessor.head.name;
        rule.predecessor.parameters =
            (1..=counts[&name.text]).map(|number| Name::new(&format!("${number}"), &name.span)).collect();
    }
    let successors = grammar.growth.iter_mut().map(|rule| &mut rule.successor).chain([&mut grammar.axiom]);
    for module in successors.flat_map(|successor| &mut successor.modules) {
        let count = counts.get(&module.head.name.text).copied().unwrap_or(module.arguments.len());
        module.arguments.resize(count, Expr::number(0.0, &module.span));
    }
    let zero = |number| Definition {
        name: Name::new(&format!("${number}"), &(0..0)),
        value: Expr::number(0.0, &(0..0)),
        kind: DefinitionKind::Constant,
    };
    grammar.definitions.extend((1..=MAX_ARGUMENTS).map(zero));
}

fn blank_comments(text: &str) -> String {
    let (mut is_quoted, mut is_comment) = (false, false);
    let blank = |character: char| {
        is_comment = character != '\n' && (is_comment || (character == '#' && !is_quoted));
        is_quoted ^= character == '"' && !is_comment;
        if is_comment { " ".repeat(character.len_utf8()) } else { character.into() }
    };
    text.chars().map(blank).collect()
}

fn number(scanner: &mut Scanner<'_>) -> Result<(f64, Span), Fault> {
    let sign = if scanner.eat("-") { -1.0 } else { 1.0 };
    let span = arithmetic::number(&mut scanner.clone())?.span;
    Ok((sign * scanner.take(span.len()).text.parse().unwrap_or(f64::NAN), span))
}

fn quoted(scanner: &mut Scanner<'_>) -> Result<Successor, Fault> {
    let (start, mut modules) = (scanner.position(), Vec::new());
    scanner.expect("\"", "modules stand between quotes")?;
    while !scanner.eat("\"") {
        if scanner.is_done() {
            return Err(Fault::new(start..start + 1, "this quote is never closed", "add a `\"`"));
        }
        let name = scanner.take_character();
        let mut arguments = if scanner.eat("(") { scanner.list(sum)? } else { Vec::new() };
        arguments.truncate(MAX_ARGUMENTS);
        modules.push(Module::new(&name.text, None, arguments, &name.span));
    }
    check_brackets(&modules, false)?;
    Ok(Successor { modules, span: scanner.span_from(start) })
}

/// Parses arithmetic left to right, with no operator precedence.
fn sum(scanner: &mut Scanner<'_>) -> Result<Expr, Fault> {
    let mut total = term(scanner)?;
    for _ in 0..MAX_TERMS {
        let Some(operator) = ["+", "-", "*", "/"].into_iter().find(|operator| scanner.eat(operator)) else {
            return Ok(total);
        };
        total = Expr::call(operator, [total, term(scanner)?]);
    }
    Err(Fault::new(total.span, format!("this expression has more than {MAX_TERMS} terms"), ""))
}

fn term(scanner: &mut Scanner<'_>) -> Result<Expr, Fault> {
    let rest = scanner.rest();
    let name = match scanner.peek_identifier() {
        Some(word) => scanner.take(word.len()),
        None if rest.starts_with('$') => {
            scanner.take(1 + rest[1..].bytes().take_while(u8::is_ascii_digit).count())
        }
        None => return number(scanner).map(|(value, span)| Expr::number(value, &span)),
    };
    Ok(Expr::variable(&name.text, &name.span))
}

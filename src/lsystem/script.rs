//! Statements and global variables, which cpfg's rules may carry.

use std::sync::Arc;

use super::expression::{Expr, Formula, Scope};
use super::grammar::Name;
use crate::base::source::{Fault, Span};

const MAX_TURNS: u32 = 20_000_000;

/// `E` is [`Expr`] after parsing, and [`Argument`] after compiling.
#[derive(Debug, Clone)]
pub enum Statement<E> {
    /// The target, which is a variable or an array element, and the value.
    Assign(E, E),
    If(E, Vec<Self>, Vec<Self>),
    While(E, Vec<Self>),
}

/// The points in a derivation at which statements outside any rule run.
#[derive(Debug, Clone, Copy)]
pub enum Moment {
    Start,
    StartOfStep,
    EndOfStep,
    End,
}

#[derive(Debug, Clone)]
pub struct Array {
    pub name: Name,
    pub sizes: Vec<Expr>,
    pub values: Vec<Expr>,
}

#[derive(Debug, Clone, Default)]
pub struct Script {
    /// The statements to run at each [`Moment`].
    pub moments: [Vec<Statement<Expr>>; 4],
    pub arrays: Vec<Array>,
    /// What `func(n, x)` reads: values at even steps from 0 to 1.
    pub curves: Arc<[Vec<f64>]>,
    /// cpfg's `maximum depth` for decomposition and for interpretation. `None` runs until no rule matches.
    pub depths: [Option<Expr>; 2],
}

pub struct Argument {
    pub formula: Formula,
    pub span: Span,
}

pub fn not_finite(span: &Span, value: f64) -> Fault {
    let hint = "look for a division by zero, the root or logarithm of a negative number, an index out of range, or runaway growth";
    Fault::new(span.clone(), format!("this comes to {value}"), hint)
}

impl Argument {
    #[inline]
    pub fn evaluate(&self, parameters: &[f64], scope: &mut Scope) -> Result<f64, Fault> {
        let value = self.formula.evaluate(parameters, scope);
        if value.is_finite() { Ok(value) } else { Err(not_finite(&self.span, value)) }
    }
}

impl<E> Statement<E> {
    pub fn try_map<T>(&self, convert: &mut dyn FnMut(&E) -> Result<T, Fault>) -> Result<Statement<T>, Fault> {
        let all = |block: &[Self], convert: &mut dyn FnMut(&E) -> Result<T, Fault>| {
            block.iter().map(|inner| inner.try_map(convert)).collect::<Result<_, _>>()
        };
        Ok(match self {
            Self::Assign(target, value) => Statement::Assign(convert(target)?, convert(value)?),
            Self::If(test, yes, no) => Statement::If(convert(test)?, all(yes, convert)?, all(no, convert)?),
            Self::While(test, body) => Statement::While(convert(test)?, all(body, convert)?),
        })
    }

    pub fn visit_targets<'a>(&'a self, visit: &mut dyn FnMut(&'a E)) {
        match self {
            Self::Assign(target, _) => visit(target),
            Self::If(_, yes, no) => yes.iter().chain(no).for_each(|inner| inner.visit_targets(visit)),
            Self::While(_, body) => body.iter().for_each(|inner| inner.visit_targets(visit)),
        }
    }
}

pub fn run(block: &[Statement<Argument>], parameters: &mut [f64], scope: &mut Scope) -> Result<(), Fault> {
    for statement in block {
        match statement {
            Statement::Assign(target, value) => {
                let value = value.evaluate(parameters, scope)?;
                match target.formula {
                    Formula::Parameter(slot) => parameters[slot] = value,
                    _ => match target.formula.global_slot(parameters, scope) {
                        Some(slot) => scope.globals[slot] = value,
                        None => {
                            return Err(Fault::new(
                                target.span.clone(),
                                "nothing can be stored here",
                                "check the index",
                            ));
                        }
                    },
                }
            }
            Statement::If(test, yes, no) => {
                run(if test.evaluate(parameters, scope)? != 0.0 { yes } else { no }, parameters, scope)?
            }
            Statement::While(test, body) => {
                while test.evaluate(parameters, scope)? != 0.0 {
                    scope.loop_turns += 1;
                    if scope.loop_turns > MAX_TURNS {
                        return Err(Fault::new(
                            test.span.clone(),
                            format!("loops have turned {MAX_TURNS} times"),
                            "make this one end",
                        ));
                    }
                    run(body, parameters, scope)?;
                }
            }
        }
    }
    Ok(())
}

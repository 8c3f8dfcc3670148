//! cpfg's blocks of C-like statements, and its arrays.

use crate::base::source::Fault;
use crate::lsystem::expression::{Expr, ExprKind};
use crate::lsystem::script::{Array, Statement};
use crate::lsystem::syntax::arithmetic::{expression, expression_above};
use crate::lsystem::syntax::scanner::Scanner;

const MAX_DEPTH: usize = 32;
/// A precedence above every binary operator's, so that an assignment's `=` is not parsed as a comparison.
const TARGET_STRENGTH: u8 = 9;

pub fn block(scanner: &mut Scanner<'_>) -> Result<Vec<Statement<Expr>>, Fault> {
    body(scanner, 0)
}

/// A block in braces, or one statement.
fn body(scanner: &mut Scanner<'_>, depth: usize) -> Result<Vec<Statement<Expr>>, Fault> {
    if depth == MAX_DEPTH {
        return Err(scanner.unexpected(&format!("statements nested under {MAX_DEPTH} deep"), ""));
    }
    if !scanner.eat("{") {
        return statement(scanner, depth);
    }
    let mut statements = Vec::new();
    while !scanner.eat("}") {
        statements.extend(body(scanner, depth + 1)?);
    }
    Ok(statements)
}

fn statement(scanner: &mut Scanner<'_>, depth: usize) -> Result<Vec<Statement<Expr>>, Fault> {
    let word = scanner.peek_identifier().unwrap_or("");
    if ["if", "while", "do", "srand", "printf"].contains(&word) {
        scanner.take(word.len());
    }
    let test = |scanner: &mut Scanner<'_>| expression_above(scanner, TARGET_STRENGTH);
    let statements = match word {
        "if" => {
            let (test, yes) = (test(scanner)?, body(scanner, depth + 1)?);
            return Ok(vec![Statement::If(
                test,
                yes,
                if scanner.eat("else") { body(scanner, depth + 1)? } else { Vec::new() },
            )]);
        }
        "while" => return Ok(vec![Statement::While(test(scanner)?, body(scanner, depth + 1)?)]),
        "do" if depth < 4 => {
            let once = body(scanner, depth + 1)?;
            scanner.expect("while", "write `do { … } while (test);`")?;
            [once.clone(), vec![Statement::While(test(scanner)?, once)]].concat()
        }
        // Both are parsed and ignored: printing does not affect the plant, and `--seed` replaces `srand`.
        "srand" | "printf" => {
            scanner.expect("(", "")?;
            scanner.list(|scanner| text_or_expression(scanner))?;
            Vec::new()
        }
        _ if scanner.eat(";") => return Ok(Vec::new()),
        _ => {
            let mut ahead = scanner.clone();
            let target = test(&mut ahead)?;
            if !matches!(target.kind, ExprKind::Variable(_) | ExprKind::Element(..))
                || ahead.rest().starts_with("==")
                || !ahead.eat("=")
            {
                expression(scanner).map(|_| Vec::new())?
            } else {
                *scanner = ahead;
                vec![Statement::Assign(target, expression(scanner)?)]
            }
        }
    };
    if !scanner.rest().starts_with('}') {
        scanner.expect(";", "every statement ends with `;`")?;
    }
    Ok(statements)
}

/// Parses an expression or a quoted string. A string evaluates to 0.
pub fn text_or_expression(scanner: &mut Scanner<'_>) -> Result<Expr, Fault> {
    match scanner.rest().strip_prefix('"').and_then(|rest| rest.find('"')) {
        Some(length) => Ok(Expr::number(0.0, &scanner.take(length + 2).span)),
        None => expression(scanner),
    }
}

pub fn arrays(scanner: &mut Scanner<'_>) -> Result<Vec<Array>, Fault> {
    let (mut arrays, hint) = (
        Vec::new(),
        "write `Define: { array name[2][3] = {1, 2, 3, 4, 5, 6}; }`; external variables are not supported",
    );
    scanner.expect("{", hint)?;
    while !scanner.eat("}") {
        if !scanner.eat(",") {
            scanner.expect("array", hint)?;
        }
        let ExprKind::Element(name, sizes) = expression_above(scanner, TARGET_STRENGTH)?.kind else {
            return Err(scanner.unexpected("`[`", hint));
        };
        let mut values = Vec::new();
        if scanner.eat("=") {
            scanner.expect("{", hint)?;
            while !scanner.eat("}") {
                values.push(expression(scanner)?);
                scanner.eat(",");
            }
        }
        scanner.eat(";");
        arrays.push(Array { name, sizes, values });
    }
    Ok(arrays)
}

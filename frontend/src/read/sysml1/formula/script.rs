//! The bodies of entry actions, exit actions and effects, as far as they only assign and branch.
//!
//! ```text
//! level = level + 2; trips++; if (level > top) { level = top; } else full = false;
//! ```

use super::sorts::Term;
use super::tokens::tokens;
use super::{Language, MAX_NESTING, MAX_TOKENS, Parsed, Parser, Reader, Sort};
use crate::base::source::Span;
use crate::model::blocks::{ElementId, Expr, ExprKind, Function};

pub(in crate::read::sysml1) enum Statement {
    Assign { target: Expr, value: Expr },
    If(Expr, Vec<Statement>, Vec<Statement>),
}

pub(in crate::read::sysml1) fn parse_script(
    reader: &Reader,
    scope: ElementId,
    body: &str,
    language: Language,
    span: Span,
) -> Option<Vec<Statement>> {
    let tokens = tokens(body, language).ok().filter(|it| it.len() <= MAX_TOKENS)?;
    let mut parser = Parser { rest: &tokens, ..Parser::new(reader, scope, language, span) };
    let statements = parser.actions().ok()?;
    let is_read = parser.rest.is_empty() && parser.formula.doubt.is_none();
    // OCL only states, and never assigns.
    Some(statements).filter(|_| is_read && language != Language::Ocl)
}

fn refused<T>() -> Parsed<T> {
    Err("it does more than assign and branch".to_owned())
}

impl Parser<'_, '_, '_> {
    fn actions(&mut self) -> Parsed<Vec<Statement>> {
        let mut all = Vec::new();
        while !matches!(self.rest, [] | ["}", ..]) {
            if !self.eat(";") {
                all.extend(self.action()?);
            }
        }
        Ok(all)
    }

    fn action(&mut self) -> Parsed<Vec<Statement>> {
        self.nesting += 1;
        let read = match self.rest {
            _ if self.nesting > MAX_NESTING => refused(),
            ["{", rest @ ..] => {
                self.rest = rest;
                self.actions().and_then(|all| self.expect("}").map(|()| all))
            }
            ["print" | "println", "(", rest @ ..] => {
                let end = rest.iter().position(|&it| it == ")").unwrap_or(rest.len());
                let may_write = rest[..end].iter().any(|it| matches!(*it, "(" | "=" | "--"))
                    || rest[..end].windows(2).any(|it| it == ["+", "+"]);
                self.rest = &rest[end..];
                if may_write { refused() } else { self.expect(")").map(|()| Vec::new()) }
            }
            ["if", "(", ..] => self.branches().map(|it| vec![it]),
            _ => self.assignment().map(|it| vec![it]),
        };
        self.nesting -= 1;
        read
    }

    fn branches(&mut self) -> Parsed<Statement> {
        self.expect("if")?;
        let mut depth = 0;
        let closes = |it: &&str| {
            depth += i32::from(*it == "(") - i32::from(*it == ")");
            depth == 0
        };
        let end = self.rest.iter().position(closes).map_or(0, |it| it + 1);
        let (condition, Sort::Truth) = self.expression(end)? else { return refused() };
        let then = self.action()?;
        if let [";", "else", ..] = self.rest {
            self.next()?;
        }
        let otherwise = if self.eat("else") { self.action()? } else { Vec::new() };
        Ok(Statement::If(condition, then, otherwise))
    }

    /// The next `length` tokens, as one expression that assigns nothing.
    fn expression(&mut self, length: usize) -> Parsed<Term> {
        let (own, rest) = self.rest.split_at(length);
        self.language.check_grouping(own)?;
        self.rest = own;
        let term = self.binary(0)?;
        let is_plain = self.rest.is_empty() && !own.contains(&"=");
        self.rest = rest;
        if is_plain { Ok(term) } else { refused() }
    }

    fn assignment(&mut self) -> Parsed<Statement> {
        let target = self.operand()?;
        let Some(property) = target.0.path().and_then(|mut it| it.pop()) else { return refused() };
        let (length, function, is_step) = match self.rest {
            ["+", "+", ..] => (2, Some(Function::Add), true),
            ["--", ..] => (1, Some(Function::Subtract), true),
            ["+", "=", ..] => (2, Some(Function::Add), false),
            ["-", "=", ..] => (2, Some(Function::Subtract), false),
            [":", "=", ..] => (2, None, false),
            ["=", ..] => (1, None, false),
            _ => return refused(),
        };
        self.rest = &self.rest[length..];
        let mut value = (self.expr(ExprKind::Number(1.into())), Sort::Numeral);
        if !is_step {
            let end = self.rest.iter().position(|it| matches!(*it, ";" | "}" | "else"));
            let own = &self.rest[..end.unwrap_or(self.rest.len())];
            let reals = self.reals;
            value = self.expression(own.len())?;
            // A tool may round what a whole number is given, or may not.
            let divides = own.iter().any(|it| matches!(*it, "/" | "^" | "**" | "pow" | "power"));
            if (divides || self.reals > reals) && !self.is_real(property) && value.1 != Sort::Truth
            {
                return refused();
            }
        }
        if let Some(function) = function {
            value = self.combine(function, target.clone(), value)?;
        }
        // A comparison gives a bare number the unit of what it is compared with.
        let ExprKind::Apply(_, sides) = self.combine(Function::Equal, target, value)?.0.kind else {
            return refused();
        };
        let Ok([target, value]) = <[Expr; 2]>::try_from(sides) else { return refused() };
        Ok(Statement::Assign { target, value })
    }
}

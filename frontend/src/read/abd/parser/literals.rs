//! Numbers, and the units that follow them.

use abd_kernel::{Dimension, Rational};

use super::{Parsed, Parser};
use crate::base::notation::is_reserved;
use crate::base::source::Span;
use crate::base::units::{Amount, Unit};
use crate::base::{Code, units};
use crate::read::abd::lexer::Kind;

/// The most amounts of one file that are kept with their units.
const MAX_AMOUNTS: usize = 2000;

impl<'a> Parser<'a> {
    fn number(&mut self) -> Parsed<Rational> {
        if self.token().kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let span = self.span();
        Rational::parse(self.advance()).ok_or_else(|| {
            let message = format!("a number may have at most {} digits", Rational::MAX_DIGITS);
            Box::new(Code::Limit.error(span, message))
        })
    }

    pub(super) fn whole_number(&mut self) -> Parsed<Rational> {
        if self.peek().is_empty() || !self.peek().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number"));
        }
        self.number()
    }

    pub(super) fn small_number(&mut self) -> Parsed<u32> {
        let number = self.peek().parse().map_err(|_| self.expected("a small whole number"))?;
        self.advance();
        Ok(number)
    }

    /// A number in coherent SI units. The sign comes before a scale's offset, as in `-5 [°C_abs]`.
    pub(super) fn quantity(&mut self) -> Parsed<(Rational, Dimension)> {
        let before = self.at.checked_sub(1).map(|at| self.spelling(self.tokens[at]));
        let first = self.span();
        let is_negative = self.eat("-");
        let size = self.number()?;
        let value = if is_negative { -&size } else { size };
        let is_unit_word = self.token().kind == Kind::Word
            && (!is_reserved(self.peek()) || matches!(self.peek(), "in" | "min"));
        let unit_start = self.span();
        let unit = match self.peek() {
            _ if self.token().starts_line => return Ok((value, Dimension::NONE)),
            "[" => self.bracketed_unit()?,
            _ if is_unit_word => self.bare_unit()?,
            _ => return Ok((value, Dimension::NONE)),
        };
        // A theory has no type of differences, so only a sum or a difference shows that one is meant.
        let name = self.text_at(self.since(unit_start)).trim_matches(['[', ']', ' ']);
        let alone = units::difference_symbol(name).filter(|_| !matches!(before, Some("+" | "-")));
        let span = self.since(first);
        self.warnings.extend(alone.map(|symbol| units::difference_warning(span, symbol)));
        let coherent = &(&value * &unit.factor) + &unit.offset;
        let dimension = unit.dimension;
        if self.amounts.len() < MAX_AMOUNTS {
            self.amounts.push(Amount { number: value, symbol: name.to_owned(), unit });
        }
        Ok((coherent, dimension))
    }

    /// `[J/(kg*K)]`
    pub(super) fn bracketed_unit(&mut self) -> Parsed<Unit> {
        self.expect("[")?;
        let first = self.span();
        while self.peek() != "]" && !self.token().starts_line && self.token().kind != Kind::End {
            self.advance();
        }
        let span = self.since(first);
        self.expect("]")?;
        self.unit(span)
    }

    /// `kg` or `m/s^2`, with no space inside.
    fn bare_unit(&mut self) -> Parsed<Unit> {
        let first = self.span();
        self.advance();
        while self.is_joined() && matches!(self.peek(), "/" | "*" | "^") {
            self.advance();
            self.eat("-");
            self.advance();
        }
        self.unit(self.since(first))
    }

    fn text_at(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn unit(&self, span: Span) -> Parsed<Unit> {
        let name = self.text_at(span);
        units::unit(name).ok_or_else(|| {
            let message = match units::is_inexact(name) {
                true => format!("the unit `{name}` has no exact factor"),
                false => format!("there is no unit `{}`", name.escape_debug()),
            };
            Box::new(Code::Unresolved.error(span, message))
        })
    }
}

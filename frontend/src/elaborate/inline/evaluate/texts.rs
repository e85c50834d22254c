//! The functions of texts. The theory knows only whether two texts are equal, so a function is
//! worked out here, from literals and from the attributes that `=` binds to them.

use abd_kernel::{Op, Sort};

use super::{Evaluator, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{Expr, ExprKind, Function};

/// The most bytes of a text that is joined from others.
const MAX_LENGTH: usize = 10_000;

impl Evaluator<'_> {
    /// Whether an expression plainly gives a text, so that `+` joins it to another.
    pub(super) fn is_text(&self, mut expr: &Expr) -> bool {
        loop {
            expr = match &expr.kind {
                ExprKind::String(_) | ExprKind::Apply(Function::Substring, _) => return true,
                &(ExprKind::Element(id) | ExprKind::Member(_, id) | ExprKind::Call(id, _)) => {
                    return self.sorts.of(self.core[id].root_feature) == Some(Sort::Text);
                }
                ExprKind::Apply(Function::Add, operands) if !operands.is_empty() => &operands[0],
                _ => return false,
            };
        }
    }

    pub(super) fn on_texts(
        &mut self,
        function: Function,
        operands: &[Expr],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let before = std::mem::replace(&mut self.context.wants_constants, true);
        let values: Result<Vec<_>> = operands.iter().map(|it| self.evaluate(it, scope)).collect();
        self.context.wants_constants = before;
        let result = match (function, &values?[..]) {
            (Function::Length, [text]) => {
                self.characters(text).map(|all| self.terms().integer(all.len() as i64))
            }
            (Function::Substring, [text, first, last]) => {
                self.substring(text, [first, last], span).map(|it| self.text(&it))
            }
            (Function::Add, all) => {
                let joined: Option<String> = all.iter().map(|it| self.literal_text(it)).collect();
                joined.filter(|it| it.len() <= MAX_LENGTH).map(|it| self.text(&it))
            }
            _ => None,
        };
        match result {
            Some(term) => Ok(Value::Scalar(term)),
            None => {
                let within = self.words.within_words(span);
                unsupported(format!("a function of texts that has no fixed result{within}"), span)
            }
        }
    }

    fn literal_text(&self, value: &Value) -> Option<&str> {
        let &Value::Scalar(term) = value else { return None };
        match self.terms().op(term) {
            Op::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Tools differ on whether a character outside the basic plane counts as one or as two.
    fn characters(&self, value: &Value) -> Option<Vec<char>> {
        let all: Vec<char> = self.literal_text(value)?.chars().collect();
        Some(all).filter(|all| all.iter().all(|it| it.len_utf16() == 1))
    }

    fn substring(&self, text: &Value, [first, last]: [&Value; 2], span: Span) -> Option<String> {
        let first = usize::try_from(self.whole_number(first, span)?).ok()?;
        let last = usize::try_from(self.whole_number(last, span)?).ok()?;
        Some(self.characters(text)?.get(first.checked_sub(1)?..last)?.iter().collect())
    }
}

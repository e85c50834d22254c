//! Warns where `°C` or `°F`, which the standard library makes differences, may be meant as a
//! temperature. Both have the kelvin's dimension, so no check of dimensions can tell.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::base::source::Span;
use crate::base::units;
use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Function};
use crate::read::sysml2::with_stack;

/// An amount in a unit of temperature difference: its place, and the unit's symbol.
type DifferenceAmount = (Span, &'static str);

impl Lowering<'_, '_> {
    /// Looks at the elements from `first` on, and at a claim.
    pub(crate) fn warn_of_temperatures(&mut self, first: usize, claim: Option<&Expr>) {
        if self.difference_units.is_empty() {
            return;
        }
        let model = &*self.model;
        let mut search = Search {
            model,
            units: &self.difference_units,
            declared: FxHashMap::default(),
            found: Vec::new(),
        };
        for id in model.ids().skip(first) {
            if let Some(value) = &model[id].value {
                search.given_to(id, &value.expr);
            }
            if let Some(result) = &model[id].result {
                search.visit(result);
            }
        }
        if let Some(claim) = claim {
            search.visit(claim);
        }
        let warning = |(span, symbol)| units::difference_warning(span, symbol);
        self.diagnostics.extend(search.found.into_iter().map(warning));
    }
}

struct Search<'a> {
    model: &'a BlockModel,
    units: &'a FxHashMap<Span, &'static str>,
    /// The answers of `is_declared` so far, which keep a long chain of redefinitions linear.
    declared: FxHashMap<ElementId, bool>,
    found: Vec<DifferenceAmount>,
}

impl Search<'_> {
    fn given_to(&mut self, feature: ElementId, value: &Expr) {
        let written = self.written(value).filter(|_| !self.is_declared(feature));
        self.found.extend(written);
        self.visit(value);
    }

    fn visit(&mut self, expr: &Expr) {
        use Function::*;
        with_stack(|| match &expr.kind {
            ExprKind::Apply(function, operands) => {
                let compares = matches!(
                    function,
                    Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
                );
                if let (true, [left, right]) = (compares, &operands[..]) {
                    self.compared(left, right);
                    self.compared(right, left);
                }
                for operand in operands {
                    self.visit(operand);
                }
            }
            ExprKind::Sequence(items) => {
                for item in items {
                    self.visit(item);
                }
            }
            ExprKind::Call(_, arguments)
            | ExprKind::Invoke(_, arguments)
            | ExprKind::New(_, arguments) => {
                for (parameter, value) in arguments {
                    self.given_to(*parameter, value);
                }
            }
            ExprKind::Quantity(inner, _)
            | ExprKind::Member(inner, _)
            | ExprKind::Index(inner, _) => self.visit(inner),
            _ => {}
        });
    }

    fn compared(&mut self, side: &Expr, other: &Expr) {
        let Some((span, symbol)) = self.written(side) else { return };
        let is_plain = match self.written(other) {
            Some((_, other)) => other == symbol,
            None => self.is_difference(other),
        };
        if !is_plain {
            self.found.push((span, symbol));
        }
    }

    /// The amount in such a unit that an expression comes to, unless it is added to a temperature.
    fn written(&mut self, expr: &Expr) -> Option<DifferenceAmount> {
        use Function::*;
        with_stack(|| match &expr.kind {
            ExprKind::Quantity(_, unit) => {
                let named = match unit.kind {
                    ExprKind::Element(own) => &self.model[own].value.as_ref()?.expr,
                    _ => &**unit,
                };
                Some((expr.span, *self.units.get(&named.span)?))
            }
            ExprKind::Apply(Negate | Subtract, operands) => self.written(operands.first()?),
            ExprKind::Apply(Add, operands) => {
                let mut first = None;
                for operand in operands {
                    match self.written(operand) {
                        None if !self.is_difference(operand) => return None,
                        written => first = first.or(written),
                    }
                }
                first
            }
            ExprKind::Apply(If | Otherwise | Min | Max, items) | ExprKind::Sequence(items) => {
                items.iter().find_map(|item| self.written(item))
            }
            _ => None,
        })
    }

    /// Whether it is a difference by its form or by its declared type.
    fn is_difference(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id) => self.is_declared(*id),
            ExprKind::Apply(Function::Abs, _) | ExprKind::Number(_) => true,
            ExprKind::Apply(Function::Subtract, operands) => match &operands[..] {
                [left, right] => {
                    self.written(right).is_none()
                        && with_stack(|| self.is_difference(left) == self.is_difference(right))
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn is_declared(&mut self, id: ElementId) -> bool {
        if let Some(&known) = self.declared.get(&id) {
            return known;
        }
        let model = self.model;
        let is_declared = model[id].is_temperature_difference
            || with_stack(|| model.direct_generals(id).any(|general| self.is_declared(general)));
        self.declared.insert(id, is_declared);
        is_declared
    }
}

//! Multiplicities.

use abd_kernel::Rational;
use rustc_hash::FxHashSet;

use super::xmi::Node;
use super::{Reader, formula};
use crate::base::Code;
use crate::base::source::Span;
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind, Multiplicity, mentions};

/// The element that holds a bound, and the derived field that some tools write in its place.
type Side = (&'static str, &'static str);

const LOWER: Side = ("lowerValue", "lower");
const UPPER: Side = ("upperValue", "upper");

pub(super) fn count(count: usize, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(Rational::from(count as i64)), span }
}

/// The text of a bound, if it is stated.
fn written<'a>(property: Node<'a>, (tag, field): Side) -> Option<(&'a str, Span)> {
    let Some(node) = property.all(tag).next() else {
        return Some((property.field(field)?, property.span()));
    };
    let text = node.literal().or(property.field(field)).unwrap_or(match node.metaclass() {
        "LiteralInteger" | "LiteralUnlimitedNatural" | "LiteralReal" => "0",
        untyped if untyped == tag => "0",
        // UML takes a bound that is no number as 1.
        "LiteralString" | "LiteralNull" | "OpaqueExpression" => "1",
        other => other,
    });
    Some((text, node.span()))
}

/// A bound that is absent is 1. `None` is `*`.
fn bound(property: Node, side: Side) -> Option<Expr> {
    let (text, span) = written(property, side).unwrap_or(("1", property.span()));
    let number = match text {
        "*" | "-1" => return None,
        _ if text.bytes().all(|byte| byte.is_ascii_digit()) => Rational::parse(text),
        _ => None,
    };
    let unsupported = || ExprKind::Unsupported(format!("the bound `{text}`").into());
    Some(Expr { kind: number.map_or_else(unsupported, ExprKind::Number), span })
}

pub(super) fn stated_lower(end: Node) -> Option<u64> {
    written(end, LOWER).map(|(text, _)| text.parse().unwrap_or(0))
}

/// `None` also for `*`.
pub(super) fn stated_upper(end: Node) -> Option<u64> {
    written(end, UPPER)?.0.parse().ok()
}

fn states_bounds(property: Node) -> bool {
    written(property, LOWER).is_some() || written(property, UPPER).is_some()
}

/// Whether it states bounds that rule out some count.
pub(super) fn restricts_count(end: Node) -> bool {
    let is_optional = matches!(written(end, LOWER), Some(("0" | "*" | "-1", _)));
    states_bounds(end) && !(is_optional && bound(end, UPPER).is_none())
}

fn rules_out_one(multiplicity: &Multiplicity) -> bool {
    let upper = multiplicity.upper.as_ref().map(|upper| &upper.kind);
    matches!(&multiplicity.lower.kind, ExprKind::Number(least) if *least > Rational::ONE)
        || matches!(upper, Some(ExprKind::Number(most)) if most.is_zero())
}

impl<'a> Reader<'a, '_> {
    /// A part's link back to its whole is optional, so that a block can be checked on its own.
    pub(super) fn read_multiplicity(&mut self, node: Node<'a>, id: ElementId) {
        let leads_to_whole =
            !node.is_composite() && self.opposite(node).is_some_and(Node::is_composite);
        let lower = bound(node, LOWER).filter(|_| !leads_to_whole);
        let lower = lower.unwrap_or_else(|| count(0, node.span()));
        let multiplicity = Multiplicity { lower, upper: bound(node, UPPER) };
        self.model[id].multiplicity = Some(Box::new(multiplicity));
    }

    /// Reads each bound that is worked out from other properties, such as `self.rows * self.columns`.
    pub(super) fn read_symbolic_bounds(&mut self) {
        for (node, id) in self.properties.clone() {
            let Some(owner) = self.model[id].owner else { continue };
            let Some(mut stated) = self.model[id].multiplicity.clone() else { continue };
            for (side, bound) in [(LOWER, Some(&mut stated.lower)), (UPPER, stated.upper.as_mut())]
            {
                if let Some(bound) = bound.filter(|it| matches!(it.kind, ExprKind::Unsupported(_)))
                    && let Some((text, span)) = written(node, side)
                    && let Some(expr) = formula::parse_bound(self, owner, text, span)
                    // A numeral that is no natural number is no bound.
                    && !mentions(&expr).is_empty()
                {
                    *bound = expr;
                }
            }
            self.model[id].multiplicity = Some(stated);
        }
    }

    /// UML has room for one default, which applies only where nothing is set. A property that cannot
    /// hold just one value must be set otherwise. `order` has each property after its parents.
    pub(super) fn drop_lone_defaults(&mut self, order: &[ElementId]) {
        let mut with_default = FxHashSet::default();
        for &id in order {
            let element = &mut self.model[id];
            let inherits = element.redefines.iter().any(|it| with_default.contains(it));
            if element.value.is_none() && !inherits {
                continue;
            }
            if !element.multiplicity.as_deref().is_some_and(rules_out_one) {
                with_default.insert(id);
                continue;
            }
            let span = element.value.take().map_or(element.span, |value| value.expr.span);
            if inherits {
                self.override_default(id);
            }
            let name = self.model.qualified_name(id);
            let message =
                format!("`{name}` cannot hold just one value, so its default is not used");
            self.diagnostics.push(Code::Default.warning(span, message));
        }
    }

    /// An association is often drawn with no thought for its multiplicity, which UML then takes as 1.
    /// Read so, one broken block would empty every block that can be reached from it. So a reference
    /// with no stated bounds is optional, unless a connector relies on it.
    pub(super) fn release_idle_references(&mut self) {
        for &(node, id) in &self.properties {
            let element = &mut self.model[id];
            if let Some(multiplicity) = &mut element.multiplicity
                && !states_bounds(node)
                && element.is_reference
                && element.kind == Kind::Part
                && !self.connected.contains(&id)
            {
                multiplicity.lower = count(0, node.span());
            }
        }
    }
}

/// `[0..1]`
pub(super) fn optional(span: Span) -> Box<Multiplicity> {
    Box::new(Multiplicity { lower: count(0, span), upper: Some(count(1, span)) })
}

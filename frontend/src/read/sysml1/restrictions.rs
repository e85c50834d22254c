//! What restricts a property apart from its type and its bounds: an interval, or being static.

use super::Reader;
use super::constraints::is_collection;
use super::readings::or_unsupported;
use super::xmi::Node;
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Function, Kind, Scalar};

/// SysML's stereotypes that keep a value between a `min` and a `max`.
const INTERVALS: [&str; 3] = ["interval", "uniform", "basicinterval"];
/// SysML's other stereotypes that restrict a property.
const UNREAD: [&str; 2] = ["boundreference", "endpathmultiplicity"];
const STATIC: &str = "a static property";

fn apply(function: Function, operands: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Apply(function, operands), span }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_restrictions(&mut self, node: Node<'a>, id: ElementId) {
        let span = node.span();
        let stereotypes = self.stereotypes;
        if let Some(name) = UNREAD.iter().find(|it| stereotypes.has(node, it)) {
            self.doubt_owner(id, span, format!("the stereotype `{name}`"));
        }
        if let Some(name) = INTERVALS.iter().find(|it| stereotypes.has(node, it)) {
            let formula = self.interval(node, id);
            self.restrict_owner(id, formula, format!("the stereotype `{name}`"));
        }
        let is_bounded = self.model[id].multiplicity.as_ref().is_some_and(|it| it.upper.is_some());
        if node.is("isDerivedUnion") && is_bounded {
            self.doubt_owner(id, span, "a derived union".to_owned());
        }
        if node.is("isStatic") && self.model[id].value.is_none() {
            let formula = self.static_value(id);
            self.restrict_owner(id, formula, STATIC.to_owned());
        }
    }

    /// Asserts a formula of a property's owner, or else notes `what` as unread.
    fn restrict_owner(&mut self, id: ElementId, formula: Option<Expr>, what: String) {
        let owner = self.model[id]
            .owner
            .filter(|&it| matches!(self.model[it].kind, Kind::Part | Kind::Port | Kind::Attribute));
        match owner.zip(formula) {
            Some((owner, formula)) => _ = self.model.add_implied(owner, formula),
            None => self.doubt_owner(id, self.model[id].span, what),
        }
    }

    /// That each value is within the limits that are given, which are in the property's unit.
    fn interval(&self, node: Node<'a>, id: ElementId) -> Option<Expr> {
        let span = node.span();
        self.value_types
            .get(&id)
            .filter(|it| !matches!(it.scalar, Scalar::Boolean | Scalar::String))?;
        let mut limits = Vec::new();
        for (tag, extreme, comparison) in [
            ("min", Function::Min, Function::GreaterOrEqual),
            ("max", Function::Max, Function::LessOrEqual),
        ] {
            let Some(text) = self.stereotypes.value(node, tag) else { continue };
            let mut value = Expr { kind: ExprKind::Element(id), span };
            if is_collection(&self.model[id]) {
                value = apply(extreme, vec![value], span);
            }
            limits.push(apply(comparison, vec![value, self.written_value(text, id, span)], span));
        }
        if limits.len() == 2 { Some(apply(Function::And, limits, span)) } else { limits.pop() }
    }

    /// That all instances have one value. If the property may be empty, all may have none.
    fn static_value(&mut self, id: ElementId) -> Option<Expr> {
        let element = &self.model[id];
        let span = element.span;
        let own = Expr { kind: ExprKind::Element(id), span };
        let ExprKind::Number(least) = &element.multiplicity.as_ref()?.lower.kind else {
            return None;
        };
        if least.is_zero() {
            let is_empty = apply(Function::IsEmpty, vec![own], span);
            return Some(or_unsupported(is_empty, format!("{STATIC}, unless it is empty")));
        }
        if is_collection(element) {
            return None;
        }
        let shared = Element {
            kind: Kind::Attribute,
            name: Some(format!("{} (static)", self.model.qualified_name(id)).into()),
            scalar: Some(self.value_types.get(&id)?.scalar),
            span,
            ..Element::default()
        };
        let shared = Expr { kind: ExprKind::Element(self.model.add(shared)), span };
        let is_shared = apply(Function::Equal, vec![own, shared], span);
        // UML lets each subtype have a value of its own, or not.
        let owner = self.model[id].owner?;
        if self
            .declared
            .iter()
            .any(|it| self.model[it.1].types.contains(&owner) && self.model[it.1].is_definition)
        {
            return Some(or_unsupported(is_shared, format!("{STATIC}, unless its values agree")));
        }
        Some(is_shared)
    }
}

//! Rules: the body of a constraint block, and the invariants of any other block.

use super::properties::count;
use super::xmi::Node;
use super::{Reader, formula};
use crate::model::blocks::{
    Element, ElementId, Expr, ExprKind, Function, Kind, Multiplicity, Role,
};

/// How much of a refused body a message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// A package may hold a constraint as one of its elements, too.
fn is_rule(node: Node) -> bool {
    node.tag() == "ownedRule" || node.metaclass() == "Constraint"
}

fn conjunction(mut all: Vec<Expr>) -> Option<Box<Expr>> {
    match all.as_slice() {
        [first, _, ..] => {
            Some(Box::new(Expr { span: first.span, kind: ExprKind::Apply(Function::And, all) }))
        }
        _ => all.pop().map(Box::new),
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_rules(&mut self) {
        for (node, id) in self.declared.clone() {
            for rule in node.children().filter(|&child| is_rule(child)) {
                for host in self.hosts(rule, id) {
                    self.read_rule(rule, host);
                }
            }
        }
    }

    /// A rule in a package is about the classifiers that it names, or that own what it names.
    fn hosts(&self, rule: Node<'a>, owner: ElementId) -> Vec<ElementId> {
        if self.model[owner].kind != Kind::Package {
            return vec![owner];
        }
        let named = self.xmi.targets(rule, "constrainedElement");
        let host = |&id: &ElementId| match self.model[id].multiplicity {
            Some(_) => self.model[id].owner,
            None => Some(id).filter(|&id| self.model[id].kind != Kind::Package),
        };
        let mut hosts: Vec<_> = named.filter_map(|node| host(self.ids.get(&node)?)).collect();
        hosts.dedup();
        hosts
    }

    fn read_rule(&mut self, rule: Node<'a>, host: ElementId) {
        let Some(specification) = rule.all("specification").next() else { return };
        let mut statements = self.statements(specification, host);
        if self.model[host].kind == Kind::Constraint {
            statements.splice(0..0, self.model[host].result.take().map(|earlier| *earlier));
            self.model[host].result = conjunction(statements);
        } else if let result @ Some(_) = conjunction(statements) {
            let is_required = self.model[host].kind == Kind::Requirement;
            let role = if is_required { Role::Required } else { Role::Asserted };
            let element = Element { role, result, ..self.describe(rule, Kind::Constraint) };
            self.add_member(host, rule.span(), element);
        }
    }

    fn statements(&mut self, specification: Node<'a>, host: ElementId) -> Vec<Expr> {
        let span = specification.span();
        let refused = |what: String| vec![Expr { kind: ExprKind::Unsupported(what.into()), span }];
        let body = match (specification.literal(), specification.metaclass()) {
            (Some(body), _) => body,
            (None, "OpaqueExpression" | "LiteralString" | "specification") => return Vec::new(),
            (None, other) => return refused(format!("a constraint written as a UML {other}")),
        };
        match formula::parse(self, host, body, span) {
            Ok(formula) => {
                self.computed.extend(formula.computed.iter().map(|&value| (host, vec![value])));
                if self.model[host].kind == Kind::Constraint {
                    self.results.extend(formula.computed);
                }
                formula.summed.into_iter().for_each(|summed| self.make_collection(summed));
                formula.statements
            }
            Err(why) => {
                let words = crate::base::text::single_spaced(body);
                let quoted: String = words.chars().take(QUOTED_CHARACTERS).collect();
                let cut = if quoted.len() < words.len() { "..." } else { "" };
                refused(format!("the constraint `{quoted}{cut}` ({why})"))
            }
        }
    }

    /// Tools let a summed parameter take many values, even where it is declared to hold one.
    fn make_collection(&mut self, parameter: ElementId) {
        let element = &mut self.model[parameter];
        if element.direction.is_some() && !is_collection(element) {
            let any = Multiplicity { lower: count(0, element.span), upper: None };
            element.multiplicity = Some(Box::new(any));
        }
    }
}

pub(super) fn is_collection(element: &Element) -> bool {
    let upper = element.multiplicity.as_ref().and_then(|multiplicity| multiplicity.upper.as_ref());
    !upper.is_some_and(|upper| matches!(&upper.kind, ExprKind::Number(n) if *n <= 1.into()))
}

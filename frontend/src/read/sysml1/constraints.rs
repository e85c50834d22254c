//! Rules: the body of a constraint block, and the invariants of any other block.

use super::bounds::count;
use super::formula::{Formula, Language};
use super::prose::{is_prose, plain_text};
use super::xmi::Node;
use super::{Reader, formula};
use crate::model::blocks::{
    Element, ElementId, Expr, ExprKind, Function, Kind, Multiplicity, Role,
};
use crate::model::ledger::Construct;

/// How much of a refused body a message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// A package may hold a constraint as one of its elements, too.
pub(super) fn is_rule(node: Node) -> bool {
    node.tag() == "ownedRule" || node.metaclass() == "Constraint"
}

/// Whether a rule's specification is missing, or is a text with nothing in it.
pub(super) fn is_blank(rule: Node) -> bool {
    rule.all("specification").next().is_none_or(|it| {
        it.literal().is_none()
            && matches!(it.metaclass(), "OpaqueExpression" | "LiteralString" | "specification")
    })
}

fn refusal(body: &str, why: &str) -> String {
    let words = crate::base::text::single_spaced(body);
    let quoted: String = words.chars().take(QUOTED_CHARACTERS).collect();
    let cut = if quoted.len() < words.len() { "..." } else { "" };
    format!("the constraint `{quoted}{cut}` ({why})")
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
        for &(node, id) in &self.properties {
            if self.xmi.links(node, "type").into_iter().next().is_some() {
                self.typed_values.insert(id);
            }
        }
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
        self.constrained(rule)
    }

    /// The classifiers that a rule names, or that own what it names.
    pub(super) fn constrained(&self, rule: Node<'a>) -> Vec<ElementId> {
        let mut named: Vec<Node> = self.xmi.targets(rule, "constrainedElement").collect();
        if named.is_empty() {
            named.extend(self.xmi.targets(rule, "context"));
        }
        let host = |&id: &ElementId| match self.model[id].multiplicity {
            Some(_) => self.model[id].owner,
            None => Some(id).filter(|&id| self.model[id].kind != Kind::Package),
        };
        let mut hosts: Vec<_> =
            named.into_iter().filter_map(|node| host(self.ids.get(&node)?)).collect();
        hosts.dedup();
        hosts
    }

    fn read_rule(&mut self, rule: Node<'a>, host: ElementId) {
        self.accounted.insert(rule);
        let Some(specification) = rule.all("specification").next().filter(|_| !is_blank(rule))
        else {
            return;
        };
        let span = specification.span();
        let kind = self.model[host].kind;
        let language = Language::named(specification.field("language"));
        let body = specification.literal();
        let parsed = match body {
            Some(body) => formula::parse(self, host, body, language, span).or_else(|why| {
                self.readings_of_slip(host, body, language, span).ok_or_else(|| refusal(body, &why))
            }),
            None => Err(format!("a constraint written as a UML {}", specification.metaclass())),
        };
        // It holds only while that state is active, and its owner does not say so.
        let is_of_state =
            self.xmi.targets(rule, "constrainedElement").any(|it| it.metaclass() == "State");
        let parsed = match parsed {
            Ok(_) if is_of_state => Err(refusal(body.unwrap_or_default(), "it constrains a state")),
            other => other,
        };
        let is_feature = |name: &str| self.feature_named(host, name).is_some();
        let is_refused = parsed.is_err();
        let formula = match parsed {
            Ok(formula) => formula,
            Err(_)
                if body.is_some_and(|it| {
                    is_prose(it, language, is_feature) || self.names_no_property(it, language)
                }) =>
            {
                return self.read_prose(rule, host, body.unwrap_or_default());
            }
            Err(what) => {
                let refused = Expr { kind: ExprKind::Unsupported(what.into()), span };
                Formula { statements: vec![refused], ..Formula::default() }
            }
        };
        self.computed.extend(formula.computed.iter().map(|&value| (host, vec![value])));
        for &summed in &formula.summed {
            self.make_collection(summed);
        }
        for &property in &formula.defaults {
            self.keep_default(property, span);
        }
        let holder = if kind == Kind::Constraint {
            self.results.extend(formula.computed);
            host
        } else if formula.statements.is_empty() {
            return;
        } else {
            let role = if kind == Kind::Requirement { Role::Required } else { Role::Asserted };
            let element = Element { role, ..self.describe(rule, Kind::Constraint) };
            self.add_member(host, rule.span(), element)
        };
        if is_refused && !matches!(kind, Kind::Constraint | Kind::Requirement) {
            self.note_lost_name(holder, body.unwrap_or_default(), language);
        }
        let mut statements = formula.statements;
        if let Some(why) = formula.doubt {
            let what = refusal(body.unwrap_or_default(), &why);
            statements = vec![self.hedged(holder, statements, what, span)];
        }
        statements.splice(0..0, self.model[holder].result.take().map(|earlier| *earlier));
        self.model[holder].result = conjunction(statements);
        self.scales.note_formula(holder, formula.named, formula.has_product);
    }

    /// A constraint with a text and no expression is `informal`.
    fn read_prose(&mut self, rule: Node<'a>, host: ElementId, body: &str) {
        let role = match self.model[host].kind {
            Kind::Requirement => Role::Required,
            Kind::Constraint => {
                // Its usages are informal, unless it also has a formula.
                self.leave_aside(rule, Some(host), Construct::Assertion);
                return;
            }
            _ => Role::Asserted,
        };
        let mut element = Element { role, ..self.describe(rule, Kind::Constraint) };
        element.extras_mut().text = Some(plain_text(body));
        self.add_member(host, rule.span(), element);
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

//! Satisfy, derive and verify links.

use super::Reader;
use super::xmi::{Link, Node};
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Extras, Kind, Role};
use crate::model::ledger::Construct;

impl<'a> Reader<'a, '_> {
    pub(super) fn read_requirement_links(&mut self) {
        for &node in &self.xmi.nodes {
            if !matches!(node.metaclass(), "Abstraction" | "Dependency" | "Realization") {
                continue;
            }
            if self.stereotypes.has(node, "verify") {
                self.add_verification(node);
            }
            let is_satisfy = self.stereotypes.has(node, "satisfy");
            if !is_satisfy && !self.stereotypes.has(node, "derivereqt") {
                continue;
            }
            for requirement in self.requirements(node, "supplier") {
                if is_satisfy {
                    for client in self.xmi.links(node, "client") {
                        self.add_satisfy(node, requirement, client);
                    }
                } else {
                    for derived in self.requirements(node, "client") {
                        self.add_derivation(node, requirement, derived);
                    }
                }
            }
        }
    }

    fn requirements(&mut self, link: Node<'a>, field: &str) -> Vec<ElementId> {
        let links = self.xmi.links(link, field).into_iter();
        let mut found: Vec<_> = links.filter_map(|it| self.follow("requirement", it)).collect();
        found.retain(|&id| self.model[id].kind == Kind::Requirement);
        found
    }

    /// The nearest element around a node.
    pub(super) fn enclosing(&self, node: Node<'a>) -> Option<ElementId> {
        let mut around = std::iter::successors(node.parent(), |inner| inner.parent());
        around.find_map(|outer| self.ids.get(&outer).copied())
    }

    fn add_satisfy(&mut self, link: Node<'a>, requirement: ElementId, client: Link<'a>) {
        let span = link.span();
        let subject = match (self.follow("element", client), client.found()) {
            (Some(subject), _) => subject,
            // An activity, say: out of scope, but it still traces to the requirement.
            (None, Some(node)) => self.add(node, Kind::Other, self.enclosing(node)),
            (None, None) => return,
        };
        let (owner, result) = match self.model[subject].multiplicity {
            Some(_) => {
                let by = Expr { kind: ExprKind::Element(subject), span };
                (self.model[subject].owner, Some(Box::new(by)))
            }
            None => (Some(subject), None),
        };
        let references = Some(vec![requirement]);
        let id = self.model.add(Element { owner, result, ..self.describe(link, Kind::Satisfy) });
        self.model[id].extras_mut().references = references;
        self.accounted.insert(link);
    }

    /// A verify link asks for a check that is not made, as a v2 verification's objective does.
    fn add_verification(&mut self, link: Node<'a>) {
        let case = self.leave_aside(link, self.enclosing(link), Construct::Verification);
        if self.model[case].name.is_none() {
            let test = self.xmi.link(link, "client").and_then(Link::name);
            self.model[case].name = test.map(Into::into);
        }
        let objective = self.add_aside(case, link.span(), Construct::Objective);
        self.model[objective].kind = Kind::Requirement;
        for requirement in self.requirements(link, "supplier") {
            let verify = self.add_aside(objective, link.span(), Construct::Verify);
            self.model[verify].kind = Kind::Requirement;
            self.model[verify].extras_mut().references = Some(vec![requirement]);
        }
    }

    fn add_derivation(&mut self, link: Node<'a>, original: ElementId, derived: ElementId) {
        let id = self.add(link, Kind::Derivation, self.enclosing(link));
        for (role, requirement) in [(Role::Original, original), (Role::Derived, derived)] {
            let extras = Extras::referencing(vec![requirement]);
            let end = Element { role, extras, ..Element::default() };
            self.add_member(id, link.span(), end);
        }
    }
}

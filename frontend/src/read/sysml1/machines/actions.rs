//! The guards, the invariants and the actions of a state machine.

use super::Builder;
use crate::base::source::Span;
use crate::base::text::single_spaced;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{Assignment, Element, ElementId, Expr, ExprKind, Function, Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml1::formula::{self, Language, Statement, parse_script};
use crate::read::sysml1::xmi::Node;

pub(super) fn all_of(mut all: Vec<Expr>) -> Option<Expr> {
    match &all[..] {
        [first, _, ..] => {
            Some(Expr { span: first.span, kind: ExprKind::Apply(Function::And, all) })
        }
        _ => all.pop(),
    }
}

impl<'a> Builder<'_, 'a, '_> {
    /// What a value specification says, or its words if they cannot be read.
    pub(super) fn condition(&self, specification: Node<'a>) -> Expr {
        let span = specification.span();
        let body = specification.literal().unwrap_or_default();
        let language = Language::named(specification.field("language"));
        let parsed = self
            .block
            .and_then(|block| formula::parse(self.reader, block, body, language, span).ok());
        let read = parsed.filter(|it| it.doubt.is_none()).and_then(|it| all_of(it.statements));
        read.unwrap_or_else(|| Expr {
            kind: ExprKind::Unsupported(single_spaced(body).into()),
            span,
        })
    }

    /// Makes an assertion of a state's invariant, and tells whether it could be read.
    pub(super) fn invariant(&mut self, rule: Node<'a>, state: ElementId) -> bool {
        let read = rule.all("specification").next().map(|it| self.condition(it));
        let Some(formula) = read.filter(|it| !matches!(it.kind, ExprKind::Unsupported(_))) else {
            return false;
        };
        let equated = match &formula.kind {
            ExprKind::Apply(Function::Equal, sides) => sides[0].path().filter(|it| it.len() == 1),
            _ => None,
        };
        let described = self.reader.describe(rule, Kind::Constraint);
        let element =
            Element { role: Role::Asserted, result: Some(Box::new(formula)), ..described };
        let id = self.reader.add_member(state, rule.span(), element);
        if let Some(path) = equated {
            self.reader.machines.equated.entry(path[0]).or_default().push(id);
        }
        true
    }

    /// The element of an entry action, an exit action or an effect.
    pub(super) fn action(&mut self, node: Node<'a>, owner: ElementId) -> ElementId {
        let span = node.span();
        let Some(block) = self.block else { return self.block_of(Vec::new(), owner, span) };
        if let Some(statements) = self.script(node, block) {
            return self.block_of(statements, owner, span);
        }
        let id = self.reader.add_aside(owner, span, Construct::Action);
        if node.descendants().any(|it| it.metaclass() == "AcceptEventAction") {
            self.reader.model.set_behaviour(id, Behaviour::Wait);
        }
        self.reader.read_behaviour(node, id, self.block, self.namesakes);
        id
    }

    fn script(&self, node: Node<'a>, block: ElementId) -> Option<Vec<Statement>> {
        let is_plain = |it: Node| matches!(it.tag(), "body" | "language" | "ownedComment");
        let bodies: Vec<_> = node.fields().filter(|it| it.0 == "body").map(|it| it.1).collect();
        match bodies[..] {
            [body] if node.children().all(is_plain) => parse_script(
                self.reader,
                block,
                body,
                Language::named(node.field("language")),
                node.span(),
            ),
            _ => None,
        }
    }

    fn block_of(&mut self, statements: Vec<Statement>, owner: ElementId, span: Span) -> ElementId {
        let id = self.reader.add_aside(owner, span, Construct::Action);
        let mut members = Vec::new();
        for statement in statements {
            let member = self.reader.add_aside(id, span, Construct::Action);
            let behaviour = match statement {
                Statement::Assign { target, value } => {
                    let path = target.path().unwrap_or_default();
                    self.reader.model.add_assignment(Assignment { action: member, target: path });
                    Behaviour::Assign { target, value }
                }
                Statement::If(condition, then, otherwise) => {
                    let [then, otherwise] =
                        [then, otherwise].map(|it| self.block_of(it, member, span));
                    Behaviour::If(vec![(Some(condition), then), (None, otherwise)])
                }
            };
            self.reader.model.set_behaviour(member, behaviour);
            members.push(member);
        }
        self.reader.model.set_behaviour(id, Behaviour::Block(members));
        id
    }
}

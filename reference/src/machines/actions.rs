//! Entry actions, exit actions and effects, as lists of statements (MAC-13 and MAC-28).

use std::rc::Rc;

use abd_frontend::model::blocks::behaviour::Behaviour;
use abd_frontend::model::blocks::{ElementId, Expr, Kind, Role};

use crate::ObjectId;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::{Frame, NodeId, Place, World};

/// An expression, with the place where it is evaluated.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub frame: Frame,
    pub expr: &'a Expr,
}

pub enum Statement<'a> {
    Assign(Place, Term<'a>),
    Send(Term<'a>, ObjectId),
    /// The guard after a choice. If it fails, the step goes another way.
    Require(Term<'a>),
    /// An assertion, with the action that has it.
    Assert(NodeId, Rc<Slot>),
    /// A parameter or an attribute of an action, whose type may rule its value out.
    Give(NodeId, Rc<Slot>),
    /// `else` has no condition.
    If(Vec<(Option<Term<'a>>, Vec<Statement<'a>>)>),
}

impl<'a> World<'a> {
    pub(super) fn read_action(
        &mut self,
        owner: NodeId,
        action: ElementId,
    ) -> Outcome<Vec<Statement<'a>>> {
        let model = self.schema.model;
        let node = self.use_of(Some(owner), &self.schema.slot_of(vec![action]))?;
        let assertions = self.assertions_of_action(node, action)?;
        let is_block = matches!(model.behaviour(action), Some(Behaviour::Block(_)));
        if !is_block && !assertions.is_empty() {
            return unsupported("an assertion in the body of a statement");
        }
        let frame = Frame { node, scope: action };
        let term = |expr| Term { frame, expr };
        let given = self.nodes[node].slots.iter().filter(|it| it.sort == Sort::Data);
        let mut statements: Vec<_> = given.map(|it| Statement::Give(node, it.clone())).collect();
        match model.behaviour(action) {
            Some(Behaviour::Block(inner)) => {
                let (own, inherited): (Vec<_>, Vec<_>) =
                    assertions.into_iter().partition(|it| model[it.key()].owner == Some(action));
                statements.extend(inherited.into_iter().map(|it| Statement::Assert(node, it)));
                // Elements are numbered in the order of the text.
                let mut own = own.into_iter().peekable();
                for &id in inner {
                    while let Some(slot) = own.next_if(|it| it.key() < id) {
                        statements.push(Statement::Assert(node, slot));
                    }
                    statements.extend(self.read_action(node, id)?);
                }
                statements.extend(own.map(|it| Statement::Assert(node, it)));
            }
            Some(Behaviour::Assign { target, value }) => {
                statements.push(Statement::Assign(self.assigned(frame, target)?, term(value)));
            }
            // MAC-14: the environment may send the same at any time.
            Some(Behaviour::Send { port: None, receiver: None, .. }) => {}
            Some(Behaviour::Send { payload: Some(payload), port: Some(port), receiver: None }) => {
                statements.push(Statement::Send(term(payload), self.port_at(frame, port)?));
            }
            Some(Behaviour::Require(guard)) => statements.push(Statement::Require(term(guard))),
            Some(Behaviour::If(branches)) => {
                let mut read = Vec::new();
                for (condition, body) in branches {
                    read.push((condition.as_ref().map(term), self.read_action(node, *body)?));
                }
                statements.push(Statement::If(read));
            }
            _ => return unsupported("an action of another kind"),
        }
        Ok(statements)
    }

    /// Refuses an action that inherits statements, or has a feature that stands for no expression.
    fn assertions_of_action(&self, node: NodeId, action: ElementId) -> Outcome<Vec<Rc<Slot>>> {
        let schema = self.schema;
        for &id in &self.nodes[node].types {
            let element = &schema.model[id];
            let is_empty =
                matches!(schema.model.behaviour(id), Some(Behaviour::Block(it)) if it.is_empty());
            let is_once = element.multiplicity.is_none() && element.holes.is_empty();
            if !is_once || id != action && !(element.is_definition && is_empty) {
                return unsupported("an action that has a multiplicity, or stands for another");
            }
        }
        let mut assertions = Vec::new();
        for slot in &self.nodes[node].slots {
            let is_read = match slot.sort {
                Sort::Data => !schema.fixing(slot).is_empty(),
                Sort::Behaviour | Sort::Computed(Kind::Calculation | Kind::Constraint) => true,
                Sort::Objects | Sort::Computed(_) => false,
            };
            if schema.has_role(slot, Role::Asserted) {
                assertions.push(slot.clone());
            } else if !is_read {
                return unsupported("an action with a feature that has no `=`");
            }
        }
        Ok(assertions)
    }

    fn assigned(&mut self, frame: Frame, target: &Expr) -> Outcome<Place> {
        match self.places(frame, &target.path().unwrap_or_default())?[..] {
            [place] if self.slot(place).sort == Sort::Data => Ok(self.representative(place)),
            _ => unsupported("an assignment to something other than one attribute"),
        }
    }

    pub(super) fn port_at(&mut self, frame: Frame, port: &Expr) -> Outcome<ObjectId> {
        match objects(&self.values_of(frame, port)?)[..] {
            [port] if self.is_port(port) => Ok(port),
            _ => unsupported("a `via` of something other than one port"),
        }
    }
}

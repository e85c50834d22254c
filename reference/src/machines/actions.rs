//! Entry actions, exit actions and effects, as lists of statements (MAC-13).

use abd_frontend::model::blocks::behaviour::Behaviour;
use abd_frontend::model::blocks::{ElementId, Expr, Kind};

use crate::ObjectId;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::Sort;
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
        let element = &model[action];
        let has_features = element.members.iter().any(|&it| model[it].kind != Kind::Other);
        if has_features || self.schema.generals(action).len() > 1 || !element.holes.is_empty() {
            return unsupported("an action that has features, or that stands for another");
        }
        let node = self.use_of(Some(owner), &self.schema.slot_of(vec![action]))?;
        let frame = Frame { node, scope: action };
        let term = |expr| Term { frame, expr };
        let mut statements = Vec::new();
        match model.behaviour(action) {
            Some(Behaviour::Block(inner)) => {
                for &id in inner {
                    statements.extend(self.read_action(node, id)?);
                }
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

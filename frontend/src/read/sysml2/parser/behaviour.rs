//! Action nodes, state actions and transitions. They are parsed so that their names resolve.

use super::members::Body;
use super::{Parsed, Parser};
use crate::model::blocks::Kind;
use crate::read::sysml2::token::Token::*;
use crate::read::sysml2::tree::{DeclId, Form, LinkKind};

impl Parser<'_, '_> {
    /// What follows an action's declaration, if it has one.
    pub(super) fn action(&mut self, id: DeclId, within: Body) -> Parsed {
        self.classify(id, Kind::Other, Form::Behaviour);
        self.check_allowed(within)?;
        match self.peek() {
            If => return self.conditional(id),
            While | Loop | For => return self.repetition(id),
            Terminate => {
                self.decl(id).statement = Some(self.bump());
                self.optional_operand(id)?;
            }
            Accept | Send | Assign => self.statement(id)?,
            _ => {}
        }
        self.body(id, Body::Action)
    }

    fn optional_operand(&mut self, id: DeclId) -> Parsed {
        let is_absent = matches!(self.peek(), Semicolon | OpenBrace | Via | To);
        if is_absent { Ok(()) } else { self.mention(id) }
    }

    /// `accept`, `send` or `assign`, without its body.
    fn statement(&mut self, id: DeclId) -> Parsed {
        let keyword = self.bump();
        self.decl(id).statement = Some(keyword);
        match keyword {
            Accept => self.payload(id)?,
            Send => self.optional_operand(id)?,
            _ => {
                let target = self.primary(id)?;
                self.tree.link(id, LinkKind::Assigned, target);
                self.expect(Becomes)?;
                return self.mention(id);
            }
        }
        if self.eat(Via) {
            self.mention(id)?;
        }
        if keyword == Send && self.eat(To) {
            self.mention(id)?;
        }
        Ok(())
    }

    /// An `if` node, or a guarded succession.
    fn conditional(&mut self, id: DeclId) -> Parsed {
        self.decl(id).statement = Some(If);
        while self.eat(If) {
            self.mention(id)?;
            if self.is(Then) {
                return self.target_succession(id, Body::Action);
            }
            self.clause(id)?;
            // `else name;` is a member of its own.
            if self.ahead(1) == Name || !self.eat(Else) {
                return Ok(());
            }
        }
        self.clause(id)
    }

    fn repetition(&mut self, id: DeclId) -> Parsed {
        let keyword = self.bump();
        self.decl(id).statement = Some(keyword);
        if keyword == For {
            let variable = self.step(id);
            self.declaration(variable)?;
            self.close(variable);
            self.expect(In)?;
            let collection = self.expression(id)?;
            self.tree.link(id, LinkKind::Mention, collection);
            self.tree.link(variable, LinkKind::RangesOver, collection);
        } else if keyword == While {
            self.mention(id)?;
        }
        self.clause(id)?;
        if keyword != For && self.eat(Until) {
            self.mention(id)?;
            self.expect(Semicolon)?;
        }
        Ok(())
    }

    fn step(&mut self, owner: DeclId) -> DeclId {
        let id = self.open(owner);
        self.classify(id, Kind::Other, Form::Behaviour);
        id
    }

    /// The body of a branch or a loop.
    fn clause(&mut self, owner: DeclId) -> Parsed {
        self.close(owner);
        let id = self.step(owner);
        if self.eat(Action) {
            self.declaration(id)?;
        }
        if self.is(If) {
            return self.nested(|parser| parser.conditional(id));
        }
        self.block(id, Body::Action)
    }

    /// `entry`, `do` or `exit`.
    pub(super) fn state_action(&mut self, id: DeclId) -> Parsed {
        self.bump();
        self.classify(id, Kind::Other, Form::Behaviour);
        if !self.is(Semicolon) {
            self.effect(id)?;
        }
        self.body(id, Body::Action)
    }

    /// The action of a state or a transition, without its body.
    fn effect(&mut self, id: DeclId) -> Parsed {
        let is_statement = |parser: &Self| matches!(parser.peek(), Accept | Send | Assign);
        if !is_statement(self) {
            self.decl(id).is_named_by_reference = true;
            self.reference_or_declaration(id, Action)?;
            self.value(id)?;
        }
        if is_statement(self) { self.statement(id) } else { Ok(()) }
    }

    pub(super) fn transition(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Other, Form::Behaviour);
        self.decl(id).keyword = Some(Transition);
        if self.eat(Transition) && !matches!(self.peek(), Accept | If | Do | Then) {
            if self.scan(|token| matches!(token, First | Then)) == First {
                self.declaration(id)?;
                self.expect(First)?;
            }
            self.connector_end(id)?;
        }
        if self.is(Accept) {
            self.statement(id)?;
        }
        if self.eat(If) {
            self.mention(id)?;
        }
        if self.eat(Do) && !self.is(Then) {
            let effect = self.step(id);
            self.effect(effect)?;
            self.close(effect);
            if self.is(OpenBrace) {
                self.block(effect, Body::Action)?;
            }
        }
        self.expect(Then)?;
        self.connector_end(id)?;
        self.body(id, Body::Action)
    }
}

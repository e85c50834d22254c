//! Whatever has ends: connections, interfaces, allocations, bindings, flows and successions.

use super::elements::{classify, construct};
use super::members::{Body, specialization};
use super::{Parsed, Parser};
use crate::model::blocks::{Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeKind, Slot};

impl Parser<'_, '_> {
    /// A usage that starts with `connect`, `allocate`, `bind`, `binding` or `message`.
    pub(super) fn connector(&mut self, id: DeclId) -> Parsed {
        let keyword = self.bump();
        self.decl(id).kind = match keyword {
            Connect => Kind::Connection,
            Bind | Binding => Kind::Binding,
            _ => Kind::Other,
        };
        self.decl(id).construct = construct(keyword);
        if keyword == Binding {
            self.declaration(id)?;
            self.expect(Bind)?;
        }
        match keyword {
            Message => return self.flow(id),
            Bind | Binding => self.two_ends(id, Equals)?,
            _ => self.ends(id)?,
        }
        self.body(id, Body::Definition)
    }

    /// What follows `connection` or `allocation`. Its ends, if any, come after `verb`.
    pub(super) fn connection(&mut self, id: DeclId, verb: Token) -> Parsed {
        self.declaration(id)?;
        self.value(id)?;
        if self.eat(verb) {
            self.ends(id)?;
        }
        self.body(id, Body::Definition)
    }

    pub(super) fn interface(&mut self, id: DeclId) -> Parsed {
        if self.is(OpenParen) || self.scan(|token| matches!(token, Connect | To)) == To {
            self.ends(id)?;
            return self.body(id, Body::Definition);
        }
        self.connection(id, Connect)
    }

    /// What follows `flow` or `message`.
    pub(super) fn flow(&mut self, id: DeclId) -> Parsed {
        let mut has_ends = self.scan(|token| matches!(token, Of | From | To)) == To;
        if !has_ends {
            self.declaration(id)?;
            self.value(id)?;
            if self.eat(Of) {
                self.payload(id)?;
            }
            has_ends = self.eat(From);
        }
        if has_ends {
            self.two_ends(id, To)?;
        }
        self.body(id, Body::Definition)
    }

    /// What a flow carries or an action accepts: a declaration, or only a type.
    pub(super) fn payload(&mut self, owner: DeclId) -> Parsed {
        let id = self.open(owner);
        self.decl(id).kind = Kind::Other;
        let is_trigger = |token| matches!(token, At | After | When);
        let next = self.past_multiplicity(usize::from(self.is(Name)));
        if self.is(Less) || specialization(next).is_some() || is_trigger(next) {
            self.declaration(id)?;
            self.value(id)?;
        } else {
            self.multiplicity(id, LinkKind::Multiplicity)?;
            self.link_path(id, LinkKind::Type)?;
            self.multiplicity(id, LinkKind::Multiplicity)?;
        }
        self.close(id);
        if is_trigger(self.peek()) && self.decl(owner).form == Form::Behaviour {
            self.bump();
            self.mention(owner)?;
        }
        Ok(())
    }

    /// A usage that starts with `succession` or `first`.
    pub(super) fn succession(&mut self, id: DeclId, within: Body) -> Parsed {
        self.decl(id).kind = Kind::Other;
        self.decl(id).construct = Some(Construct::Succession);
        if self.eat(Succession) {
            if self.eat(Flow) {
                self.decl(id).construct = Some(Construct::Flow);
                return self.flow(id);
            }
            self.declaration(id)?;
        }
        self.expect(First)?;
        self.connector_end(id)?;
        if within.has_actions() && matches!(self.peek(), Semicolon | OpenBrace) {
            return self.body(id, Body::Annotations);
        }
        if within.has_actions() && self.eat(If) {
            self.mention(id)?;
        }
        self.expect(Then)?;
        self.connector_end(id)?;
        self.body(id, Body::Definition)
    }

    /// `then target` or `else target`, whose source is the member before it.
    pub(super) fn target_succession(&mut self, id: DeclId, within: Body) -> Parsed {
        self.decl(id).kind = Kind::Other;
        self.decl(id).keyword = Some(Then);
        if !within.has_actions() && within != Body::State {
            return Err(self.fail("only an action or a state can name what comes next"));
        }
        self.multiplicity(id, LinkKind::Mention)?;
        self.bump();
        self.connector_end(id)?;
        self.body(id, Body::Action)
    }

    pub(super) fn ends(&mut self, id: DeclId) -> Parsed {
        if !self.eat(OpenParen) {
            return self.two_ends(id, To);
        }
        self.two_ends(id, Comma)?;
        while self.eat(Comma) {
            self.connector_end(id)?;
        }
        self.expect(CloseParen)
    }

    pub(super) fn two_ends(&mut self, id: DeclId, separator: Token) -> Parsed {
        self.connector_end(id)?;
        self.expect(separator)?;
        self.connector_end(id)
    }

    pub(super) fn connector_end(&mut self, owner: DeclId) -> Parsed {
        let kind = if self.decl(owner).kind == Kind::Other { Kind::Other } else { Kind::Plain };
        let id = self.open(owner);
        let end = self.decl(id);
        end.kind = kind;
        end.role = Role::End;
        end.slot = Some(Slot::End);
        end.is_reference = true;
        self.multiplicity(id, LinkKind::CrossMultiplicity)?;
        if matches!(self.ahead(1), ReferencesSign | References) {
            self.decl(id).name = Some(self.name()?);
            self.bump();
        }
        self.link_path(id, LinkKind::References)?;
        self.outdated_end_bounds(owner, id)?;
        self.close(id);
        Ok(())
    }

    /// What may come between `end` and the end's own keyword: the feature that crosses to it.
    pub(super) fn cross_feature(&mut self, end: DeclId) -> Parsed {
        let is_keyword = |token| matches!(token, Ref | Hash) || classify(token).is_some();
        if is_keyword(self.peek()) {
            return Ok(());
        }
        if !is_keyword(self.scan(|token| is_keyword(token) || token == Equals)) {
            return self.multiplicity(end, LinkKind::CrossMultiplicity);
        }
        let id = self.open(end);
        self.decl(id).kind = Kind::Other;
        self.identification(id)?;
        self.multiplicity(end, LinkKind::CrossMultiplicity)?;
        self.ordering();
        let start = self.start();
        self.specializations(id)?;
        self.close(id);
        if self.start() != start {
            let text = self.spanning(NodeKind::Text, start);
            self.tree.link(end, LinkKind::Crosses, text);
        }
        Ok(())
    }
}

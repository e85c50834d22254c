//! The pieces that declarations share: names, specialisations, multiplicities and values.

use super::members::{Body, specialization};
use super::{Parsed, Parser};
use crate::model::blocks::Kind;
use crate::read::sysml2::lexer::unquote;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, NodeKind};

impl<'s> Parser<'s, '_> {
    pub(super) fn classify(&mut self, id: DeclId, kind: Kind, form: Form) {
        let decl = self.decl(id);
        decl.kind = kind;
        decl.form = form;
    }

    pub(super) fn name(&mut self) -> Parsed<&'s str> {
        let text = self.token_text();
        self.expect(Name).map(|()| unquote(text))
    }

    /// `<short> name`, both optional.
    pub(super) fn identification(&mut self, id: DeclId) -> Parsed {
        if self.eat(Less) {
            self.decl(id).short_name = Some(self.name()?);
            self.expect(Greater)?;
        }
        if self.is(Name) {
            self.decl(id).name = Some(self.name()?);
        }
        Ok(())
    }

    fn segment(&mut self) -> Parsed<NodeId> {
        if self.is(Name) { Ok(self.leaf(NodeKind::Name)) } else { Err(self.expected("a name")) }
    }

    pub(super) fn qualified_name(&mut self) -> Parsed<NodeId> {
        let start = self.start();
        let continues =
            |parser: &Self| parser.is(Scope) && !matches!(parser.ahead(1), Star | StarStar);
        let is_global = self.is(Dollar) && self.ahead(1) == Scope;
        let first = if is_global { self.leaf(NodeKind::Global) } else { self.segment()? };
        if !continues(self) && !is_global {
            return Ok(first);
        }
        let mut segments = vec![first];
        while segments.len() == 1 || continues(self) {
            self.bump();
            segments.push(self.segment()?);
        }
        self.node(NodeKind::Qualified, start, &segments)
    }

    /// A qualified name, or several joined by dots.
    pub(super) fn path(&mut self) -> Parsed<NodeId> {
        let start = self.start();
        let mut path = self.qualified_name()?;
        while self.eat(Dot) {
            let member = self.qualified_name()?;
            path = self.node(NodeKind::Dot, start, &[path, member])?;
        }
        Ok(path)
    }

    pub(super) fn link_path(&mut self, id: DeclId, kind: LinkKind) -> Parsed {
        let path = self.path()?;
        self.tree.link(id, kind, path);
        Ok(())
    }

    /// An expression that is only resolved.
    pub(super) fn mention(&mut self, id: DeclId) -> Parsed {
        let word = self.lexemes[self.at - 1].token;
        let expression = self.expression(id)?;
        self.tree.link(id, LinkKind::Clause(word), expression);
        Ok(())
    }

    /// Any `#keyword`s, and whether there was one.
    pub(super) fn tags(&mut self, id: DeclId) -> Parsed<bool> {
        let is_tagged = self.is(Hash);
        while self.eat(Hash) {
            let name = self.qualified_name()?;
            self.tree.link(id, LinkKind::Tag, name);
        }
        Ok(is_tagged)
    }

    /// What follows `def`.
    pub(super) fn definition(&mut self, id: DeclId, body: Body) -> Parsed {
        self.decl(id).is_definition = true;
        self.identification(id)?;
        let mut continues = self.eat(SubsetsSign) || self.eat(Specializes);
        while continues {
            let name = self.qualified_name()?;
            self.tree.link(id, LinkKind::Type, name);
            continues = self.eat(Comma);
        }
        self.body(id, body)
    }

    /// A usage's declaration, value and body.
    pub(super) fn usage(&mut self, id: DeclId, body: Body) -> Parsed {
        self.declaration(id)?;
        self.value(id)?;
        self.body(id, body)
    }

    pub(super) fn declaration(&mut self, id: DeclId) -> Parsed {
        self.identification(id)?;
        self.specializations(id)
    }

    /// `keyword` and a declaration; or else the path of the usage that this one stands for.
    pub(super) fn reference_or_declaration(&mut self, id: DeclId, keyword: Token) -> Parsed {
        let is_tagged = self.tags(id)?;
        if self.eat(keyword) {
            if keyword == Use {
                self.expect(Case)?;
            }
        } else if !is_tagged {
            self.link_path(id, LinkKind::References)?;
            return self.specializations(id);
        }
        self.declaration(id)
    }

    /// Any specialisations, with at most one multiplicity among them.
    pub(super) fn specializations(&mut self, id: DeclId) -> Parsed {
        self.relationships(id)?;
        let start = self.start();
        // Bounds that cannot be read are not the default of one value.
        self.multiplicity(id, LinkKind::Multiplicity)
            .inspect_err(|_| self.leave_unbounded(id, start))?;
        self.decl(id).is_nonunique = self.ordering();
        self.relationships(id)
    }

    /// Tells whether the values may repeat.
    pub(super) fn ordering(&mut self) -> bool {
        let is_ordered = self.eat(Ordered);
        let is_nonunique = self.eat(Nonunique);
        if is_nonunique && !is_ordered {
            self.eat(Ordered);
        }
        is_nonunique
    }

    fn relationships(&mut self, id: DeclId) -> Parsed {
        while let Some(kind) = specialization(self.peek()) {
            if self.bump() == Defined {
                self.expect(By)?;
            }
            loop {
                // A conjugated port has the same features, and only their directions differ.
                if kind == LinkKind::Type && self.eat(Tilde) {
                    self.decl(id).is_conjugated = true;
                }
                self.link_path(id, kind)?;
                if matches!(kind, LinkKind::References | LinkKind::Crosses) || !self.eat(Comma) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// An optional `[a]` or `[a..b]`.
    pub(super) fn multiplicity(&mut self, id: DeclId, kind: LinkKind) -> Parsed {
        let start = self.start();
        if !self.eat(OpenBracket) {
            return Ok(());
        }
        let first = self.bound()?;
        let second = if self.eat(DotDot) { Some(self.bound()?) } else { None };
        self.expect(CloseBracket)?;
        let bounds = match second {
            Some(second) => self.node(NodeKind::Bounds, start, &[first, second])?,
            None => self.node(NodeKind::Bounds, start, &[first])?,
        };
        self.tree.link(id, kind, bounds);
        Ok(())
    }

    fn bound(&mut self) -> Parsed<NodeId> {
        match self.peek() {
            Name | Dollar => self.qualified_name(),
            _ => self.literal().ok_or_else(|| self.expected("a number, a name or `*`")),
        }
    }

    /// An optional value.
    pub(super) fn value(&mut self, id: DeclId) -> Parsed {
        let kind = match self.peek() {
            Equals => LinkKind::Value,
            Becomes | Default => LinkKind::Default,
            _ => return Ok(()),
        };
        self.decl(id).is_initialised = self.is(Becomes);
        if self.bump() == Default && matches!(self.peek(), Equals | Becomes) {
            self.decl(id).is_initialised = self.bump() == Becomes;
        }
        let expression = self.expression(id)?;
        self.tree.link(id, kind, expression);
        Ok(())
    }
}

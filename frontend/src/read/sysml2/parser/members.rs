//! Bodies, and the members that are neither definitions nor usages: imports, aliases and comments.

use super::{Parsed, Parser};
use crate::base::Code;
use crate::base::languages::is_natural;
use crate::model::blocks::Kind;
use crate::read::sysml2::lexer::unquote;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{self, DeclId, Form, LinkKind, NodeId, NodeKind, Visibility};

/// The kinds of body. Each allows its own members.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Body {
    Package,
    Definition,
    Enumeration,
    Action,
    State,
    Calculation,
    Requirement,
    Case,
    View,
    Metadata,
    /// Of an import, an alias or a dependency.
    Annotations,
}

impl Body {
    pub(super) fn has_actions(self) -> bool {
        matches!(self, Self::Action | Self::Calculation | Self::Case)
    }

    fn has_result(self) -> bool {
        matches!(self, Self::Calculation | Self::Case)
    }

    /// Whether a member may start with this token.
    pub(super) fn allows(self, token: Token) -> bool {
        match token {
            Doc | Comment | Rep | Language | Locale | AtSign | Metadata | Hash => true,
            _ if self == Self::Annotations => false,
            Filter => matches!(self, Self::Package | Self::View),
            Expose | Render => self == Self::View,
            Return => self.has_result(),
            Subject | Actor => matches!(self, Self::Requirement | Self::Case),
            Stakeholder | Assume | Require | Frame | Verify => self == Self::Requirement,
            Objective => self == Self::Case,
            Entry | Do | Exit | Transition => self == Self::State,
            Accept | If => self == Self::State || self.has_actions(),
            Else | Send | Assign | Terminate | While | Loop | For => self.has_actions(),
            Merge | Decide | Join | Fork => self.has_actions(),
            Variant | Then => !matches!(self, Self::Package | Self::Enumeration),
            _ => true,
        }
    }
}

impl Parser<'_, '_> {
    /// `;`, or members in braces.
    pub(super) fn body(&mut self, id: DeclId, body: Body) -> Parsed {
        self.close(id);
        self.decl(id).is_parallel = body == Body::State && self.eat(Parallel);
        if self.decl(id).is_parallel || self.is(OpenBrace) {
            return self.block(id, body);
        }
        if self.eat(Semicolon) { Ok(()) } else { Err(self.expected("`;` or `{`")) }
    }

    pub(super) fn block(&mut self, id: DeclId, body: Body) -> Parsed {
        self.close(id);
        let brace = self.token_span();
        self.nested(|parser| {
            parser.expect(OpenBrace)?;
            parser.members(id, body);
            Ok(())
        })?;
        if self.eat(CloseBrace) {
            return Ok(());
        }
        // The brace may be missing from any member that ends where this body does. A body within
        // this one has already marked its own.
        let last = self.unclosed.replace(id).unwrap_or(self.tree.decls.len() - 1);
        let suspects: Vec<_> = self.tree.outwards(last).take_while(|&inner| inner > id).collect();
        for suspect in suspects {
            self.damage(suspect, brace.start);
        }
        Err(self.report(Code::Syntax.error(brace, "this `{` is never closed")))
    }

    pub(super) fn members(&mut self, owner: DeclId, body: Body) {
        // After an error, a body may start again and again at a stray brace.
        if body == Body::Package && self.damaged_members == 0 {
            self.members_in_pieces(owner);
        }
        while !matches!(self.peek(), CloseBrace | EndOfFile) {
            let first = self.at;
            let start = self.start();
            let id = self.tree.decls.len();
            if self.member(owner, body).is_ok() {
                continue;
            }
            let error = self.at;
            self.recover(first);
            let mut is_confined = false;
            if id < self.tree.decls.len() {
                self.close(id);
                self.decl(id).is_damaged = true;
                self.damage(id, start);
                is_confined = self.confine(id, first, error);
            }
            if !is_confined {
                self.damage(owner, start);
            }
            self.count_damage();
        }
    }

    /// Records that the text from `start` on may have said anything about a type.
    fn damage(&mut self, id: DeclId, start: u32) {
        if self.decl(id).is_type() {
            let text = self.spanning(NodeKind::Text, start);
            self.tree.link(id, LinkKind::Damage, text);
        }
    }

    pub(super) fn member(&mut self, owner: DeclId, body: Body) -> Parsed {
        let visibility = self.visibility();
        self.check_allowed(body)?;
        match self.peek() {
            Import => self.import(owner, visibility),
            Expose => {
                self.bump();
                self.import_target(owner, Visibility::Private, true)
            }
            Filter => {
                self.bump();
                // A view's filter picks what is drawn, which no name depends on.
                let kind = if body == Body::View { LinkKind::Mention } else { LinkKind::Filter };
                let condition = self.expression(owner)?;
                self.tree.link(owner, kind, condition);
                self.expect(Semicolon)
            }
            Doc | Comment | Rep | Language | Locale => self.comment(owner),
            _ if body.has_result() && self.starts_result() => self.result(owner),
            token => {
                let id = self.open(owner);
                self.decl(id).visibility = visibility.unwrap_or_default();
                match token {
                    Alias => self.alias(id),
                    _ if self.is_kerml => self.kerml_element(id, body),
                    _ => self.element(id, body),
                }
            }
        }
    }

    pub(super) fn check_allowed(&mut self, body: Body) -> Parsed {
        if body.allows(self.peek()) {
            return Ok(());
        }
        Err(self.fail(format!("{} is not allowed in this kind of body", self.peek().description())))
    }

    pub(super) fn visibility(&mut self) -> Option<Visibility> {
        let visibility = match self.peek() {
            Public => Visibility::Public,
            Protected => Visibility::Protected,
            Private => Visibility::Private,
            _ => return None,
        };
        self.bump();
        Some(visibility)
    }

    /// Whether the next token is a keyword that members commonly start with.
    pub(super) fn starts_member(&self) -> bool {
        let is_prefix = matches!(self.peek(), Public | Protected | Private | Abstract | Variation);
        let is_role = matches!(self.peek(), Variant | Subject | Assume | Require | Return | End);
        let is_other = matches!(self.peek(), Package | Import | Alias | Doc | Assert | Satisfy);
        self.is(Reserved)
            || is_prefix
            || is_role
            || is_other
            || super::elements::classify(self.peek()).is_some()
    }

    /// Whether what comes next in a calculation is its result, and not a member.
    fn starts_result(&self) -> bool {
        match self.peek() {
            Name => {
                let next = self.past_multiplicity(1);
                let declares = matches!(next, Equals | Becomes | Default | Semicolon | OpenBrace);
                !(declares || matches!(next, Ordered | Nonunique) || specialization(next).is_some())
            }
            If => self.scan(|token| matches!(token, Question | Then)) == Question,
            Not => self.ahead(1) != Satisfy,
            Number | String | True | False | Null | OpenParen | OpenBrace | Dollar => true,
            Plus | Minus | Tilde | Star | All | Istype | Hastype | As => true,
            _ => false,
        }
    }

    fn result(&mut self, owner: DeclId) -> Parsed {
        let start = self.start();
        let parsed = self.expression(owner).and_then(|expression| match self.peek() {
            CloseBrace => Ok(expression),
            Semicolon => Err(self.fail("a result expression is not followed by `;`")),
            _ => Err(self.expected("an operator or `}`")),
        });
        let result = match parsed {
            Ok(expression) => expression,
            Err(_) => self.spanning(NodeKind::Text, start),
        };
        self.tree.link(owner, LinkKind::Result, result);
        parsed.map(drop)
    }

    fn import(&mut self, owner: DeclId, visibility: Option<Visibility>) -> Parsed {
        if visibility.is_none() {
            // In earlier drafts an import was public unless it said otherwise.
            self.warn_of_outdated(
                self.token_span(),
                "an import with no visibility",
                "`private import` or `public import`",
            );
        }
        self.bump();
        let is_all = self.eat(All);
        self.import_target(owner, visibility.unwrap_or_default(), is_all)
    }

    /// What follows `import` or `expose`.
    fn import_target(&mut self, owner: DeclId, visibility: Visibility, is_all: bool) -> Parsed {
        let name = self.qualified_name()?;
        let mut suffix = |sign| self.ahead(1) == sign && self.eat(Scope) && self.eat(sign);
        let is_wildcard = suffix(Star);
        let is_recursive = suffix(StarStar);
        let import = tree::Import { visibility, is_wildcard, is_recursive, is_all };
        if self.is(OpenBracket) {
            self.filtered_import(owner, import, name)?;
        } else {
            self.tree.link(owner, LinkKind::Import(import), name);
        }
        if self.eat(Semicolon) {
            return Ok(());
        }
        let note = self.note(owner);
        self.body(note, Body::Annotations)
    }

    /// As in the standard, the owner imports an unnamed scope that has the import and the filters.
    fn filtered_import(&mut self, owner: DeclId, import: tree::Import, name: NodeId) -> Parsed {
        let scope = self.note(owner);
        self.decl(scope).visibility = Visibility::Private;
        let inner = tree::Import { visibility: Visibility::Public, ..import };
        self.tree.link(scope, LinkKind::Import(inner), name);
        let outer =
            tree::Import { is_wildcard: true, is_recursive: false, is_all: false, ..import };
        let known = self.known(scope, self.tree.nodes[name].start);
        self.tree.link(owner, LinkKind::Import(outer), known);
        while self.eat(OpenBracket) {
            let condition = self.expression(scope)?;
            self.tree.link(scope, LinkKind::Filter, condition);
            self.expect(CloseBracket)?;
        }
        self.close(scope);
        Ok(())
    }

    fn note(&mut self, owner: DeclId) -> DeclId {
        let id = self.open(owner);
        self.classify(id, Kind::Other, Form::Note);
        id
    }

    fn alias(&mut self, id: DeclId) -> Parsed {
        self.bump();
        self.classify(id, Kind::Other, Form::Alias);
        if self.scan(|token| matches!(token, As | For)) == As {
            self.outdated_alias(id)?;
            return self.body(id, Body::Annotations);
        }
        self.identification(id)?;
        self.expect(For)?;
        let name = self.qualified_name()?;
        self.tree.link(id, LinkKind::About, name);
        self.body(id, Body::Annotations)
    }

    fn comment(&mut self, owner: DeclId) -> Parsed {
        let keyword = self.peek();
        if matches!(keyword, Doc | Comment | Rep) {
            self.bump();
            if !self.is(Prose) {
                let id = self.note(owner);
                self.identification(id)?;
                if keyword == Comment && self.eat(About) {
                    self.subjects(id)?;
                }
            }
        }
        let mut is_prose = false;
        if matches!(keyword, Rep | Language) {
            self.expect(Language)?;
            is_prose = is_natural(unquote(self.token_text()));
            self.expect(String)?;
        } else if self.eat(Locale) {
            self.expect(String)?;
        }
        let start = self.start();
        self.expect(Prose)?;
        let prose = self.spanning(NodeKind::Text, start);
        match keyword {
            Doc => self.tree.link(owner, LinkKind::Doc, prose),
            Rep | Language if is_prose => self.tree.link(owner, LinkKind::Prose, prose),
            Rep | Language => self.tree.link(owner, LinkKind::Foreign, prose),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn dependency(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Other, Form::Note);
        if self.scan(|token| matches!(token, From | To)) == From {
            self.identification(id)?;
            self.expect(From)?;
        }
        self.subjects(id)?;
        self.expect(To)?;
        self.subjects(id)?;
        self.body(id, Body::Annotations)
    }

    /// The names of the elements that an annotation is about.
    pub(super) fn subjects(&mut self, id: DeclId) -> Parsed {
        loop {
            let name = self.qualified_name()?;
            self.tree.link(id, LinkKind::About, name);
            if !self.eat(Comma) {
                return Ok(());
            }
        }
    }
}

/// The relationship that a token introduces in a usage's declaration.
pub(super) fn specialization(token: Token) -> Option<LinkKind> {
    Some(match token {
        Colon | Defined => LinkKind::Type,
        SubsetsSign | Subsets => LinkKind::Subsets,
        RedefinesSign | Redefines => LinkKind::Redefines,
        ReferencesSign | References => LinkKind::References,
        CrossesSign | Crosses => LinkKind::Crosses,
        _ => return None,
    })
}

//! How far a syntax error reaches.
//!
//! Skipped text may have said anything of the owner of its member. But in `attribute a = 1 + ;` it
//! plainly says nothing but the value of `a`, and the owner is still known in full.

use super::Parser;
use super::members::specialization;
use crate::model::blocks::{Kind, Role};
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeKind};

impl Parser<'_, '_> {
    /// Whether the next name could be one that is declared, and not a type or a unit.
    pub(super) fn may_be_declared(&self) -> bool {
        let before = self.at.checked_sub(1).map(|at| self.lexemes[at].token);
        !matches!(before, Some(Colon | SubsetsSign | OpenBracket))
    }

    /// Makes the damage of the member `id` its own alone, if it can be. The member starts at the
    /// token `first`, has its error at the token `error`, and has been skipped.
    pub(super) fn confine(&mut self, id: DeclId, first: usize, error: usize) -> bool {
        let decl = &self.tree.decls[id];
        let is_attribute = decl.kind == Kind::Attribute;
        let is_structure =
            is_attribute || matches!(decl.kind, Kind::Part | Kind::Item | Kind::Port);
        if !is_structure || decl.is_definition || decl.role != Role::Member || error <= first {
            return false;
        }
        // In a calculation or a constraint, the skipped text may be the result.
        let owner = &self.tree.decls[decl.owner as DeclId];
        if owner.form == Form::Behaviour && owner.kind != Kind::Requirement {
            return false;
        }
        let lexemes = self.lexemes;
        let tokens = |from: usize, to: usize| lexemes[from..to].iter().map(|it| it.token);
        let sign = tokens(first, error).find(|it| matches!(it, Equals | Becomes | Default));
        let is_in_value = is_attribute && sign.is_some();
        let last = lexemes[error - 1].token;
        let lacks_general = last != Colon && specialization(last).is_some()
            || matches!(last, Comma | Dot | Scope | Attribute | Part | Item | Port);
        let is_harmless = |token: Token| match token {
            Name | And | Or | Xor | Not | Implies | If | Else | True | False => is_in_value,
            OpenBrace | CloseBrace | Hash | AtSign | Invalid | Equals | Becomes => false,
            _ => !token.is_keyword() && specialization(token).is_none(),
        };
        if lacks_general && !is_in_value
            || sign.is_some() && !is_attribute
            || tokens(first, error).any(|it| it == OpenBrace)
            || !tokens(error, self.at).all(is_harmless)
        {
            return false;
        }
        // Whatever value it inherits may have been overridden. A later link replaces an earlier one.
        if is_attribute {
            let text = self.spanning(NodeKind::Text, lexemes[first].start);
            let kind = if sign == Some(Equals) { LinkKind::Value } else { LinkKind::Default };
            self.tree.link(id, kind, text);
        }
        true
    }

    /// Gives a usage the bounds `[0..*]`.
    pub(super) fn leave_unbounded(&mut self, id: DeclId, start: u32) {
        let any = self.spanning(NodeKind::Infinity, start);
        if let Ok(bounds) = self.node(NodeKind::Bounds, start, &[any]) {
            self.tree.link(id, LinkKind::Multiplicity, bounds);
        }
    }
}

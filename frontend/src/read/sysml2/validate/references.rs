//! What `assert`, `satisfy`, `perform` and their like may name.

use super::metaclass::Metaclass;
use super::{Checker, Loss, links};
use crate::base::Code;
use crate::model::blocks::Kind;
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::LinkKind;

impl Checker<'_, '_, '_> {
    pub(super) fn check_reference(&mut self) {
        let mut references = links(self.tree, self.id, LinkKind::References);
        let Some(link) = references.next() else { return };
        if let Some(second) = references.next() {
            let message = format!("{} references more than one usage", self.name(self.id));
            let help = "keep one `::>`, and write `:>` for the others";
            self.report(Code::Kind, self.span(second.node()), Loss::Reference, message, help);
        }
        let Some((verb, wanted)) = self.verb().zip(Metaclass::of(self.decl)) else { return };
        let target = self.resolver.link_target(link);
        let Some(is_definition) = self.is_definition(target) else { return };
        let typing = self.typing_of(target);
        let name = self.quote(link.node());
        let span = self.span(link.node());
        let found = match typing.metaclass {
            Some(found) if found.is(wanted) && is_definition => {
                let keyword = wanted.keyword();
                let text = self.tree.nodes[link.node()].text;
                let message = format!("{name} is a definition, so this is read as a usage of it");
                let help = match self.decl.keyword {
                    Some(Token::Entry | Token::Do | Token::Exit) | None => {
                        format!("write `{keyword} : {text}`")
                    }
                    _ => format!("write `{} {keyword} : {text}`", verb.trim_matches('`')),
                };
                return self.warn(Code::Kind, span, message, &help);
            }
            Some(found) if found.is(wanted) => return,
            Some(found) => found.phrase(is_definition),
            None if typing.is_partial || is_definition => return,
            None => "a reference of no kind".into(),
        };
        if self.decl.kind == Kind::Satisfy && self.is_swapped() {
            return;
        }
        // A constraint means the same where a requirement is called for.
        let is_condition = typing.metaclass.is_some_and(|it| it.is(Metaclass::Constraint));
        let loss = if is_condition { Loss::Nothing } else { Loss::Reference };
        let message = format!("{name} is {found}, and {verb} needs {}", wanted.phrase(false));
        let help = if wanted == Metaclass::Constraint && typing.scalar.is_some() {
            let text = self.tree.nodes[link.node()].text;
            format!("write `{} constraint {{ {text} }}`", verb.trim_matches('`'))
        } else {
            format!("name {} here, or declare {name} as one", wanted.phrase(false))
        };
        self.report(Code::Kind, span, loss, message, &help);
    }

    /// The word by which a usage stands for another of its own kind.
    fn verb(&self) -> Option<&'static str> {
        use Token::*;
        match self.decl.keyword? {
            _ if self.decl.kind == Kind::Satisfy => Some(Satisfy.description()),
            word @ (Assert | Require | Assume | Frame | Verify | Render) => {
                Some(word.description())
            }
            word @ (Perform | Exhibit | Include | Event | Entry | Do | Exit) => {
                Some(word.description())
            }
            _ => None,
        }
    }

    /// Whether a `satisfy` has its requirement after `by`, which has a report of its own.
    fn is_swapped(&mut self) -> bool {
        let Some(by) = self.tree.find_link(self.id, LinkKind::By) else { return false };
        let subject = self.resolver.link_target(by);
        self.typing_of(subject).metaclass.is_some_and(|it| it.is(Metaclass::Requirement))
    }
}

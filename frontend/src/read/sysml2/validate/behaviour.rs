//! States, transitions and actions. No verdict depends on them, so each fault is a warning.

use abd_kernel::Dimension;

use super::Checker;
use super::metaclass::Metaclass;
use super::values::{Place, Sort, Wanted};
use crate::base::{Code, units};
use crate::model::blocks::Scalar;
use crate::model::ledger::Construct;
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, NodeKind, Slot};

impl Checker<'_, '_, '_> {
    pub(super) fn check_behaviour(&mut self) {
        let decl = self.decl;
        let owner = self.owning_type(self.id).map(|it| &self.tree.decls[it]);
        let of_owner = owner.and_then(Metaclass::of);
        if Metaclass::of(decl) == Some(Metaclass::State) {
            for keyword in [Token::Entry, Token::Do, Token::Exit] {
                self.check_single(
                    keyword,
                    Code::Behaviour,
                    "put the actions in the body of one action",
                );
            }
        }
        let is_ordering = decl.construct == Some(Construct::Succession)
            || matches!(decl.keyword, Some(Token::Transition | Token::Then));
        if is_ordering && owner.is_some_and(|it| it.is_parallel) {
            let message =
                "the states of a `parallel` state are all active, so none follows another";
            let help = "remove `parallel`, or move this into one of those states";
            self.warn(Code::Behaviour, decl.span, message.into(), help);
        }
        match decl.keyword {
            Some(Token::Transition) => self.check_transition(),
            Some(word @ (Token::Merge | Token::Decide | Token::Join | Token::Fork))
                if of_owner.is_some_and(|it| !it.is(Metaclass::Action)) =>
            {
                let message = format!("{} is outside an action", word.description());
                self.warn(Code::Behaviour, decl.span, message, "move it into an action");
            }
            _ => {}
        }
        let is_timeless = owner.is_none() || of_owner.is_some_and(|it| it.is(Metaclass::Attribute));
        if is_timeless && (decl.is_initialised || decl.is_constant) {
            let (word, help) = if decl.is_constant {
                ("constant", "remove `constant`")
            } else {
                (":=", "write `=` or `default`")
            };
            let message = format!("`{word}` is for a feature of an occurrence, which can change");
            self.warn(Code::Behaviour, decl.span, message, help);
        }
    }

    fn check_transition(&mut self) {
        let tree = self.tree;
        let is_end = |it: DeclId| tree.decls[it].slot == Some(Slot::End);
        let members: Vec<_> = self.members(self.id).collect();
        let Some(last) = members.iter().rposition(|&it| is_end(it)) else { return };
        // What it accepts is declared between its source and its target.
        let accepts =
            members[..last].iter().any(|&it| !is_end(it) && tree.decls[it].form == Form::Structure);
        for (place, &end) in members.iter().enumerate().filter(|it| is_end(*it.1)) {
            let Some(link) = tree.find_link(end, LinkKind::References) else { continue };
            let target = self.resolver.link_target(link);
            let Some(found) = self.typing_of(target).metaclass else { continue };
            let name = self.quote(link.node());
            let what = found.phrase(false);
            let message = if !found.is(Metaclass::Action) {
                format!("{name} is {what}, and a transition joins states or actions")
            } else if accepts && place != last && found != Metaclass::State {
                format!("{name} is {what}, and only a state can wait to accept something")
            } else {
                continue;
            };
            self.warn(Code::Behaviour, self.span(link.node()), message, "name a state here");
        }
    }

    /// Checks the expression after a word such as `if` or `after`.
    pub(super) fn check_clause(&mut self, word: Token, node: NodeId, place: Place) {
        let wanted = match word {
            Token::If | Token::While | Token::Until | Token::When => {
                Wanted::Sort(Sort::Boolean, word.description())
            }
            Token::Becomes => self.check_assigned().map_or(Wanted::Anything, Wanted::Feature),
            _ => Wanted::Anything,
        };
        let sort = self.check_value(node, wanted, place);
        match word {
            Token::After | Token::At
                if sort.is_some_and(|it| it != Sort::Number) || self.is_no_time(node) =>
            {
                let (what, help) = match word {
                    Token::After => ("a duration", "write an amount of time, as in `5 [s]`"),
                    _ => {
                        ("an instant", "name a `TimeInstantValue`, or write `after` for a duration")
                    }
                };
                let message = format!(
                    "{} needs {what}, and {} is not one",
                    word.description(),
                    self.quote(node)
                );
                self.warn(Code::Type, self.span(node), message, help);
            }
            Token::To
                if let Some(Sort::Object(receiver)) = sort
                    && self.typing(receiver).metaclass == Some(Metaclass::Port) =>
            {
                let message =
                    format!("{} is a port, which passes on what is sent", self.quote(node));
                self.warn(
                    Code::Behaviour,
                    self.span(node),
                    message,
                    "write `via` in place of `to`",
                );
            }
            _ => {}
        }
    }

    /// Whether an expression is surely a pure number, or a quantity of another dimension than time.
    fn is_no_time(&mut self, node: NodeId) -> bool {
        let tree = self.tree;
        let dimension = match tree.nodes[node].kind {
            NodeKind::Number => Some(Dimension::NONE),
            NodeKind::Quantity => {
                match self.resolver.expression_target(self.id, tree.pair(node).1, Want::Unit) {
                    Target::Library(unit) => units::unit(unit.name()).map(|it| it.dimension),
                    _ => None,
                }
            }
            NodeKind::Name | NodeKind::Qualified | NodeKind::Dot => {
                let target = self.resolver.expression_target(self.id, node, Want::Value);
                match self.typing_of(target).scalar {
                    Some(Scalar::Quantity(dimension)) => Some(dimension),
                    Some(Scalar::Integer | Scalar::Natural | Scalar::Positive) => {
                        Some(Dimension::NONE)
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        dimension.is_some_and(|it| units::quantity("duration") != Some(it))
    }

    /// Checks what an `assign` writes, and gives that feature.
    fn check_assigned(&mut self) -> Option<DeclId> {
        let node = self.tree.find_link(self.id, LinkKind::Assigned)?.node();
        if !matches!(
            self.tree.nodes[node].kind,
            NodeKind::Name | NodeKind::Qualified | NodeKind::Dot
        ) {
            return None;
        }
        let target = self.resolver.expression_target(self.id, node, Want::Value);
        let name = self.quote(node);
        if let Some(what) = self.namespace_noun(target) {
            let message = format!("{name} is {what}, and only a feature can be assigned");
            self.warn(Code::Kind, self.span(node), message, "name an attribute or another usage");
            return None;
        }
        let feature = target.decl()?;
        if self.tree.decls[feature].is_constant {
            let message = format!("{name} is constant, so it cannot be assigned");
            self.warn(Code::Behaviour, self.span(node), message, "remove `constant` from it");
        }
        Some(feature)
    }
}

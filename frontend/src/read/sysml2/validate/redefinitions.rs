//! What a usage may redefine, and what it must keep of all that it redefines or subsets.

use super::ancestry::{Typing, is_number};
use super::metaclass::Metaclass;
use super::{Checker, Loss, links};
use crate::base::Code;
use crate::base::source::Span;
use crate::model::blocks::{Direction, Role, Scalar};
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Form, Link, LinkKind, NodeKind, Slot};

/// The most definitions with several supertypes that are tried as a subtype of two others.
const MOST_JOINS: usize = 256;

impl Checker<'_, '_, '_> {
    pub(super) fn check_redefinitions(&mut self) {
        if self.decl.is_definition {
            return;
        }
        for &link in self.tree.links_of(self.id) {
            if !matches!(link.kind, LinkKind::Subsets | LinkKind::Redefines) {
                continue;
            }
            let target = self.resolver.link_target(link);
            if self.is_definition(target) != Some(false) || !self.check_scalars(link, target) {
                continue;
            }
            let Some(general) = target.decl() else { continue };
            if self.tree.nodes[link.node()].kind == NodeKind::Dot {
                self.check_definitions(link, general);
            } else if link.kind == LinkKind::Subsets || self.check_redefinable(link, general) {
                self.check_bounds(link, general);
                self.check_definitions(link, general);
                self.check_modifiers(link, general);
            }
        }
        if let Some(&general) = self.redefined(self.id).first() {
            self.check_direction(general);
            self.check_override(general);
        }
    }

    /// Tells whether the usage may redefine `general`.
    fn check_redefinable(&mut self, link: Link, general: DeclId) -> bool {
        let span = self.span(link.node());
        let owner = self.owning_type(self.id);
        if general != self.id && owner == self.owning_type(general) {
            let name = self.quote(link.node());
            let message = match owner {
                Some(_) => format!("{name} has the same owner, so it cannot be redefined here"),
                None => format!("{name} is in a package, so it cannot be redefined here"),
            };
            let help = "write `:>` to subset it, or redefine it in a specialisation of its owner";
            self.report(Code::Redefinition, span, Loss::Sibling(general), message, help);
            return false;
        }
        if self.is_accessible(owner, general) {
            return true;
        }
        let home = self.owning_type(general).map(|it| self.name(it)).unwrap_or_default();
        let message =
            format!("{} is a feature of {home}, and is not inherited", self.name(general));
        let help = format!("specialise {home}, or redefine it in the body of a usage of {home}");
        self.report(Code::Redefinition, span, Loss::Owner, message, &help);
        false
    }

    /// Tells whether the usage's own library types can hold together with those of its general.
    fn check_scalars(&mut self, link: Link, general: Target) -> bool {
        let own = self.own_typings().into_iter().find_map(|it| it.scalar);
        let Some((own, inherited)) = own.zip(self.typing_of(general).scalar) else { return true };
        let verb = if link.kind == LinkKind::Redefines { "redefines" } else { "subsets" };
        let (code, what) = match (own, inherited) {
            _ if own == inherited => return true,
            (Scalar::Quantity(_), Scalar::Quantity(_)) => (Code::Dimension, "dimension"),
            _ if is_number(own) && is_number(inherited) => return true,
            _ => (Code::Type, "kind of value"),
        };
        let name = self.name(self.id);
        let message = format!("{name} has another {what} than the attribute that it {verb}");
        let help = format!("give it the type of {}, or none", self.quote(link.node()));
        self.report(code, self.decl.span, Loss::Types, message, &help);
        false
    }

    fn own_typings(&mut self) -> Vec<Typing> {
        let types = links(self.tree, self.id, LinkKind::Type);
        let targets: Vec<_> = types.map(|link| self.resolver.link_target(link)).collect();
        targets.into_iter().map(|target| self.typing_of(target)).collect()
    }

    /// It is valid to have two unrelated types, and nearly always a slip.
    fn check_definitions(&mut self, link: Link, general: DeclId) {
        let [own] = &self.own_typings()[..] else { return };
        let inherited = self.typing(general);
        let ([own_type], [other]) = (&own.definitions[..], &inherited.definitions[..]) else {
            return;
        };
        let (own_type, other) = (*own_type, *other);
        let is_object =
            |it: &Typing| matches!(it.metaclass, Some(Metaclass::Part | Metaclass::Item));
        if self.decl.direction.is_some()
            || !is_object(own)
            || !is_object(&inherited)
            || !self.have_unrelated_types(own_type, other)
            || self.may_share_a_subtype(own_type, other)
        {
            return;
        }
        let [name, own_type, other] = [self.id, own_type, other].map(|it| self.name(it));
        let general = self.quote(link.node());
        let message = format!(
            "{name} has the type {own_type}, and from {general} the unrelated type {other} too"
        );
        let help =
            format!("let {own_type} specialise {other}, or give {general} a type that covers both");
        self.warn(Code::Redefinition, self.span(link.node()), message, &help);
    }

    fn may_share_a_subtype(&mut self, a: DeclId, b: DeclId) -> bool {
        if let Some(&known) = self.kept.joined.get(&(a, b)) {
            return known;
        }
        let outline = self.kept.outline.clone();
        let answer = outline.joins.len() > MOST_JOINS
            || outline
                .joins
                .iter()
                .any(|&it| self.may_specialise(it, a) && self.may_specialise(it, b));
        self.kept.joined.insert((a, b), answer);
        answer
    }

    fn check_modifiers(&mut self, link: Link, general: DeclId) {
        let (own, other) = (self.decl, &self.tree.decls[general]);
        let is_end = |it: Option<Slot>| it == Some(Slot::End);
        let (what, help) = if own.is_nonunique && !other.is_nonunique {
            ("has no repeats", "remove `nonunique`, or write it on both")
        } else if other.is_constant && !own.is_constant && own.role == Role::Member {
            ("is constant", "write `constant` before it")
        } else if link.kind == LinkKind::Redefines && is_end(other.slot) && !is_end(own.slot) {
            ("is an end", "write `end` before it")
        } else {
            return;
        };
        let message = format!("{} {what}, so this must be the same", self.quote(link.node()));
        self.warn(Code::Redefinition, self.span(link.node()), message, help);
    }

    fn check_direction(&mut self, general: DeclId) {
        let tree = self.tree;
        let Some((own, other)) = self.decl.direction.zip(tree.decls[general].direction) else {
            return;
        };
        if own == other || other == Direction::InOut || self.is_conjugated_within() {
            return;
        }
        let word = if other == Direction::In { "in" } else { "out" };
        let name = self.name(general);
        let (span, how): (Span, _) = match tree.find_link(self.id, LinkKind::Redefines) {
            Some(link) => (self.span(link.node()), ""),
            None => (self.decl.span, " by its position"),
        };
        let message = format!("this redefines `{word}` {name}{how}, and has another direction");
        let help = format!("write `{word}`, or declare the parameters in the inherited order");
        self.warn(Code::Redefinition, span, message, &help);
    }

    /// Whether some `~` may turn round the directions that the usage's owner inherits.
    fn is_conjugated_within(&mut self) -> bool {
        let tree = self.tree;
        let mut owners = tree.outwards(self.id).skip(1).take_while(|&it| tree.decls[it].is_type());
        owners.any(|owner| {
            let ancestors = self.ancestors(owner);
            !ancestors.is_whole || ancestors.decls.iter().any(|&it| tree.decls[it].is_conjugated)
        })
    }

    /// The translation warns of the features of objects, as it knows what follows for them.
    fn check_override(&mut self, general: DeclId) {
        let tree = self.tree;
        let Some(own) = tree.value_of(self.id) else { return };
        let is_in_behaviour =
            self.owning_type(self.id).is_some_and(|it| tree.decls[it].form == Form::Behaviour);
        if !is_in_behaviour && !self.is_out_of_scope(self.id) {
            return;
        }
        let bound =
            self.find_in_lineage(general, |it| tree.find_link(it, LinkKind::Value).is_some());
        let Some(earlier) = bound.and_then(|it| tree.value_of(it)) else { return };
        if tree.nodes[earlier.node()].text != tree.nodes[own.node()].text {
            let [name, value] = [self.name(general), self.quote(earlier.node())];
            let message = format!("{name} is given a value, but is already bound to {value}");
            let help = "write `default` there to allow an override";
            self.warn(Code::Overridden, self.span(own.node()), message, help);
        }
    }
}

//! The ends of connections, interfaces, bindings and flows.
//!
//! The translation checks the types and directions of what a design connects.

use super::metaclass::Metaclass;
use super::{Checker, Loss, links};
use crate::base::Code;
use crate::model::blocks::Kind;
use crate::model::ledger::Construct;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, LinkKind, NodeKind, Slot};

impl Checker<'_, '_, '_> {
    pub(super) fn check_connector(&mut self) {
        self.check_crossing();
        if self.decl.kind == Kind::Binding {
            self.check_binding();
        } else if let Some(own) = Metaclass::of(self.decl).filter(|it| it.is_connector()) {
            self.check_number_of_ends(own);
        }
        if self.decl.slot == Some(Slot::End)
            && let Some(owner) = self.decl.owner()
        {
            self.check_end(owner);
        }
    }

    fn check_binding(&mut self) {
        let [a, b] = self.resolver.slots(self.id, Slot::End)[..] else { return };
        let [Some(a), Some(b)] = [a, b].map(|it| self.tree.find_link(it, LinkKind::References))
        else {
            return;
        };
        let sorts = [a, b].map(|link| {
            let target = self.resolver.link_target(link);
            self.sort_of(target)
        });
        let [Some(first), Some(second)] = sorts else { return };
        let Some(loss) = self.mismatch(first, second, Loss::Declaration) else { return };
        let [first, second] = [first, second].map(|it| self.describe(it));
        let [a, b] = [a, b].map(|link| self.quote(link.node()));
        let message = format!("{a} is {first}, and is bound to {b}, which is {second}");
        self.report(Code::Type, self.decl.span, loss, message, "bind features of one type");
    }

    fn check_number_of_ends(&mut self, own: Metaclass) {
        let decl = self.decl;
        let ends = self.resolver.slots(self.id, Slot::End);
        let name = self.name(self.id);
        // An end that redefines one of the library is not matched with those of the model.
        let is_new = |&&end: &&DeclId| {
            self.tree.decls[end].owner() == Some(self.id)
                && self.tree.find_link(end, LinkKind::Redefines).is_none()
        };
        if let Some(&third) = ends.get(2).filter(is_new) {
            // The translation reports a connection of a design that has too many ends for its type.
            let is_translated = decl.kind == Kind::Connection && decl.is_usage();
            let parents = self.parents(self.id);
            let is_binary = own == Metaclass::Flow
                || !is_translated
                    && parents.iter().any(|&it| self.resolver.slots(it, Slot::End).len() == 2);
            if is_binary {
                let message = format!("{name} is of a kind that has two ends, and this is a third");
                let help = "remove this end, or connect the ends in pairs";
                self.warn(Code::Wiring, self.tree.decls[third].span, message, help);
            }
        }
        let may_have_none = decl.is_definition || own == Metaclass::Flow || decl.is_reference;
        let is_excused = decl.is_abstract
            || decl.is_variation
            || ends.is_empty() && may_have_none
            || decl.slot.is_some()
            || self.tree.find_link(self.id, LinkKind::Damage).is_some();
        if ends.len() < 2 && !is_excused && !self.typing(self.id).is_partial {
            let message = format!("{name} has fewer than two ends, so it joins nothing");
            self.warn(Code::Wiring, decl.span, message, "give it two ends, or make it `abstract`");
        }
    }

    fn check_end(&mut self, owner: DeclId) {
        let connector = &self.tree.decls[owner];
        let metaclass = Metaclass::of(connector);
        if metaclass == Some(Metaclass::Interface) {
            self.check_interface_end();
        }
        if connector.is_definition
            && metaclass.is_some_and(Metaclass::is_connector)
            && links(self.tree, self.id, LinkKind::Type).nth(1).is_some()
            && self.typing(self.id).definitions.len() > 1
        {
            let message = format!("the end {} has more than one type", self.name(self.id));
            let help = "give it one definition that specialises them all";
            self.warn(Code::Wiring, self.decl.span, message, help);
        }
        // A flow is from a feature of one thing to a feature of another.
        if connector.construct == Some(Construct::Flow)
            && self.decl.keyword.is_none()
            && let Some(link) = self.tree.find_link(self.id, LinkKind::References)
            && self.tree.nodes[link.node()].kind == NodeKind::Name
            && let Target::Decl(end) = self.resolver.link_target(link)
            && let Some(found) = Metaclass::of(&self.tree.decls[end])
            && (found.is_behaviour() || found == Metaclass::Part)
        {
            let text = self.tree.nodes[link.node()].text;
            let what = found.phrase(false);
            let message = format!("`{text}` is {what}, and a flow joins the features of one");
            let help = format!("name the feature that flows, as in `{text}.x`, or write `message`");
            self.warn(Code::Wiring, self.span(link.node()), message, &help);
        }
    }

    fn check_interface_end(&mut self) {
        let is_no_port = |it: &Metaclass| !Metaclass::Port.is(*it);
        let mut found = Metaclass::of(self.decl).filter(is_no_port).map(|it| (it, self.decl.span));
        for &link in self.tree.links_of(self.id) {
            if found.is_none() && matches!(link.kind, LinkKind::Type | LinkKind::References) {
                let target = self.resolver.link_target(link);
                let metaclass = self.typing_of(target).metaclass.filter(is_no_port);
                found = metaclass.map(|it| (it, self.span(link.node())));
            }
        }
        if let Some((metaclass, span)) = found {
            let message =
                format!("an interface joins ports, and this is {}", metaclass.phrase(false));
            let help = "name a port, or write `connection` in place of `interface`";
            self.warn(Code::Kind, span, message, help);
        }
    }

    /// `end a crosses b.x` goes by way of the other end.
    fn check_crossing(&mut self) {
        let tree = self.tree;
        let Some(link) = tree.find_link(self.id, LinkKind::Crosses) else { return };
        if tree.nodes[link.node()].kind == NodeKind::Text {
            return;
        }
        let path = self.resolver.link_path(link);
        let is_other_end = |it: DeclId| it != self.id && tree.decls[it].slot == Some(Slot::End);
        let message = match path[..] {
            _ if path.iter().any(|it| it.decl().is_none()) => return,
            _ if self.decl.slot != Some(Slot::End) => "only an end can cross a feature",
            [Target::Decl(first), _] if is_other_end(first) => return,
            _ => "an end can only cross a feature of another end",
        };
        let help = "write `end a crosses b.x`, where `b` is the other end";
        self.warn(Code::Wiring, self.span(link.node()), message.into(), help);
    }
}

//! `::` names a member of a namespace, and a dot names a feature of a value.
//!
//! So `engine::mass` is the feature that every engine has, and only `engine.mass` is this engine's.

use super::metaclass::Metaclass;
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::{Kind, Role};
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, NodeKind, Slot};

impl Checker<'_, '_, '_> {
    /// Checks the paths that a usage subsets or references.
    pub(super) fn check_links(&mut self) {
        let tree = self.tree;
        for &link in tree.links_of(self.id) {
            if !matches!(link.kind, LinkKind::Subsets | LinkKind::References) {
                continue;
            }
            let mut head = link.node();
            let mut steps = vec![];
            while tree.nodes[head].kind == NodeKind::Dot {
                steps.push(head);
                head = tree.pair(head).0;
            }
            if steps.is_empty() && !self.may_be_inaccessible(head) {
                continue;
            }
            let targets = self.resolver.link_path(link);
            let is_sound = steps
                .iter()
                .rev()
                .zip(targets.windows(2))
                .all(|(&dot, pair)| self.check_dot(dot, pair[0], pair[1], Loss::Declaration));
            if is_sound && !self.is_end_in_package() {
                self.check_accessible(self.owning_type(self.id), head, targets[0]);
            }
        }
    }

    /// A connector in a package belongs to whatever has all of its ends.
    fn is_end_in_package(&mut self) -> bool {
        let Some(connector) = self.decl.owner().filter(|_| self.decl.slot == Some(Slot::End))
        else {
            return false;
        };
        if self.owning_type(connector).is_some() {
            return false;
        }
        let mut homes = Vec::new();
        for end in self.members(connector).take(2) {
            if let Some(link) = self.tree.find_link(end, LinkKind::References) {
                let head = self.resolver.link_path(link)[0];
                homes.push(head.decl().and_then(|it| self.owning_type(it)));
            }
        }
        homes.iter().all(Option::is_some)
    }

    /// A plain name is found in an owner, so only a definition in between can cut it off.
    fn may_be_inaccessible(&self, name: NodeId) -> bool {
        let tree = self.tree;
        match tree.nodes[name].kind {
            NodeKind::Qualified => true,
            NodeKind::Name => {
                let definition = tree.outwards(self.id).find(|&it| tree.decls[it].is_definition);
                definition.is_some_and(|it| self.owning_type(it).is_some())
            }
            _ => false,
        }
    }

    /// Whether an instance of `scope`, or of a usage or definition around it, has this feature.
    pub(super) fn is_accessible(&mut self, scope: Option<DeclId>, feature: DeclId) -> bool {
        let tree = self.tree;
        let decl = &tree.decls[feature];
        let Some(home) = self.owning_type(feature) else { return true };
        if decl.is_definition || decl.role == Role::Variant || decl.form == Form::Metadata {
            return true;
        }
        let mut next = scope;
        while let Some(outer) = next {
            if outer == home || self.resolver.supertypes(outer).contains(&Target::Decl(home)) {
                return true;
            }
            // A usage with a value has the features of that value.
            let ancestors = self.ancestors(outer);
            let has_value = |&it: &DeclId| it != self.id && tree.value_of(it).is_some();
            if !ancestors.is_whole || ancestors.decls.iter().any(|it| *it == home || has_value(it))
            {
                return true;
            }
            next = self.owning_type(outer).filter(|_| !tree.decls[outer].is_definition);
        }
        false
    }

    pub(super) fn check_accessible(&mut self, scope: Option<DeclId>, name: NodeId, target: Target) {
        let Some(feature) = target.decl().filter(|&it| self.tree.decls[it].is_usage()) else {
            return;
        };
        if !self.may_be_inaccessible(name) || self.is_accessible(scope, feature) {
            return;
        }
        let Some(home) = self.owning_type(feature) else { return };
        let text = self.tree.nodes[name].text;
        let message = format!(
            "{} is a feature of {}, and this does not say of which one",
            self.name(feature),
            self.name(home)
        );
        let qualifier = match self.tree.nodes[name].kind {
            NodeKind::Qualified => self.resolver.qualifiers(self.id, name).pop(),
            _ => None,
        };
        let is_of_usage = qualifier.is_some_and(|it| self.is_definition(it) == Some(false));
        let help = match text.rsplit_once("::").filter(|_| is_of_usage) {
            Some((base, last)) => format!("write a dot after each usage, as in `{base}.{last}`"),
            None => format!("name a usage of {}, and then a dot", self.name(home)),
        };
        self.warn(Code::Path, self.span(name), message, &help);
    }

    /// Checks `base.member`, and tells whether it is sound.
    pub(super) fn check_dot(
        &mut self,
        dot: NodeId,
        base: Target,
        member: Target,
        loss: Loss,
    ) -> bool {
        let tree = self.tree;
        let (left, right) = tree.pair(dot);
        let is_named = matches!(tree.nodes[left].kind, NodeKind::Name | NodeKind::Qualified);
        if member.is_error() {
            return false;
        }
        if let Some(what) = self.namespace_noun(base).filter(|_| is_named) {
            let message = format!("{} is {what}, and a dot needs a value", self.quote(left));
            let is_static = what == "a package"
                || member.decl().is_some_and(|it| tree.decls[it].role == Role::Variant);
            let help = if is_static {
                format!("write `{}::{}`", tree.nodes[left].text, tree.nodes[right].text)
            } else {
                format!("name a usage of {} before the dot", self.quote(left))
            };
            // After a definition, the dot is read as `::`.
            let loss = if what == "a package" { loss } else { Loss::Nothing };
            self.report(Code::Path, self.span(left), loss, message, &help);
            return false;
        }
        let is_foreign = tree.nodes[right].kind == NodeKind::Qualified
            && base.decl().zip(member.decl()).is_some_and(|(base, member)| {
                tree.value_of(base).is_none() && !self.is_accessible(Some(base), member)
            });
        if is_foreign || self.namespace_noun(member).is_some() {
            let message = format!("{} is no feature of {}", self.quote(right), self.quote(left));
            let help = format!("after the dot, name a usage that {} has", self.quote(left));
            self.report(Code::Path, self.span(right), loss, message, &help);
            return false;
        }
        true
    }

    /// What to call an element that has members and no value.
    pub(super) fn namespace_noun(&self, target: Target) -> Option<&'static str> {
        match target {
            Target::Package(_) => Some("a package"),
            Target::Decl(id) if self.tree.decls[id].kind == Kind::Package => Some("a package"),
            _ if self.is_definition(target) == Some(true) => Some("a definition"),
            _ => None,
        }
    }

    /// Checks a name that is used as a value, and gives what it stands for.
    pub(super) fn check_named_value(&mut self, name: NodeId, loss: Loss) -> Option<Target> {
        let target = self.resolver.expression_target(self.id, name, Want::Value);
        let Some(what) = self.namespace_noun(target) else { return Some(target) };
        // A calculation may be passed to a function such as `reduce`.
        if self.metaclass(target).is_some_and(Metaclass::is_behaviour) {
            return None;
        }
        let text = self.tree.nodes[name].text;
        let message = format!("{} is {what}, and has no value", self.quote(name));
        let help = if what == "a package" {
            format!("name one of its usages, as in `{text}::x`")
        } else {
            format!("name a usage, write `new {text}()`, or make it a type with `: {text}`")
        };
        self.report(Code::Kind, self.span(name), loss, message, &help);
        None
    }
}

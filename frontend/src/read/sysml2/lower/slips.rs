//! Declarations that are not read as they are written: a `satisfy` with its sides swapped, a
//! constraint in prose, a keyword that is not found, and KerML's own relationships.

use super::Lowering;
use crate::base::Code;
use crate::base::source::Span;
use crate::model::blocks::{HoleKind, Kind};
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind};

impl Lowering<'_, '_> {
    /// Reports `satisfy van by light`, and tells whether to read it as `satisfy light by van`.
    pub(super) fn mends_swapped_sides(&mut self, id: DeclId) -> bool {
        let tree = self.tree;
        // The names in a body were looked for in the wrong side.
        let has_body = self.elements[id].is_none_or(|it| !self.model[it].members.is_empty());
        if tree.decls[id].kind != Kind::Satisfy || tree.decls[id].is_damaged || has_body {
            return false;
        }
        let sides = [LinkKind::References, LinkKind::By].map(|kind| tree.find_link(id, kind));
        let [Some(named), Some(by)] = sides else { return false };
        let is_design = |kind: &Kind| {
            matches!(kind, Kind::Part | Kind::Item | Kind::Port | Kind::Occurrence | Kind::Other)
        };
        if !self.kinds_of(by).contains(&Kind::Requirement) {
            return false;
        }
        let kinds = self.kinds_of(named);
        if !kinds.iter().any(is_design) || kinds.contains(&Kind::Requirement) {
            return false;
        }
        let [named, by] = [named, by].map(|link| tree.nodes[link.node()].text);
        let message = format!(
            "the sides of this `satisfy` are swapped: `{by}` is the requirement, and `{named}` is not"
        );
        let help = format!("write `satisfy {by} by {named}`. It is checked as if you had");
        self.diagnostics.push(Code::Swapped.error(tree.decls[id].span, message).with_help(help));
        true
    }

    /// The keywords of what a link names, and of all that this specialises.
    fn kinds_of(&mut self, link: Link) -> Vec<Kind> {
        let target = self.resolver.link_target(link);
        if let Some(id) = target.decl().filter(|&id| self.tree.decls[id].kind != Kind::Plain) {
            return vec![self.tree.decls[id].kind];
        }
        let ancestors = self.resolver.ancestors(target).into_iter().filter_map(Target::decl);
        ancestors.map(|id| self.tree.decls[id].kind).collect()
    }

    /// A constraint whose only body is in a natural language is as one with only a `doc`.
    pub(super) fn prose_body(&mut self, id: DeclId, link: Link, span: Span) {
        use LinkKind::{Redefines, References, Subsets, Type};
        let mut links = self.tree.links_of(id).iter();
        // An inherited formula would be proved, and the prose beside it forgotten.
        let inherits = links.any(|it| matches!(it.kind, Type | Subsets | Redefines | References));
        if self.tree.decls[id].kind == Kind::Constraint && !inherits {
            self.documentation(id, link.node());
        } else {
            self.foreign_text(id, link.node(), span);
        }
    }

    /// What a keyword that is not found costs its bearer.
    pub(super) fn cost_of_keyword(&mut self, id: DeclId) -> HoleKind {
        // The model's own keyword could make the bearer one of the model's own collections.
        let is_foreign = self.resolver.lacks_library(id) || !self.resolver.has_semantic_metadata();
        let only_adds_supertype = match self.tree.decls[id].kind {
            Kind::Part | Kind::Item | Kind::Port | Kind::Occurrence => true,
            // A type could restrict a value that is free.
            Kind::Attribute => self.tree.find_link(id, LinkKind::Value).is_some(),
            _ => false,
        };
        if is_foreign && only_adds_supertype { HoleKind::MissingType } else { HoleKind::Error }
    }

    /// A KerML relationship that is not translated may give its element more values and parts.
    pub(super) fn alteration(&mut self, link: Link, span: Span) {
        let Some(altered) = self.checked(link).decl() else { return };
        let decl = &self.tree.decls[altered];
        let holder = decl.owner().filter(|_| decl.is_usage());
        for id in holder.into_iter().chain([altered]).filter(|&id| self.tree.decls[id].is_type()) {
            for kind in [HoleKind::Unsupported, HoleKind::MissingType] {
                self.hole(id, kind, span, "a KerML relationship that SysML lacks".into());
            }
        }
    }
}

/// The link of a `satisfy` whose sides are swapped, as it was meant.
pub(super) fn unswapped(link: Link) -> Link {
    let kind = match link.kind {
        LinkKind::References => LinkKind::By,
        LinkKind::By => LinkKind::References,
        other => other,
    };
    Link { kind, ..link }
}

//! What may be applied as metadata, to what, and with which values.

use super::metaclass::Metaclass;
use super::{Checker, links};
use crate::base::Code;
use crate::model::blocks::Role;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{Decl, DeclId, Form, Link, LinkKind, NodeId};

/// The most features of a metadata definition that are searched for `annotatedElement`.
const MOST_FEATURES: usize = 64;

impl<'s> Checker<'_, '_, 's> {
    pub(super) fn check_metadata(&mut self) {
        for link in links(self.tree, self.id, LinkKind::Tag) {
            let target = self.resolver.link_target(link);
            let found = self.metaclass(target).filter(|&it| it != Metaclass::Metadata);
            if let Some((found, is_definition)) = found.zip(self.is_definition(target)) {
                let name = self.quote(link.node());
                let message = format!("{name} is {}, and no metadata", found.phrase(is_definition));
                self.warn(
                    Code::Kind,
                    self.span(link.node()),
                    message,
                    "name a `metadata def` after `#`",
                );
            } else {
                self.check_application(link, &[self.id]);
            }
        }
        if self.decl.form == Form::Metadata
            && self.decl.is_usage()
            && let Some(link) = self.tree.find_link(self.id, LinkKind::Type)
        {
            let bearers = self.resolver.bearers(self.id);
            self.check_application(link, &bearers);
        }
        if self.is_in_metadata() {
            self.check_setting();
        }
    }

    /// Whether the declaration is inside a usage of metadata.
    pub(super) fn is_in_metadata(&self) -> bool {
        self.enclosing_metadata().is_some_and(Decl::is_usage)
    }

    pub(super) fn is_in_metadata_definition(&self) -> bool {
        self.enclosing_metadata().is_some_and(|it| it.is_definition)
    }

    fn enclosing_metadata(&self) -> Option<&Decl<'s>> {
        let mut owners = self.tree.outwards(self.id).skip(1).map(|it| &self.tree.decls[it]);
        owners.find(|it| it.form != Form::Structure).filter(|it| it.form == Form::Metadata)
    }

    fn check_application(&mut self, link: Link, bearers: &[DeclId]) {
        let tree = self.tree;
        let Target::Decl(class) = self.resolver.link_target(link) else { return };
        if tree.decls[class].form != Form::Metadata {
            return;
        }
        let name = self.quote(link.node());
        let span = self.span(link.node());
        if tree.decls[class].is_abstract {
            let message = format!("{name} is abstract, so it cannot be applied");
            let help = "apply a specialisation of it, or remove `abstract`";
            return self.warn(Code::Metadata, span, message, help);
        }
        let allowed = self.annotated_metaclasses(class);
        let is_barred = |&&bearer: &&DeclId| {
            !allowed.is_empty()
                && allowed.iter().all(|it| is_of(&tree.decls[bearer], it) == Some(false))
        };
        if let Some(&bearer) = bearers.iter().find(is_barred) {
            let allowed = allowed.join("` or a `");
            let message =
                format!("{name} is for a `{allowed}`, and {} is not one", self.name(bearer));
            let help = "apply it to such an element, or widen its `annotatedElement`";
            self.warn(Code::Metadata, span, message, help);
        }
    }

    /// The names of the metaclasses that a metadata definition may annotate. None means any.
    fn annotated_metaclasses(&mut self, class: DeclId) -> Vec<&'s str> {
        let tree = self.tree;
        let is_narrowing = |link: &Link| {
            matches!(link.kind, LinkKind::Subsets | LinkKind::Redefines)
                && tree.last_name(link.node()) == "annotatedElement"
        };
        let ancestors = self.ancestors(class);
        let features = ancestors.decls.iter().flat_map(|&it| self.members(it));
        let features: Vec<_> = features.take(MOST_FEATURES + 1).collect();
        if !ancestors.is_whole || features.len() > MOST_FEATURES {
            return Vec::new();
        }
        let narrowing =
            features.into_iter().filter(|&it| tree.links_of(it).iter().any(is_narrowing));
        let types = narrowing.filter_map(|it| tree.find_link(it, LinkKind::Type));
        types.map(|link| tree.last_name(link.node())).collect()
    }

    /// `feature = value` names a feature of the metadata, and not one from further out.
    fn check_setting(&mut self) {
        let Some(link) = self.tree.find_link(self.id, LinkKind::Redefines) else { return };
        let Some(owner) = self.decl.owner() else { return };
        let Target::Decl(feature) = self.resolver.link_target(link) else { return };
        let home = self.owning_type(feature);
        if !home.is_some_and(|home| self.may_specialise(owner, home)) {
            let message = format!("{} is no feature of this metadata", self.quote(link.node()));
            let help = "declare it in the `metadata def`";
            self.warn(Code::Metadata, self.span(link.node()), message, help);
        }
    }

    /// A feature of a part has a value in each instance, and none in the model.
    pub(super) fn check_model_level_name(&mut self, name: NodeId, target: Target) {
        let tree = self.tree;
        let Some(feature) = target.decl() else { return };
        let Some(home) = self.owning_type(feature) else { return };
        let is_of_metadata = tree.outwards(feature).any(|it| tree.decls[it].form == Form::Metadata);
        if tree.decls[feature].role != Role::Variant && !is_of_metadata {
            let [feature, home] = [self.quote(name), self.name(home)];
            let message =
                format!("{feature} has a value in each {home}, and none in the model itself");
            let help = "write a literal, or name an attribute of a package";
            self.warn(Code::Metadata, self.span(name), message, help);
        }
    }
}

/// Whether a declaration is of a metaclass such as `PartUsage`, if that can be told.
fn is_of(decl: &Decl<'_>, metaclass: &str) -> Option<bool> {
    let (stem, is_on_its_side) = match metaclass.strip_suffix("Definition") {
        Some(stem) => (stem, decl.is_definition),
        None => (metaclass.strip_suffix("Usage")?, decl.is_usage()),
    };
    if !is_on_its_side || stem.is_empty() {
        return Some(is_on_its_side);
    }
    Some(Metaclass::of(decl)?.is(Metaclass::with_stem(stem)?))
}

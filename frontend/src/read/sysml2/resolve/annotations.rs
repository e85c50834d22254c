//! The metadata on each element, however it is applied: by `#M`, by `@M` in its body, or by `about`.
//!
//! Metadata is found by name, and in turn changes what names mean: it adds supertypes, and decides
//! what a filter lets in. So it is gathered as plain facts, and names are resolved afresh with them.
//!
//! ```text
//! import Draft::*[@Approved];    round 1: no filter is known, and `Approved` is resolved
//!                                round 2: only what has `Approved` is imported. The facts are the same
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::filters::{Condition, Constant};
use super::{Resolver, Target, Want};
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::tree::{DeclId, Form, Link, LinkKind, NodeKind, Visibility};

/// What metadata says that bears on names.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Facts<'s> {
    /// What each element specialises by semantic metadata other than a keyword, with that usage.
    pub bases: FxHashMap<DeclId, Vec<(DeclId, Target)>>,
    /// The conditions on what each scope imports.
    pub filters: FxHashMap<DeclId, Vec<(Link, Condition<'s>)>>,
    /// Gathered only if there is a filter.
    pub annotations: FxHashMap<DeclId, Vec<Annotation<'s>>>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Annotation<'s> {
    /// Its metadata definition, and all that this specialises.
    pub classes: Vec<Target>,
    /// Those of its attributes that some filter reads.
    pub values: Vec<(&'s str, Constant<'s>)>,
}

impl Facts<'_> {
    /// Gives up on every condition and base type, for facts that do not settle.
    pub(super) fn doubt(&mut self) {
        for (_, condition) in self.filters.values_mut().flatten() {
            *condition = Condition::Constant(Constant::Unknown);
        }
        for (_, base) in self.bases.values_mut().flatten() {
            *base = Target::Opaque;
        }
    }
}

impl<'s> Resolver<'_, 's> {
    pub(super) fn gather_facts(&mut self) -> Facts<'s> {
        let tree = self.tree;
        let mut facts = Facts::default();
        let mut attributes = Vec::new();
        for &link in tree.links.iter().filter(|link| link.kind == LinkKind::Filter) {
            let condition = self.condition(link, link.node(), &mut attributes);
            facts.filters.entry(link.decl as DeclId).or_default().push((link, condition));
        }
        let has_filters = !facts.filters.is_empty();
        for &link in &tree.links {
            let id = link.decl as DeclId;
            let is_usage = tree.decls[id].form == Form::Metadata && tree.decls[id].is_usage();
            if link.kind == LinkKind::Tag && has_filters {
                let class = self.link_target(link);
                let annotation = self.annotation(class, &attributes);
                facts.annotations.entry(id).or_default().push(annotation);
            } else if link.kind == LinkKind::Type && is_usage {
                let base = self.base_of_usage(id, link);
                if base.is_none() && !has_filters {
                    continue;
                }
                for bearer in self.bearers(id) {
                    if let Some(base) = base.filter(|&base| base != Target::Decl(bearer)) {
                        facts.bases.entry(bearer).or_default().push((id, base));
                    }
                    if has_filters {
                        let annotation = self.annotation(Target::Decl(id), &attributes);
                        facts.annotations.entry(bearer).or_default().push(annotation);
                    }
                }
            }
        }
        facts
    }

    /// What a metadata usage is about, or else its owner.
    pub(crate) fn bearers(&mut self, usage: DeclId) -> Vec<DeclId> {
        let tree = self.tree;
        if tree.find_link(usage, LinkKind::About).is_none() {
            return Vec::from_iter(tree.decls[usage].owner());
        }
        let about = tree.links_of(usage).iter().filter(|link| link.kind == LinkKind::About);
        about.filter_map(|&link| self.link_target(link).decl()).collect()
    }

    /// What an element specialises by metadata other than a keyword, each with that metadata usage.
    pub(crate) fn annotated_bases(&self, id: DeclId) -> &[(DeclId, Target)] {
        self.facts.bases.get(&id).map_or(&[], Vec::as_slice)
    }

    /// What `#keyword` makes its bearer specialise.
    pub(crate) fn base_of_tag(&mut self, tag: Link) -> Option<Target> {
        match self.try_link(tag)? {
            Target::Decl(metadata) => {
                self.base_type(metadata).filter(|&base| base != Target::Decl(tag.decl as DeclId))
            }
            library @ Target::Library(_) => Some(library),
            _ => None,
        }
    }

    fn base_of_usage(&mut self, usage: DeclId, class: Link) -> Option<Target> {
        match self.link_target(class) {
            Target::Decl(_) => self.base_type(usage).map(settled),
            library @ Target::Library(member) => {
                matches!(member.meaning(), Meaning::Derivation | Meaning::DerivationEnd(_))
                    .then_some(library)
            }
            _ => None,
        }
    }

    /// The `baseType` of semantic metadata.
    fn base_type(&mut self, metadata: DeclId) -> Option<Target> {
        let name = self.table.symbol("baseType");
        let feature = self.member(metadata, name, Visibility::Private)?.decl()?;
        let value = self.tree.value_of(feature)?.node();
        if !matches!(self.tree.nodes[value].kind, NodeKind::Meta | NodeKind::Cast) {
            return Some(Target::Opaque);
        }
        let base = self.tree.operands(value).next()?;
        Some(self.expression_target(feature, base, Want::Value))
    }

    fn annotation(&mut self, metadata: Target, attributes: &[&'s str]) -> Annotation<'s> {
        let classes = self.ancestors(metadata).into_iter().map(settled).collect();
        let values = attributes.iter().map(|&name| (name, self.attribute(metadata, name)));
        Annotation { classes, values: values.collect() }
    }

    fn attribute(&mut self, metadata: Target, name: &'s str) -> Constant<'s> {
        let Some(Target::Decl(feature)) = self.named_member(metadata, name) else {
            return Constant::Unknown;
        };
        match self.tree.value_of(feature) {
            Some(value) => self.constant(feature, value.node()),
            None if self.tree.find_link(feature, LinkKind::Redefines).is_none() => Constant::Null,
            None => Constant::Unknown,
        }
    }

    /// A type, and everything that it specialises in the model or names in the library.
    pub(crate) fn ancestors(&mut self, start: Target) -> Vec<Target> {
        let mut all = vec![start];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&target) = all.get(next) {
            if let Some(id) = target.decl().filter(|&id| seen.insert(id)) {
                all.extend(self.supertypes(id).iter());
            }
            next += 1;
        }
        all
    }
}

/// A target that means the same to another resolver, which numbers its failures anew.
fn settled(target: Target) -> Target {
    if target.is_error() { Target::Damaged } else { target }
}

//! Names that an import would have brought.
//!
//! A name of the standard library that was not imported has one mend, so it is read as mended. A
//! name that a missing library may declare has none, and the missing library is its one error.

use std::collections::{BTreeMap, BTreeSet};

use super::paths::Query;
use super::table::Symbol;
use super::{Resolver, Target, Want};
use crate::base::source::Diagnostic;
use crate::base::{Code, reachable};
use crate::model::blocks::{Kind, Scalar};
use crate::read::sysml2::library::{self, Meaning, Member};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, Visibility};

/// How many of a file's names its error lists.
const LISTED_NAMES: usize = 5;

impl Resolver<'_, '_> {
    /// The library's element for a name that is out of sight, if nothing else can be meant.
    pub(super) fn unimported(
        &mut self,
        query: Query,
        first: NodeId,
        rest: &[NodeId],
    ) -> Option<Target> {
        let name = self.symbol_of(first);
        let info = self.table.info(name);
        if self.sees_everything
            || self.early_nodes.is_some()
            || query.is_redefinition
            || info.is_skipped
            || self.is_in_view(query.except.unwrap_or(query.scope))
        {
            return None;
        }
        let mut members: Vec<_> = library::members(info.text).collect();
        members.retain(|&member| self.is_plainly_meant(query, member, rest));
        members.sort_by_key(|&it| (it.meaning() == Meaning::Opaque, rank(it)));
        let &member = members.first()?;
        let is_other = |other: &Member| {
            other.meaning() != Meaning::Opaque
                && (other.meaning() != member.meaning() || other.name() != member.name())
        };
        // A missing library may have a `MassValue` or a `sum` of its own, and hardly a `Real`.
        let may_be_lost =
            member.package().name() != "ScalarValues" && self.lacks_library(query.scope);
        if members.iter().any(is_other) || may_be_lost || self.is_in_model(query, name) {
            return None;
        }
        self.unimported.insert(first, (query.scope, member));
        Some(self.look_inwards(query, Target::Library(member), rest))
    }

    /// The library has a `Box` and a `mass`, but those names are more likely the model's own.
    fn is_plainly_meant(&self, query: Query, member: Member, rest: &[NodeId]) -> bool {
        let package = member.package().name();
        let decl = query.except.map(|id| &self.tree.decls[id]);
        let is_value = decl.is_none_or(|it| {
            matches!(it.kind, Kind::Attribute | Kind::Plain | Kind::Enumeration | Kind::Other)
        });
        let is_type = member.name().starts_with(char::is_uppercase);
        let is_metadata = package.ends_with("Metadata") || member.name().ends_with("Metadata");
        if !rest.is_empty() {
            return is_type && (member.name().ends_with("Kind") || member.name().ends_with("Enum"));
        }
        match (query.want, member.meaning()) {
            (Want::Unit, meaning) => meaning == Meaning::Unit,
            (Want::Function, Meaning::Function(_)) => true,
            (Want::Function, Meaning::Opaque) => package.ends_with("Functions"),
            (Want::Definition, Meaning::Type(_)) => is_value && is_type,
            (Want::Definition, Meaning::Opaque) => {
                let is_annotation = decl.is_some_and(|it| it.form == Form::Metadata);
                is_type && (is_metadata || is_annotation)
            }
            (Want::Definition, Meaning::Derivation | Meaning::DerivationEnd(_)) => is_metadata,
            // `attribute m :> mass;`.
            (Want::Value, Meaning::Type(Scalar::Quantity(_))) => {
                decl.is_some_and(|it| it.kind == Kind::Attribute)
            }
            _ => false,
        }
    }

    /// Whether the model has, anywhere, an element of this name that could be meant.
    pub(super) fn is_in_model(&mut self, query: Query, name: Symbol) -> bool {
        let key = (name, query.want as u8);
        if let Some(&known) = self.memos.in_model.get(&key) {
            return known;
        }
        let declared: Vec<_> = self.table.entries(name).filter_map(|it| it.target.decl()).collect();
        let found = declared.into_iter().any(|id| {
            self.tree.decls[id].form == Form::Alias || self.suits(query, Target::Decl(id))
        });
        self.memos.in_model.insert(key, found);
        found
    }

    pub(super) fn is_in_view(&self, id: DeclId) -> bool {
        self.tree.outwards(id).any(|outer| self.tree.decls[outer].is_view)
    }

    /// Whether an error in this declaration is shown to the user as one.
    pub(super) fn shows_errors(&self, id: DeclId) -> bool {
        !self.sources.file(self.tree.decls[id].span.file).is_library && !self.is_in_view(id)
    }

    /// Whether a wildcard that failed, with an error of its own, would bring names into a scope.
    pub(crate) fn lacks_library(&mut self, scope: DeclId) -> bool {
        if self.failed_wildcards.is_empty() {
            return false;
        }
        self.tree.outwards(scope).any(|outer| self.imports_failure(outer))
    }

    fn imports_failure(&mut self, scope: DeclId) -> bool {
        if let Some(&known) = self.memos.imports_failure.get(&scope) {
            return known;
        }
        let is_seen = |from: DeclId, visibility| from == scope || visibility == Visibility::Public;
        let scopes = reachable(vec![scope], |from| {
            let edges = self.imports.get(&from).into_iter().flat_map(|it| &it.edges);
            edges.filter(move |it| is_seen(from, it.visibility)).map(|it| it.scope)
        });
        let found = scopes.into_iter().any(|from| {
            self.failed_wildcards.get(&from).is_some_and(|&visibility| is_seen(from, visibility))
        });
        self.memos.imports_failure.insert(scope, found);
        found
    }

    /// Whether a node is the first name of what a declaration imports.
    pub(super) fn starts_import(&self, id: DeclId, node: NodeId) -> bool {
        let mut imports =
            self.tree.links_of(id).iter().filter(|it| matches!(it.kind, LinkKind::Import(_)));
        imports.any(|it| self.tree.operands(it.node()).next().unwrap_or(it.node()) == node)
    }

    /// Whether the model has semantic metadata, which a keyword that is not found may be meant as.
    pub(crate) fn has_semantic_metadata(&mut self) -> bool {
        let name = self.table.symbol("baseType");
        self.table.info(name).count > 0
    }

    /// One error for each file that uses names of the library without importing them.
    pub(crate) fn explain_unimported(&self) -> Vec<Diagnostic> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for (&node, &(scope, member)) in &self.unimported {
            let span = self.tree.span(scope, node);
            by_file.entry(span.file).or_default().push((span, self.tree.last_name(node), member));
        }
        let mut errors = Vec::new();
        for mut uses in by_file.into_values() {
            uses.sort_by_key(|it| it.0);
            let mut names = Vec::new();
            let mut lines = BTreeSet::new();
            for &(_, name, member) in &uses {
                let name = format!("`{name}`");
                if !names.contains(&name) {
                    names.push(name);
                }
                lines.insert(format!("`private import {}::*;`", usual_package(member)));
            }
            if names.len() > LISTED_NAMES {
                let more = names.split_off(LISTED_NAMES - 1).len();
                names.push(format!("{more} more"));
            }
            let message =
                format!("cannot find {}: the standard library is not imported", names.join(", "));
            let lines = Vec::from_iter(lines).join(" and ");
            let help = format!("add {lines} at the top of the file. It is checked as if you had");
            errors.push(Code::Unresolved.error(uses[0].0, message).with_help(help));
        }
        errors
    }
}

/// Of several packages with one name, the lowest is the one that models import it from.
fn rank(member: Member) -> u8 {
    match member.package().name() {
        "SI" | "NumericalFunctions" | "SequenceFunctions" | "ControlFunctions" => 0,
        "RealFunctions" => 1,
        _ => 2,
    }
}

fn usual_package(member: Member) -> &'static str {
    let package = member.package().name();
    if package.starts_with("ISQ") { "ISQ" } else { package }
}

//! Names that stand for nothing, and what to tell their author.

use std::sync::Arc;

use super::paths::Query;
use super::table::Symbol;
use super::{Resolver, Target, Want};
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::read::sysml2::lexer::unquote;
use crate::read::sysml2::library::{self, Meaning};
use crate::read::sysml2::tree::{DeclId, Import, Link, NodeId, Visibility};

/// Looking for help reads every name, so errors get none once this many names have been read.
pub(super) const HELP_BUDGET: usize = 1_000_000;

const MISSING_LIBRARY: &str =
    "add its files, or give them with `--library`. The names that it may declare get no errors";

/// The most near names that are tried, to see whether they would resolve.
const MAX_TRIED: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Miss {
    /// The declaration in whose text the name is.
    decl: DeclId,
    node: NodeId,
    cause: Cause,
    is_reported: bool,
}

#[derive(Clone, Copy)]
enum Cause {
    /// Looked for in an element, or else outwards.
    Unknown(Query, Option<Target>),
    Circular,
    /// A filter, which is the node, may or may not let in an element with this name.
    Undecided(Symbol),
}

impl<'s> Resolver<'_, 's> {
    pub(super) fn missing(&mut self, query: Query, node: NodeId, within: Option<Target>) -> Target {
        let name = self.symbol_of(node);
        if self.table.info(name).is_skipped {
            return Target::Damaged;
        }
        self.miss(query.except.unwrap_or(query.scope), node, Cause::Unknown(query, within))
    }

    pub(super) fn circular(&mut self, alias: DeclId, node: NodeId) -> Target {
        self.miss(alias, node, Cause::Circular)
    }

    pub(super) fn undecided(&mut self, filter: Link, name: Symbol) -> Target {
        self.miss(filter.decl as DeclId, filter.node(), Cause::Undecided(name))
    }

    /// Whether it is what a filter leaves in doubt. No other element may then take the name.
    pub(super) fn is_undecided(&self, target: Target) -> bool {
        matches!(target, Target::Missing(at) if matches!(self.misses[at].cause, Cause::Undecided(_)))
    }

    fn miss(&mut self, decl: DeclId, node: NodeId, cause: Cause) -> Target {
        self.misses.push(Miss { decl, node, cause, is_reported: false });
        Target::Missing(self.misses.len() - 1)
    }

    /// Remembers an import that will get an error, so that what follows from it needs none.
    pub(super) fn note_failed_import(&mut self, link: Link, import: Import, failure: Target) {
        let scope = link.decl as DeclId;
        let Target::Missing(at) = failure else { return };
        let Miss { decl, node, cause: Cause::Unknown(_, within), .. } = self.misses[at] else {
            return;
        };
        if !self.shows_errors(decl) {
            return;
        }
        if within.is_none() && self.starts_import(decl, node) {
            self.missing_packages.insert(self.tree.last_name(node), false);
        }
        if import.is_wildcard || import.is_recursive {
            let widest =
                Arc::make_mut(&mut self.failed_wildcards).entry(scope).or_insert(import.visibility);
            *widest = import.visibility.min(*widest);
        }
    }

    /// Whether the error of a missing library accounts for a name that is not found.
    fn is_excused(&mut self, decl: DeclId, node: NodeId, query: Query) -> bool {
        let name = self.tree.last_name(node);
        if self.starts_import(decl, node) {
            // Of the imports of one package, the first gets the error.
            return self.shows_errors(decl)
                && self.missing_packages.insert(name, true) == Some(true);
        }
        let symbol = self.table.symbol(name);
        // A feature's name is no sign that the model has what is meant, as many types use each.
        let is_own = query.want == Want::Definition && self.is_in_model(query, symbol);
        self.missing_packages.contains_key(name)
            || query.want != Want::Anything && !is_own && self.lacks_library(query.scope)
    }

    /// The error for a failure, the first time that it is asked for.
    pub(crate) fn explain(&mut self, failure: usize) -> Option<Diagnostic> {
        let Miss { decl, node, cause, is_reported } = self.misses[failure];
        self.has_explained = true;
        if is_reported {
            return None;
        }
        self.misses[failure].is_reported = true;
        if let Cause::Undecided(name) = cause {
            let name = self.table.info(name).text;
            let message = format!("not supported: this filter, which decides what `{name}` means");
            let warning = Code::Unsupported.warning(self.tree.span(decl, node), message);
            return Some(warning.with_help("qualify the name with the package that declares it"));
        }
        let span = self.tree.span(decl, node);
        let name = unquote(self.tree.nodes[node].text);
        let Cause::Unknown(query, within) = cause else {
            let message = format!(
                "the alias `{}` stands for itself, by way of `{name}`",
                self.label(Target::Decl(decl))
            );
            return Some(Code::Cycle.error(span, message));
        };
        if within.is_none() && self.is_excused(decl, node, query) {
            return None;
        }
        let message = match within {
            Some(base) => format!("`{}` has no member `{name}`", self.label(base)),
            None if query.is_redefinition => format!("there is no inherited `{name}` to redefine"),
            None => format!("cannot find `{name}`"),
        };
        let help = (self.help_budget > 0).then(|| self.help(query, within, name)).flatten();
        let is_library = within.is_none() && self.missing_packages.contains_key(name);
        let help = help.or_else(|| is_library.then(|| MISSING_LIBRARY.to_owned()));
        // Tools save their diagrams as views, typed from libraries of their own that no check needs.
        let report = if self.is_in_view(decl) { Code::warning } else { Code::error };
        Some(Diagnostic { help, ..report(Code::Unresolved, span, message) })
    }

    fn label(&mut self, target: Target) -> String {
        match target {
            Target::Decl(id) | Target::This(id) => self.decl_label(id).into(),
            Target::Package(package) => package.name().into(),
            Target::Library(member) => member.name().into(),
            _ => String::new(),
        }
    }

    fn decl_label(&self, id: DeclId) -> &'s str {
        let decl = &self.tree.decls[id];
        let borrowed = || super::table::borrowed_name(self.tree, id);
        decl.name.or(decl.short_name).or_else(borrowed).unwrap_or("this")
    }

    fn qualified_label(&self, id: DeclId) -> String {
        let is_named = |&outer: &DeclId| outer == id || self.tree.decls[outer].name.is_some();
        let mut names: Vec<_> =
            self.tree.outwards(id).filter(is_named).map(|id| self.decl_label(id)).collect();
        names.reverse();
        names.join("::")
    }

    fn help(&mut self, query: Query, within: Option<Target>, name: &'s str) -> Option<String> {
        self.help_budget =
            self.help_budget.saturating_sub(self.table.names().count() + library::names().count());
        let symbol = self.table.symbol(name);
        if let Some(base) = within {
            let is_hidden =
                self.member_of(base, symbol, Visibility::Private).and_then(Target::decl).is_some();
            return is_hidden
                .then(|| format!("`{name}` is not public"))
                .or_else(|| self.near_name(query, within, name));
        }
        let tails = self.tails(query, symbol, &[]);
        if !tails.is_empty() {
            let ids = tails.iter().filter_map(|tail| tail.decl()).take(5);
            let labels: Vec<_> = ids.map(|id| format!("`{}`", self.qualified_label(id))).collect();
            return Some(format!("several elements have this name, such as {}", labels.join(", ")));
        }
        let import = self.import_hint(query, name);
        let near = |resolver: &mut Self| resolver.near_name(query, None, name);
        if query.want == Want::Value {
            near(self).or(import)
        } else {
            import.or_else(|| near(self))
        }
    }

    /// The import that would bring a name into sight.
    fn import_hint(&mut self, query: Query, name: &'s str) -> Option<String> {
        if query.is_redefinition || self.sees_everything {
            return None;
        }
        let symbol = self.table.symbol(name);
        let in_packages = self.table.entries(symbol).filter(|entry| {
            entry.visibility == Visibility::Public
                && !self.tree.decls[entry.scope as DeclId].is_type()
        });
        let own = in_packages
            .filter_map(|entry| entry.target.decl())
            .filter(|&id| Some(id) != query.except)
            .last();
        let is_wanted = |member: &library::Member| {
            (member.meaning() == Meaning::Unit) == (query.want == Want::Unit)
        };
        let rank = |member: &library::Member| {
            let package = member.package().name();
            !matches!(package, "SI" | "NumericalFunctions" | "SequenceFunctions")
        };
        let library = library::members(name).filter(is_wanted).min_by_key(rank);
        let library = library.map(|member| format!("{}::{name}", member.package().name()));
        let path = own.map(|id| self.qualified_label(id)).or(library)?;
        Some(format!("`{path}` exists: import it, or write that name"))
    }

    /// The most similar name that would have resolved.
    fn near_name(&mut self, query: Query, within: Option<Target>, name: &'s str) -> Option<String> {
        let limit = (name.chars().count() / 3).clamp(1, 3);
        let lowercase = name.to_lowercase();
        let others = self.table.names().chain(library::names().map(|other| -> &'s str { other }));
        let others =
            others.filter(|other| other.len().abs_diff(name.len()) <= limit && *other != name);
        // An edit adds at most one letter and removes at most one, and this is quick to rule out.
        let own_letters = letters(name);
        let others = others
            .filter(|other| (letters(other) ^ own_letters).count_ones() as usize <= 2 * limit);
        let mut near: Vec<_> = others
            .map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other))
            .filter(|&(distance, _)| distance <= limit && distance < name.len())
            .collect();
        // Definitions and usages often differ only in their first letter's case.
        let is_capital = |name: &str| name.starts_with(char::is_uppercase);
        near.sort_by_key(|&(distance, other)| {
            (is_capital(other) != is_capital(name), distance, other)
        });
        let (_, other) = near.into_iter().take(MAX_TRIED).find(|&(_, other)| {
            let symbol = self.table.symbol(other);
            let found = match within {
                Some(base) => self.member_of(base, symbol, self.reach_into(query, base)),
                None => self.find(query, symbol, &[]),
            };
            found.is_some_and(|target| {
                !target.is_error() && target != Target::Opaque && self.suits(query, target)
            })
        })?;
        Some(format!("did you mean `{other}`?"))
    }
}

/// Roughly, the set of letters in a name, whatever their case.
fn letters(name: &str) -> u32 {
    name.bytes().fold(0, |set, byte| set | 1 << (byte % 32))
}

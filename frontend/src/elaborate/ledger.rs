//! Accounts for what is not translated: an entry for each thing that is left aside, and an
//! `unknown` claim for each check that the model asks of one.

use rustc_hash::FxHashSet;

use super::Elaborator;
use super::catalog::Nature;
use super::catalog::paths::{enclosing, is_outermost};
use crate::blocks::{ElementId, HoleKind, Kind, Role};
use crate::ledger::{Construct, Entry};
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn leave_aside(&mut self, kind: Construct, name: String, span: Span) {
        if !self.sources.file(span.file).is_library {
            self.not_checked.push(Entry { kind, name, span });
        }
    }

    /// Whether an element is in what this run checks, or speaks of it.
    pub(super) fn concerns(&self, id: ElementId) -> bool {
        if self.options.roots.is_empty() {
            return true;
        }
        let is_reached = |it: ElementId| self.symbols.classes.get(it).is_some();
        let mut owners = enclosing(self.model, id).filter(|&it| self.catalog.is_structure(it));
        match owners.next() {
            Some(owner) => is_reached(owner),
            None => {
                let whole = self.catalog.outermost(id);
                !self.model[whole].is_definition
                    && self.catalog.restricted_by(whole).into_iter().any(is_reached)
            }
        }
    }

    /// The behaviour, or the like, that an element is inside.
    pub(super) fn behaviour_around(&self, id: ElementId) -> Option<ElementId> {
        enclosing(self.model, id).filter(|&it| self.catalog[it].nature == Nature::Ignored).last()
    }

    /// The ledger, in source order, once every axiom and claim is stated.
    pub(super) fn ledger(&mut self) -> Vec<Entry> {
        let catalog = self.catalog.clone();
        let model = self.model;
        let mut vague = std::mem::take(&mut self.not_checked);
        let is_behaviour = |it: ElementId| model.construct(it).is_some();
        let usages = model.ids().filter(|&it| is_behaviour(it) && !model[it].is_definition);
        let used: FxHashSet<_> = usages.flat_map(|it| catalog.generals(it)).copied().collect();
        let mut covered = FxHashSet::default();
        for id in model.ids() {
            let element = &model[id];
            let kind = match model.construct(id) {
                Some(Construct::Metadata | Construct::View) => None,
                // What is used is listed where it is used.
                Some(_) if is_outermost(model, id) && used.contains(&id) => None,
                Some(kind) => Some(kind),
                None if element.role == Role::Asserted && element.kind == Kind::Constraint => {
                    let is_read = self.read_assertions.contains(&id) || self.is_claimed(id);
                    (!is_read).then_some(Construct::Assertion)
                }
                None => None,
            };
            let is_listed = kind.is_some() || !element.holes.is_empty() || !vague.is_empty();
            if is_listed && self.behaviour_around(id).is_some() {
                covered.insert(element.span);
                continue;
            }
            if let Some(kind) = kind.filter(|_| self.concerns(id)) {
                self.leave_aside(kind, self.qualified(id), element.span);
            }
            for hole in element.holes.iter().filter(|it| it.kind != HoleKind::Error) {
                if self.symbols.classes.get(id).is_some() || self.concerns(id) {
                    vague.push(Entry {
                        kind: Construct::Unsupported,
                        name: hole.what.clone(),
                        span: hole.span,
                    });
                }
            }
        }
        for &end in &catalog.survey.end_types {
            if self.concerns(end) && self.behaviour_around(end).is_none() {
                self.leave_aside(Construct::EndType, self.qualified(end), model[end].span);
            }
        }
        let mut entries = std::mem::take(&mut self.not_checked);
        entries.retain(|it| covered.insert(it.span));
        vague.retain(|it| !self.sources.file(it.span.file).is_library && covered.insert(it.span));
        entries.append(&mut vague);
        entries.sort_by_key(|it| it.span);
        entries
    }
}

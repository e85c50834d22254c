//! The ledger: an entry for each thing that the model says and the problem does not.

use rustc_hash::FxHashSet;

use crate::elaborate::Resolved;
use crate::elaborate::core::{Category, CoreModel, Treatment};
use crate::elaborate::signature::Signature;
use crate::model::blocks::{ElementId, HoleKind, Kind, Role, enclosing, is_outermost};
use crate::model::ledger::{Construct, Entry};

/// The entries, in source order. `read` are the rules that some fact or goal has read.
pub fn ledger(
    resolved: Resolved<'_>,
    signature: &Signature<'_>,
    read: &FxHashSet<ElementId>,
) -> Vec<Entry> {
    let Resolved { core, survey, reporter, .. } = resolved;
    let model = core.model;
    let usages =
        model.ids().filter(|&it| !model[it].is_definition && model.construct(it).is_some());
    let used: FxHashSet<_> = usages.flat_map(|it| core.generals(it)).copied().collect();
    let entry =
        |kind, id: ElementId| Entry { kind, name: core.words.qualified(id), span: model[id].span };
    let mut entries = Vec::new();
    let mut unsupported = reporter.take_entries();
    let mut covered = FxHashSet::default();
    for id in model.ids() {
        let element = &model[id];
        let kind = match (model.construct(id).or(core[id].case), core.treatment(id)) {
            (Some(Construct::Metadata | Construct::View | Construct::Restated), _)
            | (Some(Construct::Repeating), _) => None,
            // What is used is listed where it is used.
            (Some(_), _) if is_outermost(model, id) && used.contains(&id) => None,
            (Some(kind), _) => Some(kind).filter(|_| !read.contains(&id)),
            (None, Treatment::Assertion)
                if element.role == Role::Asserted && !read.contains(&id) =>
            {
                Some(Construct::Assertion)
            }
            (None, _) => None,
        };
        if kind.is_none() && element.holes.is_empty() && unsupported.is_empty() {
            continue;
        }
        // The entry of a state machine, or the like, stands for all that is in it.
        let is_unread_case = |it| core.is_case(it) && !read.contains(&it);
        if core.behaviour_around(id).is_some() || enclosing(model, id).any(is_unread_case) {
            covered.insert(element.span);
            continue;
        }
        // A case that was read may come from a definition that concerns no root.
        let is_concerned = || core.is_in_case(id) || signature.concerns(id);
        entries.extend(kind.filter(|_| is_concerned()).map(|kind| entry(kind, id)));
        for hole in element.holes.iter().filter(|it| it.kind != HoleKind::Error) {
            if signature.is_reached(id) || is_concerned() {
                unsupported.push(Entry {
                    kind: Construct::Unsupported,
                    name: hole.what.clone(),
                    span: hole.span,
                });
            }
        }
    }
    for &end in &survey.effects.end_types {
        if signature.concerns(end) && core.behaviour_around(end).is_none() {
            entries.push(entry(Construct::EndType, end));
        }
    }
    entries.append(&mut unsupported);
    entries.retain(|it| !core.words.is_in_library(it.span) && covered.insert(it.span));
    entries.sort_by_key(|it| it.span);
    entries
}

/// The usages in the designs that are variations, other than those of objects and values.
pub fn unread_variations(core: &CoreModel<'_>, signature: &Signature<'_>) -> Vec<ElementId> {
    let model = core.model;
    let is_variation =
        |&id: &ElementId| model[id].is_variation && model[id].kind != Kind::Enumeration;
    let is_unread = |&id: &ElementId| {
        let is_read = core[id].category.is_object() || core[id].category == Category::Value;
        (!is_read || model[id].kind == Kind::Connection)
            && !model[id].is_definition
            && (is_variation(&id) || model[id].types.iter().any(is_variation))
            && !core.is_in_library(id)
            && signature.concerns(id)
    };
    model.ids().filter(is_unread).collect()
}

//! For each design, the nearest parts to which `closed-parts` or `as-designed` is not applied.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use crate::elaborate::configure::{Configuration, ConfigurationId, Openness};
use crate::elaborate::{Resolved, Waiver};
use crate::model::Assumption;
use crate::model::blocks::ElementId;

/// The most that are kept for one design.
const MAX_WAIVERS: usize = 4;

/// `designs` are those of the problem, each with whether it is reported in detail.
pub(super) fn waivers(
    resolved: Resolved<'_>,
    used: &[ConfigurationId],
    designs: &[(ElementId, bool)],
) -> BTreeMap<usize, Vec<Waiver>> {
    let graph = resolved.graph;
    let mut all = Vec::new();
    let mut pending = VecDeque::new();
    for &id in used {
        for waiver in own_waivers(resolved, &graph[id]) {
            pending.push_back((id, all.len()));
            all.push(waiver);
        }
    }
    if all.is_empty() {
        return BTreeMap::new();
    }
    let mut owners: FxHashMap<ConfigurationId, Vec<ConfigurationId>> = FxHashMap::default();
    for &id in used {
        for child in graph[id].children() {
            owners.entry(child).or_default().push(id);
        }
    }
    let mut held: FxHashMap<ConfigurationId, Vec<usize>> = FxHashMap::default();
    while let Some((id, waiver)) = pending.pop_front() {
        let known = held.entry(id).or_default();
        let is_alike = |&other: &usize| {
            all[other].assumption == all[waiver].assumption && all[other].part == all[waiver].part
        };
        if known.len() < MAX_WAIVERS && !known.iter().any(is_alike) {
            known.push(waiver);
            pending.extend(owners.get(&id).into_iter().flatten().map(|&owner| (owner, waiver)));
        }
    }
    let mut by_design = BTreeMap::new();
    for (index, &(id, has_details)) in designs.iter().enumerate() {
        if has_details && let Some(known) = held.get(&graph.design_of(id)) {
            by_design.insert(index, known.iter().map(|&at| all[at].clone()).collect());
        }
    }
    by_design
}

/// Those that start at this configuration, and that change what can be proved of it.
fn own_waivers(resolved: Resolved<'_>, own: &Configuration) -> Vec<Waiver> {
    let Resolved { options, core, survey, .. } = resolved;
    let is_inherited = own.opening.is_none() && own.key.openness != Openness::Closed;
    let is_worked_out = own.variants.is_empty() && own.unfinished.is_none();
    if own.is_closed && own.is_final || is_inherited || !is_worked_out || !own.key.is_part {
        return Vec::new();
    }
    let has_defaults = own.features.iter().any(|it| survey.default_of(it).is_some());
    let why = match own.opening {
        Some(opening) => format!("`{}` {}", core.words.name(opening.cause), opening.why),
        None if own.is_closed => "it is an abstract usage".to_owned(),
        None => "its type is in no file that was given".to_owned(),
    };
    let mut waivers = Vec::new();
    for (assumption, is_waived) in [
        (Assumption::ClosedParts, !own.is_closed),
        (Assumption::AsDesigned, !own.is_final && has_defaults),
    ] {
        if is_waived && options.assumes(assumption) {
            let part = core.words.describe(&own.key.classes);
            let span = own.opening.map_or(own.span, |it| core.model[it.cause].span);
            waivers.push(Waiver { assumption, part, why: why.clone(), span });
        }
    }
    waivers
}

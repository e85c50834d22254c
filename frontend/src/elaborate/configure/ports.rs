//! The ports of a design's parts that are no end of any connection, flow or binding.
//!
//! The ends that an owner names are handed down along their paths, so a part with no such path
//! through it is looked at once, however many there are.

use rustc_hash::FxHashMap;

use super::wiring::has_error;
use super::{Configuration, ConfigurationId, Edge, Graph, Siblings};
use crate::base::hierarchy::reach;
use crate::base::with_stack;
use crate::elaborate::core::{Category, CoreModel, Ownership};
use crate::elaborate::flatten::FlatModel;
use crate::elaborate::reason::Reason;
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing, is_outermost};
use crate::model::ledger::Construct;

/// The most unconnected ports that are listed for one configuration.
const MAX_LISTED: usize = 1_000;

/// The way from a design down to a port.
#[derive(Clone)]
pub struct PortPath {
    pub way: Vec<Edge>,
    pub port: ElementId,
}

#[derive(Clone, Default)]
pub struct Unconnected {
    pub ports: Vec<PortPath>,
    /// Why there may be more.
    pub doubt: Option<Reason>,
}

/// A path of root features, and whether all that it leads to is joined.
type End = (Path, bool);

pub struct PortFinder<'a> {
    core: &'a CoreModel<'a>,
    graph: &'a Graph,
    /// The ends that each owner names, by the root feature that they start at.
    ends: FxHashMap<ElementId, Vec<(ElementId, End)>>,
    /// Some end may be any port, as it is not followed.
    has_indirect_end: bool,
    /// `None` is one being worked out, in a recursive design.
    known: FxHashMap<(ConfigurationId, Vec<End>), Option<Unconnected>>,
}

impl<'a> PortFinder<'a> {
    pub fn new(flat: &'a FlatModel<'a>, graph: &'a Graph) -> Self {
        let core = flat.core;
        let mut ends: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut has_indirect_end = false;
        for id in core.model.ids().filter(|&id| !core.model[id].is_definition) {
            let joined = ends_of(flat, id);
            for (path, is_whole) in &joined {
                let located = match path[..] {
                    [first, ref rest @ ..] if is_outermost(core.model, first) => {
                        Some((first, rest))
                    }
                    _ => enclosing(core.model, id)
                        .find(|&it| {
                            core[it].category.is_object() && core.starts_at_feature(it, path)
                        })
                        .map(|it| (it, &path[..])),
                };
                let may_be_empty = |&it: &ElementId| {
                    is_reference(core, it)
                        && (core[it].bounds.least == 0
                            || core[it].binding.is_some_and(|it| !leads_to_one(core, it)))
                };
                let has_peers = joined.len() > 1
                    && !has_error(core, id)
                    && joined.iter().all(|other| {
                        flat.is_there(&other.0, path)
                            && (other.0 == *path || !other.0.iter().any(may_be_empty))
                    });
                // The ends of a connection stand for what the connection itself joins.
                let is_at_end = path.first().is_some_and(|&it| core[it].role == Role::End);
                has_indirect_end |= !is_at_end
                    && (located.is_none() || path.iter().any(|&it| is_indirect(core, it)));
                if let Some((owner, path @ [first, ..])) = located {
                    // It may be written in a variant, or in a part that need not be there.
                    let mut between = std::iter::once(id)
                        .chain(enclosing(core.model, id))
                        .take_while(|&it| it != owner);
                    let is_certain = between.all(|it| {
                        (it == id || core[it].category.is_object())
                            && core[it].role != Role::Variant
                            && core.model[it]
                                .multiplicity
                                .as_ref()
                                .is_none_or(|count| core.stated_bounds(count).least > 0)
                    });
                    let is_whole = *is_whole && has_peers && is_certain && !flat.is_altered(id);
                    ends.entry(core[*first].root_feature)
                        .or_default()
                        .push((owner, (core.root_path(path), is_whole)));
                }
            }
        }
        Self { core, graph, ends, has_indirect_end, known: FxHashMap::default() }
    }

    /// The design's own ports are where it meets the world, so they are exempt.
    pub fn of_design(&mut self, id: ConfigurationId) -> Unconnected {
        let mut found = self.within(id, Vec::new());
        found.ports.retain(|it| it.way.iter().any(|edge| edge.usage.is_some()));
        if let Some(first) = found.ports.first().filter(|_| self.has_indirect_end) {
            found.doubt = Some(Reason::new(
                "a port that a connection may join through a reference",
                self.core.model[first.port].span,
            ));
            found.ports.clear();
        }
        found
    }

    fn within(&mut self, id: ConfigurationId, handed: Vec<End>) -> Unconnected {
        let key = (id, handed);
        if let Some(known) = self.known.get(&key) {
            return known.clone().unwrap_or_default();
        }
        self.known.insert(key.clone(), None);
        let found = with_stack(|| self.work_out(id, &key.1));
        self.known.insert(key, Some(found.clone()));
        found
    }

    fn work_out(&mut self, id: ConfigurationId, handed: &[End]) -> Unconnected {
        let core = self.core;
        let own = &self.graph[id];
        let mut found = Unconnected::default();
        if !own.is_closed || !own.is_final && own.variants.is_empty() {
            found.doubt = Some(Reason::new(
                "the ports of a part that may have more than is declared",
                own.span,
            ));
        }
        let mut edges: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for edge in &own.edges {
            edges.entry(edge.usage).or_default().push(edge);
        }
        for edge in edges.get(&None).into_iter().flatten() {
            self.add_below(&mut found, edge, handed.to_vec());
        }
        let reaching = self.ends_by_slot(own, handed);
        for (at, slot) in own.siblings.slots.iter().enumerate() {
            let usage = slot.feature.id();
            let rests = &reaching[at];
            if slot.ownership == Ownership::Part
                && has_own_members(&own.siblings, at)
                && !own.is_empty_pattern(core, at)
            {
                for edge in edges.get(&Some(usage)).into_iter().flatten() {
                    self.add_below(
                        &mut found,
                        edge,
                        rests.iter().filter(|it| !it.0.is_empty()).cloned().collect(),
                    );
                }
            } else if (core[usage].kind == Kind::Port || core.model.is_atomic_port(usage))
                && slot.ownership == Ownership::Owned
                && (slot.bounds.least > 0 || slot.bounds.is_vague)
                && has_own_members(&own.siblings, at)
            {
                if rests.is_empty() && !slot.bounds.is_vague {
                    found.ports.push(PortPath { way: Vec::new(), port: usage });
                } else if rests.iter().all(|it| !it.1) {
                    found.doubt = Some(Reason::new(
                        "a port that a connection need not join",
                        core.model[usage].span,
                    ));
                }
            }
        }
        self.add_value_ports(&mut found, own, handed);
        found
    }

    /// A port that is a value has no slot.
    fn add_value_ports(&self, found: &mut Unconnected, own: &Configuration, handed: &[End]) {
        let core = self.core;
        for feature in own.features.iter() {
            let port = feature.id();
            if core[port].category != Category::Value
                || !core.model.is_atomic_port(port)
                || feature.bounds.least == 0
            {
                continue;
            }
            let stated = self.ends.get(&feature.root_feature).into_iter().flatten();
            let stated = stated.filter(|it| core.any_is_a(&own.key.classes, it.0)).map(|it| &it.1);
            let ends = stated.chain(handed).filter(|it| it.0[0] == feature.root_feature);
            match ends.map(|it| it.1).max() {
                None => found.ports.push(PortPath { way: Vec::new(), port }),
                Some(false) => {
                    let what = "a port that a connection need not join";
                    found.doubt = Some(Reason::new(what, core.model[port].span));
                }
                Some(true) => {}
            }
        }
    }

    /// For each slot, what is left of each end that leads through it or through a slot above it.
    fn ends_by_slot(&self, own: &Configuration, handed: &[End]) -> Vec<Vec<End>> {
        let mut by_feature: FxHashMap<ElementId, Vec<End>> = FxHashMap::default();
        let stated = own.features.iter().filter_map(|it| self.ends.get(&it.root_feature)).flatten();
        let stated = stated.filter(|it| self.core.any_is_a(&own.key.classes, it.0)).map(|it| &it.1);
        for (path, is_whole) in stated.chain(handed) {
            by_feature.entry(path[0]).or_default().push((path[1..].to_vec(), *is_whole));
        }
        let Siblings { slots, hierarchy } = &own.siblings;
        let mut all = Vec::new();
        for at in 0..slots.len() {
            let features =
                reach(&hierarchy.above, &[at]).into_iter().flat_map(|it| &slots[it].features);
            let mut rests: Vec<_> =
                features.filter_map(|it| by_feature.get(it)).flatten().cloned().collect();
            rests.sort_unstable();
            rests.dedup();
            all.push(rests);
        }
        all
    }

    fn add_below(&mut self, found: &mut Unconnected, edge: &Edge, handed: Vec<End>) {
        let inner = self.within(edge.child, handed);
        found.doubt = found.doubt.take().or(inner.doubt);
        for mut path in inner.ports {
            if found.ports.len() >= MAX_LISTED {
                let what = format!("the unconnected ports past the first {MAX_LISTED}");
                return found.doubt = Some(Reason::new(what, self.graph[edge.child].span));
            }
            path.way.insert(0, edge.clone());
            found.ports.push(path);
        }
    }
}

/// Whether the value of a usage is a path along which each step has a member.
fn leads_to_one(core: &CoreModel<'_>, usage: ElementId) -> bool {
    let path = core.model[usage].value.as_ref().and_then(|it| it.expr.path());
    path.is_some_and(|path| path.iter().all(|&it| core[it].bounds.least > 0))
}

fn is_reference(core: &CoreModel<'_>, usage: ElementId) -> bool {
    core[usage].ownership == Ownership::Reference && core[usage].category != Category::Value
}

/// Whether a reference is bound somewhere else than in its own declaration, or to another reference.
fn is_indirect(core: &CoreModel<'_>, step: ElementId) -> bool {
    let mut heirs = core.redefinitions_of(core[step].root_feature).iter();
    let path = core.model[step].value.as_ref().and_then(|it| it.expr.path());
    is_reference(core, step)
        && (heirs.any(|&it| it != step && core[it].binding == Some(it))
            || path.is_some_and(|path| path.into_iter().any(|it| is_reference(core, it))))
}

/// Whether a slot may have a member that is in no slot that subsets it.
fn has_own_members(siblings: &Siblings, at: usize) -> bool {
    let slot = &siblings.slots[at];
    let in_subsets = siblings.hierarchy.below[at]
        .iter()
        .map(|&it| siblings.slots[it].bounds.least)
        .fold(0, u64::saturating_add);
    let has_no_subset = siblings.hierarchy.below[at].is_empty();
    !slot.is_listed
        && slot
            .bounds
            .most
            .map_or(has_no_subset || slot.bounds.least > in_subsets, |most| most > in_subsets)
}

/// The paths that an element joins, each with whether it always joins all that is there.
pub fn ends_of(flat: &FlatModel<'_>, id: ElementId) -> Vec<(Path, bool)> {
    let core = flat.core;
    let element = &core.model[id];
    if core[id].kind == Kind::Connection {
        let ends = flat.connected(id);
        let is_certain = flat.must_connect(id) && element.role != Role::Variant;
        return (0..ends.len())
            .map(|at| (ends[at].1.clone(), is_certain && flat.joins_each_member(id, &ends, at)))
            .collect();
    }
    if core[id].kind == Kind::Port
        && let Some(path) = element.value.as_ref().and_then(|it| it.expr.path())
    {
        return vec![(vec![id], true), (path, true)];
    }
    // A flow that a reader works out has its connection beside it, or stays inside a part.
    let is_link = core[id].kind == Kind::Binding
        || matches!(core.model.construct(id), Some(Construct::Flow | Construct::Message))
            && !core.model.is_checked_by_reader(id);
    core.ends(id).into_iter().filter(|_| is_link).map(|path| (path.clone(), true)).collect()
}

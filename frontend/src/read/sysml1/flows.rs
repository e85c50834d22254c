//! The flows that connectors imply, between the matching flow properties of their ends.
//!
//! A connector from `supply.feed` to `fan.jack`, whose types have `out volts` and `in volts`, gives
//! its block a flow from `supply.feed.volts` to `fan.jack.volts`. Where a value arrives and it is not
//! clear which, the flow is one that the block need not have, so the value is unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::bounds::optional;
use super::bounds::{count, stated_lower, stated_upper};
use super::constraints::is_collection;
use super::item_flows::ItemFlow;
use super::matching::{Fit, Match};
use super::ports::{Side, Terminal};
use super::xmi::Node;
use crate::base::source::Span;
use crate::model::blocks::{
    Direction, Element, ElementId, Extras, HoleKind, Kind, Multiplicity, Path, Role,
};
use crate::model::ledger::Construct;

/// How many terminals one connector may have, since each may be compared with each.
const MAX_TERMINALS: usize = 2_000;
/// How many connectors one connector may stand for, through the association blocks that type them.
const MAX_INNER_WIRES: usize = 1_000;

/// A connector that is no binding, as one block has it.
#[derive(Clone)]
pub(super) struct Wire<'a> {
    pub node: Node<'a>,
    pub owner: ElementId,
    /// `None` for an end that leads to nothing that was read.
    pub ends: Vec<Option<Path>>,
    /// It joins all that is at its ends, in every instance of the owner.
    pub is_sure: bool,
}

pub(super) struct Flow {
    pub owner: ElementId,
    pub span: Span,
    /// `None` if it is not clear what reaches the target.
    pub source: Option<Path>,
    pub target: Path,
    /// It is between ports inside the connector's ends, which another connector may join instead.
    pub is_nested: bool,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_flows(&mut self) {
        self.read_directions();
        let wires = self.settled_wires();
        self.survey_associations(&wires);
        let items = self.item_flows(&wires);
        let mut flows = Vec::new();
        for wire in &wires {
            let items = items.get(&wire.node).map_or(&[][..], Vec::as_slice);
            self.type_connector(wire);
            self.plan_wire(wire, items, true, &mut flows);
        }
        for wire in self.inherited_wires(&wires) {
            let items = items.get(&wire.node).map_or(&[][..], Vec::as_slice);
            self.plan_wire(&wire, items, false, &mut flows);
        }
        self.plan_behaviour_ports(&mut flows);
        self.plan_item_flows(&wires, &items, &mut flows);
        for flow in self.without_repeats(flows) {
            self.add_flow(flow);
        }
    }

    /// The connectors, each with whether it is sure to join its ends.
    fn settled_wires(&mut self) -> Vec<Wire<'a>> {
        let mut wires = std::mem::take(&mut self.wires);
        let roots = |wire: &Wire| -> FxHashSet<Path> {
            wire.ends.iter().flatten().map(|end| self.root_path(end)).collect()
        };
        let by_node: FxHashMap<_, _> = wires.iter().map(|it| (it.node, it)).collect();
        let mut replaced = FxHashSet::default();
        for wire in &wires {
            for earlier in self.xmi.targets(wire.node, "redefinedConnector") {
                if by_node.get(&earlier).is_some_and(|it| roots(it) != roots(wire)) {
                    replaced.insert(earlier);
                }
            }
        }
        for wire in &mut wires {
            wire.is_sure = !replaced.contains(&wire.node) && self.joins_all(wire);
            let may_be_absent = wire.node.all("end").all(|end| stated_lower(end) == Some(0));
            if (may_be_absent || replaced.contains(&wire.node))
                && let Some(&id) = self.ids.get(&wire.node)
            {
                self.model[id].multiplicity = Some(optional(wire.node.span()));
            }
        }
        wires
    }

    /// The bounds of an end say how many things there are linked to each thing at the other end.
    fn joins_all(&self, wire: &Wire<'a>) -> bool {
        let ends: Vec<_> = wire.node.all("end").collect();
        let (&[a, b], [Some(first), Some(second)]) = (&ends[..], &wire.ends[..]) else {
            return ends.iter().all(|&end| stated_lower(end) != Some(0));
        };
        let is_each_linked = |own: Node, other: Node, is_many: bool| match stated_lower(other) {
            Some(least) => least > 0,
            None => !is_many || stated_upper(own).is_none_or(|most| most > 1),
        };
        let are_many = [first, second].map(|path| self.is_many(path));
        let linked = [is_each_linked(a, b, are_many[0]), is_each_linked(b, a, are_many[1])];
        match are_many {
            [true, false] => linked[0],
            [false, true] => linked[1],
            _ => linked[0] || linked[1],
        }
    }

    pub(super) fn is_many(&self, path: &[ElementId]) -> bool {
        path.iter().any(|&step| is_collection(&self.model[step]))
    }

    /// Each connector again for each heir of its owner that redefines what it joins, as the new
    /// types may have more flow properties.
    fn inherited_wires(&self, wires: &[Wire<'a>]) -> Vec<Wire<'a>> {
        let mut by_start: FxHashMap<ElementId, Vec<&Wire>> = FxHashMap::default();
        for wire in wires {
            for end in wire.ends.iter().flatten() {
                by_start.entry(self.root_of(end[0])).or_default().push(wire);
            }
        }
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        for &(_, id) in self.properties.iter().filter(|it| !self.model[it.1].redefines.is_empty()) {
            let Some(heir) = self.model[id].owner else { continue };
            for &wire in by_start.get(&self.root_of(id)).into_iter().flatten() {
                if self.lineage(heir).skip(1).any(|it| it == wire.owner)
                    && seen.insert((heir, wire.node))
                {
                    found.push(Wire { owner: heir, ..wire.clone() });
                }
            }
        }
        found
    }

    /// Plans the flows of a connector, and of those in the association block that types it.
    /// `is_own` is false for a connector that its owner only inherits.
    fn plan_wire(
        &mut self,
        wire: &Wire<'a>,
        items: &[ItemFlow<'a>],
        is_own: bool,
        flows: &mut Vec<Flow>,
    ) {
        let first = flows.len();
        let mut pending = vec![wire.clone()];
        let mut budget = MAX_INNER_WIRES;
        while let Some(next) = pending.pop() {
            let is_outermost = budget == MAX_INNER_WIRES;
            let Some(sides) = self.sides(&next).filter(|_| budget > 0) else {
                let what = "a connector that joins too many flow properties".to_owned();
                return self.add_hole(wire.owner, HoleKind::Unsupported, wire.node.span(), what);
            };
            budget -= 1;
            if is_own && (!is_outermost || !self.ids.contains_key(&next.node)) {
                self.add_implied_connection(&next, wire.node.span());
            }
            let inner = self.inner_wires(&next);
            let warns = is_own && is_outermost && inner.is_empty();
            let own = flows.len();
            self.plan_sides(&next, &sides, if is_outermost { items } else { &[] }, warns, flows);
            self.yield_to_association(&next, !inner.is_empty(), flows, own);
            pending.extend(inner);
        }
        for flow in &mut flows[first..] {
            flow.span = wire.node.span();
        }
    }

    /// The terminals at each end. `None` if there are too many.
    pub(super) fn sides(&self, wire: &Wire<'a>) -> Option<Vec<Side>> {
        let starts = || wire.ends.iter().flatten().map(|end| end[0]);
        let is_own_value = |it: ElementId| !self.is_port(it) && self.directions.contains_key(&it);
        let is_inside = starts().all(|it| self.is_port(it) || is_own_value(it));
        let mut sides = Vec::new();
        for end in &wire.ends {
            let Some(end) = end else {
                sides.push(Side { is_open: true, ..Side::default() });
                continue;
            };
            let end = self.current_path(wire.owner, end);
            // A block's own flow property takes from the block's own port what a part would.
            let is_turned = self.is_port(end[0]) || is_own_value(end[0]) && !is_inside;
            sides.push(self.side(wire.owner, &end, is_turned)?);
        }
        // A value property stands for itself, opposite a flow port or a flow property.
        if sides.iter().any(|it| it.terminals.iter().any(|terminal| terminal.path == it.end)) {
            for side in &mut sides {
                if side.terminals.is_empty() && side.end.last().is_some_and(|&it| self.is_value(it))
                {
                    let path = side.end.clone();
                    let depth = path.len();
                    side.terminals.push(Terminal { path, depth, direction: Direction::InOut });
                }
            }
        }
        let total: usize = sides.iter().map(|it| it.terminals.len() + 1).sum();
        (total <= MAX_TERMINALS).then_some(sides)
    }

    fn plan_sides(
        &mut self,
        wire: &Wire<'a>,
        sides: &[Side],
        items: &[ItemFlow<'a>],
        warns: bool,
        flows: &mut Vec<Flow>,
    ) {
        let span = wire.node.span();
        let mut has_warned = !warns || self.warn_if_both_send(span, sides);
        for (at, to) in sides.iter().enumerate() {
            for (_, from) in sides.iter().enumerate().filter(|it| it.0 != at) {
                let mut fed = FxHashSet::default();
                for found in self.matches(&from.terminals, &to.terminals) {
                    fed.insert(&found.target.path);
                    if found.fit == Fit::Unlike && !has_warned {
                        has_warned = self.warn_of_unlike_types(span, &found);
                    }
                    if !self.runs_against_items(&found, at, items) {
                        flows.extend(self.flow_of(wire, &found));
                    }
                }
                for target in to.terminals.iter().filter(|it| from.is_open && it.receives()) {
                    if !fed.contains(&target.path) {
                        flows.push(unclear_flow(wire, target.path.clone()));
                    }
                }
            }
        }
    }

    fn flow_of(&mut self, wire: &Wire<'a>, found: &Match) -> Option<Flow> {
        let Match { source, target, fit } = *found;
        let taken = target.property();
        let is_signal = self.model[taken].kind == Kind::Item
            && self.lineage(taken).all(|it| !self.model[it].is_definition);
        if is_signal {
            return None;
        }
        self.own_item(source.property());
        self.own_item(taken);
        // A collection holds all that reaches it, which says nothing of one that also sends it back.
        let is_clear = !is_collection(&self.model[taken])
            || self.is_value(taken) && target.direction == Direction::In;
        let is_sure = wire.is_sure && fit == Fit::Sure && is_clear && source.path != target.path;
        Some(Flow {
            source: is_sure.then(|| source.path.clone()),
            is_nested: source.is_nested() || target.is_nested(),
            ..unclear_flow(wire, target.path.clone())
        })
    }

    /// A behaviour port stands for its owner, and so shares the owner's flow properties.
    fn plan_behaviour_ports(&mut self, flows: &mut Vec<Flow>) {
        for (node, port) in self.properties.clone() {
            let Some(owner) = self.model[port].owner.filter(|_| node.is("isBehavior")) else {
                continue;
            };
            let sides =
                [self.side(owner, &vec![port], true), self.side(owner, &Path::new(), false)];
            if let [Some(mut outer), Some(inner)] = sides {
                outer.is_open = false;
                let wire = Wire { node, owner, ends: Vec::new(), is_sure: true };
                self.plan_sides(&wire, &[outer, inner], &[], false, flows);
            }
        }
    }

    /// Leaves out each flow that its owner has or inherits already, or that gives way to another.
    fn without_repeats(&self, mut flows: Vec<Flow>) -> Vec<Flow> {
        let direct = flows.iter().filter(|it| !it.is_nested);
        let direct: FxHashSet<_> =
            direct.map(|it| (it.owner, self.root_path(&it.target))).collect();
        flows.retain(|it| {
            let target = self.root_path(&it.target);
            !it.is_nested
                || !self.lineage(it.owner).any(|owner| direct.contains(&(owner, target.clone())))
        });
        let key = |owner: ElementId, flow: &Flow| {
            (owner, flow.source.as_ref().map(|it| self.root_path(it)), self.root_path(&flow.target))
        };
        let all: FxHashSet<_> = flows.iter().map(|it| key(it.owner, it)).collect();
        let mut seen = FxHashSet::default();
        flows.retain(|it| {
            !self.lineage(it.owner).skip(1).any(|owner| all.contains(&key(owner, it)))
                && seen.insert(key(it.owner, it))
        });
        flows
    }

    fn add_flow(&mut self, Flow { owner, span, source, target, .. }: Flow) {
        // What reaches a participant is said where its association block types a connector.
        if self.is_participant(target[0]) {
            return;
        }
        let id = self.add_aside(owner, span, Construct::Flow);
        self.model.set_checked_by_reader(id);
        if source.is_none() {
            let optional = Multiplicity { lower: count(0, span), upper: Some(count(1, span)) };
            self.model[id].multiplicity = Some(Box::new(optional));
        }
        // The ledger takes what has the place of a flow's member to be listed already.
        let span = Span { end: span.start, ..span };
        for path in [source.unwrap_or_else(|| target.clone()), target] {
            let extras = Extras::referencing(path);
            self.add_member(id, span, Element { role: Role::End, extras, ..Element::default() });
        }
    }

    /// The other passes know a parameter by its direction, so this comes after them.
    pub(super) fn state_directions(&mut self) {
        for (&id, &direction) in &self.directions {
            self.model[id].direction = Some(direction);
        }
    }
}

pub(super) fn unclear_flow(wire: &Wire, target: Path) -> Flow {
    Flow { owner: wire.owner, span: wire.node.span(), source: None, target, is_nested: false }
}

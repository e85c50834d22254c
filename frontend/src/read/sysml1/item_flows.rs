//! Item flows: which way each runs along its connector, whether the ends can carry what it conveys,
//! and the values of its item property.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::constraints::is_collection;
use super::flows::{Flow, Wire, unclear_flow};
use super::matching::{Fit, Match};
use super::ports::{Side, Terminal};
use super::slips::type_name;
use super::xmi::{Link, Node};
use crate::model::blocks::{Direction, ElementId, Kind, Path};

/// How many properties an item may have, at any depth, for its values to be carried.
const MAX_ITEM_PROPERTIES: usize = 1_000;

/// An item flow along one connector with two ends.
pub(super) struct ItemFlow<'a> {
    node: Node<'a>,
    /// The index of the end that it runs to.
    to: usize,
    conveyed: Vec<Link<'a>>,
    property: Option<ElementId>,
    /// The item property stands for this flow alone.
    is_sole_use: bool,
}

pub(super) type ItemFlows<'a> = FxHashMap<Node<'a>, Vec<ItemFlow<'a>>>;

impl<'a> Reader<'a, '_> {
    /// The item flows whose connectors and directions are known, by connector.
    pub(super) fn item_flows(&self, wires: &[Wire<'a>]) -> ItemFlows<'a> {
        let xmi = self.xmi;
        let by_node: FxHashMap<_, _> = wires.iter().map(|it| (it.node, it)).collect();
        let mut by_roles: FxHashMap<[Node; 2], Vec<&Wire>> = FxHashMap::default();
        for wire in wires {
            let roles: Vec<_> =
                wire.node.all("end").flat_map(|it| xmi.target(it, "role")).collect();
            if let [a, b] = roles[..] {
                by_roles.entry([a, b]).or_default().push(wire);
                by_roles.entry([b, a]).or_default().push(wire);
            }
        }
        let mut found = ItemFlows::default();
        let mut uses: FxHashMap<ElementId, usize> = FxHashMap::default();
        for &node in xmi.nodes.iter().filter(|it| it.metaclass() == "InformationFlow") {
            let ends = ["informationSource", "informationTarget"].map(|it| xmi.target(node, it));
            let [Some(source), Some(target)] = ends else { continue };
            let named =
                xmi.targets(node, "realizingConnector").chain(xmi.targets(node, "realization"));
            let mut along: Vec<&Wire> = named.filter_map(|it| by_node.get(&it).copied()).collect();
            if along.is_empty()
                && let Some(&[only]) = by_roles.get(&[source, target]).map(Vec::as_slice)
            {
                along.push(only);
            }
            let property = self.item_properties(node).first().copied();
            if let Some(property) = property {
                *uses.entry(property).or_default() += along.len().max(1);
            }
            let mut conveyed = xmi.links(node, "conveyed");
            if conveyed.is_empty() {
                conveyed.extend(property.and_then(|it| self.held_type(it)));
            }
            for wire in along {
                if let Some(to) = self.far_end(wire, source, target) {
                    let conveyed = conveyed.clone();
                    let flow = ItemFlow { node, to, conveyed, property, is_sole_use: true };
                    found.entry(wire.node).or_default().push(flow);
                }
            }
        }
        for flow in found.values_mut().flatten() {
            flow.is_sole_use = flow.property.is_none_or(|it| uses[&it] == 1);
        }
        found
    }

    pub(super) fn item_properties(&self, flow: Node<'a>) -> Vec<ElementId> {
        let uses = self.stereotypes.applied(flow);
        let named = uses.flat_map(|it| self.xmi.targets(it, "itemProperty"));
        named.filter_map(|it| self.ids.get(&it)).copied().collect()
    }

    /// The end that a flow runs to. Tools name a port, a part, or the block that types one.
    fn far_end(&self, wire: &Wire<'a>, source: Node<'a>, target: Node<'a>) -> Option<usize> {
        let [Some(first), Some(second)] = &wire.ends[..] else { return None };
        let is_at = |named: Node<'a>, end: &Path| {
            let Some(&id) = self.ids.get(&named) else { return false };
            end.iter().any(|&step| self.lineage(step).any(|it| it == id))
                || self.is_port(end[0]) && self.lineage(wire.owner).any(|it| it == id)
        };
        let forwards = is_at(source, first) && is_at(target, second);
        let backwards = is_at(source, second) && is_at(target, first);
        (forwards != backwards).then_some(usize::from(forwards))
    }

    fn may_carry(&self, property: ElementId, conveyed: &[Link<'a>]) -> bool {
        let Some(held) = self.held_type(property) else { return true };
        conveyed.is_empty() || conveyed.iter().any(|&it| self.fit_of_types(it, held) != Fit::Unlike)
    }

    fn carriers<'t>(&self, side: &'t Side, flow: &ItemFlow<'a>) -> Vec<&'t Terminal> {
        side.terminals.iter().filter(|it| self.may_carry(it.property(), &flow.conveyed)).collect()
    }

    /// Whether two `inout` properties have item flows between them, and none towards the end `to`.
    pub(super) fn runs_against_items(
        &self,
        found: &Match,
        to: usize,
        all: &[ItemFlow<'a>],
    ) -> bool {
        let carried = all.iter().filter(|it| self.may_carry(found.target.property(), &it.conveyed));
        let mut carried = carried.peekable();
        found.source.direction == Direction::InOut
            && found.target.direction == Direction::InOut
            && carried.peek().is_some()
            && carried.all(|it| it.to != to)
    }

    pub(super) fn plan_item_flows(
        &mut self,
        wires: &[Wire<'a>],
        items: &ItemFlows<'a>,
        flows: &mut Vec<Flow>,
    ) {
        if items.is_empty() {
            return;
        }
        let fed = flows.iter().map(|it| (it.owner, self.root_path(&it.target))).collect();
        let targets = flows.iter().map(|it| &it.target);
        let given =
            targets.chain(self.scales.bound_paths()).chain(self.computed.iter().map(|it| &it.1));
        let given = given.map(|path| self.within_part(path)).collect();
        let known = Known { fed, given };
        let mut unread = FxHashSet::default();
        for wire in wires.iter().filter(|it| items.contains_key(&it.node)) {
            let Some(sides) = self.sides(wire) else { continue };
            for flow in &items[&wire.node] {
                let ends = [&sides[1 - flow.to], &sides[flow.to]];
                if self.inner_wires(wire).is_empty() {
                    self.check_item_flow(flow, ends);
                }
                if self.plan_item_flow(wire, flow, ends, &known, flows) {
                    self.accounted.insert(flow.node);
                } else {
                    unread.insert(flow.node);
                }
            }
        }
        self.accounted.retain(|it| !unread.contains(it));
    }

    /// A path of root features, less the parts that it starts with.
    fn within_part(&self, path: &[ElementId]) -> Path {
        let parts = path.iter().take_while(|&&it| self.model[it].kind == Kind::Part).count();
        self.root_path(&path[parts..])
    }

    fn check_item_flow(&mut self, flow: &ItemFlow<'a>, [from, to]: [&Side; 2]) {
        for (side, is_source) in [(to, false), (from, true)] {
            let Some(&port) = side.end.last().filter(|&&it| self.is_port(it)) else { continue };
            if side.is_open || side.terminals.is_empty() {
                continue;
            }
            let mut carriers = self.carriers(side, flow);
            // Modellers also name the whole interface as what flows.
            if carriers.is_empty() && self.may_carry(port, &flow.conveyed) {
                carriers = side.terminals.iter().collect();
            }
            let end = self.dotted(&side.end);
            let item = type_name(flow.conveyed.first().copied());
            let turn = "turn the item flow round, or conjugate the port";
            let (message, mend) = if carriers.is_empty() {
                let message =
                    format!("this item flow conveys a `{item}`, which `{end}` does not carry");
                (message, "give the port a flow property of that type")
            } else if is_source && !carriers.iter().any(|it| it.sends()) {
                (format!("this item flow starts at `{end}`, which does not send a `{item}`"), turn)
            } else if !is_source && !carriers.iter().any(|it| it.receives()) {
                (format!("this item flow ends at `{end}`, which does not receive a `{item}`"), turn)
            } else {
                continue;
            };
            return self.warn_of_slip(flow.node.span(), message, [&from.end, &to.end], mend);
        }
    }

    /// Tells whether all that the item flow says is accounted for.
    fn plan_item_flow(
        &mut self,
        wire: &Wire<'a>,
        flow: &ItemFlow<'a>,
        [from, to]: [&Side; 2],
        known: &Known,
        flows: &mut Vec<Flow>,
    ) -> bool {
        let mut sources = self.carriers(from, flow);
        let mut targets = self.carriers(to, flow);
        sources.retain(|it| it.sends());
        targets.retain(|it| it.receives());
        let is_carried = !sources.is_empty() && !targets.is_empty();
        let is_one_pair = sources.len() <= 1 && targets.len() <= 1;
        targets.retain(|it| !known.fed.contains(&(wire.owner, self.root_path(&it.path))));
        let item = flow.property.filter(|&it| {
            wire.is_sure
                && flow.is_sole_use
                && is_one_pair
                && self.has_feature(wire.owner, it)
                && !is_collection(&self.model[it])
        });
        let planned = item.and_then(|item| {
            let ends = [sources.first().copied(), targets.first().copied()];
            self.flows_of_item(wire, item, ends, known)
        });
        if let Some(planned) = planned {
            flows.extend(planned);
            return is_carried || !sources.is_empty() || !targets.is_empty();
        }
        for target in targets {
            self.own_item(target.property());
            flows.push(unclear_flow(wire, target.path.clone()));
        }
        is_carried && flow.property.is_none()
    }

    /// The flows that give the item property and the two ends the same values. `target` is given
    /// only if the connector carries nothing to it.
    fn flows_of_item(
        &mut self,
        wire: &Wire<'a>,
        item: ElementId,
        [source, target]: [Option<&Terminal>; 2],
        known: &Known,
    ) -> Option<Vec<Flow>> {
        for property in source.into_iter().chain(target).map(Terminal::property).chain([item]) {
            self.own_item(property);
        }
        let mut found = Vec::new();
        let mut add = |source: Path, target: Path| {
            found.push(Flow { source: Some(source), ..unclear_flow(wire, target) });
        };
        if let Some(source) = source {
            if self.is_many(&source.path) {
                return None;
            }
            for [own, sent] in self.shared_values(item, &source.path)? {
                let inside = self.within_part(&sent);
                let is_given = (1..=inside.len()).any(|end| known.given.contains(&inside[..end]));
                if !is_given && self.says_more(own[own.len() - 1], sent[sent.len() - 1]) {
                    add(own, sent);
                } else {
                    add(sent, own);
                }
            }
        }
        if let Some(target) = target {
            if is_collection(&self.model[target.property()]) {
                return None;
            }
            for [own, taken] in self.shared_values(item, &target.path)? {
                add(own, taken);
            }
        }
        Some(found)
    }

    /// Whether a value has a default, and the other has none or one that this redefines.
    fn says_more(&self, value: ElementId, other: ElementId) -> bool {
        let default_of = |id| self.lineage(id).find(|&it| self.model[it].value.is_some());
        let Some(own) = default_of(value) else { return false };
        default_of(other).is_none_or(|other| self.lineage(own).skip(1).any(|it| it == other))
    }

    /// The paths to each value that an item property and a terminal both have.
    fn shared_values(&self, item: ElementId, terminal: &Path) -> Option<Vec<[Path; 2]>> {
        let mut found = Vec::new();
        let mut pending = vec![[vec![item], terminal.clone()]];
        let mut budget = MAX_ITEM_PROPERTIES;
        while let Some(paths) = pending.pop() {
            budget = budget.checked_sub(1)?;
            let [own, other] = paths.each_ref().map(|it| it[it.len() - 1]);
            if self.is_value(own) || self.is_value(other) {
                if self.fit(own, other) != Fit::Sure && self.fit(other, own) != Fit::Sure {
                    return None;
                }
                found.push(paths);
                continue;
            }
            let others: FxHashMap<_, _> =
                self.current_features(other).into_iter().map(|it| (self.root_of(it), it)).collect();
            for feature in self.current_features(own).into_iter().rev() {
                let element = &self.model[feature];
                let Some(&counterpart) = others.get(&self.root_of(feature)) else { continue };
                if element.is_reference || element.kind == Kind::Constraint {
                    continue;
                }
                if is_collection(element) && !self.is_value(feature) {
                    return None;
                }
                pending.push([
                    [&paths[0][..], &[feature]].concat(),
                    [&paths[1][..], &[counterpart]].concat(),
                ]);
            }
        }
        Some(found)
    }
}

/// What has a value before any item flow is read.
struct Known {
    /// Each block, with a path of root features that one of its connectors feeds.
    fed: FxHashSet<(ElementId, Path)>,
    /// The paths inside a part that some flow, binding or equation gives a value.
    given: FxHashSet<Path>,
}

//! Connectors that an association types. The association gives its ends' types to what is
//! connected, and an association block adds its rules and its own connectors.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::flows::{Flow, Wire};
use super::slips::type_name;
use super::stereotypes::is_declaration;
use super::xmi::{Link, Node};
use crate::model::blocks::{
    Element, ElementId, Expr, ExprKind, Function, HoleKind, Kind, Multiplicity, Path, mentions,
};

/// A value that an equation computes.
struct Equation {
    left: Path,
    /// What the other side names. `None` for the equation of a constraint property.
    read: Option<Vec<ElementId>>,
}

#[derive(Default)]
pub(super) struct Associations<'a> {
    /// The property of each association block that stands for each end.
    participants: FxHashMap<(ElementId, Node<'a>), ElementId>,
    /// The connectors of each association block.
    wires: FxHashMap<ElementId, Vec<Wire<'a>>>,
    equations: FxHashMap<ElementId, Vec<Equation>>,
    /// The connectors that a connector property stands for.
    with_property: FxHashSet<Node<'a>>,
    /// The connectors whose ends have their association's types.
    typed: FxHashSet<Node<'a>>,
}

impl<'a> Associations<'a> {
    pub(super) fn is_read(&self, connector: Node<'a>) -> bool {
        self.typed.contains(&connector)
    }
}

/// How what is at the end of a connector compares with the type of that end, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Conforms,
    /// The part that has the port is of that type, and these many steps lead to the part.
    HolderConforms(usize),
    /// It has no type, or a more general one.
    Wider,
    Unknown,
    Unlike,
}

/// An end of an association, with what one connector has there.
struct End<'a> {
    node: Node<'a>,
    /// Which of the connector's ends it is.
    at: usize,
    path: Path,
    standing: Standing,
    participant: Option<ElementId>,
}

impl<'a> Reader<'a, '_> {
    fn member_ends(&self, association: Node<'a>) -> Vec<Node<'a>> {
        let listed: Vec<_> = self.xmi.targets(association, "memberEnd").collect();
        if listed.is_empty() {
            return association.all("ownedEnd").filter(|&it| is_declaration(it)).collect();
        }
        listed
    }

    /// A rule of an association block may name an end for which the block has no participant.
    pub(super) fn declare_participants(&mut self) {
        for (node, block) in self.declared.clone() {
            if node.metaclass() != "AssociationClass" {
                continue;
            }
            let ends = self.member_ends(node);
            for &end in &ends {
                let held = self.type_link(end).and_then(|it| self.ids.get(&it.found()?)).copied();
                let held =
                    held.filter(|&it| matches!(self.model[it].kind, Kind::Part | Kind::Port));
                if let Some(stated) = self.stated_participant(block, end) {
                    self.associations.participants.insert((block, end), stated);
                    if let Some(name) =
                        end.name().filter(|it| self.feature_named(block, it).is_none())
                    {
                        self.named.insert((block, name), stated);
                    }
                } else if let (Some(name), Some(held)) = (end.name(), held)
                    && node.all("ownedRule").next().is_some()
                    && self.feature_named(block, name).is_none()
                {
                    let id = self.add_participant(block, end, held);
                    self.associations.participants.insert((block, end), id);
                    self.named.insert((block, name), id);
                }
            }
        }
    }

    fn add_participant(&mut self, block: ElementId, end: Node<'a>, held: ElementId) -> ElementId {
        let span = end.span();
        let count = |it| super::bounds::count(it, span);
        let element = Element {
            kind: Kind::Part,
            name: end.name().map(Into::into),
            is_reference: true,
            types: vec![held],
            multiplicity: Some(Box::new(Multiplicity { lower: count(0), upper: Some(count(1)) })),
            ..Element::default()
        };
        self.add_member(block, span, element)
    }

    /// The participant property of an end, or of the end that it redefines.
    fn stated_participant(&self, block: ElementId, end: Node<'a>) -> Option<ElementId> {
        let ends =
            crate::base::reachable(vec![end], |it| self.xmi.targets(it, "redefinedProperty"));
        self.current_features(block).into_iter().find(|&feature| {
            let mut nodes = self.lineage(feature).filter_map(|it| self.nodes.get(&it));
            nodes.any(|&node| {
                let Some(application) = self.stereotypes.find(node, "participantproperty") else {
                    return false;
                };
                match self.xmi.target(application, "end") {
                    Some(named) => ends.contains(&named),
                    None => node.name().is_some() && node.name() == end.name(),
                }
            })
        })
    }

    pub(super) fn is_participant(&self, id: ElementId) -> bool {
        let mut nodes = self.lineage(id).filter_map(|it| self.nodes.get(&it));
        nodes.any(|&node| self.stereotypes.has(node, "participantproperty"))
    }

    fn association_block(&self, connector: Node<'a>) -> Option<ElementId> {
        self.ids.get(&self.xmi.target(connector, "type")?).copied()
    }

    fn standing(&self, path: &Path, end: Node<'a>) -> Standing {
        let Some(asked) = self.type_link(end) else { return Standing::Conforms };
        let conforms = |&step: &ElementId| {
            self.held_type(step).is_some_and(|it| self.supertypes(it).contains(asked))
        };
        match path.iter().rposition(conforms) {
            Some(at) if at + 1 == path.len() => return Standing::Conforms,
            Some(at) => return Standing::HolderConforms(at + 1),
            None => {}
        }
        let role = path[path.len() - 1];
        let is_block = |link: Link<'a>| {
            let id = link.found().and_then(|it| self.ids.get(&it));
            id.is_some_and(|&it| matches!(self.model[it].kind, Kind::Part | Kind::Port))
        };
        match self.held_type(role) {
            _ if !is_block(asked) || self.is_value(role) => Standing::Unknown,
            None => Standing::Wider,
            Some(held) if !is_block(held) || self.has_missing_type(role) => Standing::Unknown,
            Some(held) if self.supertypes(asked).contains(held) => Standing::Wider,
            Some(_) if self.supertypes(asked).is_open => Standing::Unknown,
            Some(_) => Standing::Unlike,
        }
    }

    /// The ends of a connector's association. Tools do not keep the two in the same order, so the
    /// order that fits better is taken.
    fn association_ends(&self, wire: &Wire<'a>) -> Option<Vec<End<'a>>> {
        let association = self.xmi.target(wire.node, "type")?;
        let nodes = self.member_ends(association);
        let paths: Vec<&Path> = wire.ends.iter().map(Option::as_ref).collect::<Option<_>>()?;
        if nodes.len() != paths.len() {
            return None;
        }
        let block = self.association_block(wire.node);
        let end = |node: Node<'a>, at: usize| {
            let mut path = self.current_path(wire.owner, paths[at]);
            let standing = self.standing(&path, node);
            if let Standing::HolderConforms(steps) = standing {
                path.truncate(steps);
            }
            let participant =
                block.and_then(|it| self.associations.participants.get(&(it, node))).copied();
            End { node, at, path, standing, participant }
        };
        let in_order: Vec<_> = nodes.iter().enumerate().map(|(at, &node)| end(node, at)).collect();
        let [first, second] = nodes[..] else { return Some(in_order) };
        let swapped = vec![end(first, 1), end(second, 0)];
        let misfit = |ends: &[End]| {
            (ends[0].standing.max(ends[1].standing), ends[0].standing.min(ends[1].standing))
        };
        Some(if misfit(&swapped) < misfit(&in_order) { swapped } else { in_order })
    }

    /// Gives a connection what its association says, or doubts its owner if that cannot be done.
    pub(super) fn type_connector(&mut self, wire: &Wire<'a>) {
        let Some(&id) = self.ids.get(&wire.node) else { return };
        let block = self.association_block(wire.node);
        let has_rules = block.is_some_and(|it| self.has_rules(it));
        let ends = self.association_ends(wire);
        if let Some(ends) = &ends {
            self.warn_of_unlike_end(wire, ends);
        }
        let ends = ends.filter(|ends| wire.is_sure && self.can_type(ends));
        if let Some(ends) = &ends {
            self.associations.typed.insert(wire.node);
            self.give_types(id, ends);
        }
        let Some(block) = block else { return };
        // Its values are then those of a part, which the owner may change.
        let is_a_part = self.associations.with_property.contains(&wire.node)
            && self.features_of(block).any(|it| self.model[it].kind == Kind::Attribute);
        let ends = ends.filter(|_| has_rules && !is_a_part);
        if let Some(ends) = &ends {
            self.give_rules(wire, id, block, ends);
        }
        if has_rules && ends.is_none() || self.brings_more(block) {
            let what = "a connector that an association block types".to_owned();
            self.add_hole(wire.owner, HoleKind::Unsupported, wire.node.span(), what);
        }
    }

    /// A connector from a collection to itself says only how members may be linked, and so gives no
    /// member a type.
    fn can_type(&self, ends: &[End<'a>]) -> bool {
        let is_loop = matches!(ends, [a, b] if a.path == b.path && self.is_many(&a.path));
        ends.iter().all(|it| match it.standing {
            Standing::Conforms | Standing::HolderConforms(_) => true,
            Standing::Wider | Standing::Unlike => !is_loop,
            Standing::Unknown => false,
        })
    }

    fn has_rules(&self, block: ElementId) -> bool {
        let mut members = self.lineage(block).flat_map(|it| &self.model[it].members);
        members.any(|&it| matches!(self.model[it].kind, Kind::Constraint | Kind::Binding))
    }

    /// Whether an association block has parts, or connectors whose own types may restrict.
    fn brings_more(&self, block: ElementId) -> bool {
        let is_part =
            |it: ElementId| self.model[it].kind == Kind::Part && !self.model[it].is_reference;
        let restricts = |inner: ElementId| {
            self.has_rules(inner)
                || self.features_of(inner).any(is_part)
                || self.wires_in(inner).any(|it| self.association_block(it.node).is_some())
        };
        self.features_of(block).any(is_part)
            || self.lineage(block).any(|it| {
                self.model[it].holes.iter().any(|hole| hole.kind == HoleKind::Unsupported)
            })
            || self.wires_in(block).filter_map(|it| self.association_block(it.node)).any(restricts)
    }

    fn wires_in(&self, block: ElementId) -> impl Iterator<Item = &Wire<'a>> {
        self.lineage(block).filter_map(|it| self.associations.wires.get(&it)).flatten()
    }

    fn warn_of_unlike_end(&mut self, wire: &Wire<'a>, ends: &[End<'a>]) {
        let Some(end) = ends.iter().find(|it| it.standing == Standing::Unlike) else { return };
        let Some(other) = ends.iter().find(|it| it.at != end.at) else { return };
        let association = type_name(self.xmi.link(wire.node, "type"));
        let asked = type_name(self.type_link(end.node));
        let found = type_name(end.path.last().and_then(|&it| self.held_type(it)));
        let message = format!(
            "an end of `{association}` is a `{asked}`, and `{}` is a `{found}`",
            self.dotted(&end.path)
        );
        let mend = "connect something of the end's type, or give the connector another type";
        self.warn_of_slip(wire.node.span(), message, [&end.path, &other.path], mend);
    }

    fn give_types(&mut self, connection: ElementId, ends: &[End<'a>]) {
        for end in ends.iter().filter(|it| it.standing >= Standing::Wider) {
            let asked = self.type_link(end.node).and_then(|it| self.ids.get(&it.found()?)).copied();
            let member = self.model[connection].members[end.at];
            self.model[member].types.extend(asked);
        }
    }

    /// Types a connection by its association block, with each end for its participant.
    fn give_rules(&mut self, wire: &Wire<'a>, id: ElementId, block: ElementId, ends: &[End<'a>]) {
        let mut id = id;
        // The connection itself must still end at the ports.
        if ends.iter().any(|it| matches!(it.standing, Standing::HolderConforms(_))) {
            let mut paths: Vec<_> = ends.iter().map(|it| (it.at, it.path.clone())).collect();
            paths.sort();
            let name = self.model[id].name.take();
            let element = Element { kind: Kind::Connection, name, ..Element::default() };
            id = self.add_member(wire.owner, wire.node.span(), element);
            self.model.set_checked_by_reader(id);
            self.add_ends(wire.node, id, paths.into_iter().map(|it| it.1).collect());
        }
        self.model[id].types.push(block);
        for end in ends {
            let member = self.model[id].members[end.at];
            self.model[member].name = end.participant.and_then(|it| self.model[it].name.clone());
            self.model[member].extras_mut().redefines.extend(end.participant);
        }
    }

    /// A path that starts at a participant, as a path from the owner of a connector.
    fn outside(&self, ends: &[End<'a>], path: &[ElementId]) -> Option<Path> {
        let (&first, rest) = path.split_first()?;
        let root = self.root_of(first);
        let end =
            ends.iter().find(|it| it.participant.is_some_and(|it| self.root_of(it) == root))?;
        Some([&end.path[..], rest].concat())
    }

    /// The connectors of an association block, between what a connector of that type joins.
    pub(super) fn inner_wires(&self, wire: &Wire<'a>) -> Vec<Wire<'a>> {
        let Some((block, ends)) =
            self.association_block(wire.node).zip(self.association_ends(wire))
        else {
            return Vec::new();
        };
        let conforms = ends.iter().all(|it| it.standing < Standing::Wider);
        let mut found = Vec::new();
        for inner in self.wires_in(block) {
            let outside = |end: &Option<Path>| {
                let path = self.outside(&ends, end.as_ref()?)?;
                path.windows(2).all(|it| self.has_feature(it[0], it[1])).then_some(path)
            };
            found.push(Wire {
                node: inner.node,
                owner: wire.owner,
                ends: inner.ends.iter().map(outside).collect(),
                is_sure: wire.is_sure && inner.is_sure && conforms,
            });
        }
        found
    }

    /// Takes back those of a connector's flows, from `first` on, that its association block
    /// replaces: by connectors of its own, or by an equation such as `load.volts = feed.volts - drop`.
    pub(super) fn yield_to_association(
        &mut self,
        wire: &Wire<'a>,
        has_inner_wires: bool,
        flows: &mut Vec<Flow>,
        first: usize,
    ) {
        let Some((block, ends)) =
            self.association_block(wire.node).zip(self.association_ends(wire))
        else {
            return;
        };
        for mut flow in flows.split_off(first) {
            if self.computes(block, &ends, &flow) {
                self.computed.push((wire.owner, flow.target));
            } else if !has_inner_wires || !flow.is_nested {
                flow.is_nested |= has_inner_wires;
                flows.push(flow);
            }
        }
    }

    /// Whether an association block works out the target of a flow from its source.
    fn computes(&self, block: ElementId, ends: &[End<'a>], flow: &Flow) -> bool {
        let target = self.root_path(&flow.target);
        let sent = flow.source.as_ref().and_then(|it| it.last()).map(|&it| self.root_of(it));
        let equations = self.lineage(block).filter_map(|it| self.associations.equations.get(&it));
        equations.flatten().any(|Equation { left, read }| {
            self.outside(ends, left).is_some_and(|it| self.root_path(&it) == target)
                && read
                    .as_ref()
                    .is_none_or(|all| all.iter().any(|&it| Some(self.root_of(it)) == sent))
        })
    }

    /// Notes the connectors and the equations of the association blocks.
    pub(super) fn survey_associations(&mut self, wires: &[Wire<'a>]) {
        let types = wires.iter().filter_map(|it| self.association_block(it.node));
        let types: FxHashSet<_> = types.collect();
        let blocks: FxHashSet<_> = types.iter().flat_map(|&it| self.lineage(it)).collect();
        let Associations { wires: inner, equations, with_property, .. } = &mut self.associations;
        for wire in wires.iter().filter(|it| blocks.contains(&it.owner)) {
            inner.entry(wire.owner).or_default().push(wire.clone());
        }
        for (block, left) in self.computed.iter().filter(|it| blocks.contains(&it.0)) {
            equations.entry(*block).or_default().push(Equation { left: left.clone(), read: None });
        }
        for &block in &blocks {
            let members = self.model[block].members.iter();
            for rule in members.filter_map(|&it| self.model[it].result.as_deref()) {
                add_equations(rule, equations.entry(block).or_default());
            }
        }
        for &(node, _) in &self.properties {
            let application = self.stereotypes.find(node, "connectorproperty");
            with_property.extend(application.and_then(|it| self.xmi.target(it, "connector")));
        }
    }
}

fn add_equations(rule: &Expr, found: &mut Vec<Equation>) {
    let mut pending = vec![rule];
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Apply(Function::And, all) => pending.extend(all),
            ExprKind::Apply(Function::Equal, sides) => {
                if let [left, right] = &sides[..] {
                    let read = Some(mentions(right));
                    found.extend(left.path().map(|left| Equation { left, read }));
                }
            }
            _ => {}
        }
    }
}

//! UML's state machines, as the states and the transitions that SysML v2 would have.
//!
//! A block runs its classifier behaviour. A state with several regions is a parallel state, a final
//! state is `done`, and a submachine is written out where it is used.

mod actions;
mod pseudostates;
mod transitions;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::behaviour::Namesakes;
use super::constraints::is_rule;
use super::xmi::Node;
use crate::base::source::Span;
use crate::model::blocks::behaviour::{Behaviour, History, State, Vertex};
use crate::model::blocks::{Element, ElementId, Kind};
use crate::model::ledger::Construct;

/// A machine that is its own submachine has no end of states.
const MAX_DEPTH: usize = 32;
const MAX_STATES: usize = 1_000;

pub(super) fn is_machine(node: Node<'_>) -> bool {
    node.metaclass() == "StateMachine"
}

/// What the machines of a model share.
#[derive(Default)]
pub(super) struct Machines<'a> {
    /// The element of each signal and each operation that is a trigger, or of each that has only a name.
    signals: FxHashMap<Result<Node<'a>, &'a str>, ElementId>,
    /// The states whose submachines have been written out.
    expanded: FxHashSet<Node<'a>>,
    /// The invariants that say what each value is equal to.
    equated: BTreeMap<ElementId, Vec<ElementId>>,
}

/// The vertices of one machine, each with the element of its region.
type Vertices<'a> = FxHashMap<Node<'a>, (Option<Vertex>, ElementId)>;

struct Builder<'b, 'a, 'out> {
    reader: &'b mut Reader<'a, 'out>,
    /// The block that runs it. With none, its guards and its actions are not read.
    block: Option<ElementId>,
    namesakes: &'b Namesakes,
    states: BTreeMap<ElementId, State>,
    unread: Option<(&'static str, Span)>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_machines(&mut self, namesakes: &Namesakes) {
        let xmi = self.xmi;
        if !xmi.nodes.iter().any(|&it| is_machine(it)) {
            return;
        }
        let mut users: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
        for &node in &xmi.nodes {
            for machine in xmi.targets(node, "submachine").chain(xmi.targets(node, "behavior")) {
                users.entry(machine).or_default().push(node);
            }
        }
        let mut stated = BTreeMap::new();
        for &(node, id) in self.declared.iter().filter(|it| self.model[it.1].is_definition) {
            let mut owned =
                node.all("ownedBehavior").filter(|it| is_machine(*it) && !users.contains_key(it));
            let only = owned.next().filter(|_| owned.next().is_none());
            let own = xmi.link(node, "classifierBehavior").map_or(only, |it| it.found());
            stated.extend(own.filter(|_| self.model[id].kind == Kind::Part).map(|it| (id, it)));
        }
        let inherited = |reader: &Self, block| -> Vec<_> {
            reader
                .lineage(block)
                .skip(1)
                .filter(|it| stated.get(it).is_some_and(|&it| is_machine(it)))
                .collect()
        };
        let mut running = BTreeMap::new();
        for (&block, &machine) in stated.iter().filter(|it| is_machine(*it.1)) {
            if inherited(self, block).is_empty() {
                let id = self.add_aside(block, machine.span(), Construct::StateMachine);
                self.model[id].name = machine.name().map(Into::into);
                self.accounted.insert(machine);
                self.read_machine(machine, id, Some(block), namesakes);
                running.insert(block, id);
                if self.model[block].is_abstract {
                    self.read_idle_machine(machine, namesakes);
                }
            }
        }
        for (&block, &own) in &stated {
            for general in inherited(self, block).into_iter().filter(|it| stated[it] != own) {
                let Some(&replaced) = running.get(&general) else { continue };
                let id = self.add_aside(block, own.span(), Construct::StateMachine);
                self.model[id].name = self.model[replaced].name.clone();
                self.model[id].extras_mut().redefines.push(replaced);
                let unread =
                    Some(("a behaviour that replaces an inherited state machine", own.span()));
                self.model
                    .set_behaviour(id, Behaviour::State(State { unread, ..State::default() }));
            }
        }
        for (&machine, users) in &users {
            if users.iter().all(|it| self.machines.expanded.contains(it)) {
                self.accounted.insert(machine);
            }
        }
        // Cameo's simulator sets a value by such invariants, so its default does not last.
        for (value, invariants) in std::mem::take(&mut self.machines.equated) {
            if invariants.len() > 1
                && self.model.assignments().iter().all(|it| it.target != [value])
            {
                self.assign(invariants[0], vec![value]);
            }
        }
        // UML's default is the value that an object starts with.
        for &(_, id) in &self.properties {
            self.model.set_initialised(id);
        }
    }

    /// A machine that no block is known to run is a definition, whose states can be reached or not.
    pub(super) fn read_idle_machine(&mut self, machine: Node<'a>, namesakes: &Namesakes) {
        let owner = self.enclosing(machine);
        let name = machine.name().map(Into::into);
        let span = machine.span();
        let id = self.model.add(Element {
            kind: Kind::Other,
            is_definition: true,
            name,
            span,
            owner,
            ..Element::default()
        });
        self.model.set_construct(id, Construct::StateMachine);
        self.read_machine(machine, id, None, namesakes);
    }

    fn read_machine(
        &mut self,
        machine: Node<'a>,
        id: ElementId,
        block: Option<ElementId>,
        namesakes: &Namesakes,
    ) {
        let mut builder =
            Builder { reader: self, block, namesakes, states: BTreeMap::new(), unread: None };
        builder.machine(machine, id, 0);
        builder.state(id).unread = builder.unread;
        for (id, state) in builder.states {
            self.model.set_behaviour(id, Behaviour::State(state));
        }
    }
}

impl<'a> Builder<'_, 'a, '_> {
    fn state(&mut self, id: ElementId) -> &mut State {
        self.states.entry(id).or_insert_with(|| State { is_uml: true, ..State::default() })
    }

    fn refuse(&mut self, what: &'static str, node: Node<'a>) {
        self.unread.get_or_insert((what, node.span()));
    }

    fn add_state(&mut self, node: Node<'a>, owner: ElementId, name: Option<&str>) -> ElementId {
        let id = self.reader.add_aside(owner, node.span(), Construct::StateMachine);
        self.reader.model[id].name = name.map(Into::into);
        self.state(id);
        id
    }

    /// Reads a machine's regions into the state `id`.
    fn machine(&mut self, machine: Node<'a>, id: ElementId, depth: usize) {
        let xmi = self.reader.xmi;
        let has = |field| xmi.link(machine, field).is_some();
        if machine.all("generalization").next().is_some()
            || has("extendedStateMachine")
            || has("redefinedBehavior")
        {
            self.refuse("a state machine that extends another", machine);
        }
        let mut vertices = Vertices::default();
        let mut transitions = Vec::new();
        self.contents(machine, id, depth, &mut vertices, &mut transitions);
        self.transitions(id, &mut vertices, &transitions);
    }

    /// Reads what a machine or a state holds.
    fn contents(
        &mut self,
        node: Node<'a>,
        id: ElementId,
        depth: usize,
        vertices: &mut Vertices<'a>,
        transitions: &mut Vec<Node<'a>>,
    ) {
        if depth > MAX_DEPTH || self.states.len() > MAX_STATES {
            self.refuse("a state machine with so many states", node);
            return self.leave_unread(node, id);
        }
        let is_used = |it: &Node| {
            it.all("subvertex").next().is_some() || it.all("transition").next().is_some()
        };
        let regions: Vec<_> = node.all("region").filter(is_used).collect();
        self.state(id).is_parallel = regions.len() > 1;
        for (&region, number) in regions.iter().zip(1..) {
            let name = region.name().map_or_else(|| format!("region{number}"), str::to_owned);
            let home = if regions.len() > 1 { self.add_state(region, id, Some(&name)) } else { id };
            transitions.extend(region.all("transition"));
            for vertex in region.all("subvertex") {
                let end = self.vertex(vertex, home, depth, vertices, transitions);
                vertices.insert(vertex, (end, home));
            }
            self.read_the_rest(region, home);
        }
        self.read_the_rest(node, id);
    }

    /// What a vertex is as an end of a transition. One that a transition passes through is no end.
    fn vertex(
        &mut self,
        node: Node<'a>,
        home: ElementId,
        depth: usize,
        vertices: &mut Vertices<'a>,
        transitions: &mut Vec<Node<'a>>,
    ) -> Option<Vertex> {
        if node.metaclass() != "State" {
            self.read_stray(node, home);
        }
        match (node.metaclass(), node.field("kind").unwrap_or("initial")) {
            ("State", _) => {
                let id = self.add_state(node, home, node.name());
                self.read_state(node, id, depth);
                self.contents(node, id, depth + 1, vertices, transitions);
                for point in node.all("connectionPoint") {
                    self.read_stray(point, home);
                    vertices.insert(point, (None, home));
                }
                Some(Vertex::State(vec![id]))
            }
            ("FinalState", _) => Some(Vertex::Done),
            ("Pseudostate", "initial") => Some(Vertex::Start),
            ("Pseudostate", "choice" | "junction" | "fork" | "join") => None,
            ("Pseudostate", "shallowHistory") => Some(Vertex::History(home, History::Shallow)),
            ("Pseudostate", "deepHistory") => Some(Vertex::History(home, History::Deep)),
            _ => {
                self.refuse("this kind of vertex in a state machine", node);
                Some(Vertex::Unread)
            }
        }
    }

    fn read_state(&mut self, node: Node<'a>, id: ElementId, depth: usize) {
        let [entry, exit] =
            ["entry", "exit"].map(|it| self.child(node, it).map(|it| self.action(it, id)));
        let has_activity = self.child(node, "doActivity").is_some();
        let state = self.state(id);
        (state.entry, state.exit, state.has_activity) = (entry, exit, has_activity);
        let Some(link) = self.reader.xmi.link(node, "submachine") else { return };
        match link.found().filter(|_| node.all("region").next().is_none()) {
            Some(machine) => {
                if self.block.is_some() {
                    self.reader.machines.expanded.insert(node);
                }
                self.machine(machine, id, depth + 1);
            }
            None => self.refuse("a submachine that is not given", node),
        }
    }

    /// What a field holds, whether it is written in place or linked to.
    fn child(&self, node: Node<'a>, field: &'static str) -> Option<Node<'a>> {
        self.reader.xmi.target(node, field).or_else(|| node.all(field).next())
    }

    /// Accounts for the rules and the behaviours in a node that are no part of a step.
    fn read_the_rest(&mut self, node: Node<'a>, id: ElementId) {
        let invariant = self.child(node, "stateInvariant");
        let xmi = self.reader.xmi;
        // Cameo's users also write an invariant as a rule that a state owns, and that constrains that state.
        let is_invariant = |rule: Node<'a>| {
            Some(rule) == invariant
                || (node.metaclass(), rule.metaclass()) == ("State", "Constraint")
                    && xmi.targets(rule, "constrainedElement").eq([node])
        };
        for child in node.children() {
            let is_read = is_invariant(child) && self.invariant(child, id);
            if !is_read
                && (is_rule(child)
                    || matches!(
                        child.tag(),
                        "doActivity" | "ownedBehavior" | "ownedOperation" | "nestedClassifier"
                    ) && child.metaclass() != "Signal")
            {
                self.leave_unread(child, id);
            }
        }
    }

    /// Accounts for the rules and the behaviours in a vertex that is no state.
    fn read_stray(&mut self, vertex: Node<'a>, home: ElementId) {
        let is_plain = |it: Node| {
            matches!(
                it.tag(),
                "incoming" | "outgoing" | "ownedComment" | "Extension" | "eAnnotations"
            )
        };
        if !vertex.children().all(is_plain) {
            self.leave_unread(vertex, home);
        }
    }

    /// Notes what a node may write and assert.
    fn leave_unread(&mut self, node: Node<'a>, owner: ElementId) {
        if self.block.is_some() {
            let id = self.reader.add_aside(owner, node.span(), Construct::Action);
            self.reader.model.set_behaviour(id, Behaviour::Wait);
            self.reader.read_behaviour(node, id, self.block, self.namesakes);
        }
    }
}

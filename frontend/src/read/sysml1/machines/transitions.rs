//! Transitions and their triggers. Each way from a state through choices and junctions to the next
//! state is one transition.

use rustc_hash::FxHashMap;

use super::actions::all_of;
use super::pseudostates::{is_inside, is_point};
use super::{Builder, MAX_DEPTH, Vertices};
use crate::base::source::Span;
use crate::base::text::single_spaced;
use crate::model::blocks::behaviour::{Behaviour, Route, Transition, Trigger, Vertex};
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Function, Kind};
use crate::model::ledger::Construct;
use crate::read::sysml1::constraints::{is_blank, is_rule};
use crate::read::sysml1::xmi::{Link, Node};

/// How many ways through choices and junctions a transition may have.
const MAX_BRANCHES: usize = 256;

/// One of UML's transitions, with the vertices at its ends.
#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    pub node: Node<'a>,
    pub source: Node<'a>,
    pub target: Node<'a>,
}

pub(super) type Outgoing<'a> = FxHashMap<Node<'a>, Vec<Segment<'a>>>;

impl<'a> Builder<'_, 'a, '_> {
    pub(super) fn transitions(
        &mut self,
        machine: ElementId,
        vertices: &mut Vertices<'a>,
        nodes: &[Node<'a>],
    ) {
        let xmi = self.reader.xmi;
        let mut segments = Vec::new();
        let mut outgoing = Outgoing::default();
        for &node in nodes {
            match ["source", "target"]
                .map(|it| xmi.target(node, it).filter(|it| vertices.contains_key(it)))
            {
                [Some(source), Some(target)] => {
                    segments.push(Segment { node, source, target });
                    outgoing.entry(source).or_default().push(Segment { node, source, target });
                }
                _ => self.refuse("an entry point or an exit point of a whole state machine", node),
            }
            let guard = self.child(node, "guard");
            for rule in node.children().filter(|&it| is_rule(it) && Some(it) != guard) {
                self.leave_unread(rule, machine);
            }
        }
        let firsts = self.gather_branches(&segments, vertices);
        for first in firsts {
            let mut pending = vec![vec![first]];
            let mut count = 0;
            while let Some(way) = pending.pop() {
                let end = way[way.len() - 1].target;
                count += 1;
                match outgoing.get(&end) {
                    _ if vertices[&end].0.is_some() => self.add_way(&way, vertices, &outgoing),
                    Some(next) if count < MAX_BRANCHES && way.len() < MAX_DEPTH => {
                        pending.extend(next.iter().rev().map(|&it| [&way[..], &[it]].concat()));
                    }
                    _ => self.refuse("a choice that does not lead to a state", end),
                }
            }
        }
        self.check_deferrals(&segments, vertices);
        // A machine that is not read may still write whatever its effects write.
        if self.unread.is_some() {
            for &node in nodes {
                self.leave_unread(node, machine);
            }
        }
    }

    /// A state that defers an event keeps it from the transitions of the states around it.
    fn check_deferrals(&mut self, segments: &[Segment<'a>], vertices: &Vertices<'a>) {
        let xmi = self.reader.xmi;
        let signal =
            |trigger| xmi.target(trigger, "event").map(|it| xmi.target(it, "signal").unwrap_or(it));
        for segment in segments.iter().filter(|it| vertices[&it.source].0.is_some()) {
            let taken: Vec<_> = segment.node.all("trigger").filter_map(signal).collect();
            let inner = segment.source.all("region").flat_map(Node::descendants);
            let mut deferred = inner.filter(|it| it.tag() == "deferrableTrigger");
            if let Some(found) =
                deferred.find(|&it| signal(it).is_some_and(|it| taken.contains(&it)))
            {
                self.refuse("an event that a state defers and a state around it takes", found);
            }
        }
    }

    fn add_way(&mut self, way: &[Segment<'a>], vertices: &Vertices<'a>, outgoing: &Outgoing<'a>) {
        let xmi = self.reader.xmi;
        let (first, last) = (way[0], way[way.len() - 1]);
        let ((Some(source), from), (Some(target), to)) =
            (&vertices[&first.source], &vertices[&last.target])
        else {
            return;
        };
        let home = if matches!(target, Vertex::Done) { *to } else { *from };
        if let Some((what, node)) = self.fault_in(way, [source, target], outgoing) {
            return self.refuse(what, node);
        }
        if matches!(target, Vertex::Done) && !is_inside(first.source, last.target.parent()) {
            self.refuse("a transition into a final state from outside its region", last.node);
        }
        // A way through another region leaves and enters states at other times than one transition does.
        let around = std::iter::successors(first.source.parent(), |it| it.parent());
        let scope =
            around.filter(|it| it.tag() == "region").find(|&it| is_inside(last.target, Some(it)));
        if let Some(astray) =
            way[1..].iter().find(|it| it.source.parent() != scope && !is_point(it.source))
        {
            self.refuse("a choice outside the region that its transition crosses", astray.source);
        }
        let route = match (first.node.field("kind"), way) {
            (Some("internal"), [_]) if first.source == first.target => Route::Internal,
            (Some("local" | "internal"), _)
                if is_inside(last.target, Some(first.source))
                    && first.source.all("region").next().is_some() =>
            {
                return self.refuse("a local transition", first.node);
            }
            (_, [_]) => Route::Direct,
            _ => Route::Branch,
        };
        // A junction's guards are judged before the step, and a choice's when the step gets there.
        let is_choice = |it: &Segment| it.source.field("kind") == Some("choice");
        let judged_first = way.iter().position(is_choice).unwrap_or(way.len());
        let span = last.node.span();
        let linked = xmi.targets(first.node, "trigger");
        let in_place = first.node.all("trigger").filter(|it| {
            it.attribute("xmi:idref").and_then(|_| xmi.target(first.node, "trigger")).is_none()
        });
        let mut triggers: Vec<_> = linked.chain(in_place).map(Some).collect();
        triggers.extend(triggers.is_empty().then_some(None));
        for trigger in triggers {
            let id = self.reader.add_aside(home, span, Construct::Action);
            let effect = self.reader.add_aside(id, span, Construct::Action);
            let mut actions = Vec::new();
            for (at, &segment) in way.iter().enumerate() {
                if let Some(guard) = self.guard(segment, outgoing).filter(|_| at >= judged_first) {
                    let test = self.reader.add_aside(effect, span, Construct::Action);
                    self.reader.model.set_behaviour(test, Behaviour::Require(guard));
                    actions.push(test);
                }
                actions
                    .extend(self.child(segment.node, "effect").map(|it| self.action(it, effect)));
            }
            self.reader.model.set_behaviour(effect, Behaviour::Block(actions));
            let transition = Transition {
                id,
                source: source.clone(),
                target: target.clone(),
                trigger: trigger.map(|it| self.trigger(it, id)),
                guard: all_of(
                    way[..judged_first].iter().filter_map(|&it| self.guard(it, outgoing)).collect(),
                ),
                effect: Some(effect),
                route,
            };
            self.state(home).transitions.push(transition);
        }
    }

    fn is_else(&self, segment: Segment<'a>) -> bool {
        let specification =
            self.child(segment.node, "guard").and_then(|it| it.all("specification").next());
        let words = specification.and_then(|it| it.literal().or(it.field("symbol")));
        words.is_some_and(|it| it.eq_ignore_ascii_case("else"))
    }

    fn guard(&self, segment: Segment<'a>, outgoing: &Outgoing<'a>) -> Option<Expr> {
        let rule = self.child(segment.node, "guard")?;
        let expr = |kind| Expr { kind, span: rule.span() };
        // From a state, `else` does not say which other guards it stands against.
        if self.is_else(segment) && segment.source.metaclass() == "Pseudostate" {
            let others = outgoing[&segment.source].iter().filter(|&&it| !self.is_else(it));
            let guards =
                others.map(|&it| self.guard(it, outgoing).unwrap_or(expr(ExprKind::Boolean(true))));
            return all_of(
                guards.map(|it| expr(ExprKind::Apply(Function::Not, vec![it]))).collect(),
            );
        }
        match rule.all("specification").next().filter(|_| !is_blank(rule)) {
            Some(specification) => Some(self.condition(specification)),
            None => rule.name().map(|it| expr(ExprKind::Unsupported(it.into()))),
        }
    }

    fn trigger(&mut self, trigger: Node<'a>, transition: ElementId) -> Trigger {
        let xmi = self.reader.xmi;
        let span = trigger.span();
        let event = self.child(trigger, "event").unwrap_or(trigger);
        match event.metaclass() {
            "ChangeEvent" => {
                return Trigger::Change(
                    self.condition(event.all("changeExpression").next().unwrap_or(event)),
                );
            }
            "TimeEvent" => {
                let time = event.descendants().find_map(Node::literal).unwrap_or("some time");
                let word = if event.is("isRelative") { "after" } else { "at" };
                return Trigger::Time(format!("{word} {}", single_spaced(time)));
            }
            "AnyReceiveEvent" => self.refuse("a trigger that takes any signal", trigger),
            _ => {}
        }
        let link = xmi.link(event, "signal").or_else(|| xmi.link(event, "operation"));
        let name = link.and_then(Link::name).or(event.name()).or(trigger.name());
        let key = match (link.and_then(Link::found), name) {
            (Some(node), _) => Ok(node),
            (None, Some(name)) => Err(name),
            (None, None) => Ok(event),
        };
        let types = vec![self.signal(key, span, 0)];
        let payload = self.reader.add_member(
            transition,
            span,
            Element { kind: Kind::Other, types, ..Element::default() },
        );
        self.reader.model.set_construct(payload, Construct::Action);
        self.reader.model.set_behaviour(payload, Behaviour::Payload);
        let port = xmi.link(trigger, "port").map(|link| {
            let port = link
                .found()
                .and_then(|it| self.reader.ids.get(&it))
                .filter(|_| xmi.links(trigger, "port").len() == 1);
            Expr {
                kind: port
                    .map_or(ExprKind::Unsupported("this port".into()), |&it| ExprKind::Element(it)),
                span,
            }
        });
        Trigger::Signal { payload, port: port.filter(|_| self.block.is_some()) }
    }

    /// The definition of a signal. It comes after those that it specialises, so they make no cycle.
    fn signal(&mut self, key: Result<Node<'a>, &'a str>, span: Span, depth: usize) -> ElementId {
        if let Some(&known) = self.reader.machines.signals.get(&key) {
            return known;
        }
        let xmi = self.reader.xmi;
        let links =
            key.into_iter().flat_map(|it| it.all("generalization")).filter(|_| depth < MAX_DEPTH);
        let generals: Vec<_> = links.filter_map(|it| xmi.target(it, "general")).collect();
        let types = generals.into_iter().map(|it| self.signal(Ok(it), span, depth + 1)).collect();
        if let Some(&known) = self.reader.machines.signals.get(&key) {
            return known;
        }
        let name = key.map_or_else(Some, Node::name).map(Into::into);
        let id = self.reader.model.add(Element {
            kind: Kind::Other,
            is_definition: true,
            name,
            span,
            types,
            ..Element::default()
        });
        self.reader.model.set_construct(id, Construct::Restated);
        self.reader.machines.signals.insert(key, id);
        id
    }
}
